package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

const (
	defaultProjections = 10_000
	maxPeriods         = 10_000
	maxReplacements    = 1_000_000
)

// A Horizon is a finite stretch of calendar time that starts with new units.
type Horizon struct {
	Length float64
	// Periods is the number of equal periods; 0 means 1. An event on a boundary
	// belongs to the period that ends there.
	Periods int
	// Fleet is the number of independent units in service; 0 means 1.
	Fleet int
	// Calendar lets arrivals run on through replacements, where by default they
	// restart with each new unit. Only for Poisson arrivals is that the same.
	Calendar bool
}

// A Period holds what a fleet can expect between two times. A replacement and
// its whole cost, downtime included, count when the old unit stops.
type Period struct {
	From, To float64
	// Replacements counts all of them, Failures included.
	Replacements, Failures, Cost Estimate
	// PresentCost is Cost discounted to time 0.
	PresentCost Estimate
}

// An Estimate is the mean of a quantity, the standard error of that mean, and
// the standard deviation of the quantity itself.
type Estimate struct{ Mean, SE, SD float64 }

// A Projection holds the periods of a horizon, and the horizon as a whole.
type Projection struct {
	Periods []Period
	Total   Period
	Cycles  int
	Seed    uint64
	// Warnings say why the figures may not deserve trust. Show them to the user.
	Warnings []string
}

// Project simulates the horizon o.Cycles times, or 10,000. It takes no Precision.
func Project(ctx context.Context, m model.Model, policy model.Policy, h Horizon, o Options) (Projection, error) {
	runs, err := o.fixedCycles(defaultProjections)
	if err := cmp.Or(err, h.validate(m)); err != nil {
		return Projection{}, err
	}
	h.Periods, h.Fleet = max(h.Periods, 1), max(h.Fleet, 1)
	if policy.T == 0 || policy.T > h.Length {
		policy.T = 2 * h.Length // out of sight, but it bounds the pilot runs
	}
	var total ledger
	warnings, err := o.with(ctx, m, []model.Policy{policy}, func(plan *walk.Plan) error {
		total = make(ledger, h.Periods+1)
		return walk.Blocks[ledger]{
			Last: runs, Size: walk.BlockSize(runs, blockSize),
			NewFiller: func(w *walk.Walker) func(*ledger, int, int) {
				p := projector{w, walk.NewService(w, h.Calendar), w.Stops(0), &m, h, make([]entry, h.Periods+1)}
				return p.fill
			},
			Merge: func(block *ledger, done int) {
				total.merge(*block)
				o.report(done, runs)
			},
		}.Run(plan)
	})
	if err != nil {
		return Projection{}, err
	}
	p, err := total.projection(h, runs, o.Seed)
	p.Warnings = append(total.warnings(&m, runs), warnings[0]...)
	return p, err
}

func (h Horizon) validate(m model.Model) error {
	switch {
	case h.Periods < 0 || h.Periods > maxPeriods:
		return fmt.Errorf("periods must be from 1 to %d, got %d", maxPeriods, h.Periods)
	case h.Fleet < 0:
		return fmt.Errorf("the fleet must have 1 unit or more, got %d", h.Fleet)
	case h.Calendar && m.Lifetime != nil:
		return errors.New("a lifetime model has no arrivals to run on in calendar time")
	}
	return guard.Positive("horizon", h.Length)
}

// An entry holds replacements, failures, cost and present cost.
type entry [4]float64

// A ledger sums the entries of each period and their squares; the last is the whole horizon.
type ledger []struct{ sums, squares entry }

func (l ledger) merge(o ledger) {
	for k := range l {
		for i := range l[k].sums {
			l[k].sums[i] += o[k].sums[i]
			l[k].squares[i] += o[k].squares[i]
		}
	}
}

func (l ledger) projection(h Horizon, runs int, seed uint64) (Projection, error) {
	n, fleet := float64(runs), float64(h.Fleet)
	periods := make([]Period, len(l))
	for k := range l {
		var e [4]Estimate
		for i, sum := range l[k].sums {
			variance := max(l[k].squares[i]-sum*sum/n, 0) / (n - 1)
			if math.IsNaN(variance) || math.IsInf(variance, 0) {
				return Projection{}, walk.ErrOverflow
			}
			e[i] = Estimate{fleet * sum / n, fleet * math.Sqrt(variance/n), math.Sqrt(fleet * variance)}
		}
		width := h.Length / float64(h.Periods)
		periods[k] = Period{float64(k) * width, float64(k+1) * width, e[0], e[1], e[2], e[3]}
	}
	whole := periods[h.Periods]
	whole.From, whole.To = 0, h.Length
	return Projection{Periods: periods[:h.Periods], Total: whole, Cycles: runs, Seed: seed}, nil
}

// warnings tells of failures that are too few to count, unless they hardly matter to the cost.
func (l ledger) warnings(m *model.Model, runs int) []string {
	whole := l[len(l)-1].sums
	failures, cost := whole[1], whole[2]
	unseen := unseenCost(failures, m, typicalDuration(m.Downtime.Failure), 0)
	if unseen <= cost/100 {
		return nil
	}
	return []string{fmt.Sprintf("%d runs of the horizon saw %g failures in all, too few failures to trust the errors: "+
		"one unit's cost over the horizon may be up to %.2g higher; raise cycles", runs, failures, unseen/float64(runs))}
}

type projector struct {
	walker  *walk.Walker
	service *walk.Service
	stops   walk.Stops
	model   *model.Model
	horizon Horizon
	entries []entry
}

func (p *projector) fill(l *ledger, lo, hi int) {
	*l = resized(*l, len(p.entries))
	for position := lo; position < hi; position++ {
		p.serve(position)
		for k, e := range p.entries {
			for i, x := range e {
				(*l)[k].sums[i] += x
				(*l)[k].squares[i] += x * x
			}
		}
	}
}

// serve sets the entries to what one position goes through.
func (p *projector) serve(position int) {
	w, m, h := p.walker, p.model, p.horizon
	clear(p.entries)
	p.service.Open(position)
	const slack = 1 + 1e-9 // ages that add up to a boundary on paper lie on it
	for now, stops := 0.0, p.stops; now < h.Length; {
		p.service.Install(now)
		stops.T = min(p.stops.T, h.Length*slack*slack-now)
		cause := w.Walk(&stops)
		if now += w.Age; now > h.Length*slack {
			return
		}
		period := min(int(now/slack/h.Length*float64(h.Periods)), h.Periods-1)
		down := w.Downtime(cause)
		now += down
		weight, _ := walk.Discounted(m.Discount, now)
		cost := cause.Cost(m.Costs) + m.Downtime.Cost*down
		event := entry{1, 0, cost, weight * cost}
		if cause == walk.Failure {
			event[1] = 1
		}
		for i, x := range event {
			p.entries[period][i] += x
			p.entries[h.Periods][i] += x
		}
		if p.entries[h.Periods][0] > maxReplacements {
			panic(fmt.Errorf("one unit is replaced over %d times within the horizon of %g; shorten the horizon", maxReplacements, h.Length))
		}
	}
}
