package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

// A Wear names the way that strength falls with age.
type Wear string

// Linear wear is fitted by least squares on the strengths, and exponential
// wear by least squares on their logarithms.
const (
	AnyWear         Wear = ""
	LinearWear      Wear = "linear"
	ExponentialWear Wear = "exponential"
)

// A Measurement is the strength found in a unit of some age.
type Measurement struct{ Age, Strength float64 }

// A StrengthFit is a curve through measurements.
type StrengthFit struct {
	Wear Wear
	// Curve is a strength.Linear or a strength.Exponential.
	Curve strength.Process
	// Parameters are the initial strength and the rate, with Student's intervals.
	// Where the measurements rise by chance, the rate is 0.
	Parameters []Estimate
	// Scatter is the standard deviation about the curve: of the strengths for
	// linear wear, and of their logarithms for exponential wear.
	Scatter     float64
	LogLik, AIC float64
	Data        []Measurement
	// Ranking holds the fits by rising AIC. It is empty where a Wear was asked for.
	Ranking []StrengthFit
	// Warnings say why the fit may not deserve trust. Show them to the user.
	Warnings []string

	// paths holds the data by unit, where units were measured more than once.
	paths [][]Measurement
}

// Strength fits a curve to data, which it keeps and does not change. With
// AnyWear, it returns the one with the lesser AIC.
func Strength(data []Measurement, wear Wear) (StrengthFit, error) {
	f, err := fitStrength(data, wear)
	if err == nil && f.looksLikePaths() {
		appendTo(&f.Warnings)("the ages repeat with a steady spread, as where the same units are measured again and again; " +
			"the intervals take each reading for another unit and are too narrow, so say which unit gave each")
	}
	return f, err
}

func fitStrength(data []Measurement, wear Wear) (StrengthFit, error) {
	if err := validateMeasurements(data); err != nil {
		return StrengthFit{}, err
	}
	switch wear {
	case LinearWear, ExponentialWear:
		return fitWear(data, wear)
	case AnyWear:
		return rankWear(data)
	}
	return StrengthFit{}, fmt.Errorf("the wear must be %q or %q, got %q", LinearWear, ExponentialWear, wear)
}

func validateMeasurements(data []Measurement) error {
	if len(data) < 3 {
		return fmt.Errorf("a curve and its error need at least 3 measurements, got %d", len(data))
	}
	for i, m := range data {
		if err := cmp.Or(guard.NonNegative("age", m.Age), guard.NonNegative("strength", m.Strength)); err != nil {
			return inRow(i, err)
		}
	}
	if !slices.ContainsFunc(data, func(m Measurement) bool { return m.Age != data[0].Age }) {
		return fmt.Errorf("every measurement is at age %g; a rate of wear needs at least two ages", data[0].Age)
	}
	return nil
}

func rankWear(data []Measurement) (StrengthFit, error) {
	var fits []StrengthFit
	var first error
	for _, wear := range []Wear{LinearWear, ExponentialWear} {
		f, err := fitWear(data, wear)
		first = cmp.Or(first, err)
		if err == nil {
			fits = append(fits, f)
		}
	}
	if len(fits) == 0 {
		return StrengthFit{}, first
	}
	slices.SortStableFunc(fits, func(a, b StrengthFit) int { return cmp.Compare(a.AIC, b.AIC) })
	best := fits[0]
	best.Ranking = fits
	return best, nil
}

