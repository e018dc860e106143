package direct_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/paper"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

func unit(k strength.Process, gaps, damages dist.Dist) model.Model {
	return model.Model{
		Arrivals: arrivals.Renewal{Gaps: gaps}, Damage: damage.IID{Dist: damages}, Strength: k,
		Costs: model.Costs{T: 1, N: 1.2, Z: 1.4, Failure: 6},
	}
}

func exponential(mean float64) dist.Dist     { return dist.Exponential{Rate: 1 / mean} }
func gamma(shape, scale float64) dist.Dist   { return dist.Gamma{Shape: shape, Scale: scale} }
func weibull(shape, scale float64) dist.Dist { return dist.Weibull{Shape: shape, Scale: scale} }
func constant(x float64) dist.Dist           { return dist.Constant{Value: x} }
func linear(initial float64) strength.Linear { return strength.Linear{Initial: initial, Rate: 1} }

func mixture(weight float64, a, b dist.Dist) dist.Dist {
	return dist.Mixture{Components: []dist.Component{{Weight: weight, Dist: a}, {Weight: 1 - weight, Dist: b}}}
}

func evaluate(t testing.TB, m model.Model, p model.Policy) model.Result {
	t.Helper()
	r, err := direct.Evaluate(t.Context(), m, p)
	if err != nil {
		t.Fatal(err)
	}
	if sum := r.P.T + r.P.N + r.P.Z + r.P.Failure; math.Abs(sum-1) > 1e-12 {
		t.Errorf("the shares %+v sum to %v", r.P, sum)
	}
	return r
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.12g, want %.12g to %g", what, got, want, tolerance)
	}
}

func ExampleEvaluate() {
	m := model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.5}},
		Damage:   damage.IID{Dist: dist.Exponential{Rate: 0.5}},
		Strength: strength.Linear{Initial: 50, Rate: 1},
		Costs:    model.Costs{T: 1, N: 1, Z: 1, Failure: 6},
	}
	r, err := direct.Evaluate(context.Background(), m, model.Policy{T: 24.2, N: 13, Z: 21.5})
	fmt.Printf("%.7f %v\n", r.Rate, err)
	// Output: 0.0527070 <nil>
}

func TestPaperRates(t *testing.T) {
	served := 0
	for _, row := range paper.Rows() {
		if _, iid := row.Model.Damage.(damage.IID); !iid {
			continue
		}
		served++
		r := evaluate(t, row.Model, row.Policy)
		near(t, row.Name, r.Rate, row.Rate, 1e-6+3.5*row.SE/row.Rate)
		if len(r.Warnings) > 0 || r.Method != model.Direct {
			t.Errorf("%s: %+v", row.Name, r)
		}
	}
	if served != 64 {
		t.Errorf("served %d rows, want 64", served)
	}
}

// The expected values are SciPy's, by nested quadrature of the densities.
func TestGammaWithZAboveStrength(t *testing.T) {
	r := evaluate(t, unit(linear(50), gamma(2.5, 0.8), gamma(0.4, 5)), model.Policy{T: 35, N: 14, Z: 24})
	near(t, "rate", r.Rate, 0.12082045134837, min(r.SE/r.Rate, 1e-6))
	near(t, "mean time", r.MeanTime, 22.975992611074, 1e-6)
	near(t, "by T", r.P.T, 0.015121824033651, 1e-6)
	near(t, "by N", r.P.N, 0.30886814149376, 1e-6)
	near(t, "by Z", r.P.Z, 0.36214217461192, 1e-6)
}

// The shares come from SciPy's quad, one integral for each number of shocks.
func TestGammaOvershoot(t *testing.T) {
	for _, c := range []struct{ shape, z, strength, failure float64 }{
		{0.02, 1.5, 4, 0.0197064679793},
		{0.4, 9.999, 10, 0.997626965329},
		{3, 200, 209, 0.00252990098378},
		{29, 100, 130, 0.0535305169699},
		{40, 100, 140, 0.0353259912834},
	} {
		r := evaluate(t, unit(strength.Constant(3*c.strength), exponential(2), gamma(c.shape, 3)), model.Policy{Z: 3 * c.z})
		near(t, fmt.Sprint("failures at shape ", c.shape), r.P.Failure, c.failure, 1e-7)
	}
}

