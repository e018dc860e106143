package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/internal/lists"
	"dmgsh/internal/numeric"
)

// mostPolicies bounds a curve or a surface.
const mostPolicies = 1 << 18

// A Grid is a set of policies: Base, with each combination of the axes' values.
type Grid struct {
	Base model.Policy
	Axes []Axis
	// FailureCosts are those at which to price it; by default the model's own.
	FailureCosts []float64
}

// Rates is a Grid, priced. Its Axes have their Values.
type Rates struct {
	Grid
	// Points run through the last axis fastest.
	Points []Point
	Method model.Method
	// Warnings are those of the pass, and of the cheapest policy at the dearest failure cost.
	Warnings []string
	// Doubts holds the same warnings, in the same order, with their kinds and figures.
	Doubts []model.Warning

	ownCost float64 // of a failure, in the model
	// meanDowntime says that a random downtime entered by its mean, so that its tail does no harm.
	meanDowntime bool
}

// A Point is one policy of a grid, under the model's own costs.
type Point struct {
	Policy model.Policy
	// Rate is +Inf where the cycles take no time.
	Rate float64
	// SE and CI are as in a [model.Result], but known only on a grid with one axis.
	SE float64
	CI [2]float64
	// MeanTime and PFailure hold only without a discount.
	MeanTime, PFailure float64

	// slope is what the rate gains for each unit of failure cost.
	slope float64
}

// Curve prices the policy base at each value of one trigger.
func Curve(ctx context.Context, m model.Model, base model.Policy, axis Axis, o Options) (*Rates, error) {
	return Surface(ctx, m, Grid{Base: base, Axes: []Axis{axis}}, o)
}

// Surface prices every policy of g: in one pass if its triggers allow, and
// otherwise one by one. It takes no Precision.
func Surface(ctx context.Context, m model.Model, g Grid, o Options) (*Rates, error) {
	if o.Sim.Precision != 0 {
		return nil, errors.New("precision does not apply here; give cycles")
	}
	m = cost.Normalise(m)
	r, err := newRates(ctx, m, g, o)
	if err != nil {
		return nil, err
	}
	o.Method, o.Sim.Estimator = r.Method, model.Plain // as one pass counts
	if err := r.price(ctx, m, o.stage(0, 2)); err != nil {
		return nil, err
	}
	r.checkWatching(m)
	if err := r.checkCheapest(ctx, m, o.stage(1, 2)); err != nil {
		return nil, err
	}
	r.Warnings = warn.Texts(r.Doubts)
	return r, nil
}

// newRates lists the policies of g.
func newRates(ctx context.Context, m model.Model, g Grid, o Options) (r *Rates, err error) {
	if len(g.FailureCosts) > 0 && m.Prices.Failure != nil {
		return nil, errors.New("the cost of a failure is a function, so it cannot be varied by a list; price a variant of the model for each")
	}
	if len(g.FailureCosts) == 0 {
		g.FailureCosts = []float64{m.Costs.Failure}
	}
	if err := cmp.Or(guard.NonNegative("a failure cost", slices.Min(g.FailureCosts)), guard.Finite("a failure cost", slices.Max(g.FailureCosts))); err != nil {
		return nil, err
	}
	g.Axes, err = FillAxes(ctx, m, g.Base, g.Axes, o)
	if err != nil {
		return nil, err
	}
	r = &Rates{Grid: g, Points: []Point{{Policy: g.Base}}, ownCost: m.Costs.Failure}
	for _, a := range g.Axes {
		if len(r.Points)*len(a.Values) > mostPolicies {
			return nil, fmt.Errorf("the grid would hold over %d policies; use fewer values", mostPolicies)
		}
		longer := make([]Point, 0, len(r.Points)*len(a.Values))
		for _, p := range r.Points {
			for _, x := range a.Values {
				policy := a.Trigger.Set(p.Policy, x)
				if a.Trigger == model.InspectionInterval {
					policy.Inspect = x // Set would drop +Inf, which may need a warning
				}
				longer = append(longer, Point{Policy: policy})
			}
		}
		r.Points = longer
	}
	r.Method = cmp.Or(o.Method, m.DefaultMethod(g.anyPolicy()))
	return r, nil
}

// anyPolicy has every trigger that a policy of g may have.
func (g Grid) anyPolicy() model.Policy {
	policy := g.Base
	for _, a := range g.Axes {
		policy = a.Trigger.Set(policy, 1)
	}
	return policy
}

