package translate

import (
	"math"

	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/lua51"
)

func addMath(to map[string]builtin) {
	for name, op := range lua51.Unary {
		to[name] = func(f *frame, args []ir.Value) []ir.Value { return give(args, op(f.number(at(args, 0)))) }
	}
	for name, op := range lua51.Binary {
		to[name] = func(f *frame, args []ir.Value) []ir.Value {
			return give(args, op(f.number(at(args, 0)), f.number(at(args, 1))))
		}
	}
	for name, op := range map[string]func(x, y float64) float64{"math.min": lua51.Min, "math.max": lua51.Max} {
		to[name] = func(f *frame, args []ir.Value) []ir.Value {
			result := f.number(at(args, 0))
			for _, x := range args[1:] {
				result = op(result, f.number(x))
			}
			return give(args, result)
		}
	}
	to["math.log"] = func(f *frame, args []ir.Value) []ir.Value {
		x := f.number(at(args, 0))
		if ir.IsNil(at(args, 1)) {
			return give(args, lua51.Log(x))
		}
		return give(args, lua51.LogBase(x, f.number(args[1])))
	}
}

func mathModf(f *frame, args []ir.Value) []ir.Value {
	whole, fraction := lua51.Modf(f.number(at(args, 0)))
	return append(args[:0], whole, fraction)
}

func mathFrexp(f *frame, args []ir.Value) []ir.Value {
	fraction, exponent := math.Frexp(f.number(at(args, 0)))
	return append(args[:0], fraction, float64(exponent))
}

func mathRandom(f *frame, args []ir.Value) []ir.Value {
	switch {
	case len(args) == 0 && f.m.stream != nil:
		return give(args, f.m.stream.Uniform())
	case len(args) == 1:
		return give(args, f.random(1, args[0]))
	case len(args) == 2:
		return give(args, f.random(args[0], args[1]))
	}
	return give(args, f.giveUp(badRandom))
}

const badRandom = "it calls math.random with bad bounds, or where it may not"

func (f *frame) random(low, high ir.Value) float64 {
	if f.m.stream == nil {
		f.giveUp(badRandom)
	}
	x, err := lua51.RandomInt(f.m.stream, low, high)
	if err != nil {
		f.giveUp(badRandom)
	}
	return x
}