// With a constant strength K and exponential damage of mean 1, the shocks that
// leave the total below Z are Poisson with mean Z, and the overshoot is exponential.
func TestConstantStrengthFormula(t *testing.T) {
	for _, gaps := range []dist.Dist{exponential(2), weibull(0.5, 1), dist.Pareto{Shape: 1.1, Scale: 1}} {
		for _, z := range []float64{0.1, 8, 2990} {
			// A table hides that the strength is constant, so the tail of the gaps is integrated.
			for _, k := range []strength.Process{strength.Constant(z + 10), strength.Table{{Age: 0, Strength: z + 10}}} {
				if _, table := k.(strength.Table); table && z > 10 {
					continue
				}
				r, failure, time := evaluate(t, unit(k, gaps, exponential(1)), model.Policy{Z: z}), math.Exp(-10), (1+z)*gaps.Mean()
				target := 1e-4
				if _, closedForm := gaps.(dist.Exponential); closedForm {
					target = 1e-6
				}
				near(t, "rate", r.Rate, (1.4+4.6*failure)/time, min(r.SE/r.Rate, target))
				near(t, "mean time", r.MeanTime, time, target)
				near(t, "mtbf", r.MTBF, time/failure, target)
			}
		}
	}
}

func TestTies(t *testing.T) {
	steady := unit(linear(50), constant(2), constant(3)) // fails at shock 10, age 20, total 30
	tenths := unit(strength.Constant(1), constant(0.1), constant(0.1))
	for _, c := range []struct {
		name   string
		model  model.Model
		policy model.Policy
		want   model.Shares
		time   float64
	}{
		{"failure beats all", steady, model.Policy{T: 20, N: 10, Z: 30}, model.Shares{Failure: 1}, 20},
		{"Z beats N and T", steady, model.Policy{T: 18, N: 9, Z: 27}, model.Shares{Z: 1}, 18},
		{"N beats T", steady, model.Policy{T: 18, N: 9}, model.Shares{N: 1}, 18},
		{"T between shocks", steady, model.Policy{T: 17.9, N: 9}, model.Shares{T: 1}, 17.9},
		{"wear at T", unit(linear(50), constant(30), constant(10)), model.Policy{T: 40}, model.Shares{Failure: 1}, 40},
		{"unshocked", unit(linear(50), constant(60), constant(1)), model.Policy{}, model.Shares{Failure: 1}, 50},
		{"margin by wear", unit(linear(50), constant(30), constant(10)), model.Policy{Margin: 4}, model.Shares{Z: 1}, 36},
		{"a shock beats the margin", unit(linear(50), constant(10), constant(25)), model.Policy{Margin: 5}, model.Shares{Failure: 1}, 20},
		{"rounding at the strength", tenths, model.Policy{}, model.Shares{Failure: 1}, 1},
		{"rounding at T", tenths, model.Policy{T: 0.3, N: 3}, model.Shares{N: 1}, 0.3},
		{"lifetime at T", model.Model{Lifetime: constant(5)}, model.Policy{T: 5}, model.Shares{Failure: 1}, 5},
	} {
		r := evaluate(t, c.model, c.policy)
		if r.P != c.want {
			t.Errorf("%s: shares %+v, want %+v", c.name, r.P, c.want)
		}
		near(t, c.name, r.MeanTime, c.time, 1e-9)
	}
}

// disguised hides a distribution's type, and with it any closed form.
func disguised(d dist.Dist) dist.Dist { return dist.Custom{Sampler: d.Sample, Cumulative: d.CDF} }

