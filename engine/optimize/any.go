package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

// Any, alone in Options.Over, asks for the best of all policies that watch the
// age, the total and the time since the last shock. It is a [model.Waits], unless
// a simple policy is as good. The direct method must serve the model.
const Any Trigger = "any"

// Dynamic is the search that Any makes: dynamic programming.
const Dynamic Search = "dynamic"

// A Simple policy is the best of its kind, priced by the direct method.
type Simple struct {
	Over []Trigger
	model.Result
	// Excess is the fraction by which it costs more than the best of all.
	Excess float64
}

// anyTarget is how near to the least rate the best of all is promised to be.
const anyTarget = 2e-3

// anySearch holds the work of a search over Any.
type anySearch struct {
	model       model.Model
	solver      *direct.Solver
	sim         sim.Options
	evaluations int
}

func bestOfAll(ctx context.Context, m model.Model, o Options) (Optimum, error) {
	if err := cmp.Or(m.Validate(), o.Sim.Validate(), o.validateAny()); err != nil {
		return Optimum{}, err
	}
	// Simulation only proposes simple policies here, so the seed and the sample should not matter.
	s := &anySearch{model: m, sim: sim.Options{Workers: o.Sim.Workers, Serial: o.Sim.Serial, MaxShocks: o.Sim.MaxShocks}}
	best, err := s.run(ctx)
	if errors.Is(err, direct.ErrUnsupported) {
		err = fmt.Errorf("the best of all policies cannot be found, as %w and name triggers in over", err)
	}
	if err != nil {
		return Optimum{}, err
	}
	if o.Method == model.Simulate {
		var warnings []model.Warning
		if best.Method == model.Direct {
			warnings = best.Doubts
		}
		best.Result, err = sim.Evaluate(ctx, m, best.Policy, o.Sim)
		if err != nil {
			return Optimum{}, err
		}
		warn.Add(&best.Result, warnings...)
	}
	best.Search, best.Evaluations = Dynamic, s.evaluations
	baseline, err := s.solver.Evaluate(ctx, model.Policy{})
	if err != nil { // no cycle ends, or none that the method can follow
		return best, ctx.Err()
	}
	return best.against(baseline), nil
}

func (o Options) validateAny() error {
	switch {
	case len(o.Over) > 1:
		return errors.New("any takes in every trigger; give it alone in over")
	case o.Fixed.Rule != nil || slices.ContainsFunc(model.Triggers(), func(t model.Trigger) bool { return t.Given(o.Fixed) }):
		return errors.New("the best of all policies has no fixed trigger or rule; leave that out, or name triggers in over")
	case len(o.Bounds) > 0 || o.RestrictZ:
		return errors.New("the best of all policies takes neither bounds nor Options.RestrictZ; leave them out, or name triggers in over")
	case o.Search != "" && o.Search != Surface && o.Search != Dynamic:
		return fmt.Errorf("the best of all policies is found by dynamic programming, not by %s; leave out search", o.Search)
	}
	o.Over, o.Search = nil, Surface
	return o.validateNames()
}

func (s *anySearch) run(ctx context.Context) (best Optimum, err error) {
	m := s.model
	s.solver, err = direct.NewSolver(m)
	if err != nil {
		return best, err
	}
	switch {
	case m.Inspection.Hidden:
		return best, errors.New("the best of all policies needs failures that are seen at once; for hidden ones, name inspect in over")
	case m.Lifetime != nil:
		best, err = Best(ctx, m, Options{Over: []Trigger{T}, Method: model.Direct, Sim: s.sim})
		best.Stopped, s.evaluations = "a lifetime has only its age to watch", best.Evaluations
		return best, err
	}
	if err := onePreventivePrice(m); err != nil {
		return best, err
	}
	if !marginIsBest(m) {
		return s.solve(ctx)
	}
	simple, err := s.simplePolicies(ctx, model.Direct)
	if err != nil {
		return best, err
	}
	return chosen(cheapest(simple).Result, simple, "no rule beats a margin, as the time since a shock tells nothing"), nil
}

// solve sets the best rule beside the simple policies.
func (s *anySearch) solve(ctx context.Context) (best Optimum, err error) {
	simple, err := s.simplePolicies(ctx, "")
	if err != nil {
		return best, err
	}
	if cheapest(simple).Rate == 0 {
		return chosen(cheapest(simple).Result, simple, "a simple policy costs nothing"), nil
	}
	rule, err := s.solver.BestRule(ctx, cheapest(simple).Result)
	if err != nil {
		return best, err
	}
	s.evaluations++
	rough := rule.SE > anyTarget*rule.Rate
	rule, err = s.checked(ctx, rule)
	if err != nil {
		return best, err
	}
	if rival := cheapest(simple); rival.Rate < rule.Rate*(1+anyTarget) { // too close for a simulated search to call
		*rival, err = s.simple(ctx, model.Direct, rival.Over...)
		if err != nil {
			return best, err
		}
	}
	rival := cheapest(simple).Result
	if rule.Rate+rule.SE < rival.Rate {
		if rough && rule.Method == model.Direct {
			warn.Add(&rule, warn.RoughRule(rule.SE/rule.Rate))
		}
		return chosen(rule, simple, "solved the stopping problem"), nil
	}
	if rough || rule.Rate > rival.Rate*(1+anyTarget) && !runsToFailure(rival.Policy) {
		warn.Add(&rival, warn.NoRule())
	}
	return chosen(rival, simple, "no rule beats this simple one"), nil
}