func fitWear(data []Measurement, wear Wear) (StrengthFit, error) {
	ages, levels := make([]float64, len(data)), make([]float64, len(data))
	for i, m := range data {
		ages[i], levels[i] = m.Age, m.Strength
		if wear == ExponentialWear {
			if m.Strength == 0 {
				return StrengthFit{}, inRow(i, errors.New("an exponential curve never reaches a strength of 0"))
			}
			levels[i] = math.Log(m.Strength)
		}
	}
	f, err := fallingLine(ages, levels)
	if err != nil {
		return StrengthFit{}, err
	}
	initial, rate := &f.Parameters[0], f.Parameters[1].Value
	f.Curve = strength.Linear{Initial: initial.Value, Rate: rate}
	if wear == ExponentialWear {
		*initial = initial.exp()
		f.Curve = strength.Exponential{Initial: initial.Value, Rate: rate}
		f.LogLik -= floats.Sum(levels) // of the strengths, so that the two AICs compare
	}
	if rate == 0 && f.Scatter > 1e-14*math.Abs(levels[0]) {
		f.Warnings = append(f.Warnings, "the measurements show no wear, so the rate is 0")
	}
	if slices.ContainsFunc(data, func(m Measurement) bool { return m.Strength == 0 }) {
		f.Warnings = append(f.Warnings, "a strength of 0 is fitted as a point on the line; leave out units that had worn out earlier, as they make the wear look slower")
	}
	f.Wear, f.Data, f.AIC = wear, data, aic(f.LogLik, 3)
	return f, guard.In(fmt.Sprintf("the measurements give no %s curve", wear), f.Curve.Validate())
}

// fallingLine fits level = initial − rate·age with rate ≥ 0 and normal errors.
func fallingLine(ages, levels []float64) (StrengthFit, error) {
	n := float64(len(ages))
	meanAge, ageSD := stat.PopMeanStdDev(ages, nil)
	_, slope := stat.LinearRegression(ages, levels, nil, false)
	rate := max(-slope, 0)
	initial := stat.Mean(levels, nil) + rate*meanAge
	squares := 0.0
	for i, age := range ages {
		squares += square(levels[i] - (initial - rate*age))
	}
	// What a rising line would leave unexplained.
	free := max(squares-n*square((slope+rate)*ageSD), 0)
	scatter, width := math.Sqrt(free/(n-2)), student95(n-2)
	wear := newEstimate("rate", -slope, scatter/math.Sqrt(n)/ageSD, width)
	switch {
	case !guard.IsFinite(wear.SE):
		return StrengthFit{}, errors.New("the measurements are beyond the range of floating point; change their units")
	case wear.CI[1] < 0 && slope*ageSD > 1e-14*math.Abs(initial):
		return StrengthFit{}, errors.New("the strength rises with age, which neither a linear nor an exponential wear can fit")
	}
	wear.Value, wear.CI = rate, [2]float64{max(wear.CI[0], 0), max(wear.CI[1], 0)}
	return StrengthFit{
		Parameters: []Estimate{newEstimate("initial", initial, wear.SE*math.Hypot(ageSD, meanAge), width), wear},
		Scatter:    scatter,
		LogLik:     -n / 2 * (math.Log(2*math.Pi*squares/n) + 1),
	}, nil
}

// Resample fits new measurements at the same ages: the curve plus residuals
// drawn with replacement, or whole units after StrengthOfUnits. A Wear that was
// chosen by AIC is chosen anew.
func (f StrengthFit) Resample(r *rng.Stream) (StrengthFit, error) {
	wear := f.Wear
	if len(f.Ranking) > 0 {
		wear = AnyWear
	}
	if f.paths != nil {
		// Drawing as many as there are would understate the variance.
		return fitStrength(slices.Concat(draw(r, f.paths, len(f.paths)-1)...), wear)
	}
	n := len(f.Data)
	initial, rate := f.Parameters[0].Value, f.Parameters[1].Value
	inflate := math.Sqrt(float64(n) / float64(n-2)) // residuals are smaller than errors
	data := draw(r, f.Data, n)
	for i, donor := range data {
		age := f.Data[i].Age
		level := initial - rate*age + inflate*(donor.Strength-(initial-rate*donor.Age))
		if f.Wear == ExponentialWear {
			level = initial * math.Exp(-rate*age+inflate*(math.Log(donor.Strength/initial)+rate*donor.Age))
		}
		data[i] = Measurement{age, max(level, 0)}
	}
	return fitStrength(data, wear)
}
