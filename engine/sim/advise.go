package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/survivor"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
)

// LowShare is the share of remaining lives that are no longer than UnitAdvice.Low.
const LowShare = 0.1

// Advice says what to do about some units in service.
type Advice struct {
	// Units lists the most urgent first: those to replace, repair, inspect and keep,
	// each by falling risk.
	Units []UnitAdvice
	// Horizon is the time that each risk is for.
	Horizon float64
	Seed    uint64
	// Warnings are about the run. A unit has its own.
	Warnings []string
}

// UnitAdvice is the advice on one unit.
type UnitAdvice struct {
	// Index is the unit's place among those given, from 0.
	Index int
	// Action is what the policy does now. It is Inspect also where that depends on an unknown fact.
	Action model.Action
	// Due is the time until the policy next plans something by age: 0 unless Action
	// is Keep, and +Inf if it plans nothing.
	Due float64
	// Risk is the chance of failure within the horizon, if the unit is left alone.
	Risk float64
	// Mean is that of the remaining life, with the standard error SE, and Low its LowShare quantile.
	Mean, SE, Low float64
	Warnings      []string
}

// A UnitError is about the unit at Index, from 0.
type UnitError struct {
	Index int
	Err   error
}

func (e *UnitError) Error() string { return fmt.Sprintf("unit %d: %v", e.Index+1, e.Err) }
func (e *UnitError) Unwrap() error { return e.Err }

// A factsError is about the unit in service, and not about the simulated one that met it.
type factsError struct{ error }

func (e *factsError) Unwrap() error { return e.error }

// withoutPlace drops the place in the run from an error that has none.
func withoutPlace(err error) error {
	if unit, ok := errors.AsType[*UnitError](err); ok {
		return unit
	}
	if facts, ok := errors.AsType[*factsError](err); ok {
		return facts.error
	}
	return err
}

// Advise applies a policy to units in service, each of which needs its age. A
// horizon of 0 is about a tenth of the mean life of a new unit. Options.Cycles is
// the number of lives for each unit: by default, 5 million in all, and from 500
// to 100,000 each.
func Advise(ctx context.Context, m model.Model, units []Facts, policy model.Policy, horizon float64, o Options) (Advice, error) {
	if err := cmp.Or(m.Validate(), o.Validate(), guard.NonNegative("horizon", horizon)); err != nil {
		return Advice{}, err
	}
	if err := policy.Validate(m); err != nil {
		return Advice{}, err
	}
	lives, err := o.fixedCycles(min(max(5_000_000/max(len(units), 1), 500), DefaultCycles))
	if err != nil {
		return Advice{}, err
	}
	f := fleet{model: m, policy: policy, options: o, lives: lives, Advice: Advice{Horizon: horizon, Seed: o.Seed}}
	if err := f.enrol(units); err != nil {
		return Advice{}, err
	}
	for _, step := range []func(context.Context) error{f.chooseHorizon, f.assessEach, f.assessByAge} {
		if err := step(ctx); err != nil {
			return Advice{}, withoutPlace(err)
		}
	}
	urgency := [...]int{model.Replace: 0, model.Repair: 1, model.Inspect: 2, model.Keep: 3}
	slices.SortStableFunc(f.Units, func(a, b UnitAdvice) int {
		return cmp.Or(cmp.Compare(urgency[a.Action], urgency[b.Action]), cmp.Compare(b.Risk, a.Risk), cmp.Compare(a.Mean, b.Mean))
	})
	return f.Advice, nil
}

// A fleet is the work of Advise.
type fleet struct {
	Advice
	model   model.Model
	policy  model.Policy
	options Options
	lives   int
	facts   []survivor.Facts
	// byAge marks the units of which only the age is known. They can share their lives.
	byAge []bool
}

func (f *fleet) enrol(units []Facts) error {
	for k, unit := range units {
		if unit.Age == nil {
			return &UnitError{k, errors.New("age is missing")}
		}
		facts, err := unit.plain().Completed(&f.model)
		if err != nil {
			return &UnitError{k, err}
		}
		f.facts, f.Units = append(f.facts, facts), append(f.Units, UnitAdvice{Index: k})
		f.byAge = append(f.byAge, unit.plain().OnlyAge() && f.model.Lifetime == nil)
	}
	return nil
}

func (f *fleet) chooseHorizon(ctx context.Context) error {
	if f.Horizon > 0 {
		return nil
	}
	o := f.options
	o.Cycles, o.Progress = 10_000, nil
	lives, err := Lifetime(ctx, f.model, o)
	if err == nil {
		f.Horizon = numeric.Rounded(lives.Mean/10, 1)
	}
	return err
}

