package walk

import (
	"fmt"
	"math"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/model"
)

// Walk is the event loop: it takes the unit from event to event, and asks p's
// rules about each, until the cycle ends. Replace then gives the cycle's bill.
func (w *Walker) Walk(p *Policy) Cause {
	if p.plain {
		return w.Advance(&p.Limits)
	}
	return w.WalkUntil(p, math.Inf(1))
}

// WalkUntil is Walk, but returns Paused once all that is due by the given
// calendar time is done. The unit can then walk on.
func (w *Walker) WalkUntil(p *Policy, time float64) Cause {
	cause := none
	if !w.agenda.begun && !p.plain {
		cause = w.begin(p)
	}
	limits := p.Limits
	for cause == none {
		pause := time - w.installed - w.Paid.Downtime
		if pause < w.Age {
			return Paused
		}
		limits.T = lesser(p.T, pause)
		if p.plain {
			return w.advanceOrPause(&limits, p)
		}
		limits.T = lesser(limits.T, w.agenda.soonest)
		if soonest := w.agenda.soonest; p.scripted != nil && w.canSkip(&limits) {
			limits.N = p.N
			if quiet, ok := p.scripted.quietLimits(w, limits); ok {
				cause = w.advanceQuietly(p, &quiet)
				continue
			}
			cause = p.scripted.skipWhileUnchanged(w, &limits)
			if cause != none || w.agenda.soonest != soonest {
				continue
			}
		}
		if p.everyShock {
			limits.N = min(p.N, w.Shocks+1)
		}
		met := ByT
		if w.agenda.down {
			w.stayDown(limits.T)
		} else {
			met = w.Advance(&limits)
		}
		switch {
		case met == ByN && w.Shocks < p.N:
			cause = w.askRules(p)
		case met == ByT:
			cause = w.doWhatIsDue(p)
		case met == Failure:
			cause = w.fail(p)
		default:
			cause = met
		}
	}
	return cause
}

func (w *Walker) advanceOrPause(limits *Limits, p *Policy) Cause {
	cause := w.Advance(limits)
	if cause == ByT && !w.reached(p.T) {
		return Paused
	}
	return cause
}

func (w *Walker) begin(p *Policy) Cause {
	never := math.Inf(1)
	w.agenda = agenda{begun: true, soonest: never, ages: [slots]float64{never, never, never, never}}
	if w.plan.model.Repairs.Failure != nil && p.T == never && p.rules == nil {
		panic(fmt.Errorf("%w: each failure is repaired, so only T replaces the unit; set T", ErrEndless))
	}
	return w.askRules(p)
}

// askRules shows the latest event to each rule in turn.
func (w *Walker) askRules(p *Policy) Cause {
	w.agenda.replacing = w.reached(p.T)
	for _, r := range p.rules {
		if cause := r.answer(w); cause != none {
			return cause
		}
	}
	return none
}

// reached reports whether the unit is of the given age, or ties with it.
func (w *Walker) reached(age float64) bool { return age <= w.Age*(1+Tie) }

// doWhatIsDue does the first thing that is planned for the present age.
func (w *Walker) doWhatIsDue(p *Policy) Cause {
	a := &w.agenda
	inspects := w.reached(a.ages[toInspect]) || w.reached(a.ages[toInspectRegularly])
	switch {
	case w.reached(p.T):
		return w.unlessDown(ByT)
	case w.reached(a.ages[toReplace]):
		return w.unlessDown(ByRule)
	case inspects:
		if w.reached(a.ages[toInspect]) {
			a.set(toInspect, math.Inf(1))
		}
		w.inspect()
	case !w.reached(a.ages[toRepair]):
		return Paused
	case !a.down:
		a.set(toRepair, math.Inf(1))
		w.repair()
	}
	if a.down {
		return Failure
	}
	return w.askRules(p)
}

// unlessDown returns cause, or Failure if the unit is found to have failed unseen.
func (w *Walker) unlessDown(cause Cause) Cause {
	if w.agenda.down {
		return Failure
	}
	return cause
}

// fail deals with a failure, which ends the cycle unless it is hidden or repaired.
func (w *Walker) fail(p *Policy) Cause {
	if w.plan.given.Lifetime != nil {
		w.Total = 0 // its fatal shock is no damage that a cost or a reading should show
	}
	switch m := &w.plan.model; {
	case m.Inspection.Hidden:
		w.paySteadyRunning(&w.Paid)
		w.agenda.down = true
		w.observe("down")
		return none
	case m.Repairs.Failure != nil:
		w.countWork()
		w.observe("failure")
		w.payForStop(&w.Paid, cost.Failure)
		w.Repairs++
		return w.askRules(p)
	}
	return Failure
}

// stayDown lets time pass for a unit whose failure is not yet seen.
func (w *Walker) stayDown(age float64) {
	if age > math.MaxFloat64 {
		panic(fmt.Errorf("%w: failures are hidden and nothing comes to find this one; set inspect or T", ErrEndless))
	}
	if idle := age - w.Age; idle > 0 {
		w.payOverTime(&w.Paid, cost.OfDowntime, w.plan.model.Downtime.Cost, w.Age, age)
		w.Paid.Unseen += idle
		w.Age, w.Paid.runningFrom = age, age // a unit that is down does not run
	}
}

// The slots of an agenda. A rule has one for each action.
const (
	toReplace          = int(model.Replace) - 1
	toInspect          = int(model.Inspect) - 1
	toRepair           = int(model.Repair) - 1
	toInspectRegularly = toRepair + 1
	slots              = toInspectRegularly + 1
)

// An agenda holds the ages for which things are planned.
type agenda struct {
	ages    [slots]float64
	soonest float64
	regular float64 // how many regular inspections have been made
	begun   bool
	// down is set while the unit has failed unseen, and replacing while the rules
	// are asked at T.
	down, replacing bool
	// atOneAge counts the inspections and repairs done at the age lastWork.
	lastWork float64
	atOneAge int
}

func (a *agenda) set(slot int, age float64) {
	if a.ages[slot] == age {
		return
	}
	a.ages[slot] = age
	a.soonest = lesser(lesser(a.ages[toReplace], a.ages[toInspect]), lesser(a.ages[toRepair], a.ages[toInspectRegularly]))
}

// mostAtOneAge is how many inspections and repairs at one age show a loop.
const mostAtOneAge = 10_000

// countWork stops a cycle whose inspections and repairs have no end.
func (w *Walker) countWork() {
	a := &w.agenda
	if w.Age > a.lastWork*(1+Tie) {
		a.lastWork, a.atOneAge = w.Age, 0
	}
	a.atOneAge++
	if a.atOneAge > mostAtOneAge {
		panic(fmt.Errorf("%w: %d inspections or repairs came at age %.6g, in a loop; "+
			"a rule must plan the next one for a later age, and a repaired lifetime must have life left", ErrEndless, mostAtOneAge, w.Age))
	}
	done := w.Inspections + w.Repairs + 1
	if done%pollEvery != 0 {
		return
	}
	w.job.poll(w.unit)
	// One of these takes about as long as ten shocks.
	if most := max(w.plan.maxShocks/10, pollEvery); done >= most {
		panic(fmt.Errorf("%w within %d inspections and repairs (age %.4g, total damage %.4g); "+
			"set T, make them rarer, or raise Options.MaxShocks", ErrEndless, most, w.Age, w.Total))
	}
}
