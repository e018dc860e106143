package search_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"dmgsh/engine/search"
)

type minimiser func(context.Context, search.Objective, []search.Variable, search.Options) (search.Result, error)

func eachSearch(t *testing.T, test func(*testing.T, minimiser)) {
	t.Run("grid", func(t *testing.T) { test(t, search.Grid) })
	t.Run("anneal", func(t *testing.T) { test(t, search.Anneal) })
}

func plain(f func(x []float64) float64) search.Objective {
	return func(x []float64) (float64, error) { return f(x), nil }
}

func box(n int, lo, hi float64) []search.Variable {
	return slices.Repeat([]search.Variable{{Lo: lo, Hi: hi}}, n)
}

func square(x float64) float64 { return x * x }

func ExampleGrid() {
	cost := func(x []float64) (float64, error) { return 1/x[0] + 10*x[0] + math.Abs(x[1]-6.8), nil }
	variables := []search.Variable{{Lo: 0, Hi: 5}, {Lo: 1, Hi: 100, Integer: true}}
	best, err := search.Grid(context.Background(), cost, variables, search.Options{})
	fmt.Printf("%.4f; %s; %v\n", best.X, best.Stopped, err)
	// Output: [0.3162 7.0000]; the step fell below the tolerance; <nil>
}

func TestKnownMinima(t *testing.T) {
	cases := []struct {
		name      string
		f         func(x []float64) float64
		variables []search.Variable
		want      []float64
		within    float64
	}{
		{"pole", func(x []float64) float64 { return 1/x[0] + 10*x[0] }, box(1, 0, 5), []float64{math.Sqrt(0.1)}, 1e-5},
		{"on a bound", func(x []float64) float64 { return x[0] - x[1] }, box(2, -1, 3), []float64{-1, 3}, 0},
		{"curved valley", func(x []float64) float64 { return square(1-x[0]) + 100*square(x[1]-x[0]*x[0]) }, box(2, -2, 2.3), []float64{1, 1}, 2e-3},
		{"many dips", func(x []float64) float64 {
			return square(x[0]) + square(x[1]) - 10*math.Cos(2*math.Pi*x[0]) - 10*math.Cos(2*math.Pi*x[1])
		}, box(2, -4, 5.12), []float64{0, 0}, 1e-4},
		{"steps", func(x []float64) float64 { return square(math.Round(x[0]) - 3) }, box(1, -50, 50), []float64{3}, 0.5},
		{"whole", func(x []float64) float64 { return square(x[0]-123456.4) + square(x[1]-0.3) },
			[]search.Variable{{Lo: 0.5, Hi: 1e6, Integer: true}, {Lo: 0.3, Hi: 0.3}}, []float64{123456, 0.3}, 0},
		{"ratios", func(x []float64) float64 { return square(math.Log(x[0] / 0.002)) },
			[]search.Variable{{Lo: 1e-100, Hi: 1e100, Log: true}}, []float64{0.002}, 1e-6},
		{"widest range", func(x []float64) float64 { return math.Abs(x[0]/1e308 - 1) }, box(1, -math.MaxFloat64, math.MaxFloat64), []float64{1e308}, 1e303},
		{"holes", func(x []float64) float64 { return x[0] + 0/math.Floor(max(x[0]-0.7, 0)*1e9) }, box(1, 0, 1), []float64{0.7}, 1e-5},
		{"six variables", func(x []float64) (sum float64) {
			for k, value := range x {
				sum += square(value - float64(k)/7)
			}
			return sum
		}, box(6, -1, 1), []float64{0, 1. / 7, 2. / 7, 3. / 7, 4. / 7, 5. / 7}, 1e-4},
	}
	eachSearch(t, func(t *testing.T, run minimiser) {
		for _, c := range cases {
			calls := 0
			got, err := run(t.Context(), func(x []float64) (float64, error) {
				calls++
				for k, v := range c.variables {
					if !(x[k] >= v.Lo && x[k] <= v.Hi) || v.Integer && x[k] != math.Round(x[k]) {
						return 0, fmt.Errorf("called at %v", x)
					}
				}
				return c.f(x), nil
			}, c.variables, search.Options{})
			close := func(a, b float64) bool { return math.Abs(a-b) <= c.within }
			if err != nil || !slices.EqualFunc(got.X, c.want, close) || got.Value != c.f(got.X) || got.Evaluations != calls {
				t.Errorf("%s: got %+v and %v in %d calls, want %v", c.name, got, err, calls, c.want)
			}
		}
	})
}