// assessEach finds the action of each unit, and the remaining life of those that are not byAge.
func (f *fleet) assessEach(ctx context.Context) error {
	m := f.model
	m.Prices = model.Prices{}
	warnings, err := f.options.with(ctx, m, []model.Policy{{}}, func(plan *walk.Plan) error {
		return walk.Blocks[struct{}]{
			Last: len(f.facts) * f.lives, Size: f.lives,
			NewFiller: func(w *walk.Walker) func(*struct{}, int, int) {
				sampler, judge := survivor.NewSampler(w, m, f.options.Serial), newJudge(&f.model, f.policy, f.Seed)
				var sample survivor.Sample
				return func(_ *struct{}, lo, _ int) {
					k := lo / f.lives
					err := guard.Try(func() {
						if !f.byAge[k] {
							f.assess(k, sampler, &sample)
						}
						known := f.facts[k]
						known.Strength = sampler.Strength(known, lo)
						f.Units[k].Action, f.Units[k].Due = judge.decide(known)
					})
					if err != nil {
						panic(&UnitError{k, err})
					}
				}
			},
			Merge: func(_ *struct{}, done int) { f.options.report(done, len(f.facts)*f.lives) },
		}.Run(plan)
	})
	if err != nil {
		return err
	}
	f.Warnings = warnings[0]
	if !survivor.Stateless(f.policy.Rule) {
		f.Warnings = append(f.Warnings, "the rule may remember what happened to a unit, which the facts do not say; "+
			"it was shown only the start and the latest event")
	}
	return nil
}

// assess finds the remaining life of unit k. All units draw from one key, so that
// noise does not decide the order of two that are alike.
func (f *fleet) assess(k int, sampler *survivor.Sampler, sample *survivor.Sample) {
	unit, facts := &f.Units[k], f.facts[k]
	if life := residual(&f.model, facts); life != nil {
		unit.Risk, unit.Mean, unit.Low = life.CDF(f.Horizon), life.Mean(), life.Quantile(LowShare)
		return
	}
	// A quick look serves most units. One that it finds few pasts for gets a closer one.
	effort, quick := thorough(f.lives), f.lives < batchSize
	if quick {
		effort = survivor.Effort{Pasts: max(f.lives/8, 48), Sweeps: 2, Stalls: 4, Tolerance: 0.15}
	}
	first := k * f.lives
	err := sampler.Draw(sample, facts, effort, batchKey(f.Seed, 0), first, first+f.lives)
	doubtful := errors.Is(err, survivor.ErrUnreached) || err == nil && familiesOf(sample).count() < min(fewFamilies, float64(f.lives))
	if doubtful && quick {
		effort.Pasts, effort.Sweeps, effort.Stalls = 4*effort.Pasts, 6, 2*effort.Stalls
		err = sampler.Draw(sample, facts, effort, batchKey(f.Seed, 0), first, first+f.lives)
	}
	if err != nil {
		panic(err)
	}
	sums := familiesOf(sample)
	slices.Sort(sample.Lives)
	f.describe(unit, sample.Lives, 0)
	unit.Mean, unit.SE, unit.Warnings = sums.mean(), sums.se(), sample.Warnings
	if math.IsNaN(unit.SE) || math.IsInf(unit.SE, 0) {
		panic(walk.ErrOverflow)
	}
}

// describe sets the risk and the low quantile from sorted lives, counted from start.
func (f *fleet) describe(unit *UnitAdvice, lives []float64, start float64) {
	n := float64(len(lives))
	unit.Risk = float64(firstAbove(lives, start+f.Horizon)) / n
	unit.Low = lives[int(math.Ceil(LowShare*n))-1] - start
}

func firstAbove(sorted []float64, x float64) int {
	return sort.Search(len(sorted), func(i int) bool { return sorted[i] > x*(1+walk.Tie) })
}

// assessByAge draws lives for the youngest unit that is byAge. Those that last
// long enough serve older units too, until too few do and it draws again.
func (f *fleet) assessByAge(ctx context.Context) error {
	var order []int
	for k := range f.facts {
		if f.byAge[k] {
			order = append(order, k)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(f.facts[a].Age, f.facts[b].Age) })
	const leastShare = 0.2
	o := f.options
	o.Cycles, o.Progress = cmp.Or(int(float64(o.Cycles)/leastShare), max(f.lives, 5*batchSize)), nil
	for len(order) > 0 {
		var lives []float64
		youngest := f.facts[order[0]]
		all, err := remaining(ctx, f.model, youngest, o, func(batch []float64) {
			if batch == nil {
				lives = nil
			}
			lives = append(lives, batch...)
		})
		if err != nil {
			return &UnitError{order[0], err}
		}
		slices.Sort(lives)
		// sums[i] and squares[i] are over lives[i:], about their overall mean.
		sums, squares := make([]float64, len(lives)+1), make([]float64, len(lives)+1)
		for i, life := range slices.Backward(lives) {
			sums[i], squares[i] = sums[i+1]+(life-all.Mean), squares[i+1]+(life-all.Mean)*(life-all.Mean)
		}
		for ; len(order) > 0; order = order[1:] {
			unit, older, from := &f.Units[order[0]], f.facts[order[0]].Age-youngest.Age, 0
			if older > 0 {
				from = firstAbove(lives, older)
			}
			n := float64(len(lives) - from)
			if n < leastShare*float64(len(lives)) {
				break
			}
			f.describe(unit, lives[from:], older)
			unit.Mean, unit.Warnings = all.Mean+sums[from]/n-older, all.Warnings
			if all.SE > 0 {
				// Lives that are not independent raise the error of a part as they do that of the whole.
				sd := math.Sqrt(max(squares[from]/n-(sums[from]/n)*(sums[from]/n), 0))
				unit.SE = all.SE * sd / all.SD * math.Sqrt(float64(len(lives))/n)
			}
		}
	}
	return nil
}
