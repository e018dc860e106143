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
	var total projectTally
	warnings, err := o.with(ctx, m, []model.Policy{policy}, func(plan *walk.Plan) error {
		total = projectTally{ledger: make(ledger, h.Periods+1)}
		return walk.Blocks[projectTally]{
			Last: runs, Size: walk.BlockSize(runs, blockSize),
			NewFiller: func(w *walk.Walker) func(*projectTally, int, int) {
				p := projector{
					walker: w, service: walk.NewService(w, h.Calendar), limits: w.Limits(0),
					horizon: h, entries: make([]entry, h.Periods+1),
				}
				return p.fill
			},
			Merge: func(block *projectTally, done int) {
				total.merge(block)
				o.report(done, runs)
			},
		}.Run(plan)
	})
	if err != nil {
		return Projection{}, err
	}
	p, err := total.ledger.projection(h, runs, o.Seed)
	p.Warnings = append(total.warnings(&m), warnings[0]...)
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

// A projectTally sums up runs of the horizon.
type projectTally struct {
	ledger   ledger
	costs    moments // of each run's whole cost
	downtime float64
}

func (t *projectTally) merge(o *projectTally) {
	t.ledger.merge(o.ledger)
	t.costs.merge(&o.costs)
	t.downtime += o.downtime
}

// warnings tells why the error of the cost may be larger than stated.
func (t *projectTally) warnings(m *model.Model) []string {
	whole, runs := t.ledger[len(t.ledger)-1].sums, t.costs.n
	replacements, failures, cost := whole[0], whole[1], whole[2]
	unseen := unseenCost(failures, m, typicalDuration(m.Downtime.Failure), 0)
	se := runs * math.Sqrt(t.costs.variance(term{0, 1}))
	missed := missedDowntime(m.Downtime, 0, replacements-failures, failures, t.downtime, se/m.Downtime.Cost)
	switch {
	case unseen > cost/100:
		return []string{fmt.Sprintf("%.0f runs of the horizon saw %g failures in all, too few failures to trust the errors: "+
			"one unit's cost over the horizon may be up to %.2g higher; raise cycles", runs, failures, unseen/runs)}
	case missed > 0:
		return []string{missedDowntimeWarning(t.downtime, missed)}
	case unseen == 0 && t.costs.tail(term{0, 1}).heavy(failures, costIndex):
		return []string{heavyTail}
	}
	return nil
}

type projector struct {
	walker  *walk.Walker
	service *walk.Service
	limits  walk.Limits
	horizon Horizon
	entries []entry
	costs   []float64
}

func (p *projector) fill(t *projectTally, lo, hi int) {
	t.ledger, t.downtime, p.costs = resized(t.ledger, len(p.entries)), 0, p.costs[:0]
	for position := lo; position < hi; position++ {
		t.downtime += p.serve(position)
		p.costs = append(p.costs, p.entries[p.horizon.Periods][2])
		for k, e := range p.entries {
			for i, x := range e {
				t.ledger[k].sums[i] += x
				t.ledger[k].squares[i] += x * x
			}
		}
	}
	t.costs.set([][]float64{p.costs})
}

// serve sets the entries to what one position goes through, and returns its downtime.
func (p *projector) serve(position int) (downtime float64) {
	w, h := p.walker, p.horizon
	clear(p.entries)
	p.service.Open(position)
	const slack = 1 + 1e-9 // ages that add up to a boundary on paper lie on it
	for now, limits := 0.0, p.limits; now < h.Length; {
		p.service.Install(now)
		limits.T = min(p.limits.T, h.Length*slack*slack-now)
		cause := w.Advance(&limits)
		now += w.Age
		if now > h.Length*slack {
			break
		}
		period := min(int(now/slack/h.Length*float64(h.Periods)), h.Periods-1)
		bill := w.Replace(cause.Ending())
		now, downtime = now+bill.Downtime, downtime+bill.Downtime
		event := entry{1, 0, bill.Cost, bill.Present}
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
	return downtime
}
