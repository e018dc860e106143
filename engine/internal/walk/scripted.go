package walk

import (
	"fmt"
	"math"

	"dmgsh/engine/model"
)

// scripted is the rule that the user wrote.
type scripted struct {
	*function[model.Decision]
	// refusals holds, for each action, why the model cannot price it.
	refusals [model.Repair + 1]error
}

func addScripted(w *Walker, given *model.Policy, p *Policy) {
	if given.Rule == nil {
		return
	}
	r := &scripted{function: newFunction(given.Rule, &w.rulings)}
	for action := range r.refusals {
		r.refusals[action] = w.plan.given.Allows(model.Action(action))
	}
	p.rules, p.everyShock = append(p.rules, r), p.everyShock || !r.ignores.Shocks
}

func (r *scripted) answer(w *Walker) Cause {
	if w.Event == model.Started {
		w.rulings.Seed(w.Key + ruleStream)
		r.sampler.Reset(&w.rulings)
	}
	if d := r.ask(w); d.Action != model.Keep {
		if d.Action > model.Repair || !(d.Age >= w.Age*(1-Tie)) {
			panic(badDecision(d, w.Age))
		}
		if err := r.refusals[d.Action]; err != nil && d.Age <= math.MaxFloat64 {
			panic(err)
		}
		if d.Age < w.Age {
			d.Age = w.Age
		}
		w.agenda.set(int(d.Action)-1, d.Age)
	}
	// As with Z, a replacement that is due does not wait for another shock at this age.
	switch {
	case !w.reached(w.agenda.ages[toReplace]):
		return none
	case w.agenda.replacing:
		return ByT
	}
	return ByRule
}

func badDecision(d model.Decision, now float64) error {
	if d.Action > model.Repair {
		return fmt.Errorf("the rule gave action %d, which there is not", d.Action)
	}
	return fmt.Errorf("the rule planned to %s at age %g, but the unit is already of age %g; give that age or a later one", d.Action, d.Age, now)
}
