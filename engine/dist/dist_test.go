package dist_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// twoParameter makes each family from two numbers, the second of which must be above 0.
var twoParameter = map[string]func(a, b float64) dist.Dist{
	"exponential":     func(a, _ float64) dist.Dist { return dist.Exponential{Rate: a} },
	"gamma":           func(a, b float64) dist.Dist { return dist.Gamma{Shape: a, Scale: b} },
	"weibull":         func(a, b float64) dist.Dist { return dist.Weibull{Shape: a, Scale: b} },
	"gompertz":        func(a, b float64) dist.Dist { return dist.Gompertz{Shape: a, Rate: b} },
	"pareto":          func(a, b float64) dist.Dist { return dist.Pareto{Shape: a, Scale: b} },
	"normal":          func(a, b float64) dist.Dist { return dist.Normal{Mu: a, Sigma: b} },
	"lognormal":       func(a, b float64) dist.Dist { return dist.Lognormal{Mu: a, Sigma: b} },
	"loglogistic":     func(a, b float64) dist.Dist { return dist.LogLogistic{Shape: a, Scale: b} },
	"inversegaussian": func(a, b float64) dist.Dist { return dist.InverseGaussian{Mu: a, Shape: b} },
}

func TestTailsAgainstMpmath(t *testing.T) {
	text, err := os.ReadFile("testdata/tails.csv")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(strings.ReplaceAll(string(text), ",", " ")) {
		var family string
		var a, b, x, pdf, cdf, survival float64
		if _, err := fmt.Sscan(line, &family, &a, &b, &x, &pdf, &cdf, &survival); err != nil {
			t.Fatal(err)
		}
		d := twoParameter[family](a, b)
		for _, pair := range [][2]float64{{d.PDF(x), pdf}, {d.CDF(x), cdf}, {d.Survival(x), survival}} {
			// Rounding in the exponent costs a far tail digits in proportion.
			tolerance := 2e-14 + 2e-15*math.Abs(math.Log(pair[1]))
			if family == "inversegaussian" {
				tolerance *= 1 + x/a
			}
			if !near(pair[0], pair[1], tolerance) {
				t.Errorf("%s at %g: got %.17g, want %.17g", name(d), x, pair[0], pair[1])
			}
		}
	}
}

func TestKnownValues(t *testing.T) {
	battery := dist.Gamma{Shape: 0.193, Scale: 1}
	halfNormal := dist.Truncated{Dist: dist.Normal{Mu: 0, Sigma: 2}, Min: 0, Max: inf}
	die := dist.Custom{Sampler: (*rng.Stream).Uniform, Cumulative: func(x float64) float64 { return math.Floor(x) / 6 }}
	for i, c := range []struct{ got, want, tolerance float64 }{
		{battery.Quantile(1e-6), 5.3e-32, 0.01},
		{battery.Quantile(1e-3), 1.856e-16, 0.001},
		{dist.Exponential{Rate: 1}.Quantile(1e-20), 1e-20, 1e-15},
		{dist.Weibull{Shape: 1, Scale: 2}.PDF(0), 0.5, 0},
		{dist.Gamma{Shape: 1, Scale: 4}.PDF(0), 0.25, 0},
		{battery.PDF(0), inf, 0},
		{dist.Lognormal{Mu: 0, Sigma: 1}.PDF(0), 0, 0},
		{dist.Gompertz{Shape: 1, Rate: 1}.Mean(), 0.5963473623231941, 1e-14}, // the Gompertz constant
		{halfNormal.Mean(), 2 * math.Sqrt(2/math.Pi), 1e-12},
		{halfNormal.SD(), 2 * math.Sqrt(1-2/math.Pi), 1e-12},
		{dist.Truncated{Dist: dist.Exponential{Rate: 2}, Min: 100, Max: inf}.Mean(), 100.5, 1e-13},
		{dist.Truncated{Dist: dist.Pareto{Shape: 1.01, Scale: 1}, Min: 2, Max: inf}.Mean(), 202, 1e-8},
		{dist.Truncated{Dist: dist.Pareto{Shape: 1, Scale: 1}, Min: 2, Max: inf}.Mean(), inf, 0},
		{custom(dist.Weibull{Shape: 2, Scale: 1e9}).Mean(), 1e9 * math.SqrtPi / 2, 1e-9},
		{custom(dist.Pareto{Shape: 1.5, Scale: 1}).Mean(), 3, 1e-6},
		{custom(dist.Pareto{Shape: 1.5, Scale: 1}).SD(), inf, 0},
		{custom(dist.Lognormal{Mu: 0, Sigma: 1}).SD(), math.Sqrt(math.E * (math.E - 1)), 1e-6},
		{custom(dist.Exponential{Rate: 2}).PDF(0), 2, 1e-6},
		{custom(dist.Exponential{Rate: 2}).Quantile(1), inf, 0},
		{custom(dist.Uniform{Min: 2, Max: 5}).Quantile(0), 2, 1e-15},
		{custom(dist.Uniform{Min: 2, Max: 5}).Quantile(1), 5, 1e-15},
		{die.Mean(), 3.5, 1e-10},
		{die.SD(), math.Sqrt(35. / 12), 1e-10},
		{die.Quantile(0.5), 3, 0},
		{die.PDF(3), inf, 0},
		{dist.NewEmpirical([]float64{3, 1, 2}).Quantile(0.5), 2, 0},
	} {
		if !near(c.got, c.want, c.tolerance) {
			t.Errorf("case %d: got %.17g, want %.17g", i+1, c.got, c.want)
		}
	}
}

