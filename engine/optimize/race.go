package optimize

import (
	"context"
	"errors"
	"math"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/engine/sim"
	"dmgsh/internal/trait"
)

// searchRace is the searcher for Race.
func (p *problem) searchRace(ctx context.Context, cycles int) (finding, error) {
	o, progress := p.quietStage(cycles, 0.85)
	type trial struct {
		at     setting
		cycles int
	}
	known := map[trial]estimate{}
	price := func(v setting, cycles int) (e estimate, err error) {
		if e, ok := known[trial{v, cycles}]; ok {
			return e, nil
		}
		if v == notAllowed {
			return ruledOut, nil
		}
		o.Cycles = cycles
		e, err = p.simulateOne(ctx, p.policyOf(v), o)
		known[trial{v, cycles}] = e
		return e, err
	}
	s := p.newSpace(scaleMarks, oneByOne(func(v setting) (estimate, error) { return price(v, cycles) }))
	s.short = true
	r, err := search.Race(ctx, func(x []float64, n int) (float64, float64, error) {
		best := ruledOut
		for _, v := range s.settingsAt(x) {
			e, err := price(v, n)
			if err != nil {
				return 0, 0, err
			}
			if e.rate < best.rate {
				best = e
			}
		}
		return best.rate, best.se, nil
	}, s.variables(), cycles, search.Options{Seed: o.Seed, Progress: progress})
	if err == nil {
		err = s.prefetch([][]float64{r.X})
	}
	if err == nil {
		err = s.tryFewer()
	}
	return finding{candidates: s.candidates(), evaluations: len(known), stopped: string(r.Stopped)}, err
}

// An estimate is a rate with its standard error.
type estimate struct{ rate, se float64 }

var ruledOut = estimate{rate: math.Inf(1)}

// simulateOne rules out a policy whose cycles have no length or hardly end. One that
// fills its cycles with inspections or repairs gets fewer of them, so that no
// corner of a search takes far longer than the rest.
func (p *problem) simulateOne(ctx context.Context, policy model.Policy, o sim.Options) (estimate, error) {
	const leastAfforded, mostOverAfforded, leastCycles = 50, 2000, 16
	if trait.OfPolicy(policy).Has(trait.Interventions) || p.model.Repairs.Failure != nil {
		afforded := max(4*p.pilot.shocks, leastAfforded)
		if o.MaxShocks == 0 {
			o.MaxShocks = int(min(mostOverAfforded*afforded, math.MaxInt32))
		}
		events, err := p.eventsPerCycle(ctx, policy, o)
		if err != nil {
			return ruledOut, p.unlessRateless(err)
		}
		o.Cycles = min(max(int(float64(o.Cycles)*afforded/max(events, afforded)), leastCycles), o.Cycles)
	}
	r, err := sim.Evaluate(ctx, p.model, policy, o)
	if err != nil {
		return ruledOut, p.unlessRateless(err)
	}
	return estimate{r.Rate, r.SE}, nil
}

// unlessRateless returns err, unless it only says that one policy has no rate.
func (p *problem) unlessRateless(err error) error {
	switch {
	case errors.Is(err, walk.ErrEndless):
		p.endless = err
	case !errors.Is(err, walk.ErrInstant) && !errors.Is(err, walk.ErrOverflow):
		return err
	}
	return nil
}

// explained returns err in the user's terms, if it says that no policy had a rate.
func (p *problem) explained(err error) error {
	switch {
	case !errors.Is(err, search.ErrNoValue) && !errors.Is(err, errNoPolicy):
		return err
	case p.endless != nil:
		return p.endless
	}
	return errNoPolicy
}

// eventsPerCycle returns the mean number of shocks, inspections and repairs in a few cycles.
func (p *problem) eventsPerCycle(ctx context.Context, policy model.Policy, o sim.Options) (mean float64, err error) {
	err = p.follow(ctx, policy, o, func(w *walk.Walker) {
		followed, events := w.Policy(0), 0
		for unit := range pilotLeast {
			w.Start(unit)
			w.Walk(followed)
			events += w.Shocks + w.Inspections + w.Repairs
		}
		mean = float64(events) / pilotLeast
	})
	return mean, err
}
