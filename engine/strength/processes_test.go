package strength_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/mathx/samplecheck"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

const units = 20000

var normalCDF = distuv.UnitNormal.CDF

// measure asks one question of the curve of each unit.
func measure(t *testing.T, p strength.Process, ask func(strength.Solver) float64) []float64 {
	t.Helper()
	if err := p.Validate(); err != nil {
		t.Fatal(err)
	}
	sampler, r, sample := p.NewSampler(), rng.New(1), make([]float64, units)
	for u := range sample {
		sample[u] = ask(sampler.Next(r).(strength.Solver))
	}
	return sample
}

func lifetime(c strength.Solver) float64 { return c.Crossing(0, 0, math.Inf(1)) }

func TestWienerLifetimeIsInverseGaussian(t *testing.T) {
	for _, p := range []strength.Wiener{{50, 1, 2}, {50, 1, 30}, {50, 1, 0.5}, {1, 0, 1}, {5e-6, 1e-15, 2e-11}, {5e10, 1e18, 6e13}} {
		lives := measure(t, p, lifetime)
		samplecheck.Law(t, fmt.Sprint(p), lives, func(t float64) float64 {
			sd := p.Sigma * math.Sqrt(t)
			mirrored := math.Exp(2*p.Rate*p.Initial/p.Sigma/p.Sigma) * normalCDF(-(p.Rate*t+p.Initial)/sd)
			return normalCDF((p.Rate*t-p.Initial)/sd) + mirrored
		})
		if p.Rate > 0 {
			samplecheck.Mean(t, fmt.Sprint(p), lives, p.Initial/p.Rate)
		}
	}
}

func TestWienerChangesAreNormal(t *testing.T) {
	for _, ages := range [][2]float64{{0, 0.3}, {7, 31}, {20, 20.01}} {
		changes := measure(t, strength.Wiener{Initial: 100, Rate: 1, Sigma: 2}, func(c strength.Solver) float64 { return c.At(ages[1]) - c.At(ages[0]) })
		span := ages[1] - ages[0]
		samplecheck.Law(t, fmt.Sprint(ages), changes, distuv.Normal{Mu: -span, Sigma: 2 * math.Sqrt(span)}.CDF)
	}
}

func TestWienerDipsBetweenTwoAges(t *testing.T) {
	// By reflection, a driftless path dips by one standard deviation with chance 2·Φ(−1).
	dips := measure(t, strength.Wiener{Initial: 100, Sigma: 1}, func(c strength.Solver) float64 {
		if c.Crossing(c.At(3)-2, 3, 7) <= 7 {
			return 1
		}
		return 0
	})
	samplecheck.Mean(t, "dips", dips, 2*normalCDF(-1))
}

func TestGammaWear(t *testing.T) {
	for _, p := range []strength.Gamma{{50, 0.5, 2}, {50, 0.01, 100}, {50, 300, 0.01}, {5e-6, 1e-9, 1e-7}} {
		samplecheck.Law(t, fmt.Sprint(p), measure(t, p, lifetime), func(t float64) float64 {
			return mathext.GammaIncRegComp(p.Shape*t, p.Initial/p.Scale)
		})
	}
	wear := measure(t, strength.Gamma{Initial: 100, Shape: 0.5, Scale: 2}, func(c strength.Solver) float64 { return c.At(5) - c.At(6.5) })
	samplecheck.Law(t, "wear", wear, distuv.Gamma{Alpha: 0.75, Beta: 0.5}.CDF)
}

func TestGammaJumpsOverAMargin(t *testing.T) {
	// Far from the start, the overshoot of a level has density E1(x), for scale 1.
	jumps := measure(t, strength.Gamma{Initial: 30, Shape: 1, Scale: 1}, func(c strength.Solver) float64 {
		if c.Crossing(1, 0, math.Inf(1)) == lifetime(c) {
			return 1
		}
		return 0
	})
	const e2 = 0.14849550677592205 // the exponential integral E2(1)
	samplecheck.Mean(t, "jumps", jumps, e2)
}

func TestRandomStartAndRate(t *testing.T) {
	spread, one := dist.Uniform{Min: 40, Max: 60}, dist.Constant{Value: 1}
	samplecheck.Law(t, "start", measure(t, strength.RandomLinear{Initial: spread, Rate: one}, lifetime), distuv.Uniform{Min: 40, Max: 60}.CDF)
	rates := measure(t, strength.RandomExponential{Initial: one, Rate: spread}, func(c strength.Solver) float64 {
		return 1 / c.Crossing(1/math.E, 0, math.Inf(1))
	})
	samplecheck.Law(t, "rate", rates, distuv.Uniform{Min: 40, Max: 60}.CDF)
}

