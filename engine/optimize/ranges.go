package optimize

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/survey"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
)

// Each stage of a search has histories of its own, so that none inherits the luck
// of the one before. The report has those of the user's seed.
const (
	surveyHistories = iota + 1
	searchHistories
	checkHistories
)

func (p *problem) seed(histories uint64) uint64 {
	if p.Method == model.Direct {
		return splitmix.Derive(^uint64(0), histories) // a few units only say where to look, so the seed should not matter
	}
	return splitmix.Derive(^p.Sim.Seed, histories)
}

func (p *problem) surveySettings() walk.Settings {
	return walk.Settings{Seed: p.seed(surveyHistories), MaxShocks: p.Sim.MaxShocks, Serial: p.setup.Sim.Serial}
}

// survey follows a few units as far as any policy could keep them, and gives each trigger its range.
func (p *problem) survey(ctx context.Context) error {
	return p.do(ctx, func(ctx context.Context) (err error) {
		p.setup.Model = walk.Tabulate(p.given)
		p.setup.Seed, p.setup.OtherSeed = p.seed(searchHistories), p.seed(checkHistories)
		var policy model.Policy
		settings := p.surveySettings()
		switch {
		case p.family != nil:
			const long = 100_000 // shocks, which show that cycles are long
			settings.MaxShocks = cmp.Or(settings.MaxShocks, long)
		case p.searches(model.InspectionInterval):
			policy = uninspected(p.latestPolicy())
		default:
			policy = p.latestPolicy()
		}
		p.found, err = survey.Run(ctx, walk.UntilFailure(p.setup.Model), policy, settings, survey.Units)
		p.setup.Shocks = p.found.Shocks
		if p.family != nil && errors.Is(err, walk.ErrEndless) { // its policies may end them
			return nil
		}
		for _, v := range p.variables {
			if v.parameter == nil {
				v.seen, v.steps = p.found.Seen[measure(v.trigger)], p.found.Steps[measure(v.trigger)]
			} else if !v.whole { // it may well be an age or a level
				v.steps = distinct(slices.DeleteFunc(slices.Concat(p.found.Steps[:]...), func(x float64) bool { return !v.holds(x) }))
			}
		}
		if err != nil || p.family != nil {
			return err
		}
		return p.rangeAges(ctx)
	})
}

// rangeAges adapts T and inspect to inspections, repairs and hidden failures. Where a
// range has no natural end, and the user gave none, it sets a bound.
func (p *problem) rangeAges(ctx context.Context) (err error) {
	// The first three trade the time of the longest cycles against the chance of an optimum beyond them.
	const mostInspections, mostLives, repairedLives = 300, 20, 8
	// At these multiples of 1/discount, costs count for less than such a share.
	const percent, millionth = 5, 14
	ages, m := p.found.Seen[model.Age], &p.given
	if len(ages) == 0 {
		return nil
	}
	life, oldest := ages[len(ages)/2], survey.Highest(ages)
	if v := p.variableOf(model.InspectionInterval); v != nil {
		v.seen = between(0, 1, len(ages))
		for k, u := range v.seen { // a cube reaches short intervals, and keeps long ones close
			v.seen[k] = ages[len(ages)*9/10] * u * u * u
		}
	}
	p.bound(model.InspectionInterval, life/mostInspections, math.Inf(1))

	farthest := oldest
	switch {
	case m.Repairs.Failure != nil && p.searches(model.T):
		farthest, err = p.ageOfManyFailures(ctx, life)
		if p.Fixed.Rule == nil {
			p.bound(model.T, 0, farthest)
		}
	case m.Inspection.Hidden && p.uses(model.InspectionInterval):
		if !model.T.Fires(p.Fixed) {
			p.bound(model.InspectionInterval, 0, mostLives*oldest)
		}
	case m.Inspection.Hidden && p.Fixed.Rule == nil:
		p.bound(model.T, 0, mostLives*oldest)
	}
	if p.uses(model.RepairLevel) {
		farthest = repairedLives * oldest
		// Repairs can make a cycle all but endless, of which a discount lets only the start count.
		p.latestAge = oldest + millionth/m.Discount
		p.bound(model.T, 0, p.latestAge)
		if m.Discount > 0 {
			p.setup.Horizon = max(percent/m.Discount, oldest)
		}
	}
	if v := p.variableOf(model.T); v != nil && farthest > oldest {
		v.seen = append(ages, numeric.Spaced(oldest, farthest, len(ages)/4+2, true)...)
	}
	return err
}

// bound gives a searched trigger those of the bounds that it lacks.
func (p *problem) bound(t model.Trigger, lo, hi float64) {
	v := p.variableOf(t)
	if v == nil {
		return
	}
	b := v.Bounds
	if b.Lo == 0 && lo > 0 {
		b.Lo = numeric.Rounded(min(lo, b.Hi/10), 1)
	}
	if math.IsInf(b.Hi, 1) && !math.IsInf(hi, 1) {
		b.Hi = numeric.Rounded(max(hi, 10*b.Lo), 2)
	}
	v.limit(b)
}

// ageOfManyFailures returns an age by which a repaired unit has failed so often
// that the price of a replacement hardly counts.
func (p *problem) ageOfManyFailures(ctx context.Context, life float64) (float64, error) {
	const least, most, mostSteps, growth = 100, 2000, 100, 1.5
	many, age := float64(least), life
	if costs := p.given.Costs; costs.Failure > 0 {
		many = min(max(20*costs.T/costs.Failure, least), most)
	}
	for range mostSteps {
		age *= growth
		events, err := survey.Events(ctx, p.setup.Model, model.Policy{T: age}, p.surveySettings())
		if errors.Is(err, walk.ErrEndless) {
			break
		}
		if err != nil || events > 2*many || age > math.MaxFloat64/100 { // a failure counts as a shock and a repair
			return age, err
		}
	}
	return age, nil
}

// samplePolicy is the latest policy, but with a usual interval where that is searched.
func (p *problem) samplePolicy() model.Policy {
	policy := p.latestPolicy()
	if v := p.variableOf(model.InspectionInterval); v != nil && len(v.seen) > 0 {
		policy.Inspect = min(max(v.seen[len(v.seen)/2], v.Lo), v.Hi)
	}
	return policy
}
