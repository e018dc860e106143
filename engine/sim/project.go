package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/estimate"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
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
// its whole cost, downtime included, count when the old unit stops, and so does a
// failure that was hidden until then.
type Period struct {
	From, To float64
	// Replacements counts all of them, those after Failures included.
	Replacements, Failures, Cost Estimate
	Inspections, Repairs         Estimate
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
	// Doubts holds the same warnings, with their kinds and figures.
	Doubts []model.Warning
}

// Project simulates the horizon o.Cycles times, or 10,000. It takes no Precision.
func Project(ctx context.Context, m model.Model, policy model.Policy, h Horizon, o Options) (Projection, error) {
	runs, err := simrun.Options(o).FixedCycles(defaultProjections)
	if err := cmp.Or(err, h.validate(m)); err != nil {
		return Projection{}, err
	}
	m = cost.Normalise(m)
	h.Periods, h.Fleet = max(h.Periods, 1), max(h.Fleet, 1)
	if policy.T == 0 || policy.T > h.Length {
		policy.T = 2 * h.Length // out of sight, but it bounds the pilot runs
	}
	var total projectTally
	warnings, err := simrun.Options(o).With(ctx, m, []model.Policy{policy}, func(plan *walk.Plan) error {
		total = projectTally{ledger: make(ledger, h.Periods+1)}
		return walk.Blocks[projectTally]{
			Last: runs, Size: walk.BlockSize(runs, simrun.BlockSize),
			NewFiller: func(w *walk.Walker) func(*projectTally, int, int) {
				p := projector{
					walker: w, service: walk.NewService(w, h.Calendar), policy: w.Policy(0),
					horizon: h, entries: make([]entry, h.Periods+1),
				}
				return p.fill
			},
			Merge: func(block *projectTally, done int) {
				total.merge(block)
				simrun.Options(o).Report(done, runs)
			},
		}.Run(plan)
	})
	if err != nil {
		return Projection{}, err
	}
	p, err := total.ledger.projection(h, runs, o.Seed)
	p.Doubts = append(total.warnings(&m), warnings[0]...)
	p.Warnings = warn.Texts(p.Doubts)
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

// An entry holds what befalls one position in a period.
type entry [quantities]float64

const (
	ofReplacements = iota
	ofFailures
	ofInspections
	ofRepairs
	ofCost
	ofPresentCost
	quantities
)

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
		var e [quantities]Estimate
		for i, sum := range l[k].sums {
			variance := max(l[k].squares[i]-sum*sum/n, 0) / (n - 1)
			if !guard.IsFinite(variance) {
				return Projection{}, walk.ErrOverflow
			}
			e[i] = Estimate{fleet * sum / n, fleet * math.Sqrt(variance/n), math.Sqrt(fleet * variance)}
		}
		width := h.Length / float64(h.Periods)
		periods[k] = Period{
			From: float64(k) * width, To: float64(k+1) * width, Replacements: e[ofReplacements], Failures: e[ofFailures],
			Inspections: e[ofInspections], Repairs: e[ofRepairs], Cost: e[ofCost], PresentCost: e[ofPresentCost],
		}
	}
	whole := periods[h.Periods]
	whole.From, whole.To = 0, h.Length
	return Projection{Periods: periods[:h.Periods], Total: whole, Cycles: runs, Seed: seed}, nil
}

// A projectTally sums up runs of the horizon.
type projectTally struct {
	ledger   ledger
	whole    estimate.Horizons
	misdrawn bool
}

func (t *projectTally) merge(o *projectTally) {
	t.ledger.merge(o.ledger)
	t.whole.Merge(&o.whole)
	t.misdrawn = t.misdrawn || o.misdrawn
}

// warnings tells why the error of the cost may be larger than stated.
func (t *projectTally) warnings(m *model.Model) []model.Warning {
	if t.misdrawn {
		return []model.Warning{warn.GapSpansReplacement()}
	}
	sums := t.ledger[len(t.ledger)-1].sums
	return t.whole.Warnings(m, sums[ofReplacements], sums[ofFailures], sums[ofCost])
}

type projector struct {
	walker  *walk.Walker
	service *walk.Service
	policy  *walk.Policy
	horizon Horizon
	entries []entry
	costs   []float64
}

func (p *projector) fill(t *projectTally, lo, hi int) {
	t.ledger = slices.Grow(t.ledger[:0], len(p.entries))[:len(p.entries)]
	clear(t.ledger)
	t.whole.Stops, t.misdrawn = estimate.Stops{}, p.service.Misdrawn
	p.costs = p.costs[:0]
	for position := lo; position < hi; position++ {
		p.serve(position, &t.whole.Stops)
		p.costs = append(p.costs, p.entries[p.horizon.Periods][ofCost])
		for k, e := range p.entries {
			for i, x := range e {
				t.ledger[k].sums[i] += x
				t.ledger[k].squares[i] += x * x
			}
		}
	}
	t.whole.SetCosts(p.costs)
}

// slack lets ages that add up to a boundary on paper lie on it.
const slack = 1 + 1e-9

// serve sets the entries to what one position goes through.
func (p *projector) serve(position int, all *estimate.Stops) {
	w, h := p.walker, p.horizon
	clear(p.entries)
	p.service.Open(position)
	var bill walk.Bill
	for now, period := 0.0, 0; now < h.Length; now = w.Clock() + bill.Downtime - w.Paid.Downtime {
		p.service.Install(now)
		var booked entry
		cause := walk.Paused
		for cause == walk.Paused && period < h.Periods {
			cause = w.WalkUntil(p.policy, slack*h.Length*float64(period+1)/float64(h.Periods))
			if cause == walk.Paused {
				w.BillSoFar(&bill)
			} else {
				w.Replace(&bill, cause.Ending())
			}
			p.book(period, &booked, &bill)
			if cause == walk.Paused {
				period++
			}
		}
		all.Downtime += bill.Downtime
		all.FailureCost += bill.Parts[cost.OfFailure]
		if cause == walk.Paused {
			return
		}
		if cause != walk.Failure {
			all.Planned++
		}
		p.entries[period][ofReplacements]++
		p.entries[h.Periods][ofReplacements]++
		if p.entries[h.Periods][ofReplacements] > maxReplacements {
			panic(fmt.Errorf("one unit is replaced over %d times within the horizon of %g; shorten the horizon", maxReplacements, h.Length))
		}
	}
}

// book enters in a period what the present unit has come to since it was last booked.
func (p *projector) book(period int, booked *entry, bill *walk.Bill) {
	soFar := entry{
		ofFailures: bill.Failures, ofInspections: float64(p.walker.Inspections), ofRepairs: float64(p.walker.Repairs),
		ofCost: bill.Cost, ofPresentCost: bill.Present,
	}
	for i, x := range soFar {
		p.entries[period][i] += x - booked[i]
		p.entries[p.horizon.Periods][i] += x - booked[i]
	}
	*booked = soFar
}