func (r *Rates) price(ctx context.Context, m model.Model, o Options) error {
	grid, onePass := r.simGrid()
	if onePass && o.Method == model.Simulate {
		if err := r.simulate(ctx, m, grid, o.Sim); !errors.Is(err, errors.ErrUnsupported) {
			return err
		}
		onePass = false // the model or the base policy has more than triggers
	}
	evaluate := func(m model.Model, o Options) ([]model.Result, error) {
		if onePass && o.Method == model.Direct && !grid.Errors {
			return r.integrate(ctx, m, grid, o.Sim.Progress)
		}
		policies := lists.Map(r.Points, func(p Point) model.Policy { return p.Policy })
		return o.evaluateEach(ctx, m, policies, walk.ErrInstant)
	}
	results, err := evaluate(m, o.stage(0, 2))
	for k, result := range results {
		p := &r.Points[k]
		p.setRate(result.Rate, result.SE, 0)
		if o.Method == model.Simulate {
			p.CI = result.CI
		}
		if !math.IsInf(p.Rate, 1) {
			p.slope, p.MeanTime, p.PFailure = 1/result.MTBF, result.MeanTime, result.P.Failure
		}
	}
	// A rate is linear in the failure cost. Where the frequency of failures does not
	// give the slope, a second cost does.
	other := slices.MaxFunc(r.FailureCosts, func(a, b float64) int { return cmp.Compare(math.Abs(a-r.ownCost), math.Abs(b-r.ownCost)) })
	if err != nil || other == r.ownCost || onePass && m.Discount == 0 {
		return err
	}
	m.Costs.Failure = other
	results, err = evaluate(m, o.stage(1, 2))
	for k, result := range results {
		if p := &r.Points[k]; !math.IsInf(p.Rate, 1) {
			p.slope = (result.Rate - p.Rate) / (other - r.ownCost)
		}
	}
	return err
}

// setRate lets the interval reach at least unseen above the rate, for the
// failures that chance may have hidden.
func (p *Point) setRate(rate, se, unseen float64) {
	p.Rate, p.SE = rate, se
	p.CI = [2]float64{max(rate-numeric.Z95*se, 0), rate + max(numeric.Z95*se, unseen)}
}

// Rate returns the rate at p with the kth of FailureCosts.
func (r *Rates) Rate(p Point, k int) float64 {
	return max(p.Rate+(r.FailureCosts[k]-r.ownCost)*p.slope, 0)
}

// Cheapest returns the point with the least rate at the kth of FailureCosts. The
// least of many noisy rates is biased low, so evaluate it on another seed.
func (r *Rates) Cheapest(k int) Point {
	return slices.MinFunc(r.Points, func(a, b Point) int { return cmp.Compare(r.Rate(a, k), r.Rate(b, k)) })
}

// checkCheapest evaluates alone the policy that a reader will pick, as one pass
// cannot see a heavy tail. The dearest failures are the rarest.
func (r *Rates) checkCheapest(ctx context.Context, m model.Model, o Options) error {
	m.Costs.Failure = slices.Max(r.FailureCosts)
	p := r.Cheapest(slices.Index(r.FailureCosts, m.Costs.Failure))
	if math.IsInf(p.Rate, 1) {
		return nil
	}
	if r.meanDowntime {
		m.Downtime.Preventive, m.Downtime.Failure = atMean(m.Downtime.Preventive), atMean(m.Downtime.Failure)
	}
	result, err := Evaluate(ctx, m, p.Policy, o)
	for _, w := range result.Doubts {
		if !slices.Contains(warn.Texts(r.Doubts), w.Text) {
			r.Doubts = append(r.Doubts, warn.InCheapestRow(w, m.Costs.Failure, p.Policy))
		}
	}
	return err
}

// checkWatching warns once, however many points have an infinite interval between inspections.
func (r *Rates) checkWatching(m model.Model) {
	for _, p := range r.Points {
		if doubts := warn.IfNeverInspected(m, p.Policy); doubts != nil {
			if !slices.Contains(warn.Texts(r.Doubts), doubts[0].Text) {
				r.Doubts = append(r.Doubts, doubts...)
			}
			return
		}
	}
}

func atMean(downtime dist.Dist) dist.Dist {
	mean, err := cost.Mean(downtime, 0)
	if downtime == nil || err != nil {
		return downtime
	}
	return dist.Constant{Value: mean.Time}
}
