package dist

import (
	"math"
	"slices"

	"dmgsh/internal/numeric"
)

// contains reports whether is holds for d or for any distribution that d is built from.
func contains(d Dist, is func(Dist) bool) bool {
	switch d := d.(type) {
	case Shifted:
		return contains(d.Dist, is)
	case Scaled:
		return contains(d.Dist, is)
	case Truncated:
		return contains(d.Dist, is)
	case Mixture:
		return slices.ContainsFunc(d.Components, func(c Component) bool { return c.Weight > 0 && contains(c.Dist, is) })
	}
	return is(d)
}

// IsCustom reports whether d is a Custom, or is made from one.
func IsCustom(d Dist) bool {
	return contains(d, func(d Dist) bool { _, ok := d.(Custom); return ok })
}

// HasCDF is false where d is, or is built from, a Custom without a CDF. Such a
// distribution can only be sampled.
func HasCDF(d Dist) bool {
	return !contains(d, func(d Dist) bool {
		custom, ok := d.(Custom)
		return ok && custom.Cumulative == nil
	})
}

// knownMassBelow is P(X < x), leaving out the parts of d that have no CDF.
func knownMassBelow(d Dist, x float64) float64 {
	if HasCDF(d) {
		return d.CDF(before(x))
	}
	switch d := d.(type) {
	case Shifted:
		return knownMassBelow(d.Dist, x-d.By)
	case Scaled:
		return knownMassBelow(d.Dist, x/d.By)
	case Mixture:
		return d.average(func(c Dist) float64 { return knownMassBelow(c, x) })
	}
	return 0
}

// AsUnimodal returns d with its mode, if it is Unimodal or is made from a
// Unimodal by shifting, scaling and truncating.
func AsUnimodal(d Dist) (Unimodal, bool) {
	if unimodal, ok := d.(Unimodal); ok {
		return unimodal, true
	}
	if mode, ok := modeOf(d); ok {
		return withMode{d, mode}, true
	}
	return nil, false
}

func modeOf(d Dist) (float64, bool) {
	switch d := d.(type) {
	case Unimodal:
		return d.Mode(), true
	case Shifted:
		mode, ok := modeOf(d.Dist)
		return d.apply(mode), ok
	case Scaled:
		mode, ok := modeOf(d.Dist)
		return d.apply(mode), ok
	case Truncated:
		mode, ok := modeOf(d.Dist)
		return clamp(mode, d.Min, d.Max), ok
	}
	return 0, false
}

type withMode struct {
	Dist
	mode float64
}

func (d withMode) Mode() float64 { return d.mode }

// Atoms returns, in rising order, the values that have probability of their
// own. It does not know of any in a Custom.
func Atoms(d Dist) []float64 {
	var atoms []float64
	switch d := d.(type) {
	case Constant:
		atoms = []float64{d.Value}
	case Empirical:
		atoms = d.Values()
	case Shifted:
		for _, x := range Atoms(d.Dist) {
			atoms = append(atoms, d.apply(x))
		}
	case Scaled:
		for _, x := range Atoms(d.Dist) {
			atoms = append(atoms, d.apply(x))
		}
	case Truncated:
		atoms = slices.DeleteFunc(Atoms(d.Dist), func(x float64) bool { return x < d.Min || x > d.Max })
	case Mixture:
		for _, c := range d.Components {
			if c.Weight > 0 {
				atoms = append(atoms, Atoms(c.Dist)...)
			}
		}
		slices.Sort(atoms)
	}
	return slices.Compact(atoms)
}

// hasAtoms is a quick test that is true wherever Atoms might return any.
func hasAtoms(d Dist) bool {
	return contains(d, func(d Dist) bool {
		switch d.(type) {
		case Constant, Empirical:
			return true
		}
		return false
	})
}

// preimage returns the value of inner that the rising map apply takes to x.
// That is guess, unless rounding put guess on the wrong side of an atom.
func preimage(inner Dist, apply func(float64) float64, x, guess float64) float64 {
	if !hasAtoms(inner) || math.IsInf(guess, 0) {
		return guess
	}
	inf := math.Inf(1)
	last := before(numeric.Least(-inf, inf, func(y float64) bool { return apply(y) > x }))
	first := numeric.Least(-inf, last, func(y float64) bool { return apply(y) >= x })
	below, upTo := inner.CDF(before(first)), inner.CDF(last)
	if upTo > below {
		if atom := numeric.Least(first, last, func(y float64) bool { return inner.CDF(y) >= upTo }); math.IsInf(inner.PDF(atom), 1) {
			return atom
		}
	}
	return last
}
