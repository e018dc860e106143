package rare

import (
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
	"dmgsh/internal/trait"
)

// Impossible reports whether the ends of m's distributions prove that no unit fails under p.
func Impossible(m *model.Model, p model.Policy) (proved bool) {
	if trait.OfModel(m).Has(trait.NonAdditiveFailure) {
		return false
	}
	_ = guard.Try(func() { proved = worstCaseSurvives(m, p) }) // ends that cannot be found prove nothing
	return proved
}

// A support is the range of a draw.
type support struct{ least, most float64 }

func supportOf(d dist.Dist) support {
	if d == nil || dist.IsCustom(d) {
		return support{0, math.Inf(1)}
	}
	return support{max(d.Quantile(0), 0), max(d.Quantile(1), 0)}
}

// shocksOf returns the ranges of m's gaps and damages.
func shocksOf(m *model.Model) (gap, size support) {
	if len(m.Sources) == 0 {
		gaps, sizes := walk.Independent(m)
		return supportOf(gaps), supportOf(sizes)
	}
	gap, size = support{0, math.Inf(1)}, support{math.Inf(1), 0}
	for _, s := range m.Sources {
		its, itsSize := shocksOf(&model.Model{Arrivals: s.Arrivals, Damage: s.Damage})
		gap.most, size = min(gap.most, its.most), support{min(size.least, itsSize.least), max(size.most, itsSize.most)}
	}
	return gap, size
}

// mostUnderread returns how far a reading can be below the total.
func mostUnderread(err dist.Dist) float64 {
	switch {
	case err == nil:
		return 0
	case dist.IsCustom(err):
		return math.Inf(1)
	}
	return max(-err.Quantile(0), 0)
}

// weakest returns a curve that no unit's strength is below, and whether theirs are free of jumps; or nil.
func weakest(p strength.Process) (curve strength.Solver, continuous bool) {
	switch p := p.(type) {
	case strength.Constant, strength.Linear, strength.Exponential:
		return p.(strength.Solver), true
	case strength.Table:
		for k := 1; k < len(p); k++ {
			if p[k].Age == p[k-1].Age {
				return p, false
			}
		}
		return p, true
	case strength.RandomLinear:
		if initial, rate := supportOf(p.Initial).least, supportOf(p.Rate).most; initial > 0 && rate <= math.MaxFloat64 {
			return strength.Linear{Initial: initial, Rate: rate}, true
		}
	case strength.RandomExponential:
		if initial, rate := supportOf(p.Initial).least, supportOf(p.Rate).most; initial > 0 && rate <= math.MaxFloat64 {
			return strength.Exponential{Initial: initial, Rate: rate}, true
		}
	}
	return nil, false
}

func worstCaseSurvives(m *model.Model, p model.Policy) bool {
	const beyond = 1 + 100*walk.Tie // any tie
	at := limitsOf(p)
	if m.Lifetime != nil {
		return supportOf(m.Lifetime).least > at.age*beyond
	}
	curve, continuous := weakest(m.Strength)
	if curve == nil {
		return false
	}
	holds := func(total, age float64) bool {
		return total <= math.MaxFloat64 && math.IsInf(curve.Crossing(total*beyond, 0, age*beyond), 1)
	}
	if !walk.HasShocks(m) {
		return holds(0, at.age)
	}
	gaps, _ := walk.Independent(m)
	gap, size := shocksOf(m)
	if interval := model.InspectionInterval.Get(p); interval <= math.MaxFloat64 {
		// Only inspections see the total, so it can grow by all the shocks between two.
		at.total += (math.Ceil(interval*beyond/gap.least)-1)*size.most + mostUnderread(m.Inspection.Error)
		at.reserve = 0
	}
	if trait.Of(m, p).Has(trait.Inspections | trait.PreventiveRepairs | trait.Rule) {
		size.least = 0 // as the total may then pass Z, or fall
	}
	// A margin that is met at the very age of a shock waits for that shock.
	mayTie := gaps == nil || dist.IsCustom(gaps) || dist.Atoms(gaps) != nil
	if continuous && at.reserve > 0 && (at.reserve > size.most*beyond || at.reserve >= size.most && !mayTie) {
		return true
	}
	// N or Z ends a cycle by the last shock. T may leave room for fewer.
	last := min(at.shocks, math.Ceil(at.total/size.least))
	shocks := min(last, math.Floor(at.age*beyond/gap.least))
	most := min(shocks*size.most, at.total+size.most)
	return holds(most, min(at.age, last*gap.most))
}
