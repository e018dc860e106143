package estimate_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

// A trial is a random problem, stated twice: for the direct method, and in a form that it may not take.
type trial struct {
	twin, model        model.Model
	twinPolicy, policy model.Policy
	options            simrun.Options
	features           []string
	// weak is the share of units whose strength is weakCurve, in place of the twin's.
	weak      float64
	weakCurve strength.Process
	optimal   bool
	// rate is the truth, to within about slack.
	rate, slack float64
}

func (c *trial) String() string {
	m := &c.twin
	return fmt.Sprintf("gaps %#v, damage %#v, strength %#v, life %#v, failure %.3g, %v, %d cycles, %v",
		m.Arrivals, m.Damage, m.Strength, m.Lifetime, m.Costs.Failure, c.twinPolicy, c.options.Cycles, c.features)
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func logUniform(r *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }

// The distributions have means near 1.
func gamma(shape float64) dist.Dist { return dist.Gamma{Shape: shape, Scale: 1 / shape} }

func regular(r *rand.Rand) dist.Dist {
	return pick[dist.Dist](r, dist.Constant{Value: 1}, dist.Constant{Value: 1}, dist.Uniform{Min: 0.7, Max: 1.3}, gamma(logUniform(r, 10, 100)))
}

func irregular(r *rand.Rand) dist.Dist {
	sigma := 0.3 + 0.7*r.Float64()
	return pick[dist.Dist](r, dist.Exponential{Rate: 1}, gamma(logUniform(r, 0.4, 6)), gamma(logUniform(r, 0.4, 6)),
		dist.Weibull{Shape: logUniform(r, 0.8, 5), Scale: 1.1}, dist.Lognormal{Mu: -sigma * sigma / 2, Sigma: sigma})
}

// randomCurve has a knee as often as not.
func randomCurve(r *rand.Rand, initial float64) strength.Process {
	if r.IntN(2) == 0 {
		knee := initial * (0.4 + 0.6*r.Float64())
		return strength.Table{{Strength: initial}, {Age: knee, Strength: initial}, {Age: knee * (1 + 0.3*r.Float64()), Strength: initial * (0.1 + 0.5*r.Float64())}}
	}
	pace := logUniform(r, 0.1, 1.5)
	return pick[strength.Process](r, strength.Constant(initial), strength.Linear{Initial: initial, Rate: pace}, strength.Exponential{Initial: initial, Rate: pace / initial})
}

// randomTwin returns a model, and a family of policies that replace later as x goes from 0 to 1.
func randomTwin(r *rand.Rand) (m model.Model, family func(x float64) model.Policy) {
	initial := logUniform(r, 8, 35)
	m.Costs = model.Costs{T: 1, N: 1, Z: 1, Failure: logUniform(r, 2, 1e7)}
	byAge := func(x float64) model.Policy { return model.Policy{T: initial * x} }
	switch r.IntN(12) {
	case 0:
		m.Lifetime = pick[dist.Dist](r, dist.Weibull{Shape: logUniform(r, 2.5, 8), Scale: initial}, dist.Lognormal{Mu: math.Log(initial), Sigma: 0.4})
		return m, byAge
	case 1:
		m.Strength = strength.Gamma{Initial: initial, Shape: 1, Scale: 1}
		return m, byAge
	}
	gaps := pick(r, regular, irregular)(r)
	sizes := pick[dist.Dist](r, irregular(r), irregular(r), irregular(r), irregular(r), dist.Uniform{Max: 2})
	m.Arrivals, m.Damage, m.Strength = arrivals.Renewal{Gaps: gaps}, damage.IID{Dist: sizes}, randomCurve(r, initial)
	byTotal := func(x float64) model.Policy { return model.Policy{Z: initial * x} }
	other := 0.8 + 0.8*r.Float64()
	return m, pick(r, byAge, byTotal, byTotal,
		func(x float64) model.Policy { return model.Policy{N: int(initial*x) + 1} },
		func(x float64) model.Policy { return model.Policy{Margin: initial * (1 - x)} },
		func(x float64) model.Policy { return model.Policy{T: initial * x * other, Z: initial * x} },
		func(x float64) model.Policy { return model.Policy{N: int(initial*x*other) + 1, Z: initial * x} })
}

// A feature changes the problem, before its policy is chosen, or only the way in which it is stated.
// It does nothing where it does not apply.
type feature struct {
	name             string
	change, disguise func(c *trial)
}

func constantly(x float64) model.Function[float64] {
	return model.Func[float64](func(*rng.Stream, *model.State) float64 { return x })
}

func inspected(c *trial) {
	if c.twin.Lifetime == nil {
		c.twinPolicy.Inspect, c.twin.Prices.Inspection = 1.3, model.Fixed(0.02)
		c.optimal = false
	}
}

// eitherCurve gives a share of the units a weaker curve.
type eitherCurve struct {
	share       float64
	weak, usual strength.Curve
}

func (eitherCurve) Validate() error                { return nil }
func (p eitherCurve) NewSampler() strength.Sampler { return p }
func (p eitherCurve) Next(r *rng.Stream) strength.Curve {
	if r.Uniform() < p.share {
		return p.weak
	}
	return p.usual
}

var features = []feature{
	{name: "none"},
	{name: "discount", change: func(c *trial) { c.twin.Discount = 0.03 }},
	{name: "running cost", change: func(c *trial) { c.twin.Prices.Running = model.Fixed(0.01) }},
	{name: "downtime", change: func(c *trial) {
		c.twin.Downtime = model.Downtime{Failure: dist.Exponential{Rate: 0.5}, Cost: c.twin.Costs.Failure / 2}
		c.twin.Costs.Failure = 2
	}},
	{name: "inspections", change: inspected},
	{name: "hidden failures", change: func(c *trial) {
		inspected(c)
		c.twin.Inspection.Hidden, c.twin.Downtime.Cost = true, c.twin.Costs.Failure
	}},
	{name: "reading errors", change: inspected, disguise: func(c *trial) {
		c.model.Inspection.Error = dist.Normal{Sigma: 1e-7}
	}},
	{name: "weak units", change: func(c *trial) {
		if curve, ok := c.twin.Strength.(strength.Curve); ok {
			c.weak, c.weakCurve = 0.3/(c.twin.Costs.Failure+c.twin.Downtime.Cost), strength.Linear{Initial: curve.At(0), Rate: 4}
		}
	}},
	{name: "cost function", disguise: func(c *trial) {
		c.model.Prices.Failure, c.model.Costs.Failure = constantly(c.twin.Costs.Failure), 0
	}},
	{name: "scripted", disguise: func(c *trial) {
		if p, ok := c.model.Damage.(damage.IID); ok {
			c.model.Damage = damage.Func(func(r *rng.Stream, _ int, _, _ float64) float64 { return p.Dist.Sample(r) })
			c.model.Arrivals = c.model.Arrivals.NewSampler().(arrivals.Func)
		}
	}},
	{name: "sources", disguise: func(c *trial) {
		if c.model.Arrivals == nil {
			return
		}
		all := model.Source{Arrivals: c.model.Arrivals, Damage: c.model.Damage}
		other := model.Source{Arrivals: arrivals.Renewal{Gaps: dist.Uniform{Min: 1e9, Max: 2e9}}, Damage: c.model.Damage}
		if c.twin.Arrivals == (arrivals.Renewal{Gaps: dist.Exponential{Rate: 1}}) {
			all.Arrivals, other.Arrivals = arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.75}}, arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.25}}
		}
		c.model.Sources, c.model.Arrivals, c.model.Damage = []model.Source{all, other}, nil, nil
	}},
	{name: "rule", disguise: func(c *trial) {
		z := c.policy.Z
		if z == 0 || c.policy.Inspect > 0 {
			return
		}
		c.policy.Z, c.model.Prices.Rule = 0, model.Fixed(1)
		c.policy.Rule = model.Func[model.Decision](func(_ *rng.Stream, u *model.State) model.Decision {
			if u.Total >= z {
				return model.Decision{Action: model.Replace, Age: u.Age}
			}
			return model.Decision{}
		})
	}},
	{name: "serial", disguise: func(c *trial) { c.options.Serial = true }},
}

