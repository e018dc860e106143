package native

import (
	"errors"
	"reflect"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/fingerprint"
)

// ErrScripted says that a value cannot leave its runtime.
var ErrScripted = errors.New("only the Runtime can call a script's function")

// fillEngineValue fills out if it has one of the engine's types, and reports whether it has.
func (d decoder) fillEngineValue(out reflect.Value, v lua.LValue) bool {
	host := parts.HostOf(d.Call)
	var err error
	switch target := out.Addr().Interface().(type) {
	case *model.Model:
		d.need(luamodel.Class.Kind(), v)
		d.refuseScripted(v)
		spec, _ := luamodel.Class.From(v)
		*target = spec.Build(d.Call)
	case *model.Policy:
		d.need(api.Table, v)
		d.refuseScripted(v)
		*target = luamodel.ToPolicy(d.Unpack(d.name(), v, luamodel.PolicyKeys()))
	case *model.Result, *optimize.Optimum:
		d.need(luamodel.Result.Kind(), v)
		d.sparse = true
		d.fillStruct(out, v)
		if best, ok := target.(*optimize.Optimum); ok && best.Search == "" {
			d.Failf("%s is not the result of optimize; get it as a model.Result", d.name())
		}
	case *dist.Dist:
		d.need(parts.Dist.Kind(), v)
		d.refuseScripted(v)
		*target = parts.ToDist(v)
	case *arrivals.Process:
		d.refuseScripted(v)
		*target, err = host.ToArrivals(v)
	case *damage.Process:
		d.refuseScripted(v)
		*target, err = host.ToDamage(v)
	case *strength.Process:
		d.refuseScripted(v)
		*target, err = host.ToStrength(v)
	case **rng.Stream:
		*target, _ = api.Unwrap(v).(*rng.Stream)
		if *target == nil {
			d.Failf("%s must be an rng, got %s", d.name(), api.Describe(v))
		}
	default:
		return false
	}
	if err != nil {
		d.Failf("%s: %w", d.name(), err)
	}
	return true
}

// engineType is the type of an object's value in the engine, or nil.
func engineType(v lua.LValue) reflect.Type {
	switch api.Unwrap(v).(type) {
	case luamodel.Spec:
		return reflect.TypeFor[model.Model]()
	case dist.Dist:
		return reflect.TypeFor[dist.Dist]()
	case arrivals.Process:
		return reflect.TypeFor[arrivals.Process]()
	case damage.Process:
		return reflect.TypeFor[damage.Process]()
	case strength.Process:
		return reflect.TypeFor[strength.Process]()
	}
	return nil
}

// refuseScripted fails if there is a function anywhere in v. Outside the
// runtime's own runs, the engine's workers would call it on one Lua state at once.
func (d decoder) refuseScripted(v lua.LValue) {
	switch value := v.(type) {
	case *lua.LFunction:
		d.Failf("%s is a function, and %w; run the study in Lua and get its result", d.name(), ErrScripted)
	case *lua.LTable:
		value.ForEach(func(key, item lua.LValue) {
			if name, ok := key.(lua.LString); ok {
				d.at(string(name)).refuseScripted(item)
			} else {
				d.at(key).refuseScripted(item)
			}
		})
	case *lua.LUserData:
		switch object := value.Value.(type) {
		case fingerprint.Wrapper:
			d.refuseScripted(object.Wrapped())
		case parts.Parameterized:
			d.refuseScripted(field.Set(d.L.NewTable(), object.Parameters()...))
		case api.Fielder:
			d.refuseScripted(d.entries(v))
		}
	}
}
