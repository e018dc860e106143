package direct

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// nodes is the number of Chebyshev points on a panel, both ends included.
const nodes = 13

// samples holds a function's values at the nodes of one panel.
type samples [nodes]float64

// A rule integrates the polynomials through every stride-th node of [0, 1].
//
// It integrates against a distribution function, not a density. So it needs no
// PDF, bears an unbounded one, and cannot step over a narrow peak.
type rule struct {
	stride int
	dx     samples        // ∫ basis[a] dx
	dBasis [nodes]samples // ∫ basis[a] d basis[b]
}

// rules returns a fine rule and a coarse one, whose difference bounds the error.
var rules = sync.OnceValue(func() [2]*rule { return [2]*rule{newRule(1), newRule(2)} })

var unitNodes = func() (u samples) {
	for a := range u {
		u[a] = (1 - math.Cos(math.Pi*float64(a)/(nodes-1))) / 2
	}
	return u
}()

// nodesOn returns the nodes of a panel.
func nodesOn(lo, hi float64) (x samples) {
	for a, u := range unitNodes {
		x[a] = lo + u*(hi-lo)
	}
	x[nodes-1] = hi
	return x
}

func newRule(stride int) *rule {
	r := &rule{stride: stride}
	// An even number of Gauss points keeps clear of the middle node.
	var points, weights [nodes + 1]float64
	quad.Legendre{}.FixedLocations(points[:], weights[:], 0, 1)
	for k, x := range points {
		value, slope := basis(x, stride)
		for a := range nodes {
			r.dx[a] += weights[k] * value[a]
			for b := range nodes {
				r.dBasis[a][b] += weights[k] * value[a] * slope[b]
			}
		}
	}
	return r
}

// basis returns the Lagrange polynomials and their slopes at x, which is no node.
func basis(x float64, stride int) (value, slope samples) {
	for a := 0; a < nodes; a += stride {
		value[a] = 1
		for b := 0; b < nodes; b += stride {
			if b != a {
				value[a] *= (x - unitNodes[b]) / (unitNodes[a] - unitNodes[b])
				slope[a] += 1 / (x - unitNodes[b])
			}
		}
		slope[a] *= value[a]
	}
	return value, slope
}

// against returns the weights w for which ∫ f dg = w·f, for a monotone g.
func (r *rule) against(g *samples) (w samples) {
	if g[0] == g[nodes-1] {
		return w
	}
	for a := 0; a < nodes; a += r.stride {
		row, sum := &r.dBasis[a], 0.0
		for b := r.stride; b < nodes; b += r.stride {
			sum += row[b] * (g[b] - g[0])
		}
		w[a] = sum
	}
	return w
}

// of returns the weights w for which ∫ f dg = w·(g − g[0]), for any g.
func (r *rule) of(f *samples) (w samples) {
	for a := 0; a < nodes; a += r.stride {
		for b := 0; b < nodes; b += r.stride {
			w[b] += f[a] * r.dBasis[a][b]
		}
	}
	return w
}

func (s *samples) dot(other *samples) (sum float64) {
	for a, x := range s {
		sum += x * other[a]
	}
	return sum
}

// roughness is the doubt in the average of s over its panel.
func (s *samples) roughness() float64 {
	r := rules()
	return math.Abs(s.dot(&r[0].dx) - s.dot(&r[1].dx))
}

// A panel is an interval with what was measured on it.
type panel[V any] struct {
	lo, hi float64
	value  V
}

// A quadrature is an adaptive integration of values of type V.
type quadrature[V any] struct {
	measure func(lo, hi float64) V
	// judge returns each panel's error, as a share of the error allowed in all.
	judge func(panels []panel[V]) []float64
	// splits limits the work on an integrand that is rough everywhere.
	splits int
}

// over measures the panels between successive cuts, and refines them.
func (q quadrature[V]) over(cuts ...float64) []panel[V] {
	panels := make([]panel[V], 0, len(cuts))
	for k := 1; k < len(cuts); k++ {
		panels = append(panels, q.panel(cuts[k-1], cuts[k]))
	}
	return q.refine(panels)
}

func (q quadrature[V]) panel(lo, hi float64) panel[V] { return panel[V]{lo, hi, q.measure(lo, hi)} }

// refine splits the worst panels until the error is allowed. It does not keep
// them in order.
func (q quadrature[V]) refine(panels []panel[V]) []panel[V] {
	for limit := len(panels) + q.splits; len(panels) < limit; {
		errs := q.judge(panels)
		var sum, worst float64
		for k, p := range panels {
			if p.hi-p.lo < 1e-13*p.hi+1e-300 {
				errs[k] = 0
			}
			sum, worst = sum+errs[k], max(worst, errs[k])
		}
		if !(sum > 1) {
			break
		}
		for k, p := range panels {
			if errs[k] >= worst/8 && len(panels) < limit {
				mid := roundMiddle(p.lo, p.hi)
				panels[k] = q.panel(p.lo, mid)
				panels = append(panels, q.panel(mid, p.hi))
			}
		}
	}
	return panels
}

// roundMiddle returns a round binary number near the middle, so that integrals
// with different ends meet the same nodes and share their work.
func roundMiddle(lo, hi float64) float64 {
	half := (hi - lo) / 2
	step := powerBelow(half)
	return math.Round((lo+half)/step) * step
}

// powerBelow returns the greatest power of 2 that is at most x > 0.
func powerBelow(x float64) float64 {
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent-1)
}

// jumps returns, in order, the places in (lo, hi] where the falling function f
// drops at once by more than size.
func jumps(f func(float64) float64, lo, hi, size float64) (places []float64) {
	var visit func(a, b uint64, fa, fb float64)
	visit = func(a, b uint64, fa, fb float64) {
		switch {
		case !(fa-fb > size):
		case a+1 == b:
			places = append(places, math.Float64frombits(b))
		default:
			mid := a + (b-a)/2
			fm := min(max(f(math.Float64frombits(mid)), fb), fa)
			visit(a, mid, fa, fm)
			visit(mid, b, fm, fb)
		}
	}
	visit(math.Float64bits(lo), math.Float64bits(hi), f(lo), f(hi))
	return places
}
