package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
	"dmgsh/internal/lists"
)

// A wearFit is what the steps alone say.
type wearFit struct {
	parameters []Estimate
	// rate is the mean wear per unit time.
	rate         Estimate
	logLik, tick float64
	strength     func(initial float64) strength.Process
}

// rate is the mean wear per unit time.
func (f DegradationFit) rate() float64 {
	if p, ok := f.Strength.(strength.Gamma); ok {
		return p.Shape * p.Scale
	}
	return f.Parameters[1].Value
}

// wearQuantile is of the wear that is read over a time.
func (f DegradationFit) wearQuantile(time, p float64) float64 {
	first, second := f.Parameters[1].Value, f.Parameters[2].Value
	switch {
	case time <= 0:
		return 0
	case f.Family == GammaPaths:
		return second * special.GammaQuantile(first*time, p)
	case f.Family == WienerPaths:
		return first*time + special.NormalQuantile(p)*second*math.Sqrt(time)
	}
	return max(first*time+special.NormalQuantile(p)*math.Hypot(second*time, f.Parameters[3].Value), 0)
}

// meanStep serves as the unit of time and of wear, so that a fit is the same in any units.
func meanStep(steps []step) (mean step) {
	n := float64(len(steps))
	for _, s := range steps {
		mean.time, mean.wear = mean.time+s.time/n, mean.wear+math.Abs(s.wear)/n
	}
	return mean
}

func inUnitsOf(unit step, steps []step) []step {
	return lists.Map(steps, func(s step) step { return step{s.time / unit.time, s.wear / unit.wear} })
}

func (e Estimate) times(factor float64) Estimate {
	return Estimate{e.Name, e.Value * factor, e.SE * factor, [2]float64{e.CI[0] * factor, e.CI[1] * factor}}
}

func student95(freedom float64) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)
}

func chiSquaredQuantile(freedom, p float64) float64 { return 2 * special.GammaQuantile(freedom/2, p) }

// spreadEstimate is a standard deviation, with the interval that a sum of squares gives it.
func spreadEstimate(name string, value, squares, freedom float64) Estimate {
	end := func(p float64) float64 { return math.Sqrt(squares / chiSquaredQuantile(freedom, p)) }
	return Estimate{name, value, value / math.Sqrt(2*freedom), [2]float64{min(end(0.975), value), max(end(0.025), value)}}
}

// exactly is the mean square, in units of the mean step, below which scatter is only rounding.
const exactly = 1e-24

// fitWienerSteps has a closed form, and exact intervals.
func fitWienerSteps(steps []step) wearFit {
	unit, n := meanStep(steps), float64(len(steps))
	steps = inUnitsOf(unit, steps)
	var rate, squares, logTimes float64
	for _, s := range steps {
		rate += s.wear / n
	}
	for _, s := range steps {
		squares, logTimes = squares+square(s.wear-rate*s.time)/s.time, logTimes+math.Log(s.time)
	}
	if squares < exactly*n {
		squares = 0
	}
	drift := newEstimate("rate", rate, math.Sqrt(squares/(n-1)/n), student95(n-1)).times(unit.wear / unit.time)
	sigma := spreadEstimate("sigma", math.Sqrt(squares/n), squares, n-1).times(unit.wear / math.Sqrt(unit.time))
	return wearFit{
		parameters: []Estimate{drift, sigma}, rate: drift,
		logLik: -n/2*(math.Log(2*math.Pi*squares/n)+1) - logTimes/2 - n*special.Log(unit.wear),
		strength: func(initial float64) strength.Process {
			return strength.Wiener{Initial: initial, Rate: drift.Value, Sigma: sigma.Value}
		},
	}
}