func TestExtremeParametersGiveNoNaN(t *testing.T) {
	extremes := []float64{1e-300, 1e-30, 1e-3, 1, 1e3, 1e30, 1e300}
	r := rng.New(1)
	for _, build := range twoParameter {
		for _, a := range extremes {
			for _, b := range extremes {
				d := build(a, b)
				values := []float64{d.Mean(), d.SD(), d.Sample(r), d.(dist.Unimodal).Mode()}
				for _, x := range append([]float64{0, inf}, extremes...) {
					values = append(values, d.PDF(x), d.CDF(x), d.Survival(x))
				}
				for _, p := range []float64{0, 1e-300, 0.3, 0.9, 1 - 0x1p-53, 1} {
					values = append(values, d.Quantile(p))
				}
				if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
					t.Errorf("%s: value %d is NaN", name(d), i)
				}
			}
		}
	}
}

func TestTinyGammaShapeDrawsArePositive(t *testing.T) {
	r := rng.New(1)
	for range 1000 {
		if x := (dist.Gamma{Shape: 0.001, Scale: 1}).Sample(r); x <= 0 {
			t.Fatalf("drew %g", x)
		}
	}
}

func TestValidation(t *testing.T) {
	unit, blind := dist.Exponential{Rate: 1}, dist.Custom{Sampler: (*rng.Stream).Uniform}
	for family, build := range twoParameter {
		for _, bad := range []float64{0, -1, inf, math.NaN()} {
			if build(bad, bad).Validate() == nil {
				t.Errorf("%s accepts %g", family, bad)
			}
		}
	}
	for _, c := range []struct {
		d    dist.Dist
		want string
	}{
		{nil, "missing"},
		{dist.Uniform{Min: 2, Max: 2}, "min must be below max"},
		{dist.Constant{Value: inf}, "value must be"},
		{dist.Mixture{}, "at least one"},
		{dist.Mixture{Components: []dist.Component{{Weight: 0.9, Dist: unit}, {Weight: 0.2, Dist: unit}}}, "sum to 1, got 1.1"},
		{mix(0.5, unit, dist.Gamma{Shape: 1}), "component 2: scale"},
		{dist.Scaled{Dist: unit, By: -1}, "by must be"},
		{dist.Shifted{}, "missing"},
		{dist.Truncated{Dist: unit, Min: -2, Max: -1}, "no probability"},
		{dist.Truncated{Dist: unit, Min: math.NaN(), Max: 1}, "min must be below max"},
		{dist.Empirical{}, "at least one"},
		{dist.NewEmpirical([]float64{1, math.NaN(), 2}), "each value must be a finite"},
		{dist.Custom{}, "sampler"},
		{dist.Normal{Mu: 4, Sigma: 1}, "dist.Truncated"},
		{mix(0.5, blind, dist.Normal{Mu: 0, Sigma: 1}), "probability 0.25"},
		{dist.Normal{Mu: 5, Sigma: 1}, ""},
		{dist.Constant{Value: 0}, ""},
		{dist.Shifted{Dist: dist.Constant{Value: 1}, By: -1}, ""},
		{blind, ""},
		{mix(0.5, blind, unit), ""},
		{dist.Truncated{Dist: blind, Min: 0.5, Max: inf}, ""},
		// This formula is NaN below 0.
		{dist.Custom{Sampler: unit.Sample, Cumulative: func(x float64) float64 { return 1 - math.Exp(-math.Sqrt(x)) }}, ""},
	} {
		err := dist.ValidateNonNegative(c.d)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name(c.d), err, c.want)
		}
	}
}

func TestWhatCannotBeComputedIsAnError(t *testing.T) {
	blind := dist.Custom{Sampler: (*rng.Stream).Uniform}
	nested := dist.Scaled{Dist: mix(0.5, dist.Exponential{Rate: 1}, blind), By: 2}
	if dist.HasCDF(blind) || dist.HasCDF(nested) || !dist.HasCDF(custom(dist.Exponential{Rate: 1})) {
		t.Error("HasCDF is wrong")
	}
	flat := dist.Custom{Sampler: blind.Sampler, Cumulative: func(x float64) float64 { return min(x, 0.4) }}
	for i, c := range []struct {
		call func() float64
		want string
	}{
		{blind.Mean, "give it a cdf"},
		{nested.SD, "give it a cdf"},
		{func() float64 { return nested.Quantile(0.5) }, "give it a cdf"},
		{func() float64 { return blind.PDF(1) }, "give it a cdf"},
		{flat.Mean, "never reaches 0.5"},
		{custom(dist.Lognormal{Mu: 0, Sigma: 3}).SD, "too heavy"},
		{func() float64 { return dist.Truncated{Dist: blind, Min: 2, Max: 3}.Sample(rng.New(1)) }, "widen them"},
	} {
		err := func() (err error) {
			defer guard.Recover(&err)
			return fmt.Errorf("the number %g", c.call())
		}()
		if !strings.Contains(err.Error(), c.want) {
			t.Errorf("case %d: got %v, want %q", i+1, err, c.want)
		}
	}
}

func BenchmarkSample(b *testing.B) {
	benchmark(b, func(d dist.Dist, r *rng.Stream) { d.Sample(r) })
}

func BenchmarkQuantile(b *testing.B) {
	benchmark(b, func(d dist.Dist, r *rng.Stream) { d.Quantile(r.Uniform()) })
}

func benchmark(b *testing.B, call func(dist.Dist, *rng.Stream)) {
	for _, d := range everyDist {
		b.Run(name(d), func(b *testing.B) {
			r := rng.New(1)
			for b.Loop() {
				call(d, r)
			}
		})
	}
}

func ExampleTruncated() {
	d := dist.Truncated{Dist: dist.Normal{Mu: 1, Sigma: 2}, Min: 0, Max: math.Inf(1)}
	fmt.Printf("mean %.4f, median %.4f\n", d.Mean(), d.Quantile(0.5))
	// Output: mean 2.0183, median 1.7937
}