func TestConvolutionAgainstClosedForm(t *testing.T) {
	for _, c := range []struct {
		name         string
		strength     strength.Process
		gaps, damage dist.Dist
		policy       model.Policy
	}{
		{"plain", linear(50), exponential(2), exponential(2), model.Policy{T: 24.2, N: 13, Z: 21.5}},
		{"Z above K(T)", linear(50), gamma(3, 0.7), gamma(2, 1), model.Policy{T: 35, Z: 28}},
		{"unbounded densities", strength.Exponential{Initial: 100, Rate: 0.041}, gamma(0.5, 7), gamma(0.193, 0.65), model.Policy{T: 80, N: 30}},
		{"sharp", linear(50), gamma(900, 0.002), gamma(2500, 0.001), model.Policy{T: 20, N: 11}},
		{"a thousand shocks", strength.Constant(1000), exponential(1), gamma(2, 0.5), model.Policy{Z: 997}},
		{"margin", linear(50), exponential(2), gamma(2, 1), model.Policy{Margin: 6}},
	} {
		want := evaluate(t, unit(c.strength, c.gaps, c.damage), c.policy)
		got := evaluate(t, unit(c.strength, disguised(c.gaps), disguised(c.damage)), c.policy)
		if err := math.Abs(got.Rate - want.Rate); err > got.SE+want.SE || got.SE > 1e-4*got.Rate || want.SE > 1e-6*want.Rate {
			t.Errorf("%s: %.10g ± %.1g by convolution, %.10g ± %.1g in closed form", c.name, got.Rate, got.SE, want.Rate, want.SE)
		}
		near(t, c.name+": mean time", got.MeanTime, want.MeanTime, 1e-4)
		near(t, c.name+": failures", got.P.Failure, want.P.Failure, 1e-3)
	}
}

// Shocks that do no harm only thin a Poisson process, and gaps of 0 only add
// exponential damages into a geometric sum, which is exponential again.
func TestAtomsAtZero(t *testing.T) {
	p := model.Policy{T: 25, Z: 24}
	harmless := evaluate(t, unit(linear(50), exponential(1), mixture(0.5, constant(0), exponential(2))), p)
	near(t, "harmless shocks", harmless.Rate, evaluate(t, unit(linear(50), exponential(2), exponential(2)), p).Rate, 1e-5)

	// A unit starts within a burst, so its life is a sum of 1 + Poisson(K) gaps all the same.
	bursts := evaluate(t, unit(strength.Table{{Age: 0, Strength: 12}}, mixture(0.4, constant(0), exponential(3)), exponential(2)), model.Policy{})
	near(t, "zero gaps", bursts.MeanTime, (1+6)*0.6*3, 1e-5)
}

func TestAtomsOfAPlainCDF(t *testing.T) {
	steps := dist.NewEmpirical([]float64{1, 2, 2, 5})
	p := model.Policy{T: 20, N: 9, Z: 20}
	want, got := evaluate(t, unit(linear(45), steps, steps), p), evaluate(t, unit(linear(45), disguised(steps), disguised(steps)), p)
	near(t, "rate", got.Rate, want.Rate, 1e-9)
}

func TestUnitsDoNotMatter(t *testing.T) {
	rate := func(time, size float64) float64 {
		m := unit(strength.Linear{Initial: 50 * size, Rate: size / time}, weibull(0.8, 2*time), weibull(2, 2*size))
		return time * evaluate(t, m, model.Policy{T: 27 * time, Z: 24 * size}).Rate
	}
	want := rate(1, 1)
	near(t, "seconds and microns", rate(1e9, 1e-6), want, 1e-5)
	near(t, "the reverse", rate(1e-30, 1e40), want, 1e-5)
}

func TestAgeReplacement(t *testing.T) {
	m := model.Model{Lifetime: exponential(10), Costs: model.Costs{T: 1, Failure: 5}, Discount: 0.05}
	m.Downtime = model.Downtime{Preventive: constant(0.5), Failure: exponential(2), Cost: 3}
	const age, r = 4, 0.05
	byT, byFailure := math.Exp(-0.15*age), -math.Expm1(-0.15*age)*0.1/0.15
	cost := byT*math.Exp(-r*0.5)*(1+3*0.5) + byFailure*(5/1.1+3*2/(1.1*1.1))
	got := evaluate(t, m, model.Policy{T: age})
	near(t, "rate", got.Rate, r*cost/(1-byT*math.Exp(-r*0.5)-byFailure/1.1), 1e-9)
	failure := -math.Expm1(-0.1 * age)
	up, down := 10*failure, 0.5*(1-failure)+2*failure
	near(t, "availability", got.Availability, up/(up+down), 1e-9)
	near(t, "mtbf", got.MTBF, (up+down)/failure, 1e-9)

	heavy := model.Model{Lifetime: dist.Pareto{Shape: 1.2, Scale: 1}, Costs: m.Costs}
	near(t, "a heavy tail", evaluate(t, heavy, model.Policy{}).MeanTime, 6, 1e-9)
	near(t, "far out in it", evaluate(t, heavy, model.Policy{T: 1e20}).MeanTime, 6-5*math.Pow(1e20, -0.2), 1e-7)
}

