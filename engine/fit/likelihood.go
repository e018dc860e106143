package fit

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/special"
)

// A layout says what the coordinates of a search stand for: the location and the
// log spread of a form, less those that fixed parameters settle, and then a
// coefficient for each term of the covariates.
type layout struct {
	form
	fixed                    map[string]float64
	freeLocation, freeSpread bool
	design                   design
}

func newLayout(family Family, f form, fixed map[string]float64, d design) (layout, error) {
	l := layout{form: f, fixed: fixed, design: d}
	var names []string
	for _, p := range f.parameters {
		names = append(names, p.name)
		if _, ok := fixed[p.name]; !ok {
			l.freeLocation, l.freeSpread = l.freeLocation || !p.isSpread, l.freeSpread || p.isSpread
		}
	}
	for _, name := range slices.Sorted(maps.Keys(fixed)) {
		k, check := slices.Index(names, name), guard.Finite
		switch {
		case k < 0:
			return l, fmt.Errorf("the %s family has no parameter %q to fix, only %q", family, name, names)
		case len(d.terms) > 0 && !isUnitless(name):
			return l, fmt.Errorf("%s cannot be fixed, as the covariates change it", name)
		case f.parameters[k].positive:
			check = guard.Positive
		}
		if err := check("the fixed "+name, fixed[name]); err != nil {
			return l, err
		}
	}
	return l, nil
}

func isUnitless(parameter string) bool { return parameter == "shape" || parameter == "sigma" }

// split reads the coordinates.
func (l layout) split(at point) (location, logSpread float64, coefficients point) {
	if l.freeLocation {
		location, at = at[0], at[1:]
	}
	if l.freeSpread {
		logSpread, at = at[0], at[1:]
	} else {
		logSpread = l.settle(true, func(x float64) [2]float64 { return l.values(0, x, 0) })
	}
	if !l.freeLocation {
		location = l.settle(false, func(x float64) [2]float64 { return l.values(x, logSpread, 0) })
	}
	return location, logSpread, at
}

// settle finds the log spread, or else the location, that gives a fixed parameter its value.
func (l layout) settle(spread bool, values func(x float64) [2]float64) float64 {
	for k, p := range l.parameters {
		if p.isSpread == spread {
			want := l.fixed[p.name]
			if p.positive {
				want = special.Log(want)
			}
			return (want - values(0)[k]) / (values(1)[k] - values(0)[k])
		}
	}
	return 0
}

// valuesAt gives the form's values for a unit whose terms are z.
func (l layout) valuesAt(at point, z []float64) [2]float64 {
	location, logSpread, coefficients := l.split(at)
	return l.values(location, logSpread, shiftOf(coefficients, z))
}

// distAt is the distribution of a unit whose terms are z.
func (l layout) distAt(at point, z []float64) dist.Dist {
	values := l.valuesAt(at, z)
	for k, p := range l.parameters {
		if fixed, ok := l.fixed[p.name]; ok {
			values[k] = fixed
		} else if p.positive {
			values[k] = math.Exp(values[k])
		}
	}
	return l.dist(values[0], values[1])
}

// estimates are those of the parameters, for a unit whose terms are z.
func (l layout) estimates(top peak, z []float64) (estimates []Estimate) {
	for k, p := range l.parameters {
		e := top.estimate(p.name, func(at point) float64 { return l.valuesAt(at, z)[k] })
		if fixed, ok := l.fixed[p.name]; ok {
			e = newEstimate(p.name, fixed, 0, 0)
		} else if p.positive {
			e = e.exp()
		}
		estimates = append(estimates, e)
	}
	return estimates
}

// unshifted is the y that x/e^shift has, given that of x, and the log of its slope.
func (f *form) unshifted(y, shift float64) (_, logSlope float64) {
	if shift == 0 || math.IsInf(f.origin, -1) || math.IsInf(y, -1) {
		return y - shift, 0
	}
	return y + (y-f.origin)*math.Expm1(-shift), -shift
}

// objective is the one likelihood of life data: the product of f(x) for observed
// values, S(x) for censored ones and S(lower) − S(upper) for intervals, each over
// S(entry). offset turns its logLik into that in the data's units.
func (l layout) objective(s sample) (_ objective, offset float64) {
	offset, s = s.observed.sum(l.logSlope), s.through(l.standard)
	shifts := make([]float64, max(len(l.design.rows), 1))
	logLik := func(at point) float64 {
		location, logSpread, coefficients := l.split(at)
		for row, z := range l.design.rows {
			shifts[row] = shiftOf(coefficients, z)
		}
		m := l.member(location, logSpread)
		var sum compensated
		for _, v := range s.observed {
			y, logSlope := v.x, 0.0
			if len(coefficients) > 0 {
				y, logSlope = l.unshifted(v.x, shifts[v.row])
			}
			sum.add(v.count * (m.logPDF(y) + logSlope))
		}
		for _, v := range s.censored {
			y, _ := l.unshifted(v.x, shifts[v.row])
			sum.add(v.count * m.logSurvival(y))
		}
		for _, v := range s.intervals {
			lower, _ := l.unshifted(v.x, shifts[v.row])
			upper, _ := l.unshifted(v.upper, shifts[v.row])
			sum.add(v.count * m.logBetween(lower, upper))
		}
		for _, v := range s.entries {
			y, _ := l.unshifted(v.x, shifts[v.row])
			sum.add(-v.count * m.logSurvival(y))
		}
		return sum.total
	}
	o := objective{logLik: logLik, events: s.events(), stride: func(at point, k int) float64 {
		_, logSpread, coefficients := l.split(at)
		if l.freeSpread && k == len(at)-len(coefficients)-1 {
			return 1
		}
		return l.stride(logSpread)
	}}
	for k, free := range []bool{l.freeLocation, l.freeSpread} {
		if free {
			o.start = append(o.start, l.start[k])
		}
	}
	o.start = append(o.start, make(point, len(l.design.terms))...)
	return o, offset
}

func (m member) logBetween(lower, upper float64) float64 {
	before, after := 0.0, m.logSurvival(upper)
	if !math.IsInf(lower, -1) {
		before = m.logSurvival(lower)
	}
	if before-after < -1e-5*before { // so narrow that the difference is mostly rounding
		return m.logPDF(lower/2+upper/2) + math.Log(upper-lower)
	}
	return before + math.Log(-math.Expm1(after-before))
}
