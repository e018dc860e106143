package optimize_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/direct"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/search"
	"dmgsh/engine/sim"
)

var (
	puzzles     = flag.Int("puzzles", 0, "how many random models with pairs of features to search; 0 is a small sample")
	firstPuzzle = flag.Int("first-puzzle", 0, "the seed of the first of them")
)

// solve gives the default optimum, with its policy as the twins state it.
func (p puzzle) solve(t *testing.T, o sim.Options) (optimize.Optimum, model.Policy) {
	if !p.with("rule") {
		found := best(t, p.model, optimize.Options{Over: p.over, Sim: o})
		return found, retypedFully(found.Policy)
	}
	stated := func(x []float64) (policy model.Policy) {
		for k, trigger := range p.tuned() {
			policy = model.Trigger(trigger).Set(policy, x[k])
		}
		return policy
	}
	family := optimize.Family{Policy: func(x []float64) (model.Policy, error) {
		policy := stated(x)
		policy.Z, policy.Rule = 0, ruleFor(policy.Z, policy.Inspect > 0)
		return policy, nil
	}}
	for _, trigger := range p.tuned() {
		b := p.boundsOf(trigger)
		family.Parameters = append(family.Parameters, search.Variable{Name: string(trigger), Lo: b.Lo, Hi: b.Hi, Log: trigger == optimize.T || trigger == optimize.Inspect})
	}
	found, err := optimize.Tune(t.Context(), p.model, family, optimize.TuneOptions{Sim: o})
	if err != nil {
		t.Fatal(err)
	}
	return found.Optimum, stated(found.Parameters)
}

func retypedFully(policy model.Policy) (typed model.Policy) {
	for _, trigger := range model.Triggers() {
		var x float64
		if _, err := fmt.Sscanf(trigger.Text(trigger.Get(policy)), string(trigger)+" = %g", &x); err == nil {
			typed = trigger.Set(typed, x)
		}
	}
	return typed
}

func (p puzzle) boundsOf(trigger optimize.Trigger) optimize.Bounds {
	gap := p.twins[0].model.Arrivals.(arrivals.Renewal).Gaps.Mean()
	switch trigger {
	case optimize.T:
		return optimize.Bounds{Lo: gap / 100, Hi: 60 * gap}
	case optimize.Inspect:
		return optimize.Bounds{Lo: gap / 10, Hi: 20 * gap}
	}
	return optimize.Bounds{Lo: p.level / 1000, Hi: p.level}
}

// request is the search on the twins that the puzzle's own stands for.
func (p puzzle) request() optimize.Options {
	if !p.with("rule") {
		return optimize.Options{Over: p.over}
	}
	o := optimize.Options{Over: p.tuned(), Bounds: bounds{}}
	for _, trigger := range o.Over {
		o.Bounds[trigger] = p.boundsOf(trigger)
	}
	return o
}

