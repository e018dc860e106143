package lua51

import (
	"errors"
	"math"
	"math/bits"

	"dmgsh/engine/rng"
)

// The functions here define what scripts compute, so code that stands in for a
// script gets the same bits by calling them. The operators + - * / and the
// comparisons are plain IEEE 754, negative zero included.

// Mod returns a % b.
func Mod(a, b float64) float64 {
	return a - float64(math.Floor(a/b)*b) // the conversion forbids a fused multiply-add
}

// Pow returns x ^ y. Whole powers are rounded once, as C's are, so that 10^-5 is 1e-5.
func Pow(x, y float64) float64 {
	switch {
	case y == 2:
		return x * x
	case y == math.Trunc(y) && math.Abs(y) <= 1<<53:
		if power, ok := wholePower(x, int64(y)); ok {
			return power
		}
	case x > 0 && 32 < math.Abs(y) && math.Abs(y) <= 1<<53: // the error of Go's grows with y
		whole, fraction := math.Modf(y)
		if power, ok := wholePower(x, int64(whole)); ok {
			return power * math.Pow(x, fraction)
		}
	case 0 < x && x < smallestNormal:
		return math.Pow(x*0x1p54, y) * math.Pow(0x1p-54, y)
	}
	return math.Pow(x, y)
}

const smallestNormal = 0x1p-1022

// wholePower squares and multiplies in twice the working precision. It gives up
// near the ends of the range, where the low halves are lost.
func wholePower(x float64, n int64) (float64, bool) {
	power, base := wide{1, 0}, wide{x, 0}
	for k := max(n, -n); k > 0; k >>= 1 {
		if k&1 == 1 {
			power = power.times(base)
		}
		if k > 1 {
			base = base.times(base)
		}
	}
	if size := math.Abs(power.hi); !(0x1p-960 < size && size <= math.MaxFloat64) {
		return 0, false
	}
	if n >= 0 {
		return power.hi, true
	}
	q := 1 / power.hi
	return math.FMA(q, math.FMA(-q, power.lo, math.FMA(-q, power.hi, 1)), q), true
}

// A wide number is the unrounded sum of its halves.
type wide struct{ hi, lo float64 }

func (a wide) times(b wide) wide {
	p := float64(a.hi * b.hi)
	e := math.FMA(a.hi, b.lo, math.FMA(a.lo, b.hi, math.FMA(a.hi, b.hi, -p)))
	hi := p + e
	return wide{hi, e - (hi - p)}
}

// Exp is math.exp. Go's overflows early on amd64.
func Exp(x float64) float64 {
	if x > 709 {
		return math.Exp(x-1) * math.E
	}
	return math.Exp(x)
}

// hyperbolic spares Go's sinh or cosh its early overflow.
func hyperbolic(f func(float64) float64) func(float64) float64 {
	return func(x float64) float64 {
		if math.Abs(x) > 709 {
			return f(x-math.Copysign(2, x)) * (math.E * math.E)
		}
		return f(x)
	}
}

// acos keeps the digits that Go's loses near 1.
func acos(x float64) float64 {
	if 0.5 < x && x <= 1 {
		return 2 * math.Asin(math.Sqrt((1-x)/2))
	}
	return math.Acos(x)
}

// Log is math.log with one argument. Go's misreads subnormal numbers on amd64.
func Log(x float64) float64 {
	if x < smallestNormal {
		if x < 0 {
			return invalid
		}
		return math.Log(x*0x1p54) - 54*math.Ln2
	}
	return math.Log(x)
}

// invalid is the NaN that C's functions return outside their domain.
var invalid = math.Copysign(math.NaN(), -1)

// LogBase is math.log with two arguments. It is exact at whole powers of base.
func LogBase(x, base float64) float64 {
	y := Log(x) / Log(base)
	if whole := math.Round(y); math.Abs(y-whole) < 1e-12 && Pow(base, whole) == x {
		return whole + 0 // never −0
	}
	return y
}

// Log10 is math.log10. It is exact at powers of ten.
func Log10(x float64) float64 {
	y := Log(x) * (1 / math.Ln10)
	if whole := math.Round(y); math.Abs(y-whole) < 1e-12 && math.Abs(Pow(10, whole)/x-1) < 1e-15 {
		return whole
	}
	return y
}

// Modf is math.modf.
func Modf(x float64) (whole, fraction float64) {
	if math.IsInf(x, 0) {
		return x, math.Copysign(0, x)
	}
	return math.Modf(x)
}

// Min is math.min of two numbers; with more, fold from the left.
func Min(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

// Max is math.max of two numbers; with more, fold from the left.
func Max(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

// RandomInt is math.random(lo, hi); math.random(n) has lo 1, and math.random()
// is stream.Uniform(). The bounds are cut to whole numbers, as in Lua 5.1.
func RandomInt(stream *rng.Stream, lo, hi float64) (float64, error) {
	lo, hi = math.Trunc(lo), math.Trunc(hi)
	if !(math.Abs(lo) <= 1<<53 && math.Abs(hi) <= 1<<53) {
		return 0, errors.New("bounds must lie within ±2^53")
	}
	if lo > hi {
		return 0, errors.New("interval is empty")
	}
	offset, _ := bits.Mul64(stream.Uint64(), uint64(int64(hi)-int64(lo)+1))
	return float64(int64(lo) + int64(offset)), nil
}

// Unary holds the library functions from one number to one number, by their
// [StdName]. math.log also takes a base: see [LogBase].
var Unary = map[string]func(float64) float64{
	"math.abs": math.Abs, "math.ceil": math.Ceil, "math.floor": math.Floor, "math.sqrt": math.Sqrt,
	"math.exp": Exp, "math.log": Log, "math.log10": Log10,
	"math.sin": math.Sin, "math.cos": math.Cos, "math.tan": math.Tan,
	"math.asin": math.Asin, "math.acos": acos, "math.atan": math.Atan,
	"math.sinh": hyperbolic(math.Sinh), "math.cosh": hyperbolic(math.Cosh), "math.tanh": math.Tanh,
	"math.deg": func(x float64) float64 { return x / (math.Pi / 180) },
	"math.rad": func(x float64) float64 { return x * (math.Pi / 180) },
}

// Binary holds the library functions from two numbers to one, by their [StdName].
var Binary = map[string]func(x, y float64) float64{
	"math.atan2": math.Atan2, "math.fmod": math.Mod, "math.mod": math.Mod, "math.pow": Pow,
	"math.ldexp": func(x, e float64) float64 { return math.Ldexp(x, clampInt(e)) },
}

// clampInt cuts x to a whole number that is safe to add to a length.
func clampInt(x float64) int {
	const limit = min(1<<53, math.MaxInt/2)
	if math.IsNaN(x) {
		return 0
	}
	return int(max(-limit, min(x, limit)))
}
