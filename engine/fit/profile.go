package fit

import (
	"context"
	"math"
)

// interval is the 95% likelihood-ratio interval of f: the values that f takes
// where the likelihood is within z95²/2 of its peak. Unlike the interval of
// estimate it needs no symmetry, so it covers with few events too. f must rise or
// fall with the first coordinate. An end that the data leave open is infinite.
func (o objective) interval(ctx context.Context, top peak, f func(at point) float64) ([2]float64, error) {
	e := top.estimate("", f)
	ends := [2]float64{e.Value, e.Value}
	if !(e.SE > 0) || math.IsInf(e.SE, 1) {
		return ends, nil
	}
	for k, sign := range []float64{-1, 1} {
		// In standard errors, the root of twice the loss of likelihood is nearly the distance itself.
		shortfall := func(distance float64) float64 {
			if distance == 0 {
				return -z95
			}
			return o.shortfall(ctx, top, f, e.Value+sign*distance*e.SE)
		}
		const farthest = 10 // doublings
		ends[k] = e.Value + sign*e.SE*risingRoot(shortfall, 0, z95, farthest, 1e-6)
	}
	return ends, ctx.Err()
}

// shortfall is above 0 where the likelihood-ratio test rejects that value of f.
func (o objective) shortfall(ctx context.Context, top peak, f func(at point) float64, value float64) float64 {
	return math.Sqrt(2*max(top.height-o.profile(ctx, top, f, value), 0)) - z95
}

// profile is the greatest log-likelihood at which f has the given value.
func (o objective) profile(ctx context.Context, top peak, f func(at point) float64, value float64) float64 {
	step := top.axes.se(0)
	moved := func(rest point, first float64) point { return append(point{first}, rest...) }
	sign := math.Copysign(1, f(moved(top.at[1:], top.at[0]+leastProbe*step))-f(top.at))
	tolerance := 1e-6 * (1 + math.Abs(value))
	held := objective{
		logLik: func(rest point) float64 {
			first := risingRoot(func(x float64) float64 { return sign * (f(moved(rest, x)) - value) }, top.at[0], step, 40, 0)
			at := moved(rest, first)
			if math.IsInf(first, 0) || !(math.Abs(f(at)-value) < tolerance) {
				return math.Inf(-1)
			}
			height := o.logLik(at)
			if !(height < top.height+1000) { // overflow, far out in a coordinate
				return math.Inf(-1)
			}
			return height
		},
		start: top.at[1:], events: o.events,
		stride: func(rest point, k int) float64 { return o.strideAt(moved(rest, top.at[0]), k+1) },
	}
	if !(held.logLik(held.start) > top.height-100) { // far from the peak, its other coordinates may be no guide
		held.restart()
	}
	best, _ := held.maximize(ctx) // at a boundary, the highest point reached is the answer still
	return best.height
}

// risingRoot is where the rising function f is 0, to within tolerance of f or to
// rounding. It looks out from x in steps that double, and gives an infinity if
// that many doublings do not reach the root. NaN counts as beyond it.
func risingRoot(f func(float64) float64, x, step float64, doublings int, tolerance float64) float64 {
	near, atNear := x, f(x)
	if math.Abs(atNear) <= tolerance {
		return near
	}
	step = math.Copysign(step, -atNear)
	far, atFar := x+step, f(x+step)
	for ; atFar*atNear > 0; doublings-- {
		if doublings == 0 {
			return math.Inf(int(math.Copysign(1, step)))
		}
		step *= 2
		near, atNear, far, atFar = far, atFar, x+step, f(x+step)
	}
	// The Illinois method, with halving where a value is too great to interpolate on.
	for range 200 {
		if math.Abs(atFar) <= tolerance {
			break
		}
		share := atFar / (atFar - atNear)
		next := far + share*(near-far)
		if !(math.Abs(atFar)+math.Abs(atNear) < 1e3) {
			next = near/2 + far/2
		}
		if next == far || next == near {
			return next
		}
		atNext := f(next)
		if math.IsNaN(atNext) {
			atNext = math.Copysign(math.Inf(1), step)
		}
		if math.IsNaN(atFar) {
			atFar = math.Copysign(math.Inf(1), step)
		}
		if atNext*atFar < 0 {
			near, atNear = far, atFar
		} else {
			atNear /= 2
		}
		far, atFar = next, atNext
	}
	return far
}
