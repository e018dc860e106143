package direct_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

func modelB(hidden bool) model.Model {
	m := unit(linear(50), exponential(2), exponential(2))
	m.Costs, m.Prices.Inspection = model.Costs{T: 1, N: 1, Z: 1, Failure: 6}, model.Fixed(0.05)
	m.Downtime.Cost, m.Inspection.Hidden = 1, hidden
	return m
}

func gammaWear(hidden bool) model.Model {
	return model.Model{
		Strength: strength.Gamma{Initial: 15, Shape: 1.0 / 3, Scale: 3},
		Costs:    model.Costs{T: 50, Z: 50, Failure: 100}, Prices: model.Prices{Inspection: model.Fixed(5)},
		Downtime: model.Downtime{Cost: 25}, Inspection: model.Inspection{Hidden: hidden},
	}
}

func minimalRepair(life dist.Dist, replacement, failure float64) model.Model {
	return model.Model{Lifetime: life, Repairs: model.Repairs{Failure: new(float64)}, Costs: model.Costs{T: replacement, Failure: failure}}
}

// These rates come from an independent quadrature.
var inspected = []struct {
	name   string
	model  model.Model
	policy model.Policy
	rate   float64
}{
	{"gamma", gammaWear(false), model.Policy{Inspect: 5, Margin: 6}, 5.79065891},
	{"gamma hidden", gammaWear(true), model.Policy{Inspect: 5, Margin: 6}, 6.44003377},
	{"gamma best", gammaWear(false), model.Policy{Inspect: 9.795, Margin: 6.161}, 5.55570524},
	{"gamma hidden best", gammaWear(true), model.Policy{Inspect: 4.721, Margin: 6.208}, 6.42732825},
	{"B Z", modelB(false), model.Policy{Inspect: 5, Z: 15}, 0.09458081},
	{"B Z hidden", modelB(true), model.Policy{Inspect: 5, Z: 15}, 0.10605028},
	{"B margin", modelB(false), model.Policy{Inspect: 5, Margin: 20}, 0.06893206},
	{"B margin hidden", modelB(true), model.Policy{Inspect: 5, Margin: 20}, 0.06956473},
	{"B best", modelB(false), model.Policy{Inspect: 5.133, Margin: 18.42}, 0.06830011},
	{"minimal repair", minimalRepair(weibull(2.5, 1000), 1, 5), model.Policy{T: 446.65839}, 0.003731412439},
	{"cheap minimal repair", minimalRepair(weibull(2.5, 1000), 5, 1), model.Policy{T: 1618.64458}, 0.005148340421},
}

func TestInspectionsAndRepairs(t *testing.T) {
	for _, c := range inspected {
		got := evaluate(t, c.model, c.policy)
		near(t, c.name, got.Rate, c.rate, 1e-6)
		if got.SE > 1e-4*got.Rate || got.Warnings != nil {
			t.Errorf("%s: error %g, warnings %q", c.name, got.SE, got.Warnings)
		}
	}
}

func BenchmarkInspections(b *testing.B) {
	for _, c := range inspected {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				evaluate(b, c.model, c.policy)
			}
		})
	}
}

// Poisson shocks take a short cut, which an N that never fires turns off.
func TestPoissonShortCut(t *testing.T) {
	for _, damages := range []dist.Dist{gamma(0.5, 4), dist.NewEmpirical([]float64{1, 2, 5})} {
		m := modelB(true)
		m.Damage, m.Discount = unit(nil, nil, damages).Damage, 0.03
		p := model.Policy{Inspect: 11, Margin: 15}
		short := evaluate(t, m, p)
		p.N = 10_000
		near(t, "the rate", short.Rate, evaluate(t, m, p).Rate, 2e-6)
	}
}

// An exponential life starts afresh at each inspection that it passes.
func TestHiddenExponentialLife(t *testing.T) {
	for _, interval := range []float64{1e-5, 0.01, 3, 500} {
		m := model.Model{
			Lifetime: exponential(10), Costs: model.Costs{Failure: 7}, Prices: model.Prices{Inspection: model.Fixed(0.5)},
			Downtime: model.Downtime{Cost: 2}, Inspection: model.Inspection{Hidden: true},
		}
		count := -1 / math.Expm1(-interval/10)
		length := count * interval
		got := evaluate(t, m, model.Policy{Inspect: interval})
		near(t, "the rate", got.Rate, (7+0.5*count+2*(length-10))/length, 1e-8)
		near(t, "inspections", got.Inspections, count, 1e-8)
		near(t, "availability", got.Availability, 10/length, 1e-8)
	}
}

func TestMinimalRepairFarPastTheLife(t *testing.T) {
	near(t, "repairs", evaluate(t, minimalRepair(weibull(2, 1), 1, 1), model.Policy{T: 100}).Repairs, 1e4, 1e-9)
}

func TestMaintenanceRefusals(t *testing.T) {
	function := model.Func[float64](func(*rng.Stream, *model.State) float64 { return 1 })
	half := 0.5
	inspect := model.Policy{Inspect: 5, Z: 15}
	for _, c := range []struct {
		why    string
		change func(m *model.Model, p *model.Policy)
	}{
		{"inspections have an error", func(m *model.Model, _ *model.Policy) { m.Inspection.Error = dist.Normal{Sigma: 1} }},
		{"inspection is a function", func(m *model.Model, _ *model.Policy) { m.Prices.Inspection = function }},
		{"cost that is a function", func(m *model.Model, _ *model.Policy) { m.Prices.Running = function }},
		{"wear", func(m *model.Model, _ *model.Policy) { m.Wear = model.Fixed(1) }},
		{"has repair", func(_ *model.Model, p *model.Policy) { p.Repair = 5 }},
		{"Z rises", func(_ *model.Model, p *model.Policy) { p.MovingZ = func(t float64) float64 { return 5 + t/2 } }},
		{"more than 20000 inspections", func(_ *model.Model, p *model.Policy) { p.Inspect = 1e-4 }},
		{"not a gamma process", func(m *model.Model, _ *model.Policy) { m.Arrivals, m.Damage = nil, nil }},
		{"not minimal", func(m *model.Model, p *model.Policy) {
			*m, *p = minimalRepair(weibull(2, 1), 1, 1), model.Policy{T: 1}
			m.Repairs.Failure = &half
		}},
		{"no CDF", func(m *model.Model, p *model.Policy) {
			*m, *p = model.Model{Lifetime: dist.Custom{Sampler: (*rng.Stream).Exponential}}, model.Policy{T: 1}
		}},
	} {
		m, p := modelB(false), inspect
		c.change(&m, &p)
		_, err := direct.Evaluate(t.Context(), m, p)
		if !errors.Is(err, direct.ErrUnsupported) || !strings.Contains(err.Error(), c.why) || m.DefaultMethod(p) != model.Simulate {
			t.Errorf("got %v, want a refusal with %q", err, c.why)
		}
	}
}

func TestCyclesWithNoEnd(t *testing.T) {
	for _, c := range []struct {
		model  model.Model
		policy model.Policy
	}{
		{modelB(true), model.Policy{Z: 20}},
		{gammaWear(true), model.Policy{}},
		{minimalRepair(weibull(2, 1), 1, 1), model.Policy{}},
		{minimalRepair(dist.Uniform{Max: 1}, 1, 1), model.Policy{T: 2}},
	} {
		if _, err := direct.Evaluate(t.Context(), c.model, c.policy); err == nil || !strings.Contains(err.Error(), "does not end") {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