// newTrial returns the problem with this number, and the search that will choose its policy and price it.
func newTrial(number int) (c *trial, solve func(ctx context.Context) error) {
	r := rand.New(rand.NewPCG(uint64(number), 7))
	c = &trial{options: simrun.Options{Seed: uint64(number), Cycles: pick(r, 2000, 10_000, 10_000, 30_000), Workers: 1}, optimal: r.IntN(2) == 0}
	twin, family := randomTwin(r)
	c.twin = twin
	off, pair := logUniform(r, 0.7, 1.3), r.Perm(len(features))[:2]
	for _, k := range pair {
		c.features = append(c.features, features[k].name)
		if features[k].change != nil {
			features[k].change(c)
		}
	}
	policyAt := func(x float64) model.Policy {
		p := family(min(x, 0.99))
		p.Inspect = c.twinPolicy.Inspect
		return p
	}
	return c, func(ctx context.Context) error {
		x, err := c.search(ctx, policyAt, off)
		if err != nil {
			return err
		}
		c.twinPolicy = policyAt(x)
		c.model, c.policy = c.twin, c.twinPolicy
		if c.weak > 0 {
			c.model.Strength = eitherCurve{c.weak, c.weakCurve.(strength.Curve), c.twin.Strength.(strength.Curve)}
		}
		for _, k := range pair {
			if features[k].disguise != nil {
				features[k].disguise(c)
			}
		}
		return nil
	}
}

