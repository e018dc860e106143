package bootstrap_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/bootstrap"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

var costs = model.Costs{T: 1, N: 1, Z: 1, Failure: 5}

// The best age and its rate for this lifetime, as ReliaWiki publishes them.
var published = dist.Weibull{Shape: 2.5, Scale: 1000}

const bestT, bestRate = 493.047, 0.003462042739

func ageOf(r bootstrap.Replicate) float64      { return r.Trigger(optimize.T) }
func bestRateOf(r bootstrap.Replicate) float64 { return r.Best.Rate }

// inTurn redraws the lifetimes one after another. nil stands for a failed fit.
func inTurn(lifetimes ...dist.Dist) bootstrap.Redraw {
	next := 0
	return func(context.Context, *rng.Stream) (model.Model, error) {
		d := lifetimes[next%len(lifetimes)]
		if next++; d == nil {
			return model.Model{}, errors.New("no fit")
		}
		return model.Model{Lifetime: d, Costs: costs}, nil
	}
}

func run(t *testing.T, replicates int, lifetimes ...dist.Dist) (bootstrap.Result, error) {
	return bootstrap.Run(t.Context(), model.Model{Lifetime: published, Costs: costs}, inTurn(lifetimes...), bootstrap.Options{Replicates: replicates})
}

func TestIntervalsFollowTheScale(t *testing.T) {
	var lifetimes []dist.Dist
	for k := range 79 {
		lifetimes = append(lifetimes, dist.Weibull{Shape: 2.5, Scale: float64(610 + 10*k)})
	}
	r, err := run(t, 79, lifetimes...)
	if err != nil || len(r.Warnings) > 0 {
		t.Fatal(err, r.Warnings)
	}
	// Of 79 replicates, the second from each end bounds the interval.
	age, rate := r.Interval(ageOf), r.Interval(bestRateOf)
	for i, ratio := range []float64{age[0] / (0.62 * bestT), age[1] / (1.38 * bestT), rate[0] * 1.38 / bestRate, rate[1] * 0.62 / bestRate} {
		if math.Abs(ratio-1) > 1e-5 {
			t.Errorf("end %d is %v times what it should be", i+1, ratio)
		}
	}
	if same, other := r.Replicates[39], r.Replicates[0]; same.Regret() > 1e-9 || other.Regret() < 0.1 || math.Abs(same.Saving()-r.Best.Saving) > 1e-9 {
		t.Errorf("regret %g where the model is unchanged, and %g at scale 610", same.Regret(), other.Regret())
	}
}

func TestAbsentTriggersAndFailedFits(t *testing.T) {
	r, err := run(t, 12, published, dist.Exponential{Rate: 0.001}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if age := r.Interval(ageOf); math.Abs(age[0]/bestT-1) > 1e-5 || !math.IsInf(age[1], 1) || r.Replicates[1].Saving() >= 0 {
		t.Errorf("got ages %v, and a saving of %g with no wear", age, r.Replicates[1].Saving())
	}
	warnings := strings.Join(r.Warnings, "\n")
	if r.Failed != 4 || !strings.Contains(warnings, "4 of 12 resamples") || !strings.Contains(warnings, "less than 95%") {
		t.Errorf("%d failed, with the warnings %q", r.Failed, warnings)
	}
	if _, err := run(t, 12, nil, dist.Normal{Mu: 1, Sigma: 1}, published); err == nil || !strings.Contains(err.Error(), "half of the resamples") {
		t.Errorf("got %v", err)
	}
}

func TestSameResultOnAnyWorkersUntilCancelled(t *testing.T) {
	withMean := func(mean float64) model.Model {
		return model.Model{
			Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 1}}, Damage: damage.IID{Dist: dist.Exponential{Rate: 1 / mean}},
			Strength: strength.Constant(10), Costs: costs,
		}
	}
	run := func(ctx context.Context, workers int, progress func(float64)) (bootstrap.Result, error) {
		redraw := func(_ context.Context, r *rng.Stream) (model.Model, error) { return withMean(1 + r.Uniform()), nil }
		return bootstrap.Run(ctx, withMean(1.5), redraw, bootstrap.Options{Replicates: 3, Optimize: optimize.Options{
			Over: []optimize.Trigger{optimize.Z}, Sim: sim.Options{Cycles: 3000, Workers: workers, Progress: progress},
		}})
	}
	one, err := run(t.Context(), 1, nil)
	if three, _ := run(t.Context(), 3, nil); err != nil || !reflect.DeepEqual(one, three) || one.Replicates[0].Rate == one.Replicates[1].Rate {
		t.Errorf("got %v and %v, error %v", one, three, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := run(ctx, 1, func(float64) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
