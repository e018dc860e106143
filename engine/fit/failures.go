package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
	"dmgsh/internal/lists"
)

// A Failure is the age at which a unit failed, or with Censored was last seen
// working, and how many shocks it had taken, counting a fatal one.
type Failure struct {
	Age      float64
	Shocks   int
	Censored bool
}

// FailureOptions says what is known of the units. They need Strength, or else Wear and
// Initial: only the ratio of damage to strength shows in failures, so one must give the scale.
type FailureOptions struct {
	// Damage is Gamma, the default, or Exponential, Weibull or Lognormal.
	Damage Family
	// Strength is a known curve that never rises.
	Strength strength.Curve
	// Wear is the kind of curve, from Initial, whose rate is to be fitted.
	Wear    Wear
	Initial float64
}

// A FailureFit is a shock model with Poisson arrivals, fitted to units whose damage was never measured.
type FailureFit struct {
	Gaps     dist.Exponential
	Damage   dist.Dist
	Strength strength.Curve
	// Rate is that of the shocks, and Wear that of the strength, if it was fitted. With under 200
	// failures and gamma or exponential damage, Wear and DamageParameters have likelihood-ratio
	// intervals, whose ends may be 0 or infinite.
	Rate, Wear       Estimate
	DamageParameters []Estimate
	LogLik, AIC      float64
	Data             []Failure
	Options          FailureOptions
	// Survival is the share of units that the fit expects to outlive each of Ages, which span the data.
	Ages, Survival []float64
	// Warnings say why the fit may not deserve trust. Show them to the user.
	Warnings []string

	rows []failureRow
}

// A failureRow is a unit with the strength at its end: the level, the pace of
// its fall, and the level just before, if it has just jumped down.
type failureRow struct {
	Failure
	level, fall, beforeJump float64
}

// Failures fits data by maximum likelihood. With Gₙ and gₙ the CDF and density of n damages, a failure at
// age t after n shocks has density Poisson(n; λt)·[(n/t)·(Gₙ₋₁(K(t)) − Gₙ(K(t))) − K′(t)·gₙ(K(t))],
// as it came at a shock or between two, and a censored unit has Poisson(n; λt)·Gₙ(K(t)).
func Failures(ctx context.Context, data []Failure, o FailureOptions) (_ FailureFit, err error) {
	defer guard.Recover(&err)
	o.Damage = cmp.Or(o.Damage, Gamma)
	f := FailureFit{Data: data, Options: o}
	if err := o.validate(); err != nil {
		return FailureFit{}, err
	}
	f.rows, err = o.rowsOf(data)
	if err != nil {
		return FailureFit{}, err
	}
	search, top, err := f.estimate(ctx)
	if err != nil {
		return FailureFit{}, err
	}
	f.DamageParameters, f.Wear, err = search.estimates(ctx, top)
	if err != nil {
		return FailureFit{}, err
	}
	f.tabulateSurvival(search.lattice)
	f.warn()
	return f, nil
}

func (o FailureOptions) validate() error {
	_, known := damageForms[o.Damage]
	switch {
	case !known:
		return fmt.Errorf("the damage must be %q, %q, %q or %q, got %q", Gamma, Exponential, Weibull, Lognormal, o.Damage)
	case o.Strength != nil && (o.Wear != AnyWear || o.Initial != 0):
		return errors.New("give a known strength, or a wear to fit, but not both")
	case o.Strength != nil:
		return nil
	case o.Initial == 0:
		return errors.New("failures show only the ratio of damage to strength, so the initial strength cannot be fitted; give it, or give 100 to have damage in percent of it")
	case o.Wear != LinearWear && o.Wear != ExponentialWear:
		return fmt.Errorf("the wear must be %q or %q, got %q", LinearWear, ExponentialWear, o.Wear)
	}
	return guard.Positive("initial", o.Initial)
}

// rowsOf checks data, and reads a known strength at their ages.
func (o FailureOptions) rowsOf(data []Failure) (rows []failureRow, err error) {
	for i, unit := range data {
		row, err := o.rowOf(unit)
		if err != nil {
			return nil, inRow(i, err)
		}
		if unit.Age > 0 {
			rows = append(rows, row)
		}
	}
	if o.Strength == nil {
		return rows, nil
	}
	const looks = 1000
	step := oldestRow(rows) / looks
	for age := step; age <= looks*step && step > 0; age += step {
		if o.Strength.At(age) > o.Strength.At(age-step)*(1+1e-12) {
			return nil, fmt.Errorf("the strength rises near age %.4g; this fit needs one that never rises", age)
		}
	}
	return rows, nil
}

