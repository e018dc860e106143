package walk

import (
	"fmt"
	"math"

	"dmgsh/engine/internal/kernel"
	"dmgsh/engine/internal/mathx/splitmix"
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
	p.scripted = r
}

func (r *scripted) answer(w *Walker) Cause {
	if w.Event == model.Started {
		w.rulings.Seed(w.Key + ruleStream)
		r.sampler.Reset(&w.rulings)
	}
	return r.follow(w, r.ask(w))
}

func (r *scripted) follow(w *Walker, d model.Decision) Cause {
	if d.Action != model.Keep {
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

// skipWhileUnchanged is a fast path for a rule that is alone in its policy. It takes
// the shocks that meet no limit, and asks the rule about each, for as long as the
// rule leaves its plans as they are. That halves the time of a simple rule.
func (r *scripted) skipWhileUnchanged(w *Walker, l *Limits) Cause {
	gaps, damages, safe := w.kernel.Gaps, w.kernel.Damages, w.kernel.Safe
	// A shock that ties with an age is left to the event loop.
	lastAge, earlyZ, lastShock := l.T*(1-2*Tie), l.earlyZ(), min(l.N-1, w.nextPoll)
	for counter := w.Counter(0, w.Shocks); w.Shocks < lastShock; {
		counter += splitmix.Step
		gap, quickGap := gaps.Quick(splitmix.Draw(counter + kernel.GapStream))
		size, quickSize := damages.Quick(splitmix.Draw(counter + kernel.DamageStream))
		age, total := w.LastShock+gap, w.Total+size
		if !quickGap || !quickSize || age >= lastAge || total >= earlyZ || age >= safe.Until(total+l.Margin) {
			break
		}
		w.Age, w.LastShock, w.Total, w.Gap, w.Size, w.Event = age, age, total, gap, size, model.Shocked
		w.Shocks++
		if !r.ignores.Strength {
			w.Strength = w.curve.At(age)
		}
		d := r.sampler.Ask(r.stream, &w.State)
		if slot := uint(d.Action) - 1; d.Action != model.Keep && (slot > uint(toRepair) || d.Age != w.agenda.ages[slot]) {
			w.agenda.replacing = false
			return r.follow(w, d)
		}
	}
	return none
}

func badDecision(d model.Decision, now float64) error {
	if d.Action > model.Repair {
		return fmt.Errorf("the rule gave action %d, which there is not", d.Action)
	}
	return fmt.Errorf("the rule planned to %s at age %g, but the unit is already of age %g; give that age or a later one", d.Action, d.Age, now)
}
