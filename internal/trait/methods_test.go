package trait_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
	"dmgsh/internal/trait"
)

type problem struct {
	model.Model
	policy model.Policy
}

var (
	exponential = dist.Exponential{Rate: 0.5}
	sampledOnly = dist.Custom{Sampler: func(r *rng.Stream) float64 { return 2 * r.Exponential() }}
	byAge       = model.Func[float64](func(_ *rng.Stream, u *model.State) float64 { return 0.1 + u.Age/100 })
	gammaWear   = strength.Gamma{Initial: 12, Shape: 0.5, Scale: 2}
)

func usual() problem {
	return problem{policy: model.Policy{T: 8}, Model: model.Model{
		Arrivals: arrivals.Renewal{Gaps: exponential}, Damage: damage.IID{Dist: exponential}, Strength: strength.Linear{Initial: 12, Rate: 0.3},
		Costs:  model.Costs{T: 1, N: 1.2, Z: 1.4, Failure: 6},
		Prices: model.Prices{Rule: model.Fixed(1), Inspection: model.Fixed(0.1), Repair: model.Fixed(0.3)},
	}}
}

func (p *problem) lifetime(d dist.Dist) {
	p.Arrivals, p.Damage, p.Strength, p.Lifetime = nil, nil, nil, d
}

func (p *problem) onlyWears(k strength.Process) { p.Arrivals, p.Damage, p.Strength = nil, nil, k }

// examples gives the usual problem each trait in turn.
var examples = map[trait.Set]func(p *problem){
	trait.FailureFunction: func(p *problem) {
		p.Fails = model.Func[bool](func(_ *rng.Stream, u *model.State) bool { return u.Size > 5 })
	},
	trait.Wear:           func(p *problem) { p.Wear = model.Fixed(0.3) },
	trait.WearFunction:   func(p *problem) { p.Wear = byAge },
	trait.NegativeWear:   func(p *problem) { p.Wear = model.Fixed(-0.3) },
	trait.Healing:        func(p *problem) { p.Healing = 0.1 },
	trait.HiddenFailures: func(p *problem) { p.Inspection.Hidden, p.Downtime.Cost = true, 1 },
	trait.RepairAtFailure: func(p *problem) {
		p.lifetime(dist.Weibull{Shape: 2, Scale: 9})
		p.Repairs.Failure = new(0.0)
	},
	trait.NonMinimalRepair: func(p *problem) {
		p.lifetime(dist.Weibull{Shape: 2, Scale: 9})
		p.Repairs.Failure = new(0.5)
	},
	trait.DowntimeWithoutCDF:  func(p *problem) { p.Downtime.Failure = sampledOnly },
	trait.CostFunction:        func(p *problem) { p.Prices.Failure = byAge },
	trait.RunningCostFunction: func(p *problem) { p.Prices.Running = byAge },
	trait.RuleCostFunction:    func(p *problem) { p.Prices.Rule = byAge },
	trait.SteadyRunningCost: func(p *problem) {
		p.Prices.Running, p.Discount, p.Downtime.Failure = model.Fixed(0.2), 0.05, dist.Constant{Value: 3}
	},
	trait.Lifetime:            func(p *problem) { p.lifetime(dist.Weibull{Shape: 2, Scale: 9}) },
	trait.NoShocks:            func(p *problem) { p.onlyWears(gammaWear) },
	trait.NonGammaDegradation: func(p *problem) { p.onlyWears(strength.Wiener{Initial: 12, Rate: 1, Sigma: 2}) },
	trait.LifetimeWithoutCDF:  func(p *problem) { p.lifetime(sampledOnly) },
	trait.SeveralSources: func(p *problem) {
		source := model.Source{Arrivals: p.Arrivals, Damage: p.Damage}
		p.Arrivals, p.Damage, p.Sources = nil, nil, []model.Source{source, source}
	},
	trait.NonRenewalArrivals: func(p *problem) { p.Arrivals = arrivals.Hawkes{Base: 0.3, Jump: 0.5, Decay: 1} },
	trait.NonPoissonArrivals: func(p *problem) { p.Arrivals = arrivals.Renewal{Gaps: dist.Gamma{Shape: 2, Scale: 1}} },
	trait.DependentDamage:    func(p *problem) { p.Damage = damage.Common{Shared: exponential, Own: exponential} },
	trait.RandomStrength:     func(p *problem) { p.Strength = gammaWear },
	trait.MarkovStrength:     func(p *problem) { p.onlyWears(gammaWear) },
	trait.StrengthMayRise:    func(p *problem) { p.Strength = strength.Func(func(t float64) float64 { return 12 - t/3 }) },
	trait.GapsWithoutCDF:     func(p *problem) { p.Arrivals = arrivals.Renewal{Gaps: sampledOnly} },
	trait.DamageWithoutCDF:   func(p *problem) { p.Damage = damage.IID{Dist: sampledOnly} },
	trait.Deterministic:      func(p *problem) { p.lifetime(dist.Constant{Value: 5}) },

	trait.AgeLimit:         func(*problem) {},
	trait.ShockLimit:       func(p *problem) { p.policy.N = 4 },
	trait.DamageLimit:      func(p *problem) { p.policy.Z = 6 },
	trait.Margin:           func(p *problem) { p.policy.Margin = 3 },
	trait.MovingShockLimit: func(p *problem) { p.policy.MovingN = func(t float64) float64 { return 6 - t/2 } },
	trait.Rule: func(p *problem) {
		p.policy.Rule = model.Func[model.Decision](func(*rng.Stream, *model.State) model.Decision { return model.Decision{} })
	},
	trait.Inspections:       func(p *problem) { p.policy.Inspect, p.policy.Z = 3, 5 },
	trait.PreventiveRepairs: func(p *problem) { p.policy.Repair, p.Repairs.Preventive = 5, new(0.5) },

	trait.MovingLimitWithoutShocks: func(p *problem) {
		p.onlyWears(gammaWear)
		p.policy.MovingZ = func(t float64) float64 { return 9 - t }
	},
	trait.InspectionCostFunction: func(p *problem) { p.policy.Inspect, p.Prices.Inspection = 3, byAge },
	trait.NoisyReadings:          func(p *problem) { p.policy.Inspect, p.policy.Z, p.Inspection.Error = 3, 5, exponential },
	trait.InspectedHeavyTail: func(p *problem) {
		p.lifetime(dist.Pareto{Shape: 0.9, Scale: 1})
		p.policy.Inspect = 3
	},
	trait.EndlessInspections: func(p *problem) {
		p.lifetime(dist.Pareto{Shape: 0.99, Scale: 1e-3})
		p.policy = model.Policy{Inspect: 3}
	},
}