func (o FailureOptions) rowOf(unit Failure) (failureRow, error) {
	row := failureRow{Failure: unit, level: o.Initial}
	if err := cmp.Or(guard.NonNegative("time", unit.Age), guard.NonNegative("shocks", float64(unit.Shocks))); err != nil {
		return row, err
	}
	if o.Strength != nil && unit.Age > 0 {
		const moment, jump = 1e-7, 1e-4
		before := o.Strength.At(unit.Age * (1 - moment))
		row.level = o.Strength.At(unit.Age)
		row.fall = max(before-row.level, 0) / (moment * unit.Age)
		if before-row.level > jump*before {
			row.beforeJump = before
		}
	}
	switch {
	case unit.Age == 0 && (unit.Shocks > 0 || !unit.Censored):
		return row, errors.New("a unit can neither fail nor take a shock at age 0; if the age was rounded down, put half the resolution in its place")
	case unit.Age == 0:
	case !(row.level > 0) && (unit.Censored || row.beforeJump == 0):
		return row, fmt.Errorf("the strength is gone before age %g, so no unit can last until then", unit.Age)
	case unit.Shocks == 0 && !unit.Censored && row.level > 0:
		return row, errors.New("a unit that took no shock has no damage to fail of; count the fatal shock too, or if it failed of another cause, mark it as censored")
	}
	return row, nil
}

func oldestRow(rows []failureRow) float64 {
	return lists.Greatest(rows, func(row failureRow) float64 { return row.Age })
}

func countFailures(rows []failureRow) (n int) {
	for _, row := range rows {
		if !row.Censored {
			n++
		}
	}
	return n
}

// estimate sets the parts and the likelihood from f.rows.
func (f *FailureFit) estimate(ctx context.Context) (*failureSearch, peak, error) {
	search, err := newFailureSearch(f.rows, f.Options)
	if err != nil {
		return nil, peak{}, err
	}
	top, err := search.maximize(ctx)
	if err != nil {
		return nil, peak{}, err
	}
	var shocks, time float64
	for _, row := range f.rows {
		shocks, time = shocks+float64(row.Shocks), time+row.Age
	}
	f.Rate = newEstimate("rate", special.LogRatio(shocks, time), 1/math.Sqrt(shocks), z95).exp()
	f.Gaps, f.Damage, f.Strength = dist.Exponential{Rate: f.Rate.Value}, search.damageAt(top.at), search.curveAt(top.at)
	f.LogLik = top.height
	for _, row := range f.rows {
		f.LogLik += special.LogPoissonTerm(float64(row.Shocks), f.Rate.Value*row.Age)
		if !row.Censored {
			f.LogLik -= special.Log(row.Age)
		}
	}
	parameters := 1 + len(search.form.names)
	if f.Options.Strength == nil {
		parameters++
	}
	f.AIC = aic(f.LogLik, parameters)
	return search, top, guard.In("the data are beyond the range of floating point; change their units", cmp.Or(f.Gaps.Validate(), f.Damage.Validate()))
}

// tabulateSurvival sums Poisson(n; λt)·Gₙ(K(t)) over n, in strides where the counts are large.
func (f *FailureFit) tabulateSurvival(l lattice) {
	const points, reach = 60, 6
	totals := l.sumsOf(f.Damage, f.Strength.At(0))
	f.Ages, f.Survival = []float64{0}, []float64{1}
	for k := 1.0; k <= points; k++ {
		age := oldestRow(f.rows) * k / points
		expected, level := f.Rate.Value*age, f.Strength.At(age)
		sd := math.Sqrt(expected)
		var alive, all float64
		for n := max(math.Floor(expected-reach*sd), 0); n < expected+reach*(sd+1); n += math.Ceil(sd / 4) {
			chance, below := math.Exp(special.LogPoissonTerm(n, expected)), 1.0
			switch {
			case level <= 0:
				below = 0
			case n > 0:
				below, _, _ = totals(n, level)
			}
			alive, all = alive+chance*below, all+chance
		}
		f.Ages, f.Survival = append(f.Ages, age), append(f.Survival, min(alive/all, f.Survival[len(f.Survival)-1]))
	}
}

