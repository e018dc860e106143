package fit

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"dmgsh/internal/lists"
)

// StrengthOfUnits is Strength for units that were each measured several times.
// units names the unit of each measurement. The curve is the same, but its
// intervals and its resamples go by whole units, whose readings are not independent.
func StrengthOfUnits(data []Measurement, units []string, wear Wear) (StrengthFit, error) {
	if len(units) != len(data) {
		return StrengthFit{}, fmt.Errorf("there are %d measurements but %d names of units", len(data), len(units))
	}
	f, err := fitStrength(data, wear)
	if err != nil {
		return f, err
	}
	byName := map[string][]Measurement{}
	for i, name := range units {
		byName[name] = append(byName[name], data[i])
	}
	names := slices.Sorted(maps.Keys(byName))
	warnOfNames(appendTo(&f.Warnings), names)
	if len(names) < 2 || len(names) == len(data) {
		return f, nil
	}
	f.paths = lists.ByKey(byName)
	f.jackknife()
	if f.differ(f.paths) {
		appendTo(&f.Warnings)("the units differ by more than the scatter of their readings, but this curve is the same for all, " +
			"so a model made from it understates failures; give it a random strength")
	}
	return f, nil
}

// level is the scale on which f's curve is a line.
func (f StrengthFit) level(strength float64) float64 {
	if f.Wear == ExponentialWear {
		return math.Log(strength)
	}
	return strength
}

// line fits level = intercept + slope·age, and gives its sum of squared residuals.
func (f StrengthFit) line(data []Measurement) (intercept, slope, squares float64) {
	ages, levels := make([]float64, len(data)), make([]float64, len(data))
	for i, m := range data {
		ages[i], levels[i] = m.Age, f.level(m.Strength)
	}
	intercept, slope = stat.LinearRegression(ages, levels, nil, false)
	for i, age := range ages {
		squares += square(levels[i] - intercept - slope*age)
	}
	return intercept, slope, squares
}

// jackknife takes the errors from the fits that leave out one unit each. For
// units read at the same ages, that gives Student's interval on their own slopes.
func (f *StrengthFit) jackknife() {
	// Leaving out groups of units keeps the work linear in the data.
	const mostGroups = 100
	groups := min(len(f.paths), mostGroups)
	intercepts, slopes := make([]float64, groups), make([]float64, groups)
	for out := range groups {
		var kept []Measurement
		for k, path := range f.paths {
			if k%groups != out {
				kept = append(kept, path...)
			}
		}
		intercepts[out], slopes[out], _ = f.line(kept)
		if math.IsNaN(slopes[out]) {
			return // one unit alone shows the wear
		}
	}
	n := float64(groups)
	width := student95(n - 1)
	se := func(values []float64) float64 { return stat.PopStdDev(values, nil) * math.Sqrt(n-1) }
	initial := newEstimate("initial", f.level(f.Parameters[0].Value), se(intercepts), width)
	if f.Wear == ExponentialWear {
		initial = initial.exp()
		initial.Value = f.Parameters[0].Value
	}
	f.Parameters = []Estimate{initial, newEstimate("rate", f.Parameters[1].Value, se(slopes), width)}
}

// pathAlarm is the level of the tests for units that differ.
const pathAlarm = 0.001

// differ is the F test of a line for each path against one for all.
func (f StrengthFit) differ(paths [][]Measurement) bool {
	var all []Measurement
	var own, lines float64
	for _, path := range paths {
		_, _, squares := f.line(path)
		if len(path) > 2 && !math.IsNaN(squares) {
			all, own, lines = append(all, path...), own+squares, lines+1
		}
	}
	if lines < 2 {
		return false
	}
	intercept, _, common := f.line(all)
	if common <= square(1e-9*intercept) || common <= own {
		return false
	}
	between, within := 2*(lines-1), float64(len(all))-2*lines
	return distuv.Beta{Alpha: within / 2, Beta: between / 2}.CDF(own/common) < pathAlarm
}

// looksLikePaths reports whether measurements with no names seem to follow a few units.
func (f StrengthFit) looksLikePaths() bool {
	// Rows are often listed unit by unit, each from its first age.
	var runs [][]Measurement
	start := 0
	for i := 1; i <= len(f.Data); i++ {
		if i == len(f.Data) || f.Data[i].Age <= f.Data[i-1].Age {
			runs, start = append(runs, f.Data[start:i]), i
		}
	}
	return 3*len(runs) <= len(f.Data) && f.differ(runs) || f.hasSteadySpread()
}

// hasSteadySpread is true where the standard deviation at each repeated age
// follows a line more closely than that of independent values could.
func (f StrengthFit) hasSteadySpread() bool {
	byAge := map[float64][]float64{}
	for _, m := range f.Data {
		byAge[m.Age] = append(byAge[m.Age], f.level(m.Strength))
	}
	var ages, spreads, weights []float64
	for _, age := range slices.Sorted(maps.Keys(byAge)) {
		levels := byAge[age]
		if len(levels) > 1 {
			// The variance of a normal sample's standard deviation is about sd²/(2(n − 1)).
			ages, spreads, weights = append(ages, age), append(spreads, stat.StdDev(levels, nil)), append(weights, 2*float64(len(levels)-1))
		}
	}
	if len(ages) < 4 || slices.Max(spreads) <= 1e-9*math.Abs(f.level(f.Data[0].Strength)) {
		return false
	}
	intercept, slope := stat.LinearRegression(ages, spreads, weights, false)
	var departure, typical float64
	for i, age := range ages {
		departure += weights[i] * square(spreads[i]-intercept-slope*age)
		typical += square(intercept+slope*age) / float64(len(ages))
	}
	return distuv.ChiSquared{K: float64(len(ages) - 2)}.CDF(departure/typical) < pathAlarm
}
