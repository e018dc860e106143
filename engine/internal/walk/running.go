package walk

import (
	"math"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/lobatto"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/internal/trait"
)

// Quadrature from one event to the next can miss a brief or seasonal running cost
// altogether. So a few units are also walked in short steps, and if that changes
// their bills, all are.
const (
	runningPilots = 8
	runningSteps  = 250 // in a cycle; each takes 15 values or more
	// stepOverResolution is the step whose values lie within the resolution of each other.
	stepOverResolution = 4
	// mostRunningSteps, from one event to the next, keeps a tiny step from hanging a run.
	mostRunningSteps = 1 << 20
)

// chooseRunningStep leaves bad parts for the real run to report.
func (p *Plan) chooseRunningStep() {
	p.runningStep, p.roughRunning = stepOverResolution*p.model.Resolution, false
	if !p.traits.Has(trait.RunningCostFunction) || p.runningStep > 0 {
		return
	}
	w := p.newWalker(p.newJob())
	defer w.job.close()
	if w.runningIsRandom() {
		return
	}
	for k := range p.policies {
		policy := w.Policy(k)
		policy.N = min(policy.N, pilotShocks)
		err := guard.Try(func() {
			for unit := 0; unit < runningPilots && p.runningStep == 0 && !p.roughRunning; unit++ {
				p.tryRunningSteps(w, policy, unit)
			}
		})
		if err != nil {
			break
		}
	}
	p.carryOver.matters = false // the pilots do not count
}

func (p *Plan) tryRunningSteps(w *Walker, policy *Policy, unit int) {
	w.runningStep = 0
	w.Start(unit)
	w.Walk(policy)
	coarse, age, total := w.Paid.Parts[cost.OfRunning], w.Age, w.Total
	// Parts that share state need not repeat a life. Its bill is then NaN, which differs from none.
	bill := func(step float64) float64 {
		w.runningStep = step
		w.Start(unit)
		w.Walk(policy)
		if w.Age != age || w.Total != total {
			return math.NaN()
		}
		return w.Paid.Parts[cost.OfRunning]
	}
	differ := func(a, b float64) bool { return math.Abs(a-b) > 1e-4*max(a, b) }
	if bill(0) != coarse {
		return
	}
	step := age / runningSteps
	switch fine := bill(step); {
	case !differ(coarse, fine):
	case differ(fine, bill(0.77*step)):
		p.roughRunning = true
	default:
		p.runningStep = step
	}
}

func (p *Plan) runningWarnings() []model.Warning {
	if !p.roughRunning {
		return nil
	}
	return []model.Warning{warn.RoughRunningCost()}
}

// runningIsRandom reports whether the running cost reads a random strength. That is
// rough at every scale, and its noise drowns a fine integral.
func (w *Walker) runningIsRandom() bool {
	return w.strength != nil && !w.runningPrice.function.ignores.Strength
}

// payRunning pays a running cost that is a function from now to the given age, with no event between.
func (w *Walker) payRunning(to float64) {
	from, total := w.Age, w.Total
	rateAt := func(age float64) float64 {
		if w.drifts {
			w.Total = w.drift.totalAt(age)
		}
		w.Age = age
		return w.runningPrice.at(w)
	}
	amount := w.integrateRunning(rateAt, from, to)
	present := amount
	if w.plan.model.Discount != 0 {
		present = w.integrateRunning(func(age float64) float64 {
			rate := rateAt(age)
			return rate * w.discountFactor()
		}, from, to)
	}
	w.Age, w.Total = from, total
	if amount > 0 {
		w.Paid.pay(cost.OfRunning, amount, 0, cost.Outage{Weight: present / amount})
	}
}

func (w *Walker) integrateRunning(f func(age float64) float64, from, to float64) (sum float64) {
	tolerance := 1e-8
	if w.runningIsRandom() {
		tolerance = 1e-4
	}
	if w.runningStep == 0 {
		return lobatto.Relative(f, from, to, tolerance)
	}
	steps := min(math.Ceil((to-from)/w.runningStep), mostRunningSteps)
	for left, start := steps-1, from; left >= 0; left-- {
		end := to - (to-from)*(left/steps)
		sum += lobatto.Relative(f, start, end, max(tolerance, 1e-6))
		start = end
		w.job.poll(w.unit)
	}
	return sum
}