// A method must refuse for the reason that it declares, or else agree with plain simulation.
func TestMethodsTakeWhatTheyDeclare(t *testing.T) {
	o := sim.Options{Cycles: 10_000, Seed: 1, Estimator: model.Plain}
	for each := trait.Set(1); each < trait.All; each <<= 1 {
		t.Run(trait.Method(0).Refusal(each), func(t *testing.T) {
			p := usual()
			examples[each](&p)
			traits := trait.Of(&p.Model, p.policy)
			if !traits.Has(each) {
				t.Fatal("the example lacks its trait")
			}
			want, err := sim.Evaluate(t.Context(), p.Model, p.policy, o)
			if err != nil {
				t.Fatal(err)
			}
			check := func(name string, method trait.Method, refusal error, tolerance, rate float64, err error) {
				switch reason := method.Refusal(traits); {
				case reason != "" && (!errors.Is(err, refusal) || !strings.Contains(err.Error(), reason)):
					t.Errorf("%s should refuse as %s, got %v", name, reason, err)
				case reason == "" && (err != nil || !(math.Abs(rate-want.Rate) <= tolerance+1e-9*want.Rate)):
					t.Errorf("%s gives %g, %v; simulation gives %g ± %g", name, rate, err, want.Rate, want.SE)
				}
			}
			r, err := direct.Evaluate(t.Context(), p.Model, p.policy)
			check("the direct method", trait.Direct, direct.ErrUnsupported, 4*want.SE, r.Rate, err)

			rate, err := onSurface(t, p, p.Costs, o)
			tolerance := 0.0
			if traits.Has(trait.DowntimeWithoutCDF) { // which enters by its mean
				tolerance = want.SE
			}
			check("the surface", trait.Surface, errors.ErrUnsupported, tolerance, rate, err)
		})
	}
}

func onSurface(t *testing.T, p problem, costs model.Costs, o sim.Options) (float64, error) {
	surface, err := sim.NewSurface(t.Context(), p.Model, sim.Grid{Base: p.policy}, o)
	if err != nil {
		return 0, err
	}
	return surface.Rate(sim.Point{}, costs), nil
}

func TestAFixedPriceIsItsNumber(t *testing.T) {
	numbers, fixed := usual(), usual()
	numbers.Costs.Failure, numbers.policy = 1e4, model.Policy{T: 1, N: 2, Z: 3} // failures are rare and dear
	fixed.Costs, fixed.policy = model.Costs{}, numbers.policy
	c := numbers.Costs
	fixed.Prices = model.Prices{T: model.Fixed(c.T), N: model.Fixed(c.N), Z: model.Fixed(c.Z), Failure: model.Fixed(c.Failure), Running: model.Fixed(0)}
	figures := func(p problem) [5]float64 {
		o := sim.Options{Cycles: 2000, Seed: 1}
		r, err1 := sim.Evaluate(t.Context(), p.Model, p.policy, o)
		exact, err2 := direct.Evaluate(t.Context(), p.Model, p.policy)
		rate, err3 := onSurface(t, p, p.Costs, o)
		if err := errors.Join(err1, err2, err3); err != nil {
			t.Fatal(err)
		}
		return [5]float64{r.Rate, r.SE, r.CI[1], exact.Rate, rate}
	}
	if got, want := figures(fixed), figures(numbers); got != want {
		t.Errorf("fixed prices give %v, and the same numbers %v", got, want)
	}
}