// fitGammaSteps takes a step of 0, which a gamma process never makes, as the sign of
// a gauge that rounds. Its tick is then the least step that it did show.
func fitGammaSteps(ctx context.Context, steps []step) (wearFit, error) {
	unit, n := meanStep(steps), float64(len(steps))
	if unit.wear == 0 {
		return wearFit{}, errors.New("the readings show no wear")
	}
	steps = inUnitsOf(unit, steps)
	tick := gaugeTick(steps)
	var squares, densities float64
	for _, s := range steps {
		squares += square(s.wear - s.time)
		if !isRounded(s.wear, tick) {
			densities++
		}
	}
	// The search is over the logs of the mean rate, and of sd/mean for a step of mean length.
	top, err := objective{
		logLik: func(at point) (sum float64) {
			shape, scale := math.Exp(-2*at[1]), math.Exp(at[0]+2*at[1])
			for _, s := range steps {
				if isRounded(s.wear, tick) {
					sum += math.Log(roundedGamma(shape*s.time, s.wear/scale, tick/scale))
				} else {
					sum += special.GammaLogPDF(shape*s.time, s.wear/scale) - at[0] - 2*at[1]
				}
			}
			return sum
		},
		start:  point{0, math.Log(squares/n) / 2},
		events: n,
		stride: func(at point, k int) float64 { return []float64{math.Exp(at[1]), 1}[k] },
	}.maximize(ctx)
	if errors.Is(err, errBoundary) {
		err = fmt.Errorf("the gamma likelihood %w, as the steps vary too little or the gauge is too coarse; fit the family %q or %q", err, LinearPaths, WienerPaths)
	}
	if err != nil {
		return wearFit{}, err
	}
	shape := top.estimate("shape", func(at point) float64 { return -2 * at[1] }).exp().times(1 / unit.time)
	scale := top.estimate("scale", func(at point) float64 { return at[0] + 2*at[1] }).exp().times(unit.wear)
	return wearFit{
		parameters: []Estimate{shape, scale}, logLik: top.height - densities*special.Log(unit.wear), tick: tick * unit.wear,
		rate: top.estimate("rate", func(at point) float64 { return at[0] }).exp().times(unit.wear / unit.time),
		strength: func(initial float64) strength.Process {
			return strength.Gamma{Initial: initial, Shape: shape.Value, Scale: scale.Value}
		},
	}, nil
}

// gaugeTick is the least step above 0 if any step is 0, and 0 otherwise.
func gaugeTick(steps []step) float64 {
	if !slices.ContainsFunc(steps, func(s step) bool { return s.wear == 0 }) {
		return 0
	}
	tick := math.Inf(1)
	for _, s := range steps {
		if s.wear > 0 {
			tick = min(tick, s.wear)
		}
	}
	return tick
}

// isRounded is true of a step so few ticks long that their width matters.
func isRounded(wear, tick float64) bool { return wear < 20.5*tick }

// roundedGamma is the chance that two rounded readings differ by x, where the true step
// is gamma with scale 1. That is the mean of a triangle about x, one tick wide on each
// side, and so a second difference of the integral of the CDF, or of the survival.
func roundedGamma(shape, x, tick float64) float64 {
	integral := func(y float64) float64 {
		switch {
		case x > shape+tick:
			return shape*special.GammaQ(shape+1, max(y, 0)) - y*special.GammaQ(shape, max(y, 0))
		case y <= 0:
			return 0
		}
		return y*special.GammaP(shape, y) - shape*special.GammaP(shape+1, y)
	}
	return (integral(x+tick) - 2*integral(x) + integral(x-tick)) / tick
}

// A slope is a unit's line through its first reading, by least squares.
// The variance of its rate is that of a reading over weight.
type slope struct{ rate, weight, squares float64 }

func newSlope(steps []step) (line slope) {
	times, wears := make([]float64, len(steps)), make([]float64, len(steps))
	for i, s := range steps {
		times[i], wears[i] = s.time, s.wear
	}
	floats.CumSum(times, times)
	floats.CumSum(wears, wears)
	line.weight = floats.Dot(times, times)
	line.rate = floats.Dot(times, wears) / line.weight
	for i, time := range times {
		line.squares += square(wears[i] - line.rate*time)
	}
	return line
}

// poolSlopes weighs each slope by the inverse of its variance, between + within/weight.
// It gives their mean, their weighted squares about it, and the sum of the weights.
func poolSlopes(lines []slope, between, within float64) (mean, squares, total float64) {
	weight := func(line slope) float64 { return 1 / (between + within/line.weight) }
	for _, line := range lines {
		mean, total = mean+weight(line)*line.rate, total+weight(line)
	}
	mean /= total
	for _, line := range lines {
		squares += weight(line) * square(line.rate-mean)
	}
	return mean, squares, total
}

