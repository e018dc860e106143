// Package sim prices replacement policies by simulation.
//
// Each unit's history is fixed by the seed and the unit's number. So one seed
// gives the same bits on any number of workers, and all policies run on one
// seed see the same histories. Memory does not grow with the number of cycles.
package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// DefaultCycles is used when neither Cycles nor Precision is set.
const DefaultCycles = 100_000

// MaxWorkers is the most that Options.Workers may be.
const MaxWorkers = 4096

const (
	maxCycles = 1e13
	// blockSize keeps a block's cycles in the first-level cache.
	blockSize = 2048
)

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
func (o Options) Validate() error {
	switch {
	case o.Cycles != 0 && o.Precision != 0:
		return errors.New("give cycles or precision, not both")
	case o.Cycles < 0 || o.Cycles == 1 || int64(o.Cycles) > maxCycles:
		return fmt.Errorf("cycles must be from 2 to %g, got %d", float64(maxCycles), o.Cycles)
	case !(o.Precision >= 0 && o.Precision < 1):
		return fmt.Errorf("precision must be a fraction between 0 and 1, such as 0.001, got %g", o.Precision)
	case o.Workers < 0 || o.Workers > MaxWorkers:
		return fmt.Errorf("workers must be from 1 to %d, got %d", MaxWorkers, o.Workers)
	case o.Estimator != "" && o.Estimator != model.Auto && o.Estimator != model.Plain:
		return fmt.Errorf("the estimator must be %q or %q, got %q", model.Auto, model.Plain, o.Estimator)
	case o.MaxShocks < 0:
		return fmt.Errorf("Options.MaxShocks must be above 0, got %d", o.MaxShocks)
	}
	return nil
}

// with calls run on the plan for m and policies, and returns the warnings for each policy.
func (o Options) with(ctx context.Context, m model.Model, policies []model.Policy, run func(*walk.Plan) error) ([][]string, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	settings := walk.Settings{Seed: o.Seed, Workers: o.Workers, MaxShocks: o.MaxShocks, Serial: o.Serial, Cycles: cmp.Or(o.Cycles, DefaultCycles)}
	return walk.With(ctx, m, policies, settings, run)
}

// fixedCycles returns the cycles of a run that has no one estimate to be precise about.
func (o Options) fixedCycles(otherwise int) (int, error) {
	if o.Precision != 0 {
		return 0, errors.New("precision does not apply here; give cycles")
	}
	return cmp.Or(o.Cycles, otherwise), nil
}

func (o Options) report(done, total int) {
	if o.Progress != nil {
		o.Progress(float64(done) / float64(total))
	}
}

// rounds calls run on successive ranges of units: one range for Cycles, and as
// many as it takes for relativeError to come down to Precision. run is also told
// how many units there are likely to be in the end.
func (o Options) rounds(run func(first, last, likely int) error, relativeError func() float64) error {
	if o.Precision == 0 {
		n := cmp.Or(o.Cycles, DefaultCycles)
		return run(0, n, n)
	}
	const firstRound, growth = 10_000, 8
	for first, last, likely := 0, firstRound, firstRound; ; {
		if err := run(first, last, likely); err != nil {
			return err
		}
		excess := relativeError() / o.Precision
		if !(excess > 1) {
			return nil
		}
		needed := 1.05 * excess * excess * float64(last)
		if needed > maxCycles && last >= 1_000_000 {
			return fmt.Errorf("precision %g would take about %.1g cycles, past the limit of %g; ask for less", o.Precision, needed, float64(maxCycles))
		}
		likely = int(min(needed, maxCycles))
		first, last = last, min(likely, growth*last)
	}
}
