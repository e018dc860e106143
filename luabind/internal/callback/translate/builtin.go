package translate

import (
	"math"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/lua51"
)

// builtin calls a Go function from the site at.
func (t *translator) builtin(fn *lua.LFunction, at site, args []expr) []expr {
	name := t.lib.Name(fn)
	if declared := t.lib.Constructor(fn); declared != nil && len(args) == 1 {
		return []expr{t.construct(fn, declared, at, args[0])}
	}
	switch {
	case name == "assert" && len(args) > 0:
		return t.assert(args)
	case name == "":
		panic(t.obstacle("it calls a function that is not written in Lua"))
	}
	if e, ok := t.math(name, args); ok {
		return []expr{e}
	}
	panic(t.obstacle("it calls %s", name))
}

func (t *translator) math(name string, args []expr) (e expr, ok bool) {
	numbers := func() []expr {
		for k := range args {
			args[k] = t.number(args[k])
		}
		return args
	}
	switch n := len(args); {
	case name == "math.random" && n <= 2 && t.draws:
		return t.random(numbers()), true
	case name == "math.min" && n > 0:
		return reduce(lua51.Min, numbers()), true
	case name == "math.max" && n > 0:
		return reduce(lua51.Max, numbers()), true
	case name == "math.log" && n == 2:
		return reduce(lua51.LogBase, numbers()), true
	case lua51.Binary[name] != nil && n == 2:
		return reduce(lua51.Binary[name], numbers()), true
	case name == "math.sqrt" && n == 1: // one instruction, unless called through a variable
		f := numbers()[0].code
		return fold(func(m *Machine) float64 { return math.Sqrt(f(m)) }, args...), true
	case lua51.Unary[name] != nil && n == 1:
		return fold(unary(lua51.Unary[name], numbers()[0]), args...), true
	}
	return expr{}, false
}

func reduce(op func(x, y float64) float64, args []expr) expr {
	result := args[0]
	for _, e := range args[1:] {
		result = fold(binary(op, result, e), result, e)
	}
	return result
}

func uniform() expr {
	return expr{kind: anyNumber, form: isUniform, code: func(m *Machine) float64 { return m.stream.Uniform() }}
}

func (t *translator) random(args []expr) expr {
	if len(args) == 0 {
		return uniform()
	}
	low, high := constant(1).code, args[len(args)-1].code
	if len(args) == 2 {
		low = args[0].code
	}
	giveUp := t.giveUp("math.random has bad bounds").code
	return numeric(func(m *Machine) float64 {
		x, err := lua51.RandomInt(m.stream, low(m), high(m))
		if err != nil {
			return giveUp(m)
		}
		return x
	})
}

func (t *translator) assert(args []expr) []expr {
	now := make([]expr, len(args))
	for k, e := range args {
		now[k], args[k] = t.hold(e)
	}
	value, giveUp := args[0].code, t.giveUp("an assertion fails").code
	_, truthy := args[0].kind.split()
	args[0] = afterAll(now, expr{kind: truthy, code: func(m *Machine) float64 {
		if x := value(m); isTrue(x) {
			return x
		}
		return giveUp(m)
	}})
	return args
}

// sound gives up where a method of dmg would refuse to return NaN.
func (t *translator) sound(run code) expr {
	giveUp := t.giveUp("a method has no value").code
	return numeric(func(m *Machine) float64 {
		if x := run(m); !math.IsNaN(x) {
			return x
		}
		return giveUp(m)
	})
}
