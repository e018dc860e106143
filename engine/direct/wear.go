package direct

import (
	"fmt"
	"math"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// gammaWear is the degradation of a unit with no shocks, whose strength falls as
// a gamma process. The wear plays the part of the total, under a level strength.
type gammaWear struct {
	strength.Gamma
	curve *curve
}

func (g *gammaWear) within(t, level float64) float64 {
	if t == 0 && level > 0 {
		return 1
	}
	return special.GammaP(g.Shape*t, level/g.Scale)
}

func (g *gammaWear) growth(time float64) *family {
	return newFamily(func(x float64) []float64 {
		if time == 0 {
			return []float64{1}
		}
		return []float64{g.within(time, x)}
	}, nil, 0)
}

func (g *gammaWear) follow(from, _, limit float64) func(t, floor float64) loss {
	return followIncrements(g, g.growth, g.curve, from, limit)
}

// octaves returns doubling ages up to end, or to one by which all wear has reached level.
func (g *gammaWear) octaves(level, end float64) (ages []float64) {
	for t := max(level/g.Scale, 1) / g.Shape / 2; t < huge; t *= 2 {
		ages = append(ages, min(t, end))
		if t >= end || g.within(t, level) < noUnits {
			return ages
		}
	}
	panic(fmt.Errorf("a cycle can last beyond age %g; give a lower T, or use a larger unit of time", huge))
}

// worn returns the tally of a unit that only wears. Its total stays 0, so Z and N never fire.
func (s *Solver) worn(p model.Policy) estimate {
	p.Z = 0
	if model.Margin.Fires(p) && !model.InspectionInterval.Fires(p) {
		return s.foundAtT(s.wornToMargin(p), model.T.Get(p))
	}
	ages := s.wear.octaves(s.wear.Initial, model.T.Get(p))
	return (&inspections{s, s.wear, p, last(ages), ages}).estimate()
}

// wornToMargin is for a margin that is watched all the time. A unit then fails
// only by a jump over the margin, and jumps above y come at the rate Shape·E₁(y/Scale).
func (s *Solver) wornToMargin(p model.Policy) (e estimate) {
	g, limit := s.wear, s.wear.Initial-p.Margin
	if limit <= 0 {
		e.add(byZ, 1, 1)
		return e
	}
	limit = min(limit, g.Initial*(1-tie))
	jumps := &family{
		cdf:     func(y float64) []float64 { return []float64{1 - special.E1(y/g.Scale)} },
		through: [][]float64{{0}},
	}
	during := func(lo, hi float64) (e estimate) {
		s.check()
		var byRule [2]tally
		var left, hazard samples
		ages := nodesOn(lo, hi)
		for a, t := range ages {
			overshoot := straddle{g.growth(t), jumps, limit, g.Initial, matrix{{1}}, nearTo(negligible / inspectionTolerance)}
			rate, doubt := overshoot.solve()
			left[a], hazard[a] = g.within(t, limit), g.Shape*rate[0][0]
			e.doubt += g.Shape * doubt * (hi - lo) * rules()[0].dx[a] * math.Exp(-s.discount*t)
		}
		for k, r := range rules() {
			change := r.against(&left)
			for a := 0; a < nodes; a += r.stride {
				time := (hi - lo) * r.dx[a]
				weight, length := cost.Discounted(s.discount, ages[a])
				byRule[k].add(uptime, time*left[a], weight)
				byRule[k].add(byZ, -change[a]-time*hazard[a], weight)
				byRule[k].fail(time*hazard[a], ages[a], weight, length)
			}
		}
		e.tally, e.err = byRule[0], byRule[0].distance(&byRule[1])
		return e
	}
	ages := g.octaves(limit, model.T.Get(p))
	e.integrate(during, inspectionTolerance, append([]float64{0}, ages...))
	e.add(byT, g.within(last(ages), limit), math.Exp(-s.discount*last(ages)))
	return e
}

// integrate adds smooth flows between the cuts, to a relative tolerance.
func (e *estimate) integrate(during func(lo, hi float64) estimate, tolerance float64, cuts []float64) {
	panels := quadrature[estimate]{
		measure: during,
		judge: func(panels []panel[estimate]) []float64 {
			var total tally
			for k := range panels {
				total.merge(&panels[k].value.tally)
			}
			errs := make([]float64, len(panels))
			for k := range panels {
				err := &panels[k].value.err
				errs[k] = max(relative(&err.plain, &total.plain), relative(&err.discounted, &total.discounted)) / tolerance
			}
			return errs
		},
		splits: 400,
	}.over(cuts...)
	for k := range panels {
		e.merge(&panels[k].value)
	}
}
