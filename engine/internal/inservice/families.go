package inservice

import (
	"math"
	"slices"

	"dmgsh/engine/internal/estimate"
	"dmgsh/engine/internal/survivor"
	"dmgsh/engine/internal/warn"
	"dmgsh/internal/numeric"
)

// fewFamilies are too few to show an error, so each is then taken for a single life.
const fewFamilies = 3

// families holds the sums that give the error of a mean of lives which are
// independent only from one family to another.
type families struct {
	// With n the size of a family and s the sum of its lives less origin, these
	// are the sums of n, s, n², n·s and s².
	n, s, nn, ns, ss, origin float64
}

func familiesOf(sample *survivor.Sample) families {
	f := families{origin: sample.Lives[0]}
	sums := make([]struct{ n, s float64 }, slices.Max(sample.Families)+1)
	for k, life := range sample.Lives {
		sum := &sums[sample.Families[k]]
		sum.n, sum.s = sum.n+1, sum.s+life-f.origin
	}
	for _, x := range sums {
		f.n, f.s, f.nn, f.ns, f.ss = f.n+x.n, f.s+x.s, f.nn+x.n*x.n, f.ns+x.n*x.s, f.ss+x.s*x.s
	}
	return f
}

func (f *families) merge(o families) {
	if f.n == 0 {
		*f = o
		return
	}
	d := o.origin - f.origin
	f.n, f.s, f.nn = f.n+o.n, f.s+o.s+d*o.n, f.nn+o.nn
	f.ns, f.ss = f.ns+o.ns+d*o.nn, f.ss+o.ss+2*d*o.ns+d*d*o.nn
}

func (f families) mean() float64 { return f.origin + f.s/f.n }

// count is the number of families of one size that would be worth as much.
func (f families) count() float64 { return f.n * f.n / f.nn }

func (f families) se() float64 {
	m := f.s / f.n
	squares := max(f.ss-2*m*f.ns+m*m*f.nn, 0)
	return math.Sqrt(squares/max(1-1/f.count(), 1/f.n)) / f.n
}

// widen gives l the error of its families in place of that of independent lives.
func (f *families) widen(l *estimate.Lives) {
	const few = 20
	if f.nn == f.n || l.SE == 0 {
		return
	}
	// To first order, the quantile of Student's t over the normal's.
	student := 1 + (numeric.Z95*numeric.Z95+1)/(4*max(f.count()-1, 1))
	se := max(f.se(), l.SE)
	if f.count() < fewFamilies {
		se = l.SD / math.Sqrt(f.count())
	}
	by := student * se / l.SE
	l.SE, l.CI = se, [2]float64{max(l.Mean-by*(l.Mean-l.CI[0]), 0), l.Mean + by*(l.CI[1]-l.Mean)}
	if f.count() < few {
		l.Warnings = append(l.Warnings, warn.FewHistories(f.count()))
	}
}