// fitSlopes is the mixed model wear = slope·time + error. Given the ratio of its two
// variances the rest has a closed form, so only that ratio is searched.
func fitSlopes(paths [][]step) (wearFit, error) {
	all := slices.Concat(paths...)
	unit, n, units := meanStep(all), float64(len(all)), float64(len(paths))
	switch {
	case units < 2:
		return wearFit{}, fmt.Errorf("one unit cannot show how slopes differ between units; add more, or fit the family %q or %q", GammaPaths, WienerPaths)
	case n == units:
		return wearFit{}, fmt.Errorf("with two readings of each unit, the spread of the slopes cannot be told from the error of a reading; add a third, or fit the family %q or %q", GammaPaths, WienerPaths)
	}
	var lines []slope
	var residual, weight float64
	for _, steps := range paths {
		line := newSlope(inUnitsOf(unit, steps))
		lines, residual, weight = append(lines, line), residual+line.squares, weight+line.weight/units
	}
	residual = max(residual, exactly*n) // keeps the ratio finite for exact lines
	variance := func(ratio float64) float64 {
		_, squares, _ := poolSlopes(lines, ratio, 1)
		return (residual + squares) / n
	}
	logLik := func(ratio float64) float64 {
		sum := -n / 2 * (math.Log(2*math.Pi*variance(ratio)) + 1)
		for _, line := range lines {
			sum -= math.Log1p(ratio*line.weight) / 2
		}
		return sum
	}
	toRatio := func(x float64) float64 { return math.Expm1(x) / weight }
	ratio := toRatio(highest(func(x float64) float64 { return logLik(toRatio(x)) }, floats.Span(make([]float64, 81), 0, 80)))

	within := variance(ratio)
	mean, squares, total := poolSlopes(lines, ratio*within, within)
	// Hartung and Knapp's interval, which is Student's where all units are read at the same ages.
	rate := newEstimate("rate", mean, math.Sqrt(squares/(units-1)/total), student95(units-1)).times(unit.wear / unit.time)
	spread := slopeSpread(lines, math.Sqrt(ratio*within), residual/(n-units)).times(unit.wear / unit.time)
	w := wearFit{rate: rate, logLik: logLik(ratio) - n*special.Log(unit.wear)}
	scatter := spreadEstimate("scatter", math.Sqrt(within), residual, n-units).times(unit.wear)
	if residual == exactly*n {
		w.logLik, scatter = math.Inf(1), scatter.times(0)
	}
	w.parameters = []Estimate{rate, spread, scatter}
	w.strength = func(initial float64) strength.Process {
		return strength.RandomLinear{Initial: dist.Constant{Value: initial}, Rate: slopeDist(rate.Value, spread.Value)}
	}
	return w, nil
}

// slopeSpread has Viechtbauer's interval: the spreads at which the slopes' weighted
// squares lie in the middle 95% of their chi-squared distribution.
func slopeSpread(lines []slope, sd, within float64) Estimate {
	freedom := float64(len(lines) - 1)
	end := func(p float64) float64 {
		target := chiSquaredQuantile(freedom, p)
		_, plain, _ := poolSlopes(lines, 1, 0)
		excess := func(sd float64) float64 {
			_, squares, _ := poolSlopes(lines, sd*sd, within)
			return target - squares
		}
		if excess(0) >= 0 {
			return 0
		}
		return risingRoot(excess, 0, math.Sqrt(plain/target), 2, 1e-9)
	}
	lo, hi := min(end(0.975), sd), max(end(0.025), sd)
	return Estimate{"rate_sd", sd, (hi - lo) / (2 * z95), [2]float64{lo, hi}}
}

// slowest is the least slope of a unit, as a share of the mean. Slopes near 0 would make the
// mean life infinite, and running to failure would then seem to cost nothing.
const slowest = 0.1

// slopeDist is normal, down to the slowest.
func slopeDist(mean, sd float64) dist.Dist {
	if sd <= 1e-9*mean {
		return dist.Constant{Value: mean}
	}
	return dist.Truncated{Dist: dist.Normal{Mu: mean, Sigma: sd}, Min: slowest * mean, Max: math.Inf(1)}
}

// simulate reads new units of the fitted kind at the same ages.
func (f DegradationFit) simulate(r *rng.Stream) [][]step {
	paths := make([][]step, len(f.steps))
	for k, steps := range f.steps {
		wear := func(time float64) float64 { return f.wearQuantile(time, r.Uniform()) }
		if f.Family == LinearPaths {
			wear = f.simulateLine(r)
		}
		for _, s := range steps {
			paths[k] = append(paths[k], step{s.time, wear(s.time)})
		}
	}
	return paths
}

// simulateLine gives one step after another of a new unit.
func (f DegradationFit) simulateLine(r *rng.Stream) func(time float64) float64 {
	mean, sd, scatter := f.Parameters[1].Value, f.Parameters[2].Value, f.Parameters[3].Value
	units := float64(len(f.steps))
	sd *= math.Sqrt(units / (units - 1)) // the likelihood's own estimate is too small
	rate, misread := mean+sd*r.Normal(), 0.0
	return func(time float64) float64 {
		before := misread
		misread = scatter * r.Normal()
		return rate*time + misread - before
	}
}
