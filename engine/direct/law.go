package direct

import (
	"math"
	"slices"

	"dmgsh/engine/dist"
)

// A law is a distribution cut at 0, split into atoms and a continuous rest.
type law struct {
	dist.Dist
	atoms      atoms
	continuous bool    // whether there is a rest
	scale      float64 // a power of 2 near a typical positive value
	reach      float64 // the rest has no mass to speak of above this
}

// hiddenAtom is the least mass at which an atom is found from a CDF alone.
const hiddenAtom = 2e-4

func newLaw(d dist.Dist) *law {
	l := &law{Dist: d, scale: 1}
	zero := d.CDF(0)
	if zero < 1 {
		l.scale = powerBelow(min(max(d.Quantile((3+zero)/4), tiny), huge))
	}
	places := append([]float64{0}, dist.Atoms(d)...)
	l.weigh(places)
	if _, ok := dist.AsUnimodal(d); l.continuous && !ok {
		l.weigh(append(places, jumps(l.restAbove, 0, l.reach, hiddenAtom)...))
	}
	return l
}

// weigh records the atoms that lie at any of the places.
func (l *law) weigh(places []float64) {
	slices.Sort(places)
	var found []atom
	for _, x := range slices.Compact(places) {
		mass := l.CDF(x)
		if x != 0 {
			mass -= l.CDF(math.Nextafter(x, 0))
		}
		if x >= 0 && mass > negligible {
			found = append(found, atom{at: x, mass: mass})
		}
	}
	if len(found) > maxRowAtoms { // so many light ones are as good as continuous
		found = slices.DeleteFunc(found, func(a atom) bool { return a.at > 0 && a.mass < hiddenAtom })
	}
	l.atoms = newAtoms(found)
	l.continuous = l.atoms.total() < 1-1e-13
	l.reach = l.scale
	for l.reach < huge && l.restAbove(l.reach) > negligible {
		l.reach *= 2
	}
}

// restAbove is the continuous mass above x ≥ 0.
func (l *law) restAbove(x float64) float64 {
	if !l.continuous {
		return 0
	}
	return max(l.Survival(x)-(l.atoms.total()-l.atoms.upTo(x)), 0)
}

// restOn returns the continuous mass up to each of xs, less a constant.
func (l *law) restOn(xs *samples) (mass samples) {
	for a, x := range xs {
		mass[a] = -l.restAbove(x)
	}
	return mass
}

// cappedMean returns the mean of min(X, top).
func (l *law) cappedMean(top float64) float64 {
	sum := top * l.restAbove(top)
	for _, a := range l.atoms {
		sum += a.mass * min(a.at, top)
	}
	cuts := []float64{0}
	for x := l.scale; x < top && l.restAbove(x) > 0; x *= 2 {
		cuts = append(cuts, x)
	}
	cuts = append(cuts, min(top, max(l.scale, 2*cuts[len(cuts)-1])))

	total := func(panels []panel[[2]float64]) float64 {
		total := sum
		for _, p := range panels {
			total += p.value[0]
		}
		return total
	}
	return total(quadrature[[2]float64]{
		measure: func(lo, hi float64) (byRule [2]float64) {
			values := nodesOn(lo, hi)
			mass := l.restOn(&values)
			for k, r := range rules() {
				weights := r.against(&mass)
				byRule[k] = weights.dot(&values)
			}
			return byRule
		},
		judge: func(panels []panel[[2]float64]) []float64 {
			errs, allowed := make([]float64, len(panels)), 1e-11*math.Abs(total(panels))+tiny
			for k, p := range panels {
				errs[k] = math.Abs(p.value[0]-p.value[1]) / allowed
			}
			return errs
		},
		splits: 1000,
	}.over(cuts...))
}

// excess is the integral of the survival function from one age to another.
func (l *law) excess(from, to float64) float64 {
	if l.Survival(from) < 1e-30 {
		return 0
	}
	if math.IsInf(to, 1) {
		return max(l.Mean()-l.cappedMean(from), 0)
	}
	return max(l.cappedMean(to)-l.cappedMean(from), 0)
}
