package direct

import (
	"context"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
)

// errTooFine stops a convolution that would outgrow its time and memory.
var errTooFine = unsupported("its shocks are too many, or too nearly alike, for numerical convolution")

// A workspace holds what the convolutions of one Solver share.
type workspace struct {
	ctx        context.Context // of the call in progress
	transforms map[int]*fourier.FFT
}

// check stops the work, by a panic that the entry points recover, once it is cancelled.
func (w *workspace) check() {
	if err := w.ctx.Err(); err != nil {
		panic(err)
	}
}

// A convolution computes the sums of any law. A sum is at most x only through
// terms that are, so each octave of x has a lattice of its own, made when first
// needed. The resolution is then relative to x, whatever the units and the tails.
type convolution struct {
	*workspace
	law      *law
	atoms    *atomSums
	fineness int // each doubling halves the step
	octaves  map[float64]*lattice
	stored   int
}

const (
	// maxStored is the number of probabilities that one convolution may keep.
	maxStored = 12 << 20
	// latticeNoise is the rounding that many convolutions leave in a probability near 1.
	latticeNoise = 1e-11
)

func (c *convolution) column(x float64, from, to int) column {
	if float64(to)*c.law.Survival(x/float64(to)) < negligible {
		return column{first: to + 1}
	}
	prob := c.probabilities(x)
	first := firstIn(from, to, func(j int) bool { return j == 1 || prob(j) < 1-latticeNoise })
	result := column{first, make([]float64, 0, 32)}
	for j, last := first, 1.0; j <= to; j++ {
		last = min(last, prob(j))
		if last < negligible || j > 1 && last < latticeNoise/1e3 {
			break
		}
		result.p = append(result.p, last)
	}
	return result
}

// probabilities returns P(sum of j terms ≤ x) as a function of j ≥ 1.
func (c *convolution) probabilities(x float64) func(j int) float64 {
	one := c.law.CDF(x)
	var rest func(j int) float64
	return func(j int) float64 {
		if j == 1 {
			return one
		}
		if one*one < negligible {
			return 0
		}
		listed := c.atoms.row(j)
		if x < tiny || !c.law.continuous && len(listed) > 0 {
			return listed.upTo(x)
		}
		if rest == nil {
			rest = c.octave(x).restUpTo(x)
		}
		return listed.upTo(x) + rest(j)
	}
}

func (c *convolution) octave(x float64) *lattice {
	top := 2 * powerBelow(min(x, huge))
	if c.octaves[top] == nil {
		c.octaves[top] = newLattice(c, top)
	}
	return c.octaves[top]
}

// masses holds weights at successive points of a lattice. Some may be negative.
type masses struct {
	first int
	w     []float64
}

// plus returns the sum of two sets of masses. It may return either.
func (m masses) plus(other masses) masses {
	if len(other.w) == 0 {
		return m
	}
	if len(m.w) == 0 {
		return other
	}
	first := min(m.first, other.first)
	sum := masses{first, make([]float64, max(m.first+len(m.w), other.first+len(other.w))-first)}
	copy(sum.w[m.first-first:], m.w)
	for k, w := range other.w {
		sum.w[other.first-first+k] += w
	}
	return sum
}

// trimmed drops the points above last, and those at either end that are noise.
func (m masses) trimmed(last int) masses {
	m.w = m.w[:min(len(m.w), max(last+1-m.first, 0))]
	noise := 0.0
	for _, w := range m.w {
		noise = max(noise, math.Abs(w))
	}
	noise = max(noise*4e-16, negligible/1e3)
	for len(m.w) > 0 && math.Abs(m.w[0]) < noise {
		m.first, m.w = m.first+1, m.w[1:]
	}
	for len(m.w) > 0 && math.Abs(m.w[len(m.w)-1]) < noise {
		m.w = m.w[:len(m.w)-1]
	}
	return m
}

// A kernel is the masses of one term, with their Fourier transforms by length.
type kernel struct {
	masses
	spectra map[int][]complex128
}

// convolve adds a term to the sum m, and keeps the points up to last.
func (w *workspace) convolve(m masses, k *kernel, last int) masses {
	first := m.first + k.first
	full := len(m.w) + len(k.w) - 1
	n := min(full, last+1-first)
	if len(m.w) == 0 || len(k.w) == 0 || n <= 0 {
		return masses{}
	}
	size := 2 * int(powerBelow(float64(max(full-1, 1))))
	if min(len(m.w), n)*min(len(k.w), n) > fftBreakEven*size {
		return masses{first, w.byTransform(m.w, k, size)}.trimmed(last)
	}
	sum := make([]float64, n)
	for i, weight := range k.w[:min(len(k.w), n)] {
		addScaled(sum[i:], weight, m.w)
	}
	return masses{first, sum}.trimmed(last)
}

// fftBreakEven is the number of products that cost as much as one point of two transforms.
const fftBreakEven = 150

func (w *workspace) byTransform(values []float64, k *kernel, size int) []float64 {
	fft := w.transforms[size]
	if fft == nil {
		fft = fourier.NewFFT(size)
		w.transforms[size] = fft
	}
	padded := make([]float64, size)
	if k.spectra[size] == nil {
		addScaled(padded, 1/float64(size), k.w)
		k.spectra[size] = fft.Coefficients(nil, padded)
		clear(padded)
	}
	copy(padded, values)
	spectrum := fft.Coefficients(nil, padded)
	for f, factor := range k.spectra[size] {
		spectrum[f] *= factor
	}
	return fft.Sequence(padded, spectrum)[:len(values)+len(k.w)-1]
}
