package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

// A PathFamily names a way for a measured value to move towards its limit.
type PathFamily string

const (
	// AnyPaths chooses between GammaPaths and WienerPaths.
	AnyPaths PathFamily = ""
	// GammaPaths move one way, by independent steps: see strength.Gamma.
	GammaPaths PathFamily = "gamma"
	// WienerPaths move by independent normal steps: see strength.Wiener.
	WienerPaths PathFamily = "wiener"
	// LinearPaths have a normal slope for each unit, and are read with a normal error.
	LinearPaths PathFamily = "linear"
)

// A Reading is the value that one unit showed at some age.
type Reading struct {
	Unit       string
	Age, Value float64
}

// A DegradationFit is a random strength: the distance from a unit's value to the limit.
type DegradationFit struct {
	Family   PathFamily
	Strength strength.Process
	// Parameters are initial, the mean distance at age 0, and then shape and scale;
	// or rate and sigma; or rate, rate_sd and scatter.
	Parameters []Estimate
	// LogLik is that of the readings, given each unit's first.
	LogLik, AIC float64
	Limit       float64
	// Rising says whether values rise to the limit, or fall to it.
	Rising bool
	// Paths holds each unit's readings, in order of age.
	Paths [][]Reading
	// Ranking holds the fits by rising AIC, where the family was chosen by it.
	Ranking []DegradationFit
	// Warnings say why the fit may not deserve trust. Show them to the user.
	Warnings []string

	asked PathFamily
	// steps holds those of each unit that has any.
	steps [][]step
	// tick is the gauge's resolution, where it hides some steps of a gamma process.
	tick    float64
	caveats []string
}

// A step is the wear, towards the limit, between two readings of a unit.
type step struct{ time, wear float64 }

// Degradation fits the paths of units whose value rises or falls to limit.
// The readings may come in any order, and at any ages.
func Degradation(ctx context.Context, data []Reading, limit float64, family PathFamily) (DegradationFit, error) {
	if !slices.Contains([]PathFamily{AnyPaths, GammaPaths, WienerPaths, LinearPaths}, family) {
		return DegradationFit{}, fmt.Errorf("the family must be %q, %q or %q, got %q", GammaPaths, WienerPaths, LinearPaths, family)
	}
	if err := guard.Finite("limit", limit); err != nil {
		return DegradationFit{}, err
	}
	rows, err := rowsByUnit(data)
	if err != nil {
		return DegradationFit{}, err
	}
	f := DegradationFit{Limit: limit, asked: family}
	if err := f.takeSteps(data, rows); err != nil {
		return DegradationFit{}, err
	}
	f, err = f.fitAsked(ctx)
	if err != nil {
		return DegradationFit{}, err
	}
	f.warn()
	return f, nil
}

// rowsByUnit lists each unit's rows in order of age, but for those entered twice.
func rowsByUnit(data []Reading) (units [][]int, err error) {
	order := make([]int, len(data))
	for i, r := range data {
		if err := cmp.Or(guard.NonNegative("age", r.Age), guard.Finite("value", r.Value)); err != nil {
			return nil, inRow(i, err)
		}
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(data[a].Unit, data[b].Unit), cmp.Compare(data[a].Age, data[b].Age))
	})
	for k, i := range order {
		r, before := data[i], data[order[max(k-1, 0)]]
		switch {
		case k == 0 || r.Unit != before.Unit:
			units = append(units, []int{i})
		case r.Age != before.Age:
			units[len(units)-1] = append(units[len(units)-1], i)
		case r.Value != before.Value:
			return nil, inRow(i, fmt.Errorf("%s reads both %g and %g at age %g; give their mean, or if they are of two units, give each its own name",
				unitText(r.Unit), before.Value, r.Value, r.Age))
		}
	}
	return units, nil
}

func unitText(name string) string {
	if name == "" {
		return "the unit"
	}
	return "unit " + name
}

// takeSteps finds which way the values move, and their steps that way.
func (f *DegradationFit) takeSteps(data []Reading, units [][]int) error {
	var rise float64
	var count int
	for _, rows := range units {
		rise += data[rows[len(rows)-1]].Value - data[rows[0]].Value
		count += len(rows) - 1
	}
	switch {
	case count < 2:
		return fmt.Errorf("a rate of wear and its spread need at least 2 steps from one reading of a unit to its next, got %d", count)
	case rise == 0:
		return errors.New("the values neither rise nor fall on the whole, so they show no wear")
	}
	f.Rising = rise > 0
	for _, rows := range units {
		path := []Reading{data[rows[0]]}
		var steps []step
		for k, i := range rows[1:] {
			from, to := path[k], data[i]
			s := step{to.Age - from.Age, f.direction() * (to.Value - from.Value)}
			if s.wear < 0 && f.asked == GammaPaths {
				return inRow(i, fmt.Errorf("%s goes back from %g to %g at age %g, but a gamma process moves one way only; fit the family %q, which allows that",
					unitText(to.Unit), from.Value, to.Value, to.Age, WienerPaths))
			}
			path, steps = append(path, to), append(steps, s)
		}
		f.Paths = append(f.Paths, path)
		if steps != nil {
			f.steps = append(f.steps, steps)
		}
	}
	return nil
}

// direction is 1 for values that rise, and −1 for those that fall.
func (f DegradationFit) direction() float64 {
	if f.Rising {
		return 1
	}
	return -1
}