// search returns the place in the family of the best policy, or one that is off by a factor, and prices it.
func (c *trial) search(ctx context.Context, policyAt func(float64) model.Policy, off float64) (x float64, err error) {
	solver, err := direct.NewSolver(c.twin)
	if err != nil {
		return 0, err
	}
	watched := c.twin // as a search with inspections would be slow
	watched.Inspection.Hidden = false
	searcher, err := direct.NewSolver(watched)
	if err != nil {
		return 0, err
	}
	// A golden-section search. Where two rates tie, the policies are both too late.
	const golden, steps = 0.618034, 7
	rateAt := func(x float64) float64 {
		p := policyAt(x)
		p.Inspect = 0
		r, failed := searcher.Evaluate(ctx, p)
		if failed != nil {
			return math.Inf(1)
		}
		return r.Rate
	}
	x, far := 1-golden, 1.0
	rate, near := rateAt(x), 0.0
	for range steps {
		next := x + (1-golden)*(far-x)
		if at := rateAt(next); at < rate*0.9999 || at < rate*1.0001 && next < x {
			near, x, rate = x, next, at
		} else {
			near, far = next, near
		}
	}
	if c.twinPolicy.Inspect > 0 {
		off *= 0.8
	}
	if !c.optimal {
		x *= off
	}
	return x, c.price(ctx, solver, policyAt(x))
}

func (c *trial) price(ctx context.Context, solver *direct.Solver, p model.Policy) error {
	usual, err := solver.Evaluate(ctx, p)
	if err != nil {
		return err
	}
	// The direct method gives a share under about 1e-10 as 0.
	c.rate, c.slack = usual.Rate, usual.SE+1e-10*(c.twin.Costs.Failure+2*c.twin.Downtime.Cost)/usual.MeanTime
	if c.weak == 0 {
		return nil
	}
	m := c.twin
	m.Strength = c.weakCurve
	weak, err := direct.Evaluate(ctx, m, p)
	if err != nil {
		return err
	}
	a, b := (1-c.weak)*discountedLength(ctx, c.twin, p, usual), c.weak*discountedLength(ctx, m, p, weak)
	c.rate, c.slack = (a*usual.Rate+b*weak.Rate)/(a+b), c.slack+b/(a+b)*weak.SE
	return nil
}

// discountedLength returns the mean discounted length L of a cycle. If each costs 1, the rate is 1/L − discount.
func discountedLength(ctx context.Context, m model.Model, p model.Policy, r model.Result) float64 {
	if m.Discount == 0 {
		return r.MeanTime
	}
	m.Costs = model.Costs{T: 1, N: 1, Z: 1, Failure: 1}
	unit, _ := direct.Evaluate(ctx, m, p) // it has priced the same cycles
	return 1 / (unit.Rate + m.Discount)
}
