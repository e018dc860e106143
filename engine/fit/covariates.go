package fit

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"dmgsh/engine/internal/guard"
	"dmgsh/internal/lists"
)

// A Covariate is a condition of each unit, such as its load or its site. It has
// Numbers or else Categories, one for each row of the data.
type Covariate struct {
	Name       string
	Numbers    []float64
	Categories []string
}

// A Condition is the value of one covariate.
type Condition struct {
	Number   float64
	Category string
}

// A Coefficient is what a unit of the covariate Name adds to the logarithm of
// the time scale; or what its Category adds, over the first in sorted order.
type Coefficient struct {
	Estimate
	Category string
}

func (c Covariate) at(row int) Condition {
	if c.Categories != nil {
		return Condition{Category: c.Categories[row]}
	}
	return Condition{Number: c.Numbers[row]}
}

func (c Covariate) pick(rows []int) Covariate {
	if c.Categories != nil {
		return Covariate{Name: c.Name, Categories: lists.Pick(c.Categories, rows)}
	}
	return Covariate{Name: c.Name, Numbers: lists.Pick(c.Numbers, rows)}
}

// Levels lists the distinct Categories in sorted order.
func (c Covariate) Levels() []string {
	return slices.Compact(slices.Sorted(slices.Values(c.Categories)))
}

// A design is covariates as a likelihood sees them.
type design struct {
	terms []term
	// rows holds the terms of each row, less their means and over their standard deviations.
	rows [][]float64
}

// A term is a covariate that is a number, or whether one has a certain category.
type term struct {
	name, category string
	mean, sd       float64
}

func (t term) raw(c Condition) float64 {
	switch t.category {
	case "":
		return c.Number
	case c.Category:
		return 1
	}
	return 0
}

func shiftOf(coefficients point, z []float64) (shift float64) {
	for k, x := range z {
		shift += coefficients[k] * x
	}
	return shift
}

// mostTerms bounds the search, whose every step takes their square.
const mostTerms = 40

func newDesign(covariates []Covariate, data []Observation) (d design, err error) {
	if len(covariates) == 0 {
		return d, nil
	}
	d.rows = make([][]float64, len(data))
	var independent [][]float64
	for _, c := range covariates {
		if err := c.validate(data); err != nil {
			return d, err
		}
		categories := []string{""}
		if c.Categories != nil {
			categories = c.Levels()[1:]
		}
		if len(d.terms)+len(categories) > mostTerms {
			return d, fmt.Errorf("the covariate %s brings the coefficients to %d, and %d is the most; use fewer covariates or categories", c.Name, len(d.terms)+len(categories), mostTerms)
		}
		for _, category := range categories {
			t, column := term{name: c.Name, category: category}, make([]float64, len(data))
			for row := range data {
				column[row] = t.raw(c.at(row))
			}
			t.mean, t.sd = stat.PopMeanStdDev(column, nil)
			for row, x := range column {
				column[row] = (x - t.mean) / t.sd
				d.rows[row] = append(d.rows[row], column[row])
			}
			if !orthogonalize(column, independent) {
				return d, fmt.Errorf("the covariate %s follows from the others, so their effects cannot be told apart; leave one out", c.Name)
			}
			d.terms, independent = append(d.terms, t), append(independent, column)
		}
	}
	return d, nil
}

// orthogonalize makes column a unit vector at right angles to the others, if it is not in their span.
func orthogonalize(column []float64, others [][]float64) bool {
	before := floats.Norm(column, 2)
	for _, other := range others {
		floats.AddScaled(column, -floats.Dot(column, other), other)
	}
	after := floats.Norm(column, 2)
	floats.Scale(1/after, column)
	return after > 1e-6*before
}

func (c Covariate) validate(data []Observation) error {
	if n := len(c.Numbers) + len(c.Categories); n != len(data) || c.Numbers != nil && c.Categories != nil {
		return fmt.Errorf("the covariate %s has %d values for %d rows", c.Name, n, len(data))
	}
	varies, fails := false, map[string]bool{}
	for row, o := range data {
		value := c.at(row)
		if err := guard.Finite("the covariate "+c.Name, value.Number); err != nil {
			return inRow(row, err)
		}
		if c.Categories != nil && value.Category == "" {
			return inRow(row, fmt.Errorf("the covariate %s is empty", c.Name))
		}
		varies, fails[value.Category] = varies || value != c.at(0), fails[value.Category] || o.IsEvent()
	}
	if !varies {
		return fmt.Errorf("the covariate %s is the same in every row, so its effect cannot be estimated; leave it out", c.Name)
	}
	for _, category := range c.Levels() {
		if !fails[category] {
			return fmt.Errorf("no unit whose %s is %q has failed, so its life has no estimate; leave it out, or merge it with another", c.Name, category)
		}
	}
	return nil
}

