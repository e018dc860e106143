package dist_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/mathx/strips"
	"dmgsh/engine/rng"
)

var inf = math.Inf(1)

// everyDist lists what goes through the shared checks. Add a new family here.
var everyDist = []dist.Dist{
	dist.Exponential{Rate: 0.5}, dist.Exponential{Rate: 1e-9},
	dist.Gamma{Shape: 0.02, Scale: 1}, dist.Gamma{Shape: 0.193, Scale: 1 / 1.54}, dist.Gamma{Shape: 1, Scale: 2},
	dist.Gamma{Shape: 1.01, Scale: 1e9}, dist.Gamma{Shape: 5, Scale: 1e-6}, dist.Gamma{Shape: 25, Scale: 1}, dist.Gamma{Shape: 1e8, Scale: 3},
	dist.Weibull{Shape: 0.3, Scale: 1e-6}, dist.Weibull{Shape: 1, Scale: 2}, dist.Weibull{Shape: 15, Scale: 1e9}, dist.Weibull{Shape: 2e5, Scale: 1},
	dist.Lognormal{Mu: 2, Sigma: 1}, dist.Lognormal{Mu: -7.32, Sigma: 3.16}, dist.Lognormal{Mu: 20, Sigma: 0.001},
	dist.Normal{Mu: 0, Sigma: 1}, dist.Normal{Mu: 1e9, Sigma: 1e6},
	dist.Uniform{Min: -1, Max: 3}, dist.Uniform{Min: 0, Max: 1e-6},
	dist.Constant{Value: 0}, dist.Constant{Value: 2.5},
	dist.Gompertz{Shape: 0.00391, Rate: 0.0758}, dist.Gompertz{Shape: 1e6, Rate: 1e-9}, dist.Gompertz{Shape: 1e-30, Rate: 1},
	dist.Pareto{Shape: 0.8, Scale: 1}, dist.Pareto{Shape: 1.5, Scale: 1e9}, dist.Pareto{Shape: 12, Scale: 2},
	dist.LogLogistic{Shape: 0.5, Scale: 1}, dist.LogLogistic{Shape: 1.7, Scale: 3}, dist.LogLogistic{Shape: 9, Scale: 1e-6}, dist.LogLogistic{Shape: 5000, Scale: 1},
	dist.InverseGaussian{Mu: 2, Shape: 3}, dist.InverseGaussian{Mu: 50, Shape: 1e6}, dist.InverseGaussian{Mu: 1e-6, Shape: 1e-8},
	mix(0.9, dist.Exponential{Rate: 1}, dist.Lognormal{Mu: 2, Sigma: 0.5}),
	mix(0.5, dist.Uniform{Min: 0, Max: 1}, dist.Uniform{Min: 1000, Max: 1001}),
	mix(0.3, dist.Constant{Value: 0}, dist.Gamma{Shape: 3, Scale: 1}),
	mix(1, dist.Exponential{Rate: 1}, dist.Pareto{Shape: 0.5, Scale: 1}),
	dist.NewEmpirical([]float64{3, 1, 2, 2, 0.1, 7, 7, 7, 40, 5}),
	dist.Shifted{Dist: dist.Weibull{Shape: 2, Scale: 1}, By: 0.5},
	dist.Shifted{Dist: dist.NewEmpirical([]float64{0.1, 0.2, 0.3, 0.7}), By: 1000},
	dist.Scaled{Dist: dist.Gamma{Shape: 2, Scale: 1}, By: 1e-6},
	dist.Scaled{Dist: dist.NewEmpirical([]float64{0.1, 0.7, 1.1, 4.35}), By: 3},
	dist.Truncated{Dist: dist.Normal{Mu: 1, Sigma: 2}, Min: 0, Max: inf},
	dist.Truncated{Dist: dist.Normal{Mu: 0, Sigma: 1}, Min: 10, Max: 11},
	dist.Truncated{Dist: dist.Normal{Mu: 0, Sigma: 1}, Min: -inf, Max: -9},
	dist.Truncated{Dist: dist.Pareto{Shape: 0.8, Scale: 1}, Min: 0, Max: 100},
	dist.Truncated{Dist: dist.NewEmpirical([]float64{1, 2, 3, 4, 5}), Min: 2, Max: 4.5},
	custom(dist.Weibull{Shape: 1.5, Scale: 1e9}), custom(dist.Normal{Mu: -1e-6, Sigma: 1e-6}),
	custom(dist.Uniform{Min: 2, Max: 5}), custom(dist.Gamma{Shape: 0.5, Scale: 1}),
}

