package estimate_test

import (
	"flag"
	"math"
	"testing"

	"dmgsh/engine/internal/estimate"
	"dmgsh/engine/model"
)

var (
	trials     = flag.Int("trials", 8, "random problems in TestCoverage")
	firstTrial = flag.Int("first-trial", 0, "the number of the first of them")
	trialSeeds = flag.Int("trial-seeds", 1, "seeds for each of them")
)

// A score counts the runs of one estimator. All but runs and warned are of those with no warning.
type score struct{ runs, warned, low, high, squares, logError float64 }

func (s *score) add(c *trial, r model.Result) (z float64) {
	s.runs++
	if r.Warnings != nil {
		s.warned++
		return 0
	}
	switch {
	case r.CI[1] < c.rate-2*c.slack:
		s.low++
	case r.CI[0] > c.rate+2*c.slack:
		s.high++
	}
	z = (r.Rate - c.rate) / math.Hypot(r.SE, c.slack)
	s.squares, s.logError = s.squares+z*z, s.logError+math.Log(r.SE/r.Rate+1e-5)
	return z
}

// exceeds reports whether a count is over a share of n by more than three standard errors.
func exceeds(count, share, n float64) bool { return count > share*n+3*math.Sqrt(n*share*(1-share))+0.5 }

func TestCoverage(t *testing.T) {
	scores := map[model.Estimator]*score{model.Plain: {}, model.Controls: {}, model.Chances: {}, model.Importance: {}}
	var optima score
	for number := *firstTrial; number < *firstTrial+*trials; number++ {
		c, solve := newTrial(number)
		if solve(t.Context()) != nil {
			continue // the direct method gives no truth
		}
		for range *trialSeeds {
			runs, err := estimate.Compare(t.Context(), c.model, []model.Policy{c.policy}, c.options)
			if err != nil {
				t.Fatalf("trial %d: %v: %v", number, c, err)
			}
			r := runs.Results[0]
			z := scores[r.Estimator].add(c, r)
			if c.optimal && c.options.Cycles >= 10_000 { // a shorter run is rightly told of its few failures
				optima.add(c, r)
			}
			// A warning does not excuse a ceiling that is none.
			wrong := math.Abs(z) > 5 || r.P.Failure == 0 && c.rate-2*c.slack > r.CI[1]+3*r.SE
			if wrong || math.Abs(z) > 3.3 || r.Warnings != nil {
				t.Logf("trial %d, seed %d: %.6g ± %.2g by %s with failures %.2g, want %.6g (z %.1f): %q\n%v",
					number, c.options.Seed, r.Rate, r.SE, r.Estimator, r.P.Failure, c.rate, z, r.Warnings, c)
			}
			if wrong {
				t.Errorf("trial %d is far off", number)
			}
			c.options.Seed += 1 << 32
		}
	}
	for estimator, s := range scores {
		quiet := s.runs - s.warned
		t.Logf("%s: %g runs, %g warned; of the rest %g are low and %g high, z² is %.2f and the error %.2g%%",
			estimator, s.runs, s.warned, s.low, s.high, s.squares/quiet, 100*math.Exp(s.logError/quiet))
		if exceeds(s.low+s.high, 0.05, quiet) {
			t.Errorf("%s: %g of %g intervals with no warning miss", estimator, s.low+s.high, quiet)
		}
	}
	t.Logf("%g of %g optima are warned", optima.warned, optima.runs)
	if exceeds(optima.warned, 0.02, optima.runs) {
		t.Error("that is too many")
	}
}