func TestStops(t *testing.T) {
	bowl := plain(func(x []float64) float64 { return 1 + square(x[0]-0.3) })
	for _, c := range []struct {
		run  minimiser
		f    search.Objective
		o    search.Options
		want search.Reason
	}{
		{search.Grid, bowl, search.Options{}, search.Converged},
		{search.Grid, bowl, search.Options{Flat: 1e-6}, search.Level},
		{search.Grid, bowl, search.Options{Evaluations: 9}, search.Exhausted},
		{search.Anneal, bowl, search.Options{Evaluations: 9}, search.Cooled},
		{search.Grid, plain(func(x []float64) float64 { return math.Log(x[0]) }), search.Options{}, search.Unbounded},
		{search.Anneal, plain(func(x []float64) float64 { return math.Log(x[0]) }), search.Options{}, search.Unbounded},
	} {
		got, err := c.run(t.Context(), c.f, box(1, 0, 1), c.o)
		if err != nil || got.Stopped != c.want || c.o.Evaluations > 0 && got.Evaluations > c.o.Evaluations {
			t.Errorf("got %+v and %v, want %q", got, err, c.want)
		}
	}
}

func TestLeavesItsNeighbourhood(t *testing.T) {
	eachSearch(t, func(t *testing.T, run minimiser) {
		f := plain(func(x []float64) float64 { return square(x[0] - 0.9) })
		got, err := run(t.Context(), f, box(1, 0, 1), search.Options{Start: []float64{0.1}, Radius: 0.01})
		if err != nil || math.Abs(got.X[0]-0.9) > 1e-5 {
			t.Errorf("got %+v and %v", got, err)
		}
	})
}

func TestPrefetchSeesEveryPoint(t *testing.T) {
	shown := map[float64]bool{}
	_, err := search.Grid(t.Context(), func(x []float64) (float64, error) {
		if !shown[x[0]] {
			return 0, fmt.Errorf("%v was not shown", x)
		}
		return square(x[0] - 0.3), nil
	}, box(1, 0, 1), search.Options{Start: []float64{0.777}, Prefetch: func(points [][]float64) error {
		for _, x := range points {
			shown[x[0]] = true
		}
		return nil
	}})
	if err != nil {
		t.Error(err)
	}
}

func TestSeeds(t *testing.T) {
	anneal := func(seed uint64) search.Result {
		f := plain(func(x []float64) float64 { return square(x[0]-0.3) + square(x[1]-0.6) })
		r, _ := search.Anneal(t.Context(), f, box(2, 0, 1), search.Options{Seed: seed, Evaluations: 100})
		return r
	}
	if !reflect.DeepEqual(anneal(1), anneal(1)) || reflect.DeepEqual(anneal(1), anneal(2)) {
		t.Error("the seed must fix the walk, and change it")
	}
}

func TestFailures(t *testing.T) {
	eachSearch(t, func(t *testing.T, run minimiser) {
		ctx, cancel := context.WithCancel(t.Context())
		calls, own := 0, errors.New("own")
		if _, err := run(ctx, plain(func([]float64) float64 { calls++; cancel(); return 0 }), box(1, 0, 1), search.Options{}); !errors.Is(err, context.Canceled) || calls != 1 {
			t.Errorf("cancelled: got %v after %d calls", err, calls)
		}
		if _, err := run(t.Context(), func([]float64) (float64, error) { return 0, own }, box(1, 0, 1), search.Options{}); !errors.Is(err, own) {
			t.Errorf("got %v, want the objective's error", err)
		}
		nothing := plain(func([]float64) float64 { return math.NaN() })
		if _, err := run(t.Context(), nothing, box(2, 0, 1), search.Options{Evaluations: 500}); !errors.Is(err, search.ErrNoValue) {
			t.Errorf("got %v, want ErrNoValue", err)
		}
		for want, c := range map[string]struct {
			variables []search.Variable
			o         search.Options
		}{
			"no variable":     {},
			"must be finite":  {variables: box(1, 0, math.Inf(1))},
			"got NaN":         {variables: box(1, math.NaN(), 1)},
			"no whole number": {variables: []search.Variable{{Lo: 0.2, Hi: 0.8, Integer: true}}},
			"log scale":       {variables: []search.Variable{{Hi: 1, Log: true}}},
			"start has 2":     {box(1, 0, 1), search.Options{Start: []float64{0, 0}}},
			"needs a start":   {box(1, 0, 1), search.Options{Radius: 0.1}},
			"tolerance":       {box(1, 0, 1), search.Options{Tolerance: math.NaN()}},
			"evaluations":     {box(1, 0, 1), search.Options{Evaluations: -1}},
		} {
			if _, err := run(t.Context(), nothing, c.variables, c.o); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	})
}