func TestWarnings(t *testing.T) {
	endless := evaluate(t, model.Model{Lifetime: dist.Pareto{Shape: 0.5, Scale: 1}, Costs: model.Costs{Failure: 1}}, model.Policy{})
	if endless.Rate != 0 || endless.SE != 0 || len(endless.Warnings) != 1 {
		t.Errorf("an infinite mean life gave %+v", endless)
	}
	// Each of the many ages at which a shock can come counts the overshoot's doubt anew.
	clocked := unit(strength.Constant(10), mixture(0.5, constant(2), constant(4)), dist.Lognormal{Sigma: 1.2})
	clocked.Discount = 0.05
	if r := evaluate(t, clocked, model.Policy{Margin: 2.3}); r.SE > 1e-5*r.Rate {
		t.Errorf("got %+v, want an error well within the target", r)
	}
	// A CDF that is rounded to four places is too rough to integrate to 1e-6.
	rough := dist.Custom{Sampler: (*rng.Stream).Exponential, Cumulative: func(x float64) float64 { return math.Round(-1e4*math.Expm1(-x)) / 1e4 }}
	r := evaluate(t, model.Model{Lifetime: rough, Costs: model.Costs{T: 1, Failure: 5}}, model.Policy{T: 0.5})
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "missed its target") {
		t.Errorf("got %+v, want a warning", r)
	}
}

func TestRefusals(t *testing.T) {
	plain := unit(linear(50), exponential(2), exponential(2))
	with := func(change func(*model.Model)) model.Model { m := plain; change(&m); return m }
	sampler := dist.Custom{Sampler: (*rng.Stream).Exponential}
	wavy := strength.Func(func(t float64) float64 { return 50 - t + 6*math.Sin(t) })
	source := model.Source{Arrivals: plain.Arrivals, Damage: plain.Damage}
	for _, c := range []struct {
		why    string
		model  model.Model
		policy model.Policy
	}{
		{"its damage", paper.Model("G"), model.Policy{}},
		{"its damage", paper.Model("K"), model.Policy{}},
		{"its arrivals", with(func(m *model.Model) { m.Arrivals = arrivals.Func(func(*rng.Stream, int, float64) float64 { return 1 }) }), model.Policy{}},
		{"several sources", model.Model{Sources: []model.Source{source, source}, Strength: plain.Strength}, model.Policy{}},
		{"strength is random", with(func(m *model.Model) { m.Strength = strength.Wiener{Initial: 50, Rate: 1, Sigma: 1} }), model.Policy{}},
		{"strength rises", unit(wavy, exponential(2), exponential(2)), model.Policy{}},
		{"strength rises", unit(strength.Table{{Strength: 50}, {Age: 9, Strength: 40}, {Age: 9.00001, Strength: 1}, {Age: 9.00002, Strength: 39}}, exponential(2), exponential(2)), model.Policy{}},
		{"gaps has no CDF", unit(linear(50), sampler, exponential(2)), model.Policy{}},
		{"damage has no CDF", unit(linear(50), exponential(2), sampler), model.Policy{}},
		{"lifetime has no CDF", model.Model{Lifetime: sampler}, model.Policy{}},
		{"downtime has no CDF", with(func(m *model.Model) { m.Downtime.Failure = sampler }), model.Policy{}},
		{"too nearly alike", unit(strength.Constant(9), exponential(1), dist.Uniform{Min: 1, Max: 1 + 1e-9}), model.Policy{Z: 8}},
		{"never end", unit(strength.Constant(1), exponential(1), constant(0)), model.Policy{}},
		{"N is a function", plain, model.Policy{MovingN: math.Sqrt}},
		{"Z rises", plain, model.Policy{MovingZ: dipTo12(func(t float64) bool { return t == 8.5 })}},
		{"strength rises", unit(dipTo12(func(t float64) bool { return t > 9.87654 && t < 9.8776 }), exponential(2), exponential(2)), model.Policy{}},
		{"Z rises", plain, model.Policy{MovingZ: func(t float64) float64 { return 10 + t }}},
	} {
		_, err := direct.Evaluate(t.Context(), c.model, c.policy)
		if !errors.Is(err, direct.ErrUnsupported) || !strings.Contains(err.Error(), c.why) || !strings.Contains(err.Error(), "model.Simulate") {
			t.Errorf("got %v, want a refusal with %q", err, c.why)
		}
	}
	if _, err := direct.Evaluate(t.Context(), plain, model.Policy{Margin: 50}); err == nil || !strings.Contains(err.Error(), "length 0") {
		t.Errorf("a cycle of no length gave %v", err)
	}
}