func mix(weight float64, first, second dist.Dist) dist.Mixture {
	return dist.Mixture{Components: []dist.Component{{Weight: weight, Dist: first}, {Weight: 1 - weight, Dist: second}}}
}

// custom hides all of d but its sampler and CDF.
func custom(d dist.Dist) dist.Custom { return dist.Custom{Sampler: d.Sample, Cumulative: d.CDF} }

func name(d dist.Dist) string {
	if _, ok := d.(dist.Custom); ok {
		return "Custom"
	}
	return strings.TrimPrefix(fmt.Sprintf("%T%v", d, d), "dist.")
}

func near(got, want, tolerance float64) bool {
	return got == want || !math.IsInf(want, 0) && math.Abs(got-want) <= tolerance*math.Abs(want)
}

func before(x float64) float64 { return math.Nextafter(x, -inf) }

func TestSharedChecks(t *testing.T) {
	for _, d := range everyDist {
		t.Run(name(d), func(t *testing.T) {
			if err := d.Validate(); err != nil {
				t.Fatal(err)
			}
			checkEdges(t, d)
			checkQuantiles(t, d)
			checkDensity(t, d)
			checkMoments(t, d)
			checkDraws(t, d, d.Sample, 5000)
			if u, ok := dist.AsUnimodal(d); ok {
				checkMode(t, u)
				table := strips.New(strips.Density{PDF: u.PDF, Quantile: u.Quantile, Mode: u.Mode()}, 0)
				checkDraws(t, d, func(r *rng.Stream) float64 { return table.Draw(r.Uint64()) }, 100_000)
			}
		})
	}
}

func TestStreamDraws(t *testing.T) {
	checkDraws(t, dist.Normal{Mu: 0, Sigma: 1}, (*rng.Stream).Normal, 1_000_000)
	checkDraws(t, dist.Exponential{Rate: 1}, (*rng.Stream).Exponential, 1_000_000)
	checkDraws(t, dist.Uniform{Min: 0, Max: 1}, (*rng.Stream).Uniform, 100_000)
}

func checkEdges(t *testing.T, d dist.Dist) {
	xs := []float64{-inf, -1e300, -1, -5e-324, 0, 5e-324, 1e-300, 1, 1e300, math.MaxFloat64, inf}
	last := 0.0
	for _, x := range xs {
		f, p, q := d.PDF(x), d.CDF(x), d.Survival(x)
		if !(f >= 0 && p >= last && p <= 1 && q >= 0 && math.Abs(p+q-1) < 1e-14) {
			t.Errorf("at %g: pdf %g, cdf %g, survival %g", x, f, p, q)
		}
		last = p
	}
	if d.CDF(-inf) != 0 || d.CDF(inf) != 1 {
		t.Errorf("the CDF runs from %g to %g", d.CDF(-inf), d.CDF(inf))
	}
	if lo, hi := d.Quantile(0), d.Quantile(1); d.CDF(before(lo)) != 0 || d.Survival(hi) != 0 {
		t.Errorf("there is probability outside the support, %g to %g", lo, hi)
	}
}

// checkQuantiles wants the exact quantile within 2e-13 of the one given.
func checkQuantiles(t *testing.T, d dist.Dist) {
	_, isCustom := d.(dist.Custom)
	last := -inf
	for _, p := range []float64{0, 5e-324, 1e-100, 1e-20, 1e-6, 0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.995, 1 - 1e-6, 1 - 0x1p-53, 1} {
		x := d.Quantile(p)
		if !(x >= last-1e-15) {
			t.Errorf("Quantile(%g) = %g comes after %g", p, x, last)
		}
		last = x
		slack := 2e-13*math.Abs(x) + 1e-300
		if _, ok := d.(dist.Truncated); ok {
			slack += 1e-15
		}
		switch lo, hi := x-slack, x+slack; {
		case p < 1e-300 || p == 1 || isCustom && p > 0.999:
		case p <= 0.9 && !(d.CDF(lo) <= p && p <= d.CDF(hi)):
			t.Errorf("CDF(Quantile(%g) = %g) = %.17g", p, x, d.CDF(x))
		case p > 0.9 && !(d.Survival(hi) <= 1-p && 1-p <= d.Survival(lo)):
			t.Errorf("Survival(Quantile(1 - %g) = %g) = %.17g", 1-p, x, d.Survival(x))
		}
	}
}

