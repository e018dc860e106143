package luabind

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/native"
)

// ErrScripted is wrapped by the error for a model, part or policy that holds a
// Lua function. Only its Runtime can call that safely, so have the script do the
// work and get the result: rt.Get(ctx, "m:optimize{}", &best).
var ErrScripted = native.ErrScripted

// Set gives scripts a global variable with a copy of value, which may be:
//
//   - nil, a bool, a number or a string;
//   - a slice, array, map or struct of these, which becomes a table. The field
//     MeanTime has the key mean_time, and a name of one letter stays as it is;
//   - a dist.Dist, or a Process of package arrivals, damage or strength, which
//     works wherever a built-in one does. It is shared, and must not change;
//   - a model.Policy;
//   - a function. Its arguments are converted as by [Runtime.Get], and a
//     *rng.Stream takes a callback's rng. A first parameter of type
//     context.Context gets that of the run, and a last result of type error stops
//     the script. It is never called by two goroutines at once, so as a part of
//     a model it keeps the simulation to one core.
func (rt *Runtime) Set(name string, value any) error {
	if !native.IsName(name) {
		return fmt.Errorf("Set: %q is not a Lua name; for a table of values, set a map", name)
	}
	return rt.within(context.Background(), "Set", func(c *api.Call) {
		c.L.G.Global.RawSetString(name, native.ToLua(c, name, value))
	})
}

// Get evaluates a Lua expression, such as "best" or "m:evaluate{T = 20}", and
// stores its value where target points. It sees globals, not a script's locals.
//
// It fills the types that [Runtime.Set] takes, other than functions, and also
// model.Model, model.Result and optimize.Optimum. Keys match a struct's fields
// whatever their case and underscores, and only a field that can be nil may be
// absent. A table of columns fills a slice of rows too. An any gets a bool,
// float64, string, []any or map[string]any, or an object's value in the engine.
//
// The value shares nothing with the Runtime, and may outlive it. After an error,
// which is as for [Runtime.RunFile] or wraps [ErrScripted], target is unchanged.
func (rt *Runtime) Get(ctx context.Context, expression string, target any) error {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return fmt.Errorf("Get: the target must be a pointer to a variable, got %T", target)
	}
	fn, err := rt.state.Load([]byte("return "+expression), "Get")
	if err != nil {
		return err
	}
	values, err := rt.state.Call(ctx, fn)
	if err != nil {
		return rt.exported(err)
	}
	if len(values) == 0 {
		return errors.New("Get: the expression has no value")
	}
	return rt.within(ctx, "Get", func(c *api.Call) {
		pointer.Elem().Set(native.ToGo(c, expression, values[0], pointer.Type().Elem()))
	})
}

func (rt *Runtime) within(ctx context.Context, name string, body func(*api.Call)) error {
	return rt.exported(rt.state.Protect(ctx, func(L *lua.LState) { rt.session.Within(L, name, body) }))
}
