package native

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
)

func (c converter) funcToLua(fn reflect.Value) lua.LValue {
	session, name := c.Session, c.name()
	return c.L.NewFunction(func(L *lua.LState) (count int) {
		session.Within(L, name, func(c *api.Call) {
			results := fn.Call(arguments(c, fn.Type()))
			if last := len(results) - 1; last >= 0 && fn.Type().Out(last) == reflect.TypeFor[error]() {
				err, _ := results[last].Interface().(error)
				c.Check(err)
				results = results[:last]
			}
			for _, result := range results {
				L.Push(converter{c, []any{"its result"}}.toLua(result))
			}
			count = len(results)
		})
		return count
	})
}

// arguments converts those on the stack. Any beyond the parameters are dropped,
// as in Lua: a callback need not name all that it is given.
func arguments(c *api.Call, fn reflect.Type) (args []reflect.Value) {
	params := slices.Collect(fn.Ins())
	if len(params) > 0 && params[0] == reflect.TypeFor[context.Context]() {
		args, params = append(args, reflect.ValueOf(c.Context())), params[1:]
	}
	if fn.IsVariadic() {
		last := len(params) - 1
		params = append(params[:last], slices.Repeat([]reflect.Type{params[last].Elem()}, max(c.L.GetTop()-last, 0))...)
	}
	for k, param := range params {
		args = append(args, ToGo(c, fmt.Sprint("argument ", k+1), c.L.Get(k+1), param))
	}
	return args
}
