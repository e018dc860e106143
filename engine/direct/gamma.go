package direct

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/mathx/special"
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

// maxDensityShape keeps the powers in gammaDensities within range. Above it, a
// total can stand for only a few numbers of shocks, so there is little to gain.
const maxDensityShape = 30

// gammaDensities gives the densities of the sums of j gammas of scale 1, each
// from its neighbour by one product.
type gammaDensities struct {
	shape  float64
	ratios []float64 // by j; 0 until it is needed
}

// ratio is density j + 1 over density j, and over x^shape.
func (g *gammaDensities) ratio(j int) float64 {
	if g.ratios[j] == 0 {
		a := float64(j) * g.shape
		g.ratios[j] = math.Exp(special.GammaLogPDF(a+g.shape, a) - special.GammaLogPDF(a, a) - g.shape*math.Log(a))
	}
	return g.ratios[j]
}

// add adds to m the densities at x times weight, from the greatest outwards.
func (g *gammaDensities) add(m masses, x, weight float64) {
	first, end := max(m.first, 1), m.first+len(m.w)
	if first >= end {
		return
	}
	if end > len(g.ratios) {
		g.ratios = append(g.ratios, make([]float64, end-len(g.ratios))...)
	}
	mode := int(min(max(x/g.shape, float64(first)), float64(end-1)))
	peak, power := weight*math.Exp(special.GammaLogPDF(float64(mode)*g.shape, x)), math.Pow(x, g.shape)
	for j, term := mode, peak; j < end && term > negligible*peak; j++ {
		m.w[j-m.first] += term
		term *= power * g.ratio(j)
	}
	for j, term := mode-1, peak; j >= first && term > negligible*peak; j-- {
		term /= power * g.ratio(j)
		m.w[j-m.first] += term
	}
}

// byDensity is the overshoot of gamma damage, by the tanh-sinh rule. Its nodes
// crowd to both ends, where a density and the chance of a fatal shock are steep.
func (d *totals) byDensity(g gammaSums, limit, strength, tolerance float64, from, to int) overshoot {
	const span, finest = 3, 1.0 / 512
	start := max(strength-d.law.reach, 0)
	width, gap := (limit-start)/g.Scale, (strength-limit)/g.Scale
	// Taking out the least chance tames a density that is unbounded at 0.
	least := special.GammaQ(g.Shape, gap+width)
	below := d.below(limit, from, to)
	o := overshoot{masses: between(&column{}, &below, from, to)}
	fresh := masses{o.first, make([]float64, len(o.w))}
	for step, stride := 0.5, 0.5; step >= finest; step, stride = step/2, step {
		clear(fresh.w)
		for u := stride - step - span; u <= span; u += stride {
			odds := math.Exp(math.Pi * math.Sinh(u))
			behind, ahead := width*odds/(1+odds), width/(1+odds)
			weight := step * math.Pi * math.Cosh(u) * behind / (1 + odds)
			d.densities.add(fresh, start/g.Scale+behind, weight*(special.GammaQ(g.Shape, gap+ahead)-least))
		}
		floats.Scale(0.5, o.w)
		o.doubt = floats.Distance(o.w, fresh.w, 1)
		floats.Add(o.w, fresh.w)
		if step < stride && o.doubt <= tolerance*(rareFailure+floats.Sum(o.w)) {
			break
		}
	}
	for k := range o.w {
		o.w[k] += least * below.at(o.first+k)
	}
	return o
}
