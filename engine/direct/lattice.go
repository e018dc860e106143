package direct

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// A lattice holds the sums of a law on equally spaced points, and serves the
// values in the upper half of its range. Each bit of mass is shared among the
// six nearest points so as to keep its first five moments. The error therefore
// falls with the sixth power of the step, even if most terms are below one step.
type lattice struct {
	*convolution
	step        float64
	cells       int
	whole, rest *kernel // of one term: all of it, and its continuous part
	sum         masses  // of the latest row, less its listed atoms
	rows        []masses
	exhausted   bool // later sums lie above the range
}

const (
	taps     = 6
	tapsBack = taps/2 - 1
	// overhang keeps the edge effects of the last points out of the range.
	overhang  = 28
	baseCells = 100
	maxCells  = 1 << 18
)

func newLattice(c *convolution, top float64) *lattice {
	l := &lattice{convolution: c}
	l.discretise(top, baseCells*c.fineness)
	cells := l.cellsNeeded() * c.fineness
	if cells > maxCells {
		panic(errTooFine)
	}
	if cells > l.cells {
		l.discretise(top, cells)
	}
	l.sum = l.rest.masses
	l.rows = make([]masses, 2) // sums of no term and of one need no lattice
	return l
}

// last is the highest point kept.
func (l *lattice) last() int { return l.cells + overhang }

// cellsNeeded gives a few points to each standard deviation of the sums that
// reach the top. It exceeds baseCells for sharp laws and long sums.
func (l *lattice) cellsNeeded() int {
	const perDeviation = 5
	n := float64(l.last())
	beyond := 1 - floats.Sum(l.whole.w)
	mean, square := beyond*n, beyond*n*n
	for k, w := range l.whole.w {
		x := float64(l.whole.first + k)
		mean, square = mean+w*x, square+w*x*x
	}
	if beyond > 0.5 || mean <= 0 {
		return baseCells
	}
	deviation := math.Sqrt(max(square-mean*mean, tiny) * max(n/mean, 2))
	return int(min(perDeviation*n/deviation, maxCells+1))
}

// discretise makes the kernels for a number of cells below top.
func (l *lattice) discretise(top float64, cells int) {
	l.step, l.cells = top/float64(cells), cells
	rest := l.empty()
	if l.law.continuous {
		all := l.law.restAbove(0)
		first := firstIn(1, l.last(), func(k int) bool { return l.law.restAbove(float64(k)*l.step) < all })
		cuts := []float64{float64(first-1) * l.step}
		for k := first; k <= l.last() && l.law.restAbove(last(cuts)) > negligible/1e3; k++ {
			cuts = append(cuts, float64(k)*l.step)
		}
		for _, p := range l.resolve(cuts) {
			weights := rules()[0].against(&p.value)
			for a, x := range nodesOn(p.lo, p.hi) {
				l.share(rest, x, weights[a])
			}
		}
	}
	rest = rest.trimmed(l.last())
	l.rest = &kernel{rest, map[int][]complex128{}}
	l.whole = &kernel{rest.plus(l.shared(l.law.atoms)), map[int][]complex128{}}
}

// resolve splits the cells until polynomials follow the law's distribution function.
func (l *lattice) resolve(cuts []float64) []panel[samples] {
	// The error in a term's mean is repeated by as many terms as fit in the range.
	allowed := 1e-9 * min(l.law.scale, l.step)
	return quadrature[samples]{
		measure: func(lo, hi float64) samples {
			l.check()
			xs := nodesOn(lo, hi)
			return l.law.restOn(&xs)
		},
		judge: func(panels []panel[samples]) []float64 {
			errs := make([]float64, len(panels))
			for k, p := range panels {
				errs[k] = max(p.value.roughness()+1e-15*p.value[0], 0) * (p.hi - p.lo) / allowed
			}
			return errs
		},
		splits: 300,
	}.over(cuts...)
}

func (l *lattice) empty() masses {
	return masses{-tapsBack, make([]float64, l.last()+taps+1)}
}