func TestACurveMattersOnlyWhileUnitsLive(t *testing.T) {
	for name, c := range map[string]struct {
		curve  strength.Func
		policy model.Policy
	}{
		"rises after all failed":     {func(t float64) float64 { return max(math.Abs(50-t)-1, 0) }, model.Policy{Z: 20}},
		"rises after T":              {func(t float64) float64 { return 28.7 + math.Abs(20.3-t) }, model.Policy{T: 20.3}},
		"undefined after all failed": {func(t float64) float64 { return math.Pow(math.Sqrt(49-t), 2) }, model.Policy{}},
		"undefined after T":          {func(t float64) float64 { return 49 - t + 0*math.Sqrt(21-t) }, model.Policy{T: 20.3}},
	} {
		got := evaluate(t, unit(c.curve, exponential(2), exponential(2)), c.policy)
		near(t, name, got.Rate, evaluate(t, unit(linear(49), exponential(2), exponential(2)), c.policy).Rate, 1e-6)
	}
	undefined := unit(strength.Func(func(t float64) float64 { return 40 + math.Sqrt(10-t) }), exponential(2), exponential(2))
	if _, err := direct.Evaluate(t.Context(), undefined, model.Policy{}); err == nil || !strings.Contains(err.Error(), "not a number") {
		t.Errorf("got %v", err)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	calls := 0
	slow := dist.Custom{Sampler: (*rng.Stream).Exponential, Cumulative: exponential(1).CDF}
	curve := strength.Func(func(t float64) float64 {
		if calls++; calls == 5000 {
			cancel()
		}
		return 50 - t
	})
	if _, err := direct.Evaluate(ctx, unit(curve, slow, slow), model.Policy{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSurfaceEqualsEvaluate(t *testing.T) {
	m := unit(linear(50), gamma(2, 1), exponential(2))
	m.Discount, m.Downtime = 0.03, model.Downtime{Failure: exponential(3), Cost: 0.5}
	s, err := direct.NewSolver(m)
	if err != nil {
		t.Fatal(err)
	}
	surface, err := s.Surface(t.Context(), model.Policy{Z: 24}, []float64{0.5, 26, 30, 80, 0}, []int{1, 12, 500, 0})
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range surface {
		for _, got := range row {
			near(t, got.Policy.String(), got.Rate, evaluate(t, m, got.Policy).Rate, 1e-7)
		}
	}
	for _, ages := range [][]float64{nil, {2, 1}, {0, 1}, {-1, 1}, {math.NaN()}} {
		if _, err := s.Surface(t.Context(), model.Policy{}, ages, []int{0}); err == nil {
			t.Errorf("the ages %v were accepted", ages)
		}
	}
}

func BenchmarkEvaluate(b *testing.B) {
	for _, c := range []struct {
		name, model string
		policy      model.Policy
	}{
		{"closed form/B", "B", model.Policy{T: 24.2, N: 13, Z: 21.5}},
		{"closed form/battery", "battery", model.Policy{T: 73.41, N: 28}},
		{"closed form/battery with Z", "battery", model.Policy{T: 73.41, N: 28, Z: 4}},
		{"convolution/D", "D", model.Policy{T: 35.02, N: 4, Z: 25.87}},
		{"convolution/mailbox", "mailbox", model.Policy{T: 708.89, N: 183, Z: 3.86}},
	} {
		m := paper.Model(c.model)
		m.Costs.Failure = 4
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				evaluate(b, m, c.policy)
			}
		})
	}
}

func dipTo12(during func(t float64) bool) strength.Func {
	return func(t float64) float64 {
		if during(t) {
			return 12
		}
		return 50
	}
}