// termsOf gives the terms of a unit. A condition that is left out counts as 0, or as the first category.
func (d design) termsOf(conditions map[string]Condition) []float64 {
	return lists.Map(d.terms, func(t term) float64 { return (t.raw(conditions[t.name]) - t.mean) / t.sd })
}

// describeCovariates sets the Intercept and the Coefficients.
func (f *DistFit) describeCovariates() {
	zero := f.layout.design.termsOf(nil)
	f.Intercept = f.top.estimate("intercept", func(at point) float64 { return f.layout.logScale(f.layout.valuesAt(at, zero)) })
	for k, t := range f.layout.design.terms {
		e := f.top.estimate(t.name, func(at point) float64 { return at[len(at)-len(zero)+k] / t.sd })
		f.Coefficients = append(f.Coefficients, Coefficient{e, t.category})
	}
}

var errNotGiven = errors.New("the life depends on the covariates; say what they are with DistFit.Given")

// Given is the fit for units in the given conditions, one for each covariate.
// Its Warnings name those that lie outside the data.
func (f DistFit) Given(conditions map[string]Condition) (DistFit, error) {
	if len(f.Options.Covariates) == 0 {
		return f, errors.New("the fit has no covariates")
	}
	var names, outside []string
	for _, c := range f.Options.Covariates {
		value, ok := conditions[c.Name]
		switch {
		case !ok:
			return f, fmt.Errorf("%s is missing; give a value for each covariate", c.Name)
		case c.Categories != nil && !slices.Contains(c.Categories, value.Category):
			return f, fmt.Errorf("%s must be one of %q, got %q", c.Name, c.Levels(), value.Category)
		case c.Categories != nil:
		case value.Category != "" || !guard.IsFinite(value.Number):
			return f, fmt.Errorf("%s must be a finite number, as in the data", c.Name)
		case value.Number < slices.Min(c.Numbers) || value.Number > slices.Max(c.Numbers):
			appendTo(&outside)("%s = %g lies outside the data, which run from %g to %g, so the life assumes that its effect goes on as fitted",
				c.Name, value.Number, slices.Min(c.Numbers), slices.Max(c.Numbers))
		}
		names = append(names, c.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(conditions)) {
		if !slices.Contains(names, name) {
			return f, fmt.Errorf("the fit has no covariate %q, only %q", name, names)
		}
	}
	f = f.withTerms(f.layout.design.termsOf(conditions))
	f.Conditions, f.Warnings = maps.Clone(conditions), outside
	return f, guard.In("those conditions are too far from the data", f.Dist.Validate())
}

// Typical is a fit with covariates at their means, unless it has a Dist already.
func (f DistFit) Typical() DistFit {
	if f.Dist != nil {
		return f
	}
	return f.withTerms(make([]float64, len(f.layout.design.terms)))
}

func (f DistFit) withTerms(z []float64) DistFit {
	f.terms, f.Dist, f.Parameters = z, f.layout.distAt(f.top.at, z), f.layout.estimates(f.top, z)
	f.Ranking = slices.Clone(f.Ranking)
	for k, other := range f.Ranking {
		f.Ranking[k] = other.withTerms(z)
	}
	return f
}

// Adjusted is the Data as they would be, by the fit, had every unit been in the
// conditions of Dist. Without covariates it is the Data.
func (f DistFit) Adjusted() []Observation {
	if f.terms == nil {
		return f.Data
	}
	_, _, coefficients := f.layout.split(f.top.at)
	data := slices.Clone(f.Data)
	for row, z := range f.layout.design.rows {
		o, factor := &data[row], math.Exp(shiftOf(coefficients, f.terms)-shiftOf(coefficients, z))
		o.Value, o.Entry, o.Upper = factor*o.Value, factor*o.Entry, factor*o.Upper
	}
	return data
}