// share adds a mass at x to m, which came from empty.
func (l *lattice) share(m masses, x, mass float64) {
	cell, u := math.Modf(x / l.step)
	for r, polynomial := range cardinals() {
		m.w[int(cell)+r] += mass * polynomial.at(u)
	}
}

// shared puts atoms on the lattice.
func (l *lattice) shared(as atoms) masses {
	as = as[:as.count(float64(l.last())*l.step)]
	if len(as) == 0 {
		return masses{}
	}
	m := l.empty()
	for _, a := range as {
		l.share(m, a.at, a.mass)
	}
	return m.trimmed(l.last())
}

// extend adds the row for one more term.
func (l *lattice) extend() {
	l.check()
	j := len(l.rows)
	listed := l.atoms.row(j)
	sum := l.convolve(l.sum, l.whole, l.last())
	if len(listed) == 0 {
		sum = sum.plus(l.convolve(l.shared(l.atoms.row(j-1)), l.whole, l.last()))
	} else if l.law.continuous {
		sum = sum.plus(l.convolve(l.shared(l.atoms.row(j-1)), l.rest, l.last()))
	}
	// A row holds running totals, from just below the half that it serves.
	skip := min(max(l.cells/2-taps-sum.first, 0), max(len(sum.w)-1, 0))
	row := masses{sum.first + skip, floats.CumSum(make([]float64, len(sum.w)-skip), sum.w[skip:])}
	floats.AddConst(floats.Sum(sum.w[:skip]), row.w)
	l.stored += len(row.w) + len(sum.w)/8 + 4
	if l.stored > maxStored {
		panic(errTooFine)
	}
	l.sum, l.rows = sum, append(l.rows, row)
	l.exhausted = floats.Norm(sum.w, 1)+listed.upTo(float64(l.last())*l.step) < latticeNoise/1e3
}

// restUpTo returns, as a function of j ≥ 2, the probability that the sum of j
// terms is at most x and is not a listed atom.
func (l *lattice) restUpTo(x float64) func(j int) float64 {
	cell, u := math.Modf(min(x/l.step, float64(l.cells)))
	var weights [taps + 1]float64
	for r, polynomial := range cardinals() {
		part := polynomial.integral(u)
		weights[r] += polynomial.integral(1) - part
		weights[r+1] += part
	}
	first := int(cell) - tapsBack - 1
	return func(j int) (p float64) {
		for j >= len(l.rows) && !l.exhausted {
			l.extend()
		}
		if j >= len(l.rows) || len(l.rows[j].w) == 0 {
			return 0
		}
		row := &l.rows[j]
		for r, weight := range weights {
			k := first + r - row.first
			if k >= 0 {
				p += weight * row.w[min(k, len(row.w)-1)]
			}
		}
		return p
	}
}

// A polynomial holds its coefficients from the constant up.
type polynomial [taps]float64

func (p *polynomial) at(u float64) (sum float64) {
	for k := taps - 1; k >= 0; k-- {
		sum = sum*u + p[k]
	}
	return sum
}

// integral is from 0 to u.
func (p *polynomial) integral(u float64) (sum float64) {
	for k := taps - 1; k >= 0; k-- {
		sum = (sum + p[k]/float64(k+1)) * u
	}
	return sum
}

// cardinals returns the Lagrange polynomials of the points around the cell [0, 1].
var cardinals = sync.OnceValue(func() []*polynomial {
	all := make([]*polynomial, taps)
	for r := range all {
		p := polynomial{1}
		for s := range taps {
			if s == r {
				continue
			}
			lower := 0.0
			for k, c := range p {
				p[k], lower = (lower-float64(s-tapsBack)*c)/float64(r-s), c
			}
		}
		all[r] = &p
	}
	return all
})

// addScaled adds factor·src to dst, as far as both reach.
func addScaled(dst []float64, factor float64, src []float64) {
	n := min(len(dst), len(src))
	floats.AddScaled(dst[:n], factor, src[:n])
}
