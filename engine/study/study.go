// Package study prices policies by either method: one policy, several side by
// side, or a grid of them. Simulated policies see the same histories.
package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"dmgsh/engine/direct"
	"dmgsh/engine/fitted"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
)

// Options says how to price. The zero value is ready to use.
type Options struct {
	// Method defaults to [model.Model.DefaultMethod], and for a search to its own choice.
	Method model.Method
	// Sim controls a simulation. Its Progress serves the direct method too.
	Sim sim.Options
	// Fits are the fitted parts of the model. Compare warns where their data do not bear its cheapest row.
	Fits fitted.Slots
}

// Evaluate returns the long-run performance of one policy.
func Evaluate(ctx context.Context, m model.Model, policy model.Policy, o Options) (model.Result, error) {
	o.Method = cmp.Or(o.Method, m.DefaultMethod(policy))
	evaluate, err := o.evaluator(ctx, m)
	if err != nil {
		return model.Result{}, err
	}
	return evaluate(policy, o.Sim)
}

// evaluator returns o's method for m. The direct one keeps its tables between calls.
func (o Options) evaluator(ctx context.Context, m model.Model) (func(model.Policy, sim.Options) (model.Result, error), error) {
	switch o.Method {
	case model.Simulate:
		return func(p model.Policy, o sim.Options) (model.Result, error) { return sim.Evaluate(ctx, m, p, o) }, nil
	case model.Direct:
		solver, err := direct.NewSolver(m)
		return func(p model.Policy, _ sim.Options) (model.Result, error) { return solver.Evaluate(ctx, p) }, err
	}
	return nil, fmt.Errorf("unknown method %q; the methods are simulate and direct", o.Method)
}

// evaluateEach prices policies one after another. One whose error is rateless gets the rate +Inf.
func (o Options) evaluateEach(ctx context.Context, m model.Model, policies []model.Policy, rateless error) ([]model.Result, error) {
	evaluate, err := o.evaluator(ctx, m)
	if err != nil {
		return nil, err
	}
	results := make([]model.Result, len(policies))
	for k, policy := range policies {
		step := o.stage(k, len(policies))
		results[k], err = evaluate(policy, step.Sim)
		if err != nil && !errors.Is(err, rateless) {
			return nil, err
		}
		if err != nil {
			never := math.Inf(1)
			results[k] = model.Result{Policy: policy, Rate: never, CI: [2]float64{never, never}}
		}
		step.Sim.Progress(1)
	}
	return results, nil
}

// stage makes o report its progress as that of part k of n. Its Progress is never nil.
func (o Options) stage(k, n int) Options {
	report := o.Sim.Progress
	o.Sim.Progress = func(done float64) {
		if report != nil {
			report((float64(k) + done) / float64(n))
		}
	}
	return o
}