// Lives are the data without their shocks.
func (f FailureFit) Lives() []Observation {
	return lists.Map(f.Data, func(unit Failure) Observation { return Observation{Value: unit.Age, Censored: unit.Censored} })
}

func (f *FailureFit) warn() {
	add := appendTo(&f.Warnings)
	failures := countFailures(f.rows)
	fewest := fewestEvents
	if f.Options.Strength == nil && (f.Options.Damage == Weibull || f.Options.Damage == Lognormal) {
		fewest *= 3 // for three parameters with intervals from the curvature
	}
	if failures < fewest {
		add("with fewer than %d failures (%d), the fit is rough and its intervals are too narrow", fewest, failures)
	}
	const vague = 10 // times the lower end of an interval
	for _, e := range f.DamageParameters {
		if e.Name != "mu" && e.CI[1] > vague*e.CI[0] {
			add("these data hardly determine the damage, whose %s may be from %.3g to %.3g; advice on Z or a margin rests on that, so measure some damages, or see what a bootstrap makes of it",
				e.Name, e.CI[0], e.CI[1])
			break
		}
	}
	switch ends := f.Wear.CI; {
	case f.Options.Strength != nil:
	case math.IsInf(ends[1], 1):
		add("these data hardly determine the wear, whose rate may be anything from %.3g up; give a known strength if there is one", ends[0])
	case ends[0] == 0:
		add("these data do not show for sure that the strength wears: its rate may be from 0 to %.3g", ends[1])
	case ends[1] > vague*ends[0]:
		add("these data hardly determine the wear, whose rate may be from %.3g to %.3g; give a known strength if there is one", ends[0], ends[1])
	}
	var counts, expected []float64
	for _, row := range f.rows {
		counts, expected = append(counts, float64(row.Shocks)), append(expected, f.Rate.Value*row.Age)
	}
	tooClose, tooFar := dispersion(counts, expected)
	const rests = "than Poisson shocks at one rate would (p = %.2g), and the whole fit rests on those; fit a log of shocks if there is one"
	switch {
	case failures < fewestEvents:
	case tooFar < pathAlarm:
		add("the counts stray further from the ages "+rests, tooFar)
	case tooClose < pathAlarm/10:
		add("the counts follow the ages more closely "+rests, tooClose)
	case slices.ContainsFunc(f.rows, func(row failureRow) bool { return row.beforeJump > 0 }): // the table smooths a jump
	case isPoor(tabulated{ages: f.Ages, shares: f.Survival}, sampleOf(f.Lives(), false)):
		add("the model fits the ages at failure poorly; look at its plot, and consider another strength or damage")
	}
}

// tabulated is a life of which only the survival is known, at equal steps from age 0.
type tabulated struct {
	dist.Dist
	ages, shares []float64
}

func (t tabulated) Survival(age float64) float64 {
	k := min(int(age/t.ages[1]), len(t.ages)-2)
	return t.shares[k] + (t.shares[k+1]-t.shares[k])*(age-t.ages[k])/t.ages[1]
}

// Resample fits as many units again, drawn with replacement. Only Gaps, Damage,
// Strength, Rate and the likelihood are of the new fit.
func (f FailureFit) Resample(ctx context.Context, r *rng.Stream) (FailureFit, error) {
	f.rows = draw(r, f.rows, len(f.rows))
	_, _, err := f.estimate(ctx)
	return f, err
}

// Parts implements Source. They are the gaps, the damage and, if it was fitted, the strength.
func (f *FailureFit) Parts() []Part {
	parts := []Part{{Dist: f.Gaps, Family: string(Exponential)}, {Dist: f.Damage, Family: string(f.Options.Damage)}}
	if f.Options.Strength == nil {
		parts = append(parts, Part{Strength: f.Strength.(strength.Process), Family: string(f.Options.Wear)})
	}
	for k := range parts {
		parts[k].Oldest, parts[k].Leeway = oldestRow(f.rows), 0.2
	}
	return parts
}

// Redraw implements Source.
func (f *FailureFit) Redraw(ctx context.Context, r *rng.Stream) ([]Part, error) {
	again, err := f.Resample(ctx, r)
	if err != nil {
		return nil, err
	}
	return again.Parts(), nil
}
