package model

// A Result is the long-run performance of one policy.
type Result struct {
	Policy Policy
	// Rate is the cost per unit time.
	Rate float64
	// SE is the standard error of Rate, or the direct method's error estimate.
	SE float64
	// CI is the 95% interval of Rate. Where few simulated cycles failed, its
	// upper end allows for the failures that chance may have hidden.
	CI [2]float64
	P  Shares
	// Breakdown holds the parts of Rate.
	Breakdown Breakdown
	// Inspections and Repairs are the mean numbers in a cycle.
	Inspections, Repairs float64
	// MeanTime is the mean length of a cycle, downtime included.
	MeanTime float64
	// MTBF is MeanTime over the mean number of failures in a cycle: +Inf if there were none.
	MTBF float64
	// Availability is the share of time that is not downtime.
	Availability float64
	// Cycles and Seed are 0 for the direct method.
	Cycles int
	Seed   uint64
	Method Method
	// Estimator is the one that a simulation used; never Auto.
	Estimator Estimator
	// Warnings say why the figures may not deserve trust. Show them to the user.
	Warnings []string
	// Doubts holds the same warnings, in the same order, with their kinds and figures.
	Doubts []Warning
}

// Shares holds the share of cycles that end each way. They sum to 1.
type Shares struct{ T, N, Z, Failure, Rule float64 }

// A Breakdown splits a cost rate by kind of cost. Preventive and Failure are the
// prices of replacements, and of repairs at failure, without their downtime.
type Breakdown struct{ Preventive, Failure, Inspection, Repair, Running, Downtime float64 }

// An Estimator is a way to turn simulated cycles into a rate.
type Estimator string

// The estimators. Only Auto and Plain can be asked for.
const (
	// Auto lets a pilot run choose, and is what the zero Estimator means.
	Auto Estimator = "auto"
	// Plain counts the costs as they fall.
	Plain Estimator = "plain"
	// Controls corrects for the luck in the sums of the gaps and of the damages.
	Controls Estimator = "controls"
	// Chances also counts the chance that each shock or gap is fatal, in place of the event.
	Chances Estimator = "chances"
	// Importance finds rare failures on further units, whose draws favour failure and are weighted to make up for it.
	Importance Estimator = "importance"
)

// A Method is a way to compute a cost rate.
type Method string

// The methods.
const (
	Simulate Method = "simulate"
	Direct   Method = "direct"
)
