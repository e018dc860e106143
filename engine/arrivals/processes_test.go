package arrivals_test

import (
	"math"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/samplecheck"
	"dmgsh/engine/rng"
)

const units = 20000

// histories returns the shock ages of each unit, up to the first past horizon.
func histories(t *testing.T, p arrivals.Process, horizon float64) [][]float64 {
	t.Helper()
	if err := p.Validate(); err != nil {
		t.Fatal(err)
	}
	sampler, r, all := p.NewSampler(), rng.New(1), make([][]float64, units)
	for u := range all {
		sampler.Reset(r)
		for age := 0.0; age <= horizon; {
			age += sampler.Gap(r, len(all[u])+1, age)
			all[u] = append(all[u], age)
		}
	}
	return all
}

func each(all [][]float64, measure func(ages []float64) float64) []float64 {
	sample := make([]float64, len(all))
	for u, ages := range all {
		sample[u] = measure(ages)
	}
	return sample
}

func count(ages []float64) float64 { return float64(len(ages) - 1) }
func first(ages []float64) float64 { return ages[0] }

func TestPoissonProcesses(t *testing.T) {
	seasons := func(t float64) float64 { return 1 + math.Sin(t) }
	bySeasons := func(t float64) float64 { return t + 1 - math.Cos(t) }
	for name, c := range map[string]struct {
		process  arrivals.Process
		expected func(t float64) float64
	}{
		"speeding up":  {arrivals.PowerLaw{Shape: 2, Scale: 2}, func(t float64) float64 { return t * t / 4 }},
		"slowing down": {arrivals.PowerLaw{Shape: 0.5, Scale: 0.25}, func(t float64) float64 { return 2 * math.Sqrt(t) }},
		"tabulated":    {&arrivals.Nonhomogeneous{Intensity: seasons}, bySeasons},
		"thinned":      {&arrivals.Nonhomogeneous{Intensity: seasons, Max: 2}, bySeasons},
		"one state":    {arrivals.Markov{Rates: []float64{2}, Switching: [][]float64{{0}}}, func(t float64) float64 { return 2 * t }},
		"no jump":      {arrivals.Hawkes{Base: 2, Decay: 1}, func(t float64) float64 { return 2 * t }},
	} {
		all, mean := histories(t, c.process, 5), c.expected(5)
		samplecheck.Law(t, name, each(all, first), func(t float64) float64 { return -math.Expm1(-c.expected(t)) })
		samplecheck.Mean(t, name+", count", each(all, count), mean)
		samplecheck.Mean(t, name+", variance", each(all, func(ages []float64) float64 { return math.Pow(count(ages)-mean, 2) }), mean)
	}
}

func TestHawkes(t *testing.T) {
	p := arrivals.Hawkes{Base: 0.5, Jump: 1.2, Decay: 2}
	all, fade := histories(t, p, 10), p.Decay-p.Jump
	steady := p.Base * p.Decay / fade
	samplecheck.Mean(t, "count", each(all, count), steady*10+(p.Base-steady)*(1-math.Exp(-fade*10))/fade)

	// The intensity, integrated from the definition up to shock 3, is gamma with shape 3.
	integrals := each(histories(t, p, 60), func(ages []float64) float64 {
		total := p.Base * ages[2]
		for _, s := range ages[:2] {
			total += p.Jump / p.Decay * (1 - math.Exp(-p.Decay*(ages[2]-s)))
		}
		return total
	})
	samplecheck.Law(t, "integrated intensity", integrals, func(x float64) float64 { return 1 - math.Exp(-x)*(1+x+x*x/2) })
}

func TestMarkovMeanCount(t *testing.T) {
	const calm, storm, onset, end, horizon = 0.2, 3, 0.1, 0.4, 8
	for stormAtStart, start := range map[float64][]float64{0: nil, 1: {0, 1}, 0.2: {0.8, 0.2}} {
		p := arrivals.Markov{Rates: []float64{calm, storm}, Switching: [][]float64{{-onset, onset}, {end, 0}}, Start: start}
		const pace = onset + end
		inStorm := onset/pace*horizon + (stormAtStart-onset/pace)*(1-math.Exp(-pace*horizon))/pace
		samplecheck.Mean(t, "count", each(histories(t, p, horizon), count), calm*horizon+(storm-calm)*inStorm)
	}
}

func TestMarkovFallsSilent(t *testing.T) {
	// Shocks race a move into two silent states, so their count is geometric.
	p := arrivals.Markov{Rates: []float64{3, 0, 0}, Switching: [][]float64{{0, 1, 0}, {0, 0, 1}, {0, 1, 0}}}
	samplecheck.Mean(t, "count", each(histories(t, p, math.MaxFloat64), count), 3)
}

func TestBadProcesses(t *testing.T) {
	two, one := []float64{1, 2}, func(float64) float64 { return 1 }
	swap := [][]float64{{0, 1}, {1, 0}}
	for want, p := range map[string]arrivals.Process{
		"shape must be":           arrivals.PowerLaw{Scale: 1},
		"decay must be":           arrivals.Hawkes{Base: 1, Decay: math.NaN()},
		"rates is empty":          arrivals.Markov{},
		"rates[2] must be":        arrivals.Markov{Rates: []float64{1, -1}, Switching: swap},
		"a row for each of the 2": arrivals.Markov{Rates: two},
		"switching[2] must have":  arrivals.Markov{Rates: two, Switching: [][]float64{{0, 1}, {1}}},
		"not probabilities":       arrivals.Markov{Rates: two, Switching: [][]float64{{0.9, 0.1}, {0.5, 0.5}}},
		"must sum to 1, got 3":    arrivals.Markov{Rates: two, Switching: swap, Start: two},
		"with the mean rate":      arrivals.Markov{Rates: []float64{1e-30, 0}, Switching: swap},
		"intensity is missing":    &arrivals.Nonhomogeneous{},
		"peaks[1] must be":        &arrivals.Nonhomogeneous{Intensity: one, Peaks: []float64{-1}},
		"above max = 0.5":         &arrivals.Nonhomogeneous{Intensity: one, Max: 0.5},
		"leave max out":           &arrivals.Nonhomogeneous{Intensity: one, Max: 1e30},
		"0 or more, got -1":       &arrivals.Nonhomogeneous{Intensity: func(float64) float64 { return -1 }},
	} {
		if err := drawOne(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

func drawOne(p arrivals.Process) (err error) {
	defer guard.Recover(&err)
	if err := p.Validate(); err != nil {
		return err
	}
	sampler, r := p.NewSampler(), rng.New(1)
	sampler.Reset(r)
	sampler.Gap(r, 1, 0)
	return nil
}
