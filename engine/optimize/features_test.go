package optimize_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
	"dmgsh/internal/numeric"
)

// The first three take the longest to search and to judge.
var features = []string{"inspections", "repairs", "rule", "cost function", "running cost", "discount", "random strength", "scripted parts"}

// pairsOf lists each pair of some features, and then each alone, and none.
func pairsOf(features []string) (sets [][]string) {
	for k, first := range features {
		for _, second := range features[k+1:] {
			sets = append(sets, []string{first, second})
		}
	}
	for _, only := range features {
		sets = append(sets, []string{only})
	}
	return append(sets, nil)
}

// featuresOf goes through all the pairs three times in each 300 seeds, and otherwise through the quicker ones.
func featuresOf(seed int) []string {
	sets := pairsOf(features)
	if seed%300 >= 3*len(sets) {
		sets = pairsOf(features[3:])
	}
	return sets[seed%len(sets)]
}

// A twin is a share of a model's units, in built-in parts.
type twin struct {
	share float64
	model model.Model
}

// A puzzle is a model with some features, and a search on it.
type puzzle struct {
	has   []string
	model model.Model
	twins []twin
	over  over
	// level is the highest that a rule's threshold of damage may be.
	level float64
}

func (p puzzle) with(feature string) bool { return slices.Contains(p.has, feature) }

func (p puzzle) String() string {
	m := p.twins[len(p.twins)-1].model
	return fmt.Sprintf("%q over %v: gaps %#v, damage %#v, strength %v, failure %g, discount %g", p.has, p.over,
		m.Arrivals.(arrivals.Renewal).Gaps, m.Damage.(damage.IID).Dist, m.Strength, m.Costs.Failure, m.Discount)
}

func newPuzzle(seed int) puzzle {
	r := rand.New(rand.NewPCG(uint64(seed), 18))
	between := func(lo, hi float64) float64 { return numeric.Rounded(lo*math.Pow(hi/lo, r.Float64()), 3) }
	gamma := func(shape, mean float64) dist.Dist { return dist.Gamma{Shape: shape, Scale: mean / shape} }
	gap, size, shocks := between(0.5, 4), between(0.5, 4), between(5, 12)
	gaps := []dist.Dist{dist.Constant{Value: gap}, gamma(between(15, 60), gap), dist.Exponential{Rate: 1 / gap}, gamma(between(0.7, 3), gap)}[r.IntN(4)]
	sizes := []dist.Dist{dist.Exponential{Rate: 1 / size}, gamma(between(0.6, 2), size), gamma(between(2, 8), size), dist.Weibull{Shape: between(1.5, 4), Scale: size}}[r.IntN(4)]
	// A dearer failure gets a stronger unit, or no policy could avoid it.
	failure := between(2, 1e7)
	initial, life := numeric.Rounded(shocks*size+math.Log(failure)*sizes.SD(), 3), shocks*gap
	knee, rate := between(0.4*life, life), numeric.Rounded(between(0.1, 0.6)*initial/life, 3)
	kneed := strength.Table{{Strength: initial}, {Age: knee, Strength: initial}, {Age: knee * between(1.05, 1.5), Strength: initial * between(0.2, 0.6)}}
	curve := []strength.Process{kneed, kneed, kneed, kneed, strength.Constant(initial), strength.Linear{Initial: initial, Rate: rate}}[r.IntN(6)]
	p := puzzle{has: featuresOf(seed), level: initial, over: []over{{"T", "N", "Z"}, {"T", "N", "Z"}, {"Z"}, {"T"}, {"margin"}, {"T", "Z"}}[r.IntN(6)]}
	m := shocked(gaps, sizes, curve, failure)
	if p.with("inspections") {
		m.Prices.Inspection, p.over = model.Fixed(between(0.01, 0.1)), over{"margin", "inspect"}
	}
	if p.with("repairs") {
		m.Prices.Repair, m.Repairs.Preventive = model.Fixed(between(0.1, 0.4)), new(between(0.4, 0.9))
		p.over = over{"T", "repair"}
		// Its strength comes to an end, so that cycles stay short.
		m.Strength, rate = append(kneed, strength.Point{Age: 2.5 * life}), numeric.Rounded(initial/life/2.5, 3)
		if p.with("inspections") {
			p.over = append(p.over, "inspect")
		}
	}
	if p.with("rule") {
		m.Prices.Rule = model.Fixed(1)
	}
	if p.with("running cost") {
		m.Prices.Running = model.Fixed(between(0.01, 0.5) / life)
	}
	if p.with("discount") {
		m.Discount = between(0.1, 2) / life
	}
	p.model, p.twins = m, []twin{{1, m}}
	if p.with("random strength") {
		weak, share := numeric.Rounded(initial*between(0.6, 0.9), 3), between(1e-4, 0.3)
		m.Strength = strength.Linear{Initial: weak, Rate: rate}
		p.twins[0] = twin{share, m}
		m.Strength = strength.Linear{Initial: initial, Rate: rate}
		p.twins = append(p.twins, twin{1 - share, m})
		p.model.Strength = strength.RandomLinear{Rate: dist.Constant{Value: rate}, Initial: dist.Mixture{Components: []dist.Component{
			{Weight: share, Dist: dist.Constant{Value: weak}}, {Weight: 1 - share, Dist: dist.Constant{Value: initial}},
		}}}
	}
	if p.with("cost function") {
		p.model.Costs.Failure, p.model.Prices.Failure = 0, model.Func[float64](func(*rng.Stream, *model.State) float64 { return m.Costs.Failure })
	}
	if p.with("scripted parts") {
		p.model.Arrivals = arrivals.Func(func(r *rng.Stream, _ int, _ float64) float64 { return gaps.Sample(r) })
		p.model.Damage = damage.Func(func(r *rng.Stream, _ int, _, _ float64) float64 { return sizes.Sample(r) })
	}
	return p
}

// ruleFor is a rule that does what Z would do with these inspections, or with none.
func ruleFor(level float64, inspects bool) model.Function[model.Decision] {
	return model.Func[model.Decision](func(_ *rng.Stream, u *model.State) model.Decision {
		if u.Total >= level && (!inspects || u.Event == model.Inspected) {
			return model.Decision{Action: model.Replace, Age: u.Age}
		}
		return model.Decision{}
	})
}

// tuned lists the triggers that a puzzle with a rule searches. The rule stands for Z.
func (p puzzle) tuned() over {
	switch {
	case p.with("inspections"):
		return over{optimize.Z, optimize.Inspect}
	case p.with("repairs"):
		return over{optimize.Z, optimize.T, optimize.Repair}
	}
	return over{optimize.Z, optimize.T}
}
