package walk

import (
	"math"

	"dmgsh/engine/model"
)

// Cost returns what a replacement for this cause costs.
func (c Cause) Cost(costs model.Costs) float64 {
	return *c.Share((*model.Shares)(&costs))
}

// Share returns the field of shares that this cause counts under.
func (c Cause) Share(shares *model.Shares) *float64 {
	switch c {
	case Failure:
		return &shares.Failure
	case ByT:
		return &shares.T
	case ByN, ByMovingN:
		return &shares.N
	}
	return &shares.Z
}

// Causes is the number of causes.
const Causes = int(none)

// Downtime draws how long the replacement of the current unit takes.
func (w *Walker) Downtime(cause Cause) float64 {
	d := w.plan.model.Downtime.Preventive
	if cause == Failure {
		d = w.plan.model.Downtime.Failure
	}
	if d == nil {
		return 0
	}
	w.downtimes.Seed(w.key + downtimeStream)
	return checked("downtime", max(d.Sample(&w.downtimes), 0))
}

// Discounted returns e^(−rate·t), and its integral from 0 to t.
func Discounted(rate, t float64) (weight, length float64) {
	if rate == 0 {
		return 1, t
	}
	return math.Exp(-rate * t), -math.Expm1(-rate*t) / rate
}

// String names the trigger, or failure, that the cause counts under.
func (c Cause) String() string {
	return [...]string{Failure: "failure", ByMovingZ: "Z", ByMargin: "Z", ByZ: "Z", ByMovingN: "N", ByN: "N", ByT: "T"}[c]
}
