package optimize_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

var (
	models      = flag.Int("models", 200, "how many random models to hold the searches against each other on")
	firstModel  = flag.Int("first-model", 0, "the seed of the first of them")
	everySearch = flag.Bool("every-search", false, "run every search and method on each random model, and the joint searches too")
)

// A maker draws random models of a few shocks. Many are discrete or mostly wear
// out, and their values are often whole, so that events tie.
type maker struct{ *rand.Rand }

func (r maker) between(lo, hi float64) float64 {
	x := lo + (hi-lo)*r.Float64()
	if r.IntN(2) == 0 {
		return math.Max(math.Round(x), 1)
	}
	return math.Round(1000*x) / 1000
}

func (r maker) dist(mean float64) dist.Dist {
	value := func() float64 { return r.between(mean/2, 3*mean/2) }
	atom := func(weight float64) dist.Component {
		return dist.Component{Weight: weight, Dist: dist.Constant{Value: value()}}
	}
	switch r.IntN(8) {
	case 0, 1, 2:
		return dist.Constant{Value: value()}
	case 3:
		return dist.NewEmpirical([]float64{value(), value(), value()})
	case 4:
		return dist.Mixture{Components: []dist.Component{atom(0.9), {Weight: 0.1, Dist: dist.Constant{Value: 2 * value()}}}}
	case 5:
		if *everySearch { // the direct method takes long over these
			return dist.Mixture{Components: []dist.Component{atom(0.7), {Weight: 0.3, Dist: dist.Exponential{Rate: 1 / mean}}}}
		}
	}
	return dist.Exponential{Rate: 1 / mean}
}

func (r maker) model() model.Model {
	initial, life := r.between(12, 40), r.between(20, 60)
	gap := life / float64(2+r.IntN(6))
	curves := []strength.Process{
		strength.Linear{Initial: initial, Rate: initial / life},
		strength.Table{{Strength: initial}, {Age: life / 2, Strength: initial}, {Age: life / 2, Strength: r.between(5, 11)}},
		strength.Exponential{Initial: initial, Rate: 1 / life},
		strength.Constant(initial),
		strength.Constant(initial),
	}
	curve := curves[r.IntN(len(curves))]
	if r.IntN(5) == 0 { // wear dominates
		curve, gap = curves[0], life*r.between(1, 10)
	}
	m := model.Model{
		Arrivals: arrivals.Renewal{Gaps: r.dist(gap)},
		Damage:   damage.IID{Dist: r.dist(initial / float64(2+r.IntN(6)))},
		Strength: curve,
		Costs:    model.Costs{T: 1, N: 1, Z: 1, Failure: r.between(2, 20)},
	}
	if r.IntN(4) == 0 {
		m.Costs.T, m.Costs.N = 0.6+0.8*r.Float64(), 0.6+0.8*r.Float64()
	}
	return m
}

// retyped is the policy that a reader of its text would enter.
func retyped(t *testing.T, policy model.Policy) (typed model.Policy) {
	t.Helper()
	for part := range strings.SplitSeq(policy.String(), ", ") {
		name, text, found := strings.Cut(part, " = ")
		x, err := strconv.ParseFloat(text, 64)
		if found && (err != nil || len(text) > 14) {
			t.Errorf("%v is not made of short numbers", policy)
		}
		if found {
			typed = model.Trigger(name).Set(typed, x)
		}
	}
	return typed
}

func nudged(p model.Policy, by float64) model.Policy {
	p.T, p.Z, p.Margin = p.T*(1+by), p.Z*(1+by), p.Margin*(1+by)
	return p
}

func hasNoSlack(found optimize.Optimum) bool {
	return strings.Contains(strings.Join(found.Warnings, "\n"), "no slack")
}