// checked returns rule, or its simulation if that disagrees. Sums of a few values
// bunch together, and a grid cannot tell on which side of a limit a bunch lies.
func (s *anySearch) checked(ctx context.Context, rule model.Result) (model.Result, error) {
	gaps, damages := shockDists(s.model)
	if len(dist.Atoms(gaps))+len(dist.Atoms(damages)) == 0 || math.IsInf(rule.Rate, 1) {
		return rule, nil
	}
	simulated, err := sim.Evaluate(ctx, s.model, rule.Policy, s.sim)
	if err != nil {
		return rule, err
	}
	// Twice the 95% interval is four standard errors, and allows for failures not seen.
	lo, hi := 2*simulated.CI[0]-simulated.Rate, 2*simulated.CI[1]-simulated.Rate
	if rule.Rate+rule.SE < lo || rule.Rate-rule.SE > hi {
		return simulated, nil
	}
	return rule, nil
}

// shockDists returns the gaps and damages of a model that the direct method serves; nil with no shocks.
func shockDists(m model.Model) (gaps, damages dist.Dist) {
	if len(m.Sources) == 1 {
		m.Arrivals, m.Damage = m.Sources[0].Arrivals, m.Sources[0].Damage
	}
	return walk.Independent(&m)
}

// onePreventivePrice demands that what a replacement costs does not depend on its name.
func onePreventivePrice(m model.Model) error {
	price := func(f model.Function[float64], otherwise float64) model.Function[float64] {
		if f != nil {
			return f
		}
		return model.Fixed(otherwise)
	}
	z := price(m.Prices.Z, m.Costs.Z)
	others := []model.Function[float64]{price(m.Prices.T, m.Costs.T), m.Prices.Rule}
	if walk.HasShocks(&m) {
		others = append(others, price(m.Prices.N, m.Costs.N))
	}
	for _, other := range others {
		if fixed, ok := other.(model.Fixed); other != nil && (!ok || fixed != z) {
			return errors.New("the best of all policies needs one price for every preventive replacement; let those of T, N and Z equal Prices.Rule")
		}
	}
	return nil
}

// marginIsBest reports whether the risk of failure rises with the fall of the
// reserve, and with nothing else. It is then best to stop when the risk costs as much as the rate.
func marginIsBest(m model.Model) bool {
	gaps, _ := shockDists(m)
	_, poisson := gaps.(dist.Exponential)
	switch m.Strength.(type) {
	case strength.Constant, strength.Linear, strength.Exponential:
		return poisson
	}
	return !walk.HasShocks(&m)
}

// simplePolicies returns the best T, N and Z, and the best margin as the given method finds it.
func (s *anySearch) simplePolicies(ctx context.Context, method model.Method) ([]Simple, error) {
	over, usual := []Trigger{T, N, Z}, model.Method("")
	if !walk.HasShocks(&s.model) {
		over, usual = []Trigger{T}, model.Direct
	}
	triggers, err := s.simple(ctx, usual, over...)
	if err != nil {
		return nil, err
	}
	margin, err := s.simple(ctx, method, Margin)
	return []Simple{triggers, margin}, err
}

// simple prices the best policy over some triggers directly. With no method named, the search takes the quickest that can be trusted.
func (s *anySearch) simple(ctx context.Context, method model.Method, over ...Trigger) (Simple, error) {
	found, err := Best(ctx, s.model, Options{Over: over, Method: method, Sim: s.sim})
	s.evaluations += found.Evaluations
	if err == nil && found.Method != model.Direct {
		found.Result, err = s.solver.Evaluate(ctx, found.Policy)
	}
	return Simple{Over: over, Result: found.Result}, err
}

// cheapest returns the last of the policies with the least rate.
func cheapest(simple []Simple) *Simple {
	least := &simple[0]
	for k := range simple {
		if simple[k].Rate <= least.Rate*(1+leastGain) {
			least = &simple[k]
		}
	}
	return least
}

func chosen(best model.Result, simple []Simple, why string) Optimum {
	for k := range simple {
		if simple[k].Rate > best.Rate && best.Rate > 0 {
			simple[k].Excess = simple[k].Rate/best.Rate - 1
		}
	}
	return Optimum{Result: best, Simple: simple, Stopped: why}
}
