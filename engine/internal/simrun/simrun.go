// Package simrun holds what every simulation shares: its options, and how many units it runs.
package simrun

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

const (
	// DefaultCycles is used when neither Cycles nor Precision is set.
	DefaultCycles = 100_000
	// MaxWorkers is the most that Options.Workers may be.
	MaxWorkers = 4096
	// BlockSize keeps a block's cycles in the first-level cache.
	BlockSize = 2048

	maxCycles = 1e13
)

// Options has the fields of sim.Options, which documents them and converts to it.
type Options struct {
	Cycles    int
	Precision float64
	Seed      uint64
	Estimator model.Estimator
	Workers   int
	Serial    bool
	MaxShocks int
	Progress  func(done float64)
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

// With calls run on the plan for m and policies, and returns the warnings for each policy.
func (o Options) With(ctx context.Context, m model.Model, policies []model.Policy, run func(*walk.Plan) error) ([][]model.Warning, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	settings := walk.Settings{Seed: o.Seed, Workers: o.Workers, MaxShocks: o.MaxShocks, Serial: o.Serial, Cycles: cmp.Or(o.Cycles, DefaultCycles)}
	return walk.With(ctx, m, policies, settings, run)
}

// FixedCycles returns the cycles of a run that has no one estimate to be precise about.
func (o Options) FixedCycles(otherwise int) (int, error) {
	if o.Precision != 0 {
		return 0, errors.New("precision does not apply here; give cycles")
	}
	return cmp.Or(o.Cycles, otherwise), nil
}

// Report tells Progress how far the run has come.
func (o Options) Report(done, total int) {
	if o.Progress != nil {
		o.Progress(float64(done) / float64(total))
	}
}

// Rounds calls run on successive ranges of units: one range for Cycles, and as
// many as it takes for relativeError to come down to Precision. run is also told
// how many units there are likely to be in the end.
func (o Options) Rounds(run func(first, last, likely int) error, relativeError func() float64) error {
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
