// Package sim prices replacement policies by simulation.
//
// Each unit's history is fixed by the seed and the unit's number. So one seed
// gives the same bits on any number of workers, and all policies run on one
// seed see the same histories. Memory does not grow with the number of cycles.
package sim

import (
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/model"
)

// DefaultCycles is used when neither Cycles nor Precision is set.
const DefaultCycles = simrun.DefaultCycles // 100,000

// MaxWorkers is the most that Options.Workers may be.
const MaxWorkers = simrun.MaxWorkers // 4,096

// Options controls a simulation. The zero value is ready to use.
type Options struct {
	// Cycles is the number of units to simulate.
	Cycles int
	// Precision, in place of Cycles, simulates until the standard error is at
	// most this fraction of the estimate.
	Precision float64
	Seed      uint64
	// Estimator is model.Auto, the default, or model.Plain. It applies to Evaluate and Compare.
	Estimator model.Estimator
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Serial is for parts that share state. It runs the units in order on the
	// calling goroutine, and keeps no value of a curve for later.
	Serial bool
	// MaxShocks is the most shocks a cycle may have; 0 means 10 million.
	MaxShocks int
	// Progress, if set, is told what fraction of the work is done. Its calls
	// come from any goroutine, but do not overlap.
	Progress func(done float64)
}

// Validate names the first option that is out of range.
func (o Options) Validate() error { return simrun.Options(o).Validate() }