// A path that has answered other questions agrees with a fresh one, and its
// crossings agree with its values and with each other.
func TestOnePathForAllQuestions(t *testing.T) {
	for _, p := range []strength.Process{strength.Wiener{50, 1, 3}, strength.Gamma{50, 0.5, 2}, overhauled} {
		used, r := p.NewSampler(), rng.New(2)
		for unit := range uint64(200) {
			path := used.Next(rng.New(unit)).(strength.Solver)
			for range 10 {
				level, from := 40*r.Uniform(), 50*r.Uniform()
				to := from + 20*r.Exponential()
				age := path.Crossing(level, from, to)
				if fresh := p.NewSampler().Next(rng.New(unit)).(strength.Solver).Crossing(level, from, to); fresh != age {
					t.Fatalf("%v: a crossing is %v, or %v on a fresh path", p, age, fresh)
				}
				checkCrossing(t, path, level, from, to, r.Uniform())
			}
		}
	}
}

func checkCrossing(t *testing.T, path strength.Solver, level, from, to, share float64) {
	t.Helper()
	age := path.Crossing(level, from, to)
	if before := from + share*(min(age, to)-from); age > from {
		if path.At(before) <= level || !math.IsInf(path.Crossing(level, from, before), 1) || path.Crossing(level, before, to) != age {
			t.Fatalf("%T: level %v is first met at %v, but age %v disagrees", path, level, age, before)
		}
	}
	if age <= to && min(path.At(age), path.At(age-1e-12)) > level+1e-7 {
		t.Fatalf("%T: level %v is met at %v, where the strength is %v", path, level, age, path.At(age))
	}
}

func TestExtremeParametersEnd(t *testing.T) {
	sizes := []float64{5e-324, 1e-200, 1e-30, 1, 1e30, 1e200, math.MaxFloat64}
	for _, a := range sizes {
		for _, b := range sizes {
			for _, c := range sizes {
				for _, p := range []strength.Process{strength.Wiener{a, b, c}, strength.Wiener{a, 0, c}, strength.Gamma{a, b, c}} {
					if p.Validate() != nil {
						continue
					}
					path := p.NewSampler().Next(rng.New(1)).(strength.Solver)
					if life, at := lifetime(path), path.At(1); !(life >= 0 && at >= 0) {
						t.Errorf("%#v: lifetime %v, At(1) = %v", p, life, at)
					}
				}
			}
		}
	}
}

func TestBadProcesses(t *testing.T) {
	one := dist.Constant{Value: 1}
	for want, p := range map[string]strength.Process{
		"sigma must be":            strength.Wiener{50, 1, -1},
		"scale must be":            strength.Gamma{50, 1, math.Inf(1)},
		"no points":                strength.Table{},
		"point 2: age 1 comes":     strength.Table{{2, 5}, {1, 4}},
		"point 1: strength must":   strength.Table{{0, math.NaN()}},
		"three times":              strength.Table{{1, 5}, {1, 4}, {1, 3}},
		"the strength at age 0":    strength.Table{{0, 0}, {1, 4}},
		"rate: the distribution":   strength.RandomLinear{Initial: one, Rate: dist.Normal{Mu: 1, Sigma: 1}},
		"initial must be above 0,": strength.RandomExponential{Initial: dist.Constant{}, Rate: one},
	} {
		if err := p.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

// BenchmarkUnit asks what the simulator asks in one life of about 17 shocks.
func BenchmarkUnit(b *testing.B) {
	for _, p := range []strength.Process{strength.Wiener{50, 1, 2}, strength.Gamma{50, 0.5, 2}} {
		b.Run(fmt.Sprintf("%T", p), func(b *testing.B) {
			sampler, r := p.NewSampler(), rng.New(1)
			for b.Loop() {
				path := sampler.Next(r).(strength.Solver)
				for age, total := 0.0, 0.0; path.Crossing(total, age, age) > age; total += 2 * r.Exponential() {
					next := age + 2*r.Exponential()
					if path.Crossing(total, age, next) <= next {
						break
					}
					age = next
				}
			}
		})
	}
}
