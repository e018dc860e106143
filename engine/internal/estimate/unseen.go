package estimate

import (
	"cmp"
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/control"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/lobatto"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
	"dmgsh/internal/trait"
)

// fewFailures is the count below which the normal interval is not trusted.
const fewFailures = 30

// rounding is a relative standard error that shows no chance at work.
const rounding = 1e-10

// UnseenCost returns what the failures that chance may have hidden would add to
// the cost of a run that saw the given number; 0 once that is enough. Each keeps
// the unit down for a time, during which it would have cost the rate. varied
// says that the run's costs did, as a rule can add chance to a model that has none.
func UnseenCost(failures float64, m *model.Model, down, rate float64, varied bool) float64 {
	if !mayHideFailures(failures, m, varied) {
		return 0
	}
	return hiddenFailures(failures) * extraCost(m, down, rate)
}

func mayHideFailures(seen float64, m *model.Model, varied bool) bool {
	return seen < fewFailures && (varied || !trait.OfModel(m).Has(trait.Deterministic))
}

// hiddenFailures is close to the upper 97.5% limit of a Poisson mean, less the count.
func hiddenFailures(seen float64) float64 { return 2*math.Sqrt(seen+1) + 1.7 }

// extraCost returns about the most that a failure changes the cost of a cycle by.
func extraCost(m *model.Model, down, rate float64) float64 {
	spared := min(m.Costs.T, m.Costs.N, m.Costs.Z)
	if m.Repairs.Failure != nil {
		spared = 0 // the planned replacement still comes
	}
	return math.Abs(m.Costs.Failure-spared) + down*(m.Downtime.Cost+rate)
}

// asPaid returns m with a number in place of a failure's cost that is a function: the
// mean of what was paid for so many failures or, with none, the guess.
func asPaid(m *model.Model, paid, failures, guess float64) *model.Model {
	if m.Prices.Failure == nil {
		return m
	}
	priced := *m
	priced.Costs.Failure = guess
	if failures > 0 {
		priced.Costs.Failure = paid / failures
	}
	return &priced
}

// typicalDuration returns the size of a downtime, roughly, for a warning.
func typicalDuration(d dist.Dist) float64 {
	o, err := cost.Mean(d, 0)
	if err != nil {
		return math.MaxFloat32
	}
	return o.Time
}

// missedDowntime returns by how much the downtime drawn after so many planned
// replacements and failures falls short of its mean, where that is a part of the
// tail which the run has not met. Else it returns 0. A sample cannot tell that, but
// the distributions can. se is the run's standard error, as an amount of downtime.
func missedDowntime(d model.Downtime, discount, planned, failures, drawn, se float64) float64 {
	plannedMean, plannedVariance := totalOf(d.Preventive, planned)
	failureMean, failureVariance := totalOf(d.Failure, failures)
	missed := plannedMean + failureMean - drawn
	scatterUnseen := plannedVariance+failureVariance > 2*se*se
	if scatterUnseen && missed > 1.5*se && discount > 0 { // which cuts a long downtime short
		afterPlanned, _ := cost.Mean(d.Preventive, discount)
		afterFailure, _ := cost.Mean(d.Failure, discount)
		missed = planned*afterPlanned.Cost(0, 1) + failures*afterFailure.Cost(0, 1) - drawn
	}
	if scatterUnseen && missed > 1.5*se {
		return missed
	}
	return 0
}

// totalOf returns the mean and variance of the sum of n draws, or 0 where they are not known.
func totalOf(d dist.Dist, n float64) (mean, variance float64) {
	var err error // the draws themselves succeeded, so the run stands
	defer guard.Recover(&err)
	if d == nil || n == 0 || !dist.HasCDF(d) {
		return 0, 0
	}
	sd := d.SD()
	return n * d.Mean(), n * sd * sd
}

// missedGaps returns the share of the mean cycle that lies in gaps, or lives, too rare for n cycles of
// this mean length to meet. It returns 0 unless that share is over the rate's relative error.
func missedGaps(m *model.Model, p model.Policy, n, length, relativeError float64) (share float64) {
	gaps, _ := walk.Independent(m)
	gaps = cmp.Or(gaps, m.Lifetime)
	longest := min(model.T.Get(p), 1/m.Discount)
	if curve, ok := m.Strength.(strength.Solver); ok {
		longest = min(longest, curve.Crossing(curve.At(0)/1000, 0, math.Inf(1)))
	} else if m.Lifetime == nil {
		return 0
	}
	// Nothing is known of how long a unit lasts that something else may end between shocks.
	if gaps == nil || !dist.HasCDF(gaps) || m.Wear != nil || p.Rule != nil || p.MovingN != nil || p.MovingZ != nil || longest < 10*length {
		return 0
	}
	var err error // the draws themselves succeeded, so the run stands
	defer guard.Recover(&err)
	if !control.HasFarMass(gaps) {
		return 0
	}
	usual := lobatto.Integrate(gaps.Survival, 0, gaps.Quantile(0.999), 1e-6*length)
	perCycle := max(length/usual, 1)
	met := gaps.Quantile(1 - min(1/(n*perCycle), 0.001))
	missed := 0.0
	for from, pieces := max(met, length*1e-9), 0; from < longest && pieces < 200; from, pieces = 2*from, pieces+1 {
		missed += perCycle * lobatto.Integrate(gaps.Survival, from, min(2*from, longest), 1e-9*length/perCycle)
	}
	if missed > max(relativeError, 1e-6)*length {
		return missed / (length + missed)
	}
	return 0
}
