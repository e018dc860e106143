package optimize_test

import (
	"errors"
	"flag"
	"math"
	"testing"

	"dmgsh/engine/direct"
	"dmgsh/engine/internal/paper"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
)

var allRows = flag.Bool("all-rows", false, "run each search on all of the paper's optima, not on a sample")

// sampleRows returns every nth row from the first, or all with -all-rows.
func sampleRows(first, n int) (rows []paper.Row) {
	for k, row := range paper.Rows() {
		if *allRows || k%n == first {
			rows = append(rows, row)
		}
	}
	return rows
}

// trueExcess is how much more policy costs than the row's best, as a fraction,
// with two standard errors added where only simulation can tell.
func trueExcess(t *testing.T, row paper.Row, policy model.Policy) float64 {
	t.Helper()
	exact, err := direct.Evaluate(t.Context(), row.Model, policy)
	if errors.Is(err, direct.ErrUnsupported) {
		excess, se := excessOver(t, row.Model, policy, row.Best)
		return excess + 2*se
	}
	if err != nil {
		t.Fatal(err)
	}
	return exact.Rate/row.BestRate - 1
}

func served(m model.Model) bool {
	_, err := direct.NewSolver(m)
	return err == nil
}

func TestGridAndAnnealOnPaperOptima(t *testing.T) {
	for _, c := range []struct {
		search     optimize.Search
		method     model.Method
		first, nth int
	}{
		{optimize.Grid, model.Simulate, 44, 47},
		{optimize.Anneal, model.Simulate, 58, 96},
		{optimize.Grid, model.Direct, 19, 30},
		{optimize.Anneal, model.Direct, 25, 54},
	} {
		t.Run(string(c.search)+" by "+string(c.method), func(t *testing.T) {
			worst := 0.0
			for _, row := range sampleRows(c.first, c.nth) {
				if c.method == model.Direct && !served(row.Model) {
					continue
				}
				for seed := range *seeds {
					o := optimize.Options{Over: searched(row), Search: c.search, Method: c.method, Sim: sim.Options{Seed: uint64(seed)}}
					found := best(t, row.Model, o)
					excess := trueExcess(t, row, found.Policy)
					if worst = max(worst, excess); excess > 0.01 {
						t.Errorf("%s, seed %d: %v costs %.2f%% more than %v", row.Name, seed, found.Policy, 100*excess, row.Best)
					}
					if found.Evaluations == 0 || found.Stopped == "" || found.Search != c.search || found.Method != c.method {
						t.Errorf("%s: the search is not reported: %+v", row.Name, found)
					}
				}
			}
			t.Logf("the worst policy costs %.3f%% more than the best", 100*worst)
		})
	}
}

func TestDirectPaperOptima(t *testing.T) {
	for _, row := range sampleRows(0, 19) {
		if !served(row.Model) {
			continue
		}
		found := best(t, row.Model, optimize.Options{Over: searched(row), Method: model.Direct})
		if row.ModelName == "battery" {
			row.BestRate = 0.014621875 // by SciPy, at T = 72.946 and N = 28; the table's search stopped at N = 27
		}
		if math.Abs(found.Rate-row.BestRate) > 1e-6*row.BestRate+4*row.BestSE {
			t.Errorf("%s: %v costs %.9g, want %.9g at %v", row.Name, found.Policy, found.Rate, row.BestRate, row.Best)
		}
		rival, err := direct.Evaluate(t.Context(), row.Model, row.Best)
		if err != nil || found.Rate > rival.Rate*(1+1e-6)+found.SE {
			t.Errorf("%s: %v costs %.9g, but %v costs %.9g (%v)", row.Name, found.Policy, found.Rate, row.Best, rival.Rate, err)
		}
	}
}

func TestWhatNoSurfaceTakesIsRaced(t *testing.T) {
	m := paperModel("B", 6)
	m.Prices.Inspection = model.Fixed(0.02)
	o := simulated(1000, "inspect")
	o.Fixed.Margin, o.Bounds = 14, bounds{"inspect": {Lo: 1, Hi: 20}}
	found := best(t, m, o)
	for _, interval := range []float64{1, 2, 4, 8} {
		rival, err := sim.Evaluate(t.Context(), m, model.Policy{Inspect: interval, Margin: 14}, o.Sim)
		if err != nil || found.Search != optimize.Race || found.Rate > rival.Rate+3*rival.SE {
			t.Errorf("%s found %v at %g, but %v costs %g (%v)", found.Search, found.Policy, found.Rate, rival.Policy, rival.Rate, err)
		}
	}
}