// exactRates returns the rate of a policy by the direct method, from those of the twins.
func (p puzzle) exactRates(t *testing.T) func(model.Policy) (rate, se float64) {
	solver := func(m model.Model) *direct.Solver {
		s, err := direct.NewSolver(m)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	var solvers, counters []*direct.Solver
	for _, twin := range p.twins {
		counted := twin.model
		counted.Costs, counted.Prices = model.Costs{T: 1, N: 1, Z: 1, Failure: 1}, model.Prices{Inspection: model.Fixed(0)}
		solvers, counters = append(solvers, solver(twin.model)), append(counters, solver(counted))
	}
	return func(policy model.Policy) (rate, se float64) {
		all := 0.0
		for k, twin := range p.twins {
			r, err := solvers[k].Evaluate(t.Context(), policy)
			length := r.MeanTime
			if err == nil && twin.model.Discount > 0 && len(p.twins) > 1 {
				// At a price of 1 the rate is the discount factor over the discounted length.
				var count model.Result
				count, err = counters[k].Evaluate(t.Context(), policy)
				length = 1 / (count.Rate + twin.model.Discount)
			}
			if err != nil {
				return math.Inf(1), 0
			}
			rate, se, all = rate+twin.share*length*r.Rate, se+twin.share*length*r.SE, all+twin.share*length
		}
		return rate / all, se / all
	}
}

// neighboursOf moves each trigger of policy, and each pair, by a fraction either way.
func neighboursOf(policy model.Policy, o optimize.Options, by float64) (all []model.Policy) {
	moved := func(p model.Policy, trigger optimize.Trigger, sign float64) model.Policy {
		x := model.Trigger(trigger).Get(p)
		x *= 1 + sign*by
		if trigger == optimize.N {
			x = max(model.N.Get(p)+sign, 1)
		}
		if b, ok := o.Bounds[trigger]; ok {
			x = min(max(x, b.Lo), b.Hi)
		}
		return model.Trigger(trigger).Set(p, x)
	}
	used := slices.DeleteFunc(slices.Clone(o.Over), func(t optimize.Trigger) bool { return !model.Trigger(t).Fires(policy) })
	for k, first := range used {
		for _, sign := range []float64{-1, 1} {
			one := moved(policy, first, sign)
			all = append(all, one)
			for _, second := range used[k+1:] {
				all = append(all, moved(one, second, -1), moved(one, second, 1))
			}
		}
	}
	return all
}

// judgeExactly returns the true rate of policy, and the best that the direct method finds.
// Where units differ, a pattern search goes on from the best policy for each kind; with inspections, from a grid.
func (p puzzle) judgeExactly(t *testing.T, policy model.Policy) (rate, se, least float64, rival model.Policy) {
	rateOf, o := p.exactRates(t), p.request()
	rate, se = rateOf(policy)
	least, rival = rate, policy
	try := func(other model.Policy) bool {
		r, se := rateOf(other)
		if r+se >= least*(1-1e-4) {
			return false
		}
		least, rival = r, other
		return true
	}
	o.Method = model.Direct
	if p.with("inspections") { // whose direct search is too slow for so many models
		gap := p.boundsOf(optimize.Inspect).Lo * 10
		for _, interval := range []float64{0.5, 1, 2, 4} {
			for _, share := range []float64{0.15, 0.3, 0.5, 0.7} {
				try(model.Trigger(o.Over[0]).Set(model.Policy{Inspect: interval * gap}, share*p.level))
			}
		}
	} else {
		for _, twin := range p.twins {
			try(best(t, twin.model, o).Policy)
		}
	}
	for by := 0.12; by > 0.02 && (len(p.twins) > 1 || p.with("inspections")); {
		if !slices.ContainsFunc(neighboursOf(rival, o, by), try) {
			by /= 2
		}
	}
	return rate, se, least, rival
}

// judgeBySimulation returns the share by which policy costs more than the best of a second
// search and of the neighbours of both. The rival is picked on some histories and priced on others.
func (p puzzle) judgeBySimulation(t *testing.T, policy model.Policy) (excess float64, rival model.Policy) {
	m, o := p.twins[len(p.twins)-1].model, p.request()
	const cycles = 40_000
	m.Strength, o.Sim = p.model.Strength, sim.Options{Seed: 99, Cycles: cycles}
	rivals := append(neighboursOf(policy, o, 0.08), best(t, m, o).Policy)
	compare := func(policies []model.Policy, o sim.Options) *sim.Comparison {
		c, err := sim.Compare(t.Context(), m, policies, o)
		if err != nil {
			t.Fatal(err)
		}
		return c
	}
	rough := compare(rivals, sim.Options{Seed: 100, Cycles: cycles / 6})
	rival = slices.MinFunc(rough.Results, func(a, b model.Result) int { return int(math.Copysign(1, a.CI[1]-b.CI[1])) }).Policy
	fine := compare([]model.Policy{policy, rival}, sim.Options{Seed: 101, Cycles: 2 * cycles})
	difference, se := fine.Difference(0, 1)
	return max(difference-se, 0) / fine.Results[1].Rate, rival
}

// isDoubt tells a warning of doubt from one that describes a right answer: it lies on a bound, or at a cliff.
func isDoubt(w model.Warning) bool { return w.Kind != "on_bound" && w.Kind != "no_slack" }

func TestOptimaWhereFeaturesMeet(t *testing.T) {
	seeds := []int{18, 22, 23, 31, 36}
	if *puzzles > 0 {
		seeds = nil
		for k := range *puzzles {
			seeds = append(seeds, *firstPuzzle+k)
		}
	}
	verdicts := make([]verdict, len(seeds))
	t.Run("seed", func(t *testing.T) {
		for k, seed := range seeds {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				verdicts[k] = newPuzzle(seed).judge(t, uint64(seed))
			})
		}
	})
	var near, warned, doubted, intervals, covered, worst float64
	for _, v := range verdicts {
		near, warned, doubted, worst = near+count(v.excess <= 0.01), warned+count(v.warned), doubted+count(v.doubted), max(worst, v.excess)
		intervals, covered = intervals+count(v.hasTruth), covered+count(v.covered)
	}
	n := float64(len(seeds))
	t.Logf("of %g optima, %g are within 1%% and the worst is %.1f%% off; %g have a warning, %g one of doubt; %g of %g intervals cover",
		n, near, 100*worst, warned, doubted, covered, intervals)
	if near < 0.95*n || doubted >= 0.05*n || covered < 0.95*intervals-3*math.Sqrt(0.05*0.95*intervals) {
		t.Error("that falls short")
	}
}

type verdict struct {
	excess          float64
	warned, doubted bool
	// hasTruth is set if a simulated rate with no doubt can be held to the direct method's, which takes no repairs.
	hasTruth, covered bool
}

func (p puzzle) judge(t *testing.T, seed uint64) (v verdict) {
	found, policy := p.solve(t, sim.Options{Seed: seed})
	v.warned, v.doubted = len(found.Warnings) > 0, slices.ContainsFunc(found.Doubts, isDoubt)
	var rival model.Policy
	if p.with("repairs") {
		v.excess, rival = p.judgeBySimulation(t, policy)
	} else {
		var rate, se, least float64
		rate, se, least, rival = p.judgeExactly(t, policy)
		slack := 2*se + 1e-9*rate
		v.excess, v.hasTruth = rate/least-1, !v.doubted && found.Method == model.Simulate
		v.covered = v.hasTruth && found.CI[0]-slack <= rate && rate <= found.CI[1]+slack
		if !v.doubted && math.Abs(found.Rate-rate) > 5*found.SE+slack {
			t.Errorf("%v is said to cost %g ± %g, but costs %g", policy, found.Rate, found.SE, rate)
		}
	}
	t.Logf("%.2f%% dearer: %v at %.5g against %v; %v; %q", 100*v.excess, policy, found.Rate, rival, p, found.Warnings)
	if v.excess > 0.03 && !v.doubted {
		t.Errorf("%v costs %.1f%% more than %v, with no warning", policy, 100*v.excess, rival)
	}
	return v
}

func count(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