// checkDensity holds Simpson's rule on the density against the CDF.
func checkDensity(t *testing.T, d dist.Dist) {
	atoms := dist.Atoms(d)
	for _, x := range atoms {
		if !math.IsInf(d.PDF(x), 1) || d.CDF(x) <= d.CDF(before(x)) {
			t.Errorf("the atom at %v has pdf %g and probability %g", x, d.PDF(x), d.CDF(x)-d.CDF(before(x)))
		}
	}
	for _, p := range []float64{0.01, 0.2, 0.45, 0.8, 0.99} {
		a, b := d.Quantile(p), d.Quantile(p+1e-5)
		if slices.Contains(atoms, a) || slices.Contains(atoms, b) {
			continue
		}
		got, want := (b-a)*(d.PDF(a)+4*d.PDF((a+b)/2)+d.PDF(b))/6, d.CDF(b)-d.CDF(a)
		if !near(got, want, 1e-6) {
			t.Errorf("at quantile %g the density gives %g and the CDF %g", p, got, want)
		}
	}
}

// checkMoments holds closed forms against the integrals that Truncated takes.
func checkMoments(t *testing.T, d dist.Dist) {
	whole := dist.Truncated{Dist: d, Min: -inf, Max: inf}
	mean, sd := whole.Mean(), whole.SD()
	if !near(d.SD(), sd, 1e-8) || !near(d.Mean(), mean, 1e-9) && !(math.Abs(d.Mean()-mean) < 1e-9*min(sd, 1)) {
		t.Errorf("mean %.15g and sd %.15g, but the tails give %.15g and %.15g", d.Mean(), d.SD(), mean, sd)
	}
}

func checkMode(t *testing.T, d dist.Unimodal) {
	mode := d.Mode()
	step := 1e-3 * (d.Quantile(0.6) - d.Quantile(0.4))
	xs := []float64{mode - step, mode, mode + step}
	for p := 0.005; p < 1; p += 0.01 {
		xs = append(xs, d.Quantile(p))
	}
	slices.Sort(xs)
	for i, x := range xs[1:] {
		if change := d.PDF(x) / d.PDF(xs[i]); x <= mode && change < 1-1e-12 || xs[i] >= mode && change > 1+1e-12 {
			t.Errorf("the density turns between %g and %g, away from the mode %g", xs[i], x, mode)
		}
	}
}

// checkDraws holds the share of draws below many quantiles, and their mean, to 4.5 standard errors.
func checkDraws(t *testing.T, d dist.Dist, draw func(*rng.Stream) float64, n int) {
	var cuts []float64
	for _, p := range []float64{1e-4, 0.001, 0.002, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99, 0.998, 0.999, 0.9999} {
		if min(p, 1-p)*float64(n) > 40 {
			cuts = append(cuts, d.Quantile(p))
		}
	}
	counts := make([]float64, len(cuts)+1)
	r, mean, sd, lo, hi := rng.New(uint64(len(name(d)))), d.Mean(), d.SD(), d.Quantile(0), d.Quantile(1)
	var sum, square, fourth, below float64
	for range n {
		x := draw(r)
		if !(lo <= x && x <= hi) || math.IsInf(x, 0) {
			t.Fatalf("drew %g, outside %g to %g", x, lo, hi)
		}
		bin, _ := slices.BinarySearch(cuts, x)
		counts[bin]++
		z := (x - mean) / sd
		sum, square, fourth = sum+z, square+z*z, fourth+z*z*z*z
	}
	size := float64(n)
	for i, x := range cuts {
		below += counts[i]
		if p := d.CDF(x); math.Abs(below-size*p) > 4.5*math.Sqrt(size*p*(1-p)) {
			t.Errorf("%g of %d draws are at most %g, where the CDF is %g", below, n, x, p)
		}
	}
	if sd == 0 || sd > 3*math.Abs(mean) && mean != 0 || math.IsInf(sd, 1) {
		return // sample moments say little of a heavy tail
	}
	if !(math.Abs(sum) < 4.5*math.Sqrt(size) && math.Abs(square-size) <= 4.5*math.Sqrt(fourth)) {
		t.Errorf("standardised draws have mean %g and mean square %g", sum/size, square/size)
	}
}
