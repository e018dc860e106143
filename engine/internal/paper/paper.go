// Package paper holds, for tests, the models of Nanda, Bhuyan and Dewanji and
// the 96 optima that they print, each with its true rate from an independent
// calculation.
package paper

import (
	_ "embed"
	"fmt"
	"math"
	"strconv"
	"strings"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

//go:embed optima.csv
var optima string

// A Row is one printed optimum. An SE of 0 means quadrature, good to 1e-7.
type Row struct {
	// Name is unique, and fit for a subtest. ModelName is A to N, mailbox or battery.
	Name, ModelName string
	Model           model.Model
	// Policy is as printed, and has the triggers that were searched.
	Policy   model.Policy
	Rate, SE float64
	// Best is the best policy that an independent search found.
	Best             model.Policy
	BestRate, BestSE float64
}

// Rows returns all 96.
func Rows() []Row {
	var rows []Row
	for _, line := range strings.Fields(optima)[1:] {
		f := strings.Split(line, ",")
		number := func(i int) float64 {
			x, _ := strconv.ParseFloat(f[i], 64) // an empty cell is never, which is 0
			return x
		}
		policy := func(i int) model.Policy { return model.Policy{T: number(i), N: int(number(i + 1)), Z: number(i + 2)} }
		m := Model(f[1])
		m.Costs = model.Costs{T: number(2), N: number(3), Z: number(4), Failure: number(5)}
		rows = append(rows, Row{
			Name:      fmt.Sprintf("table %s, %s, failure %s, %v", f[0], f[1], f[5], policy(6)),
			ModelName: f[1], Model: m,
			Policy: policy(6), Rate: number(10), SE: number(11),
			Best: policy(12), BestRate: number(15), BestSE: number(16),
		})
	}
	return rows
}

// Model returns the named model, with preventive costs of 1 and the failure cost unset.
func Model(name string) model.Model {
	m := models[name]
	m.Costs = model.Costs{T: 1, N: 1, Z: 1}
	return m
}

var models = map[string]model.Model{
	"A":       unit(decay(100, 0.1), exponential(0.4), damage.IID{Dist: exponential(4)}),
	"B":       unit(linear(50), exponential(0.5), damage.IID{Dist: exponential(0.5)}),
	"C":       unit(strength.Constant(10), exponential(0.5), damage.IID{Dist: exponential(1)}),
	"D":       unit(decay(150, 0.05), lognormal(2), damage.IID{Dist: weibull(15, 10)}),
	"E":       unit(linear(60), lognormal(1), damage.IID{Dist: weibull(5, 10)}),
	"F":       unit(strength.Constant(50), lognormal(2), damage.IID{Dist: weibull(15, 10)}),
	"G":       unit(decay(50, 0.05), exponential(2), indexed(func(k float64) dist.Dist { return gamma(5, 0.5+0.1*k) })),
	"H":       unit(linear(60), exponential(0.4), indexed(func(k float64) dist.Dist { return gamma(5, 0.5*math.Pow(0.6, k)) })),
	"I":       unit(decay(50, 0.05), lognormal(2), indexed(func(k float64) dist.Dist { return weibull(15, 10*math.Pow(0.6, k)) })),
	"J":       unit(linear(60), lognormal(2), indexed(func(k float64) dist.Dist { return weibull(5, 10*math.Pow(1.5, k)) })),
	"K":       unit(decay(100, 0.1), exponential(0.2), common(0.5, 10)),
	"L":       unit(linear(60), exponential(0.2), common(10, 5)),
	"M":       unit(decay(100, 0.03), lognormal(2), common(0.5, 10)),
	"N":       unit(linear(50), lognormal(2), common(0.5, 5)),
	"mailbox": unit(strength.Constant(5), exponential(1/3.45), damage.IID{Dist: dist.Lognormal{Mu: -7.32, Sigma: 3.16}}),
	"battery": unit(decay(100, 0.041), exponential(0.29), damage.IID{Dist: gamma(0.193, 1.54)}),
}

func unit(k strength.Process, gaps dist.Dist, d damage.Process) model.Model {
	return model.Model{Arrivals: arrivals.Renewal{Gaps: gaps}, Damage: d, Strength: k}
}

func linear(initial float64) strength.Process { return strength.Linear{Initial: initial, Rate: 1} }

func decay(initial, rate float64) strength.Process {
	return strength.Exponential{Initial: initial, Rate: rate}
}

func exponential(rate float64) dist.Dist     { return dist.Exponential{Rate: rate} }
func lognormal(mu float64) dist.Dist         { return dist.Lognormal{Mu: mu, Sigma: 1} }
func weibull(shape, scale float64) dist.Dist { return dist.Weibull{Shape: shape, Scale: scale} }
func gamma(shape, rate float64) dist.Dist    { return dist.Gamma{Shape: shape, Scale: 1 / rate} }

// indexed counts shocks from 0, as the paper's formulas do with i − 1.
func indexed(at func(k float64) dist.Dist) damage.Process {
	return damage.Indexed(func(i int) dist.Dist { return at(float64(i - 1)) })
}

func common(shared, own float64) damage.Process {
	return damage.Common{Shared: gamma(shared, 1), Own: gamma(own, 1)}
}
