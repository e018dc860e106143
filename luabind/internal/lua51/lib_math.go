package lua51

import (
	"math"

	lua "github.com/yuin/gopher-lua"
)

// mathFunctions go by their full names.
func mathFunctions() functions {
	fns := functions{
		"math.min": fold(Min), "math.max": fold(Max), "math.modf": mathModf, "math.frexp": mathFrexp,
		"math.random": mathRandom, "math.randomseed": mathRandomseed,
	}
	for name, f := range Unary {
		fns[name] = func(L *lua.LState) int { return pushNumber(L, f(checkNumber(L, 1))) }
	}
	for name, f := range Binary {
		fns[name] = func(L *lua.LState) int { return pushNumber(L, f(checkNumber(L, 1), checkNumber(L, 2))) }
	}
	fns["math.log"] = mathLog
	return fns
}

func addMathConstants(t *lua.LTable) {
	t.RawSetString("huge", lua.LNumber(math.Inf(1)))
	t.RawSetString("pi", lua.LNumber(math.Pi))
}

func mathLog(L *lua.LState) int {
	x := checkNumber(L, 1)
	if L.Get(2) == lua.LNil {
		return pushNumber(L, Log(x))
	}
	return pushNumber(L, LogBase(x, checkNumber(L, 2)))
}

func fold(combine func(a, b float64) float64) lua.LGFunction {
	return func(L *lua.LState) int {
		result := checkNumber(L, 1)
		for i := 2; i <= L.GetTop(); i++ {
			result = combine(result, checkNumber(L, i))
		}
		return pushNumber(L, result)
	}
}

func mathModf(L *lua.LState) int {
	whole, fraction := Modf(checkNumber(L, 1))
	return push(L, lua.LNumber(whole), lua.LNumber(fraction))
}

func mathFrexp(L *lua.LState) int {
	fraction, exponent := math.Frexp(checkNumber(L, 1))
	return push(L, lua.LNumber(fraction), lua.LNumber(exponent))
}

func mathRandom(L *lua.LState) int {
	stream, n, lo := Of(L).Rand, L.GetTop(), 1.0
	switch n {
	case 0:
		return pushNumber(L, stream.Uniform())
	case 1:
	case 2:
		lo = checkNumber(L, 1)
	default:
		failf(L, "wrong number of arguments")
	}
	x, err := RandomInt(stream, lo, checkNumber(L, n))
	if err != nil {
		argError(L, n, err.Error())
	}
	return pushNumber(L, x)
}

// mathRandomseed gives every number a stream of its own, fractions too.
func mathRandomseed(L *lua.LState) int {
	x := checkNumber(L, 1)
	seed := math.Float64bits(x)
	if x == math.Trunc(x) && math.Abs(x) < 1<<63 {
		seed = uint64(int64(x))
	}
	Of(L).Rand.Seed(seed)
	return 0
}
