package translate

import (
	"math"
	"slices"
	"strings"
	"sync"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/strength"
	"dmgsh/luabind/internal/api"
)

// A product is a distribution or a process that the callback makes from
// computed parameters. Its value is in Machine.made.
type product struct {
	index       int
	constructor *api.Func
}

// maxKeys is how many keys a constructor with a Build may have.
const maxKeys = 4

// construct calls a constructor of dmg with a table of parameters.
func (t *translator) construct(fn *lua.LFunction, declared *api.Func, at site, table expr) expr {
	x, _ := table.kind.single()
	r, ok := t.object(handleOf(x)).(*record)
	if !ok {
		panic(t.obstacle("it gives %s parameters that are not written out", declared.Name))
	}
	names, fields := t.keysOf(r, declared.Name)
	call := func(m *Machine) (lua.LValue, bool) {
		parameters := &lua.LTable{Metatable: lua.LNil}
		for k, name := range names {
			parameters.RawSetString(name, lua.LNumber(fields[k].code(m)))
		}
		return t.lib.Call(fn, parameters)
	}
	giveUp := t.giveUp(declared.Name + " has bad parameters")
	if !slices.ContainsFunc(fields, func(e expr) bool { return e.form != isConstant }) {
		return after(table, t.constructOnce(at, call, giveUp))
	}

	p, h := create[product](t, at.node, at.index)
	if p.constructor == nil {
		p.index, p.constructor = t.products, declared
		t.products++
	}
	build := builder(declared, names, fields)
	if build == nil {
		build = func(m *Machine) any {
			v, _ := call(m)
			return api.Unwrap(v)
		}
	}
	result := h.value()
	return after(table, expr{kind: only(result), code: func(m *Machine) float64 {
		value := build(m)
		if value == nil {
			return giveUp.code(m)
		}
		d, _ := value.(dist.Dist)
		m.made[p.index] = made{value, d}
		return result
	}})
}

// keysOf lists the fields of r, which must be numbers under names.
func (t *translator) keysOf(r *record, constructor string) (names []string, fields []expr) {
	for k, key := range r.keys {
		v, _ := t.decode(key)
		name, isName := v.(lua.LString)
		if !isName || len(r.fields[k].kind.objects()) > 0 {
			panic(t.obstacle("it gives %s parameters other than numbers", constructor))
		}
		names, fields = append(names, string(name)), append(fields, t.number(r.fields[k].read()))
	}
	return names, fields
}

// constructOnce makes an object with constant parameters while translating.
func (t *translator) constructOnce(at site, call func(*Machine) (lua.LValue, bool), giveUp expr) expr {
	if _, ok := t.constructed[at]; !ok {
		t.constructed[at], _ = call(nil)
	}
	if t.constructed[at] == nil {
		return giveUp
	}
	return constant(t.encode(t.constructed[at]))
}

// builder skips Lua for a constructor that allows it. Its result is nil for bad parameters.
func builder(declared *api.Func, names []string, fields []expr) func(*Machine) any {
	keys := api.Names(declared.Keys)
	if declared.Build == nil || len(keys) > maxKeys {
		return nil
	}
	places := make([]int, len(names))
	for k, name := range names {
		if places[k] = slices.Index(keys, name); places[k] < 0 {
			return nil
		}
	}
	return func(m *Machine) any {
		m.keys = [maxKeys]float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
		for k, place := range places {
			if m.keys[place] = fields[k].code(m); math.IsNaN(m.keys[place]) {
				return nil
			}
		}
		if value := declared.Build(m.keys[:len(keys)]); value != nil && value.Validate() == nil {
			return value
		}
		return nil
	}
}

// method calls a method of the rng, a distribution or a strength curve.
func (t *translator) method(h handle, name string, args []expr) expr {
	var e expr
	switch object := t.object(h).(type) {
	case *lua.LUserData:
		switch value := api.Unwrap(object).(type) {
		case dist.Dist:
			e = t.distMethod(func(*Machine) dist.Dist { return value }, value, name, args)
		case strength.Curve:
			if name == "at" && len(args) == 1 {
				age := t.within(args[0], 0, math.MaxFloat64)
				e = t.sound(unary(value.At, age))
			}
		}
	case *product:
		if strings.HasPrefix(object.constructor.Name, "dmg.dist.") {
			e = t.distMethod(func(m *Machine) dist.Dist { return m.made[object.index].dist }, nil, name, args)
		}
	}
	if h == streamHandle && len(args) == 0 {
		e = draw(name)
	}
	if e.code == nil {
		panic(t.obstacle("it calls the method %s of %s", name, t.describe(h)))
	}
	return e
}

func draw(name string) expr {
	switch name {
	case "uniform":
		return uniform()
	case "exponential":
		return numeric(func(m *Machine) float64 { return m.stream.Exponential() })
	case "normal":
		return numeric(func(m *Machine) float64 { return m.stream.Normal() })
	}
	return expr{}
}

var (
	moments   = map[string]func(dist.Dist) float64{"mean": dist.Dist.Mean, "sd": dist.Dist.SD}
	functions = map[string]func(dist.Dist, float64) float64{
		"pdf": dist.Dist.PDF, "cdf": dist.Dist.CDF, "survival": dist.Dist.Survival, "quantile": dist.Dist.Quantile, "hazard": dist.Hazard,
	}
)

// distMethod gives no code for a call that it does not know. fixed is the
// distribution, if that existed before the run.
func (t *translator) distMethod(of func(*Machine) dist.Dist, fixed dist.Dist, name string, args []expr) expr {
	switch {
	case name == "sample" && len(args) == 1:
		if x, _ := args[0].kind.single(); handleOf(x) == streamHandle {
			return after(args[0], t.sample(of, fixed))
		}
	case moments[name] != nil && len(args) == 0:
		moment := moments[name]
		if fixed != nil { // it may take an integration
			once := sync.OnceValue(func() float64 { return moment(fixed) })
			return t.sound(func(*Machine) float64 { return once() })
		}
		return t.sound(func(m *Machine) float64 { return moment(of(m)) })
	case functions[name] != nil && len(args) == 1:
		low, high := math.Inf(-1), math.Inf(1)
		if name == "quantile" {
			low, high = 0, 1
		}
		function, x := functions[name], t.within(args[0], low, high).code
		return t.sound(func(m *Machine) float64 { return function(of(m), x(m)) })
	}
	return expr{}
}

func (t *translator) sample(of func(*Machine) dist.Dist, fixed dist.Dist) expr {
	if fixed == nil {
		return t.sound(func(m *Machine) float64 { return of(m).Sample(m.stream) })
	}
	giveUp := t.giveUp("a draw has no value").code
	return numeric(func(m *Machine) float64 {
		if x := fixed.Sample(m.stream); !math.IsNaN(x) {
			return x
		}
		return giveUp(m)
	})
}

// within gives up on an argument that is NaN or out of range.
func (t *translator) within(e expr, low, high float64) expr {
	run, giveUp := t.number(e).code, t.giveUp("an argument is out of range").code
	return numeric(func(m *Machine) float64 {
		if x := run(m); x >= low && x <= high {
			return x
		}
		return giveUp(m)
	})
}