// fitAsked fits f.steps with the family that was asked for, or chooses one.
func (f DegradationFit) fitAsked(ctx context.Context) (DegradationFit, error) {
	f.Ranking = nil
	if f.asked != AnyPaths {
		return f.fitFamily(ctx, f.asked)
	}
	wiener, err := f.fitFamily(ctx, WienerPaths)
	if err != nil || slices.ContainsFunc(slices.Concat(f.steps...), func(s step) bool { return s.wear < 0 }) {
		return wiener, err
	}
	gamma, err := f.fitFamily(ctx, GammaPaths)
	switch {
	case err != nil:
		return wiener, ctx.Err()
	case gamma.tick > 0: // its likelihood is of rounded steps, and does not compare
		return gamma, nil
	}
	ranking := []DegradationFit{gamma, wiener}
	slices.SortStableFunc(ranking, func(a, b DegradationFit) int { return cmp.Compare(a.AIC, b.AIC) })
	best := ranking[0]
	best.Ranking = ranking
	return best, nil
}

func (f DegradationFit) fitFamily(ctx context.Context, family PathFamily) (DegradationFit, error) {
	var w wearFit
	var err error
	switch family {
	case GammaPaths:
		w, err = fitGammaSteps(ctx, slices.Concat(f.steps...))
	case WienerPaths:
		w = fitWienerSteps(slices.Concat(f.steps...))
	default:
		w, err = fitSlopes(f.steps)
	}
	if err != nil {
		return DegradationFit{}, err
	}
	initial := f.initial(w.rate)
	if w.rate.Value <= 0 || initial.Value <= 0 {
		return DegradationFit{}, fmt.Errorf("the values start near %.4g and do not move towards the limit, %g; the limit is the value at which a unit fails, not a change in it",
			f.Limit-f.direction()*initial.Value, f.Limit)
	}
	f.Family, f.Strength, f.tick = family, w.strength(initial.Value), w.tick
	f.Parameters = append([]Estimate{initial}, w.parameters...)
	f.LogLik, f.AIC = w.logLik, aic(w.logLik, len(w.parameters))
	return f, guard.In("the readings are beyond the range of floating point; change their units", f.Strength.Validate())
}

// starts are the first readings that show the value of a new unit: those at age 0, or else all.
func (f DegradationFit) starts() []Reading {
	var atZero, all []Reading
	for _, path := range f.Paths {
		all = append(all, path[0])
		if path[0].Age == 0 {
			atZero = append(atZero, path[0])
		}
	}
	if atZero != nil {
		return atZero
	}
	return all
}

// initial is the mean distance to the limit at age 0. Later starts are traced back at the mean rate.
func (f DegradationFit) initial(rate Estimate) Estimate {
	var distances, ages []float64
	for _, r := range f.starts() {
		distances, ages = append(distances, f.direction()*(f.Limit-r.Value)+rate.Value*r.Age), append(ages, r.Age)
	}
	mean, sd := meanAndSD(distances)
	others := max(float64(len(distances)-1), 1)
	ofStarts, age := sd/math.Sqrt(others), stat.Mean(ages, nil)
	e := newEstimate("initial", mean, math.Hypot(ofStarts, rate.SE*age), 0)
	reach := math.Hypot(ofStarts*student95(others), (rate.CI[1]-rate.Value)*age)
	e.CI = [2]float64{mean - reach, mean + reach}
	return e
}

// meanAndSD is exact for values that are all alike, and squares none of them.
func meanAndSD(values []float64) (mean, sd float64) {
	n := float64(len(values))
	for _, x := range values {
		mean += (x - values[0]) / n
	}
	mean += values[0]
	for _, x := range values {
		sd = math.Hypot(sd, x-mean)
	}
	return mean, sd / math.Sqrt(n)
}

// Band gives the mean value at an age, and the range that holds 90% of units
// then, if they all start alike and none is taken out at the limit.
func (f DegradationFit) Band(age float64) (mean, lo, hi float64) {
	value := func(p float64) float64 { return f.Limit + f.direction()*(f.wearQuantile(age, p)-f.Parameters[0].Value) }
	lo, hi = value(0.05), value(0.95)
	return f.Limit + f.direction()*(f.rate()*age-f.Parameters[0].Value), min(lo, hi), max(lo, hi)
}

// Resample fits again whole units drawn with replacement. With fewer than five
// units it simulates the fit instead. A family
// that was chosen by AIC is chosen anew.
func (f DegradationFit) Resample(ctx context.Context, r *rng.Stream) (DegradationFit, error) {
	if f.Ranking == nil {
		f.asked = f.Family
	}
	if len(f.steps) >= fewestUnits {
		// Drawing as many as there are would understate the variance.
		f.Paths, f.steps = draw(r, f.Paths, len(f.Paths)-1), draw(r, f.steps, len(f.steps)-1)
	} else {
		f.steps = f.simulate(r)
	}
	return f.fitAsked(ctx)
}

// Parts implements Source. The one part is the strength.
func (f *DegradationFit) Parts() []Part {
	p := Part{Strength: f.Strength, Family: string(f.Family), Leeway: 0.2, Caveats: f.caveats}
	for _, path := range f.Paths {
		if len(path) > 1 {
			p.Oldest = max(p.Oldest, path[len(path)-1].Age)
		}
	}
	for _, other := range f.Ranking {
		if other.Family != f.Family && other.AIC-f.AIC < nearTie {
			p.Rivals = append(p.Rivals, Rival{Part{Strength: other.Strength, Family: string(other.Family)}, other.AIC - f.AIC})
		}
	}
	return []Part{p}
}

// Redraw implements Source.
func (f *DegradationFit) Redraw(ctx context.Context, r *rng.Stream) ([]Part, error) {
	again, err := f.Resample(ctx, r)
	return []Part{{Strength: again.Strength}}, err
}
