package inservice

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/survivor"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
)

// A judge says what a policy does with a unit of which only some facts are known.
// It serves one goroutine.
type judge struct {
	policy model.Policy
	rule   model.Sampler[model.Decision] // nil if the policy has none
	seed   uint64
	stream rng.Stream
	// scale is the order of a total or a strength, where neither is known.
	scale   float64
	shocked bool // whether the model's units take shocks
}

func newJudge(m *model.Model, policy model.Policy, seed uint64) *judge {
	j := &judge{policy: policy, seed: seed, scale: 1, shocked: walk.HasShocks(m)}
	if policy.Rule == nil {
		return j
	}
	j.rule = policy.Rule.NewSampler()
	if m.Strength != nil {
		j.scale = m.Strength.NewSampler().Next(rng.New(seed)).At(0)
	}
	return j
}

// A verdict is an action now, and otherwise the age at which one is next planned.
type verdict struct {
	action model.Action
	due    float64
}

// decide returns the action, and the time until one is due. f holds the strength if that is known.
func (j *judge) decide(f survivor.Facts) (model.Action, float64) {
	triggers, doubt := j.byTriggers(f)
	rule := verdict{due: math.Inf(1)}
	if j.rule != nil && triggers.action != model.Replace {
		rule = j.byRule(f)
	}
	is := func(a model.Action) bool { return triggers.action == a || rule.action == a }
	switch {
	case is(model.Replace):
		return model.Replace, 0
	case doubt:
		return model.Inspect, 0
	case is(model.Repair):
		return model.Repair, 0
	case is(model.Inspect):
		return model.Inspect, 0
	}
	return model.Keep, min(triggers.due, rule.due) - f.Age
}

// byTriggers also reports whether a trigger that is watched now needs an unknown
// fact. Where the policy inspects, a known total is the latest reading.
func (j *judge) byTriggers(f survivor.Facts) (v verdict, doubt bool) {
	p := j.policy
	v.due = model.T.Get(p)
	inspects := model.InspectionInterval.Fires(p)
	reaches := func(t model.Trigger, x float64) bool {
		if !t.Fires(p) {
			return false
		}
		doubt = doubt || !survivor.Known(x) && (!inspects || t.Info().Measures == model.Shocks)
		level := t.Get(p)
		if moving := t.Moving(&p); moving != nil && *moving != nil {
			level = min(level, (*moving)(f.Age))
		}
		if math.IsNaN(level) {
			panic(fmt.Errorf("the trigger %s gave NaN at age %g", t, f.Age))
		}
		if t.Info().Measures == model.Reserve {
			return x <= level+walk.Tie*f.Strength
		}
		return x >= level*(1-walk.Tie)
	}
	reserve := f.Strength - f.Total
	if !survivor.Known(f.Total) && f.Strength <= p.Margin {
		reserve = f.Strength // it is no more than that
	}
	seen := [...]float64{model.Age: f.Age, model.Shocks: f.Shocks, model.Total: f.Total, model.Reserve: reserve}
	anyReached := func(plans model.Action) bool {
		return slices.ContainsFunc(model.Triggers(), func(t model.Trigger) bool { return t.Info().Plans == plans && reaches(t, seen[t.Info().Measures]) })
	}
	switch {
	case anyReached(model.Keep), anyReached(model.Replace):
		v.action = model.Replace
	case anyReached(model.Repair):
		v.action = model.Repair
	case inspects:
		next := max(math.Ceil(f.Age*(1-walk.Tie)/p.Inspect), 1) * p.Inspect
		v.due = min(v.due, next)
		if next <= f.Age*(1+walk.Tie) {
			v.action = model.Inspect
		}
	}
	return v, doubt
}

// byRule asks the rule about units that have the known facts and differ widely in
// the rest. If it does not treat them alike, it needs an inspection.
func (j *judge) byRule(f survivor.Facts) verdict {
	guess := func(fact, otherwise float64) float64 {
		if survivor.Known(fact) {
			return fact
		}
		return otherwise
	}
	var first verdict
	shares := [...]float64{0.001, 0.1, 0.25, 0.5, 0.75, 0.9, 0.999}
	for k, share := range shares {
		u := model.State{Age: f.Age, Shocks: int(guess(f.Shocks, math.Pow(1e4, share)))}
		u.Strength = guess(f.Strength, guess(f.Total, 0)+(1-share)*max(j.scale-guess(f.Total, 0), j.scale/10))
		u.Total = guess(f.Total, share*u.Strength)
		if u.Shocks > 0 {
			u.Size, u.Gap = share*u.Total, (1-share)*(f.Age-guess(f.Since, 0))
		}
		if u.Shocks == 1 && survivor.Known(f.Shocks) {
			u.Size, u.Gap = u.Total, f.Age-guess(f.Since, 0)
		}
		measured := survivor.Known(f.Total) && survivor.Known(f.Strength)
		v := j.ask(u, guess(f.Since, 0), measured)
		if v.action == model.Keep && !survivor.Known(f.Since) {
			// A plan that counts from the last shock may have fallen due.
			v.action = j.ask(u, share*f.Age, measured).action
		}
		if k == 0 {
			first = v
		}
		if v.action != first.action {
			return verdict{action: model.Inspect}
		}
		first.due = min(first.due, v.due)
	}
	return first
}

// answer asks the rule. It lets the rule plan for an age that has passed, where a scripted one would stop a run.
func (j *judge) answer(u *model.State) (d model.Decision) {
	type overdue interface {
		error
		Overdue() model.Decision
	}
	err := guard.Try(func() { d = j.rule.Ask(&j.stream, u) })
	if late, ok := errors.AsType[overdue](err); ok {
		return late.Overdue()
	}
	if err != nil {
		panic(err)
	}
	return d
}

// ask shows the rule the events that a unit in state u is known to have had: its
// start, its last shock, and an inspection now if it has them and was measured.
func (j *judge) ask(u model.State, since float64, measured bool) verdict {
	never := math.Inf(1)
	plans := [...]float64{model.Replace: never, model.Inspect: never, model.Repair: never}
	show := func(event model.Event, u model.State) {
		u.Event = event
		d := j.answer(&u)
		if d.Action != model.Keep && d.Action <= model.Repair {
			plans[d.Action] = d.Age
		}
	}
	j.stream.Seed(j.seed)
	j.rule.Reset(&j.stream)
	show(model.Started, model.State{Strength: j.scale})
	now := u.Age * (1 + walk.Tie)
	if u.Shocks > 0 && j.shocked {
		shocked := u
		shocked.Age -= since
		show(model.Shocked, shocked)
	}
	if measured && (plans[model.Inspect] <= now || model.InspectionInterval.Fires(j.policy)) {
		plans[model.Inspect], u.Reading, u.Inspections = never, u.Total, 1
		if model.InspectionInterval.Fires(j.policy) {
			u.Inspections = max(int(now/j.policy.Inspect), 1)
		}
		show(model.Inspected, u)
	}
	for action := model.Replace; action <= model.Repair; action++ {
		if plans[action] <= now {
			return verdict{action: action}
		}
	}
	return verdict{due: min(plans[model.Replace], plans[model.Inspect], plans[model.Repair])}
}
