package direct

import (
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/special"
)

// gammaSums has a closed form: the sum of j gammas has j times the shape.
type gammaSums dist.Gamma

// asGamma recognises the distributions whose sums have a closed form.
func asGamma(d dist.Dist) (gammaSums, bool) {
	switch d := d.(type) {
	case dist.Gamma:
		return gammaSums(d), true
	case dist.Exponential:
		return gammaSums{Shape: 1, Scale: 1 / d.Rate}, true
	case dist.Weibull:
		return gammaSums{Shape: 1, Scale: d.Scale}, d.Shape == 1
	case dist.Scaled:
		g, ok := asGamma(d.Dist)
		g.Scale *= d.By
		return g, ok
	}
	return gammaSums{}, false
}

func (g gammaSums) column(x float64, from, to int) column {
	x /= g.Scale
	prob := func(j int) float64 { return special.GammaP(float64(j)*g.Shape, x) }
	first := from
	if x > 30 && from < to { // below that, even one term can exceed x
		first = firstIn(from, to, func(j int) bool { return prob(j) < 1 })
	}
	if g.Shape != 1 || from == to {
		c := column{first: first}
		for j := first; j <= to; j++ {
			p := prob(j)
			if p < negligible {
				break
			}
			c.p = append(c.p, p)
		}
		return c
	}
	// Sums of exponentials differ by Poisson terms, each a multiple of the next.
	end := firstIn(first, to, func(j int) bool { return prob(j) < negligible })
	c := column{first, make([]float64, end-first)}
	if end == first {
		return c
	}
	p, term := prob(end-1), math.Exp(special.LogPoissonTerm(float64(end-1), x))
	for j := end - 1; j >= first; j-- {
		c.p[j-first] = min(p, 1)
		term *= float64(j) / x
		p += term
	}
	return c
}

// gammaTable interpolates gammaSums, to about 1e-13, for the integrals that ask
// about more totals than there is time to compute one by one.
type gammaTable struct {
	gammaSums
	panels memo[float64, *[nodes]column]
}

func (g *gammaTable) column(x float64, from, to int) column {
	units := x / g.Scale
	if units < 0.125 || units > 1e12 {
		return g.gammaSums.column(x, from, to)
	}
	// The sums that lie near x have a standard deviation of about √x.
	width := powerBelow(min(units/2, math.Sqrt(units)))
	lo := math.Floor(units/width) * width
	columns := g.panels.get(lo, from, to, func(from, to int) (columns *[nodes]column, size int) {
		columns = new([nodes]column)
		for a, node := range nodesOn(lo, lo+width) {
			columns[a] = g.gammaSums.column(node*g.Scale, from, to)
			size += len(columns[a].p)
		}
		return columns, size
	})
	first := max(columns[0].first, from)
	c := column{first, make([]float64, max(min(columns[nodes-1].end(), to+1)-first, 0))}
	for a, weight := range interpolation((units - lo) / width) {
		for k := range c.p {
			c.p[k] += weight * columns[a].at(first+k)
		}
	}
	return c
}
