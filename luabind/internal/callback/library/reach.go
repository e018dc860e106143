package library

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
)

// Takes reports whether fn has room for count arguments.
func Takes(fn *lua.LFunction, count int) bool { return !fn.IsG && takes(fn.Proto, count) }

func takes(proto *lua.FunctionProto, count int) bool {
	return proto.IsVarArg != 0 || int(proto.NumParameters) >= count
}

// MayReturn reports whether a factory holds or can reach a function that Takes count arguments.
func (l *Library) MayReturn(factory *lua.LFunction, count int) bool {
	seen := map[lua.LValue]bool{}
	var reaches func(v lua.LValue) bool
	var holds func(proto *lua.FunctionProto, globals *lua.LTable) bool
	holds = func(proto *lua.FunctionProto, globals *lua.LTable) bool {
		// Any string in it may name a global or a module.
		names := func(name lua.LValue) bool { return reaches(globals.RawGet(name)) || reaches(l.loaded.RawGet(name)) }
		defines := func(inner *lua.FunctionProto) bool { return takes(inner, count) || holds(inner, globals) }
		return slices.ContainsFunc(proto.Constants, names) || slices.ContainsFunc(proto.FunctionPrototypes, defines)
	}
	reaches = func(v lua.LValue) (found bool) {
		if v.Type() < lua.LTFunction || seen[v] {
			return false
		}
		seen[v] = true
		switch v := v.(type) {
		case *lua.LFunction:
			captures := func(u *lua.Upvalue) bool { return reaches(u.Value()) }
			return !v.IsG && (v != factory && takes(v.Proto, count) || holds(v.Proto, v.Env) || slices.ContainsFunc(v.Upvalues, captures))
		case *lua.LTable:
			v.ForEach(func(key, item lua.LValue) { found = found || reaches(key) || reaches(item) })
			return found || reaches(v.Metatable)
		}
		class := api.TypeOf(v)
		return class != nil && class.Name == "per_unit"
	}
	return reaches(factory)
}