// usedRate returns the true rate of an optimum as it is printed. It checks that
// both methods agree on it, that it is off any edge, and that it has slack or says not.
func usedRate(t *testing.T, m model.Model, solver *direct.Solver, found optimize.Optimum) float64 {
	t.Helper()
	price := func(policy model.Policy) model.Result {
		r, err := solver.Evaluate(t.Context(), policy)
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	policy := retyped(t, found.Policy)
	exact, simulated := price(policy), found.Result
	if found.Method == model.Direct {
		if math.Abs(found.Rate-exact.Rate) > 1e-9*exact.Rate+2*(exact.SE+found.SE) {
			t.Errorf("%v is said to cost %g, but costs %g", policy, found.Rate, exact.Rate)
		}
		var err error
		if simulated, err = sim.Evaluate(t.Context(), m, policy, sim.Options{Cycles: 2000}); err != nil {
			t.Fatal(err)
		}
	}
	// The interval is two standard errors each way, and allows for unseen failures.
	if math.Abs(simulated.Rate-exact.Rate) > 2.5*(simulated.CI[1]-simulated.Rate)+1e-6*exact.Rate {
		t.Errorf("%v costs %g directly, but %g ± %g by simulation", policy, exact.Rate, simulated.Rate, simulated.SE)
	}
	noise := 3 * (found.CI[1]/found.Rate - 1)
	for _, sign := range []float64{-1, 1} {
		if r := price(nudged(policy, sign*1e-8)); r.Rate > exact.Rate*(1.002+noise) {
			t.Errorf("%v costs %g, but lies on an edge: %v costs %g", policy, exact.Rate, r.Policy, r.Rate)
		}
		if r := price(nudged(policy, sign*5e-4)); r.Rate > exact.Rate*(1.03+noise) && !hasNoSlack(found) {
			t.Errorf("%v costs %g and %v costs %g, with no warning", policy, exact.Rate, r.Policy, r.Rate)
		}
	}
	return exact.Rate
}

// leastOnAGrid is the least rate that any one of the triggers has on an even
// grid. It shares nothing with the searches, which might all miss one plateau.
func leastOnAGrid(t *testing.T, solver *direct.Solver, triggers over) float64 {
	t.Helper()
	least := math.Inf(1)
	for _, trigger := range triggers {
		for x := 0.318; x < 60; x++ {
			// A margin above the strength has no rate.
			r, err := solver.Evaluate(t.Context(), model.Trigger(trigger).Set(model.Policy{}, x))
			if err == nil {
				least = min(least, r.Rate)
			}
		}
	}
	return least
}

func TestSearchesAgreeOnRandomModels(t *testing.T) {
	cycles := 1000
	if *everySearch {
		cycles = 20_000
	}
	var ways []optimize.Options
	for _, search := range []optimize.Search{optimize.Surface, optimize.Grid, optimize.Anneal} {
		ways = append(ways,
			optimize.Options{Search: search, Method: model.Direct},
			optimize.Options{Search: search, Method: model.Simulate, Sim: sim.Options{Cycles: cycles}})
	}
	overs := []over{{"T"}, {"Z"}, {"margin"}, {"N"}, {"T"}, {"Z"}, {"margin"}}
	if *everySearch {
		overs = append(overs, over{"T", "Z"}, over{"T", "N", "Z"}, over{"T", "margin"}, over{"N", "Z"})
	}
	for seed := *firstModel; seed < *firstModel+*models; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := maker{rand.New(rand.NewPCG(uint64(seed), 1))}.model()
			solver, err := direct.NewSolver(m)
			if err != nil {
				t.Fatal(err)
			}
			tried := ways
			if !*everySearch {
				// The default search meets the quickest rival, and now and then a slower one.
				tried = []optimize.Options{ways[1], ways[3]}
				if seed%9 == 0 {
					tried[1] = ways[[]int{0, 2, 4, 5}[seed/9%4]]
				}
			}
			optima, rates, least := []optimize.Optimum{}, []float64{}, math.Inf(1)
			for _, o := range tried {
				o.Over = overs[seed%len(overs)]
				found := best(t, m, o)
				rate := usedRate(t, m, solver, found)
				optima, rates, least = append(optima, found), append(rates, rate), min(least, rate)
			}
			if *everySearch {
				least = min(least, leastOnAGrid(t, solver, overs[seed%len(overs)]))
			}
			for k, found := range optima {
				allowed := 1e-4*least + 2*found.SE
				if found.Method == model.Simulate {
					// The search counts plainly, so its noise is that of a plain count, whatever the report uses.
					plain, err := sim.Evaluate(t.Context(), m, found.Policy, sim.Options{Cycles: cycles, Estimator: model.Plain})
					if err != nil {
						t.Fatal(err)
					}
					allowed = 0.003*least + 2*(plain.CI[1]-plain.Rate)
				}
				if rates[k] > least+allowed {
					t.Errorf("%s by %s over %v: %v costs %.2g%% more than the best", found.Search, found.Method, overs[seed%len(overs)], found.Policy, 100*(rates[k]/least-1))
				}
			}
			if t.Failed() {
				t.Logf("%+v", m)
				for k, found := range optima {
					t.Logf("%s by %s: %v costs %.8g", found.Search, found.Method, found.Policy, rates[k])
				}
			}
		})
	}
}
