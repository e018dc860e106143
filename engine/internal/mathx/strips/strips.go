// Package strips draws exactly from any unimodal density with one table look-up
// (Ahrens' method), several times faster than a logarithm or a power.
//
// The support is cut into strips of equal probability. Nearly all of a strip's
// mass lies in the rectangle under its lowest density, and is drawn by one
// multiplication. The sliver above the rectangle is drawn by rejection.
package strips

import (
	"math"

	"dmgsh/engine/internal/mathx/splitmix"
)

const (
	// Count is the number of strips.
	Count = 512
	// tailCount strips divide each end strip again, as quantiles can be slow.
	tailCount = 16
	stepCount = 8
	// leastWidth keeps a strip's scale clear of underflow.
	leastWidth = 0x1p-900
)

// Density describes a distribution that rises to Mode and then falls.
type Density struct {
	PDF, Quantile func(float64) float64
	Mode          float64
}

// A Table turns 64 random bits into one draw. It is safe for concurrent use.
type Table struct {
	boxes       [Count]box // first, as the vector kernels read them at the Table's address
	strips      [Count]strip
	left, right [tailCount]strip
	density     Density
}

// Bits read as a signed number, times scale, plus centre, lie evenly over a
// range that starts with a strip's rectangle. The rectangle ends at end.
type box struct{ centre, scale, end, _ float64 }

type strip struct {
	p, mass   float64 // the probability below the strip, and in it
	x, width  float64
	low, high float64 // bounds of the density
	inBox     float64 // share of the mass in the rectangle; 0 means draw by inversion
	// steps holds the density at equal steps across a steep, monotone strip. They
	// bound it closely enough to settle most rejections without evaluating it.
	steps *[stepCount + 1]float64
}

// New tabulates the part of d above its quantile from.
func New(d Density, from float64) *Table {
	t := &Table{density: d}
	d.cut(t.strips[:], from, 1-from)
	first, last := &t.strips[0], &t.strips[Count-1]
	d.cut(t.left[:], first.p, first.mass)
	d.cut(t.right[:], last.p, last.mass)
	for k, s := range &t.strips {
		t.boxes[k].end = math.Inf(-1)
		if s.inBox > 0 {
			half := s.width / s.inBox / 2
			t.boxes[k] = box{centre: s.x + half, scale: half * 0x1p-63, end: s.x + s.width}
		}
	}
	return t
}

// Constant returns a Table that always draws x.
func Constant(x float64) *Table {
	t := new(Table)
	for k := range Count {
		t.boxes[k] = box{centre: x, end: x}
	}
	return t
}

// cut divides the probabilities from p to p+mass among strips.
func (d Density) cut(strips []strip, p, mass float64) {
	mass /= float64(len(strips))
	x0 := d.Quantile(p)
	f0 := d.PDF(x0)
	for k := range strips {
		x1 := d.Quantile(min(p+float64(k+1)*mass, 1))
		f1 := d.PDF(x1)
		s := strip{p: p + float64(k)*mass, mass: mass, x: x0, width: x1 - x0, low: min(f0, f1), high: max(f0, f1)}
		if x0 < d.Mode && d.Mode < x1 {
			s.high = max(s.high, d.PDF(d.Mode))
		}
		under, over := s.low*s.width/mass, s.high*s.width/mass
		// A NaN, an infinite side or a poor acceptance rate leaves the strip to inversion.
		if accept := (1 - under) / (over - under); under > 0.1 && under < 1 && s.width > leastWidth && accept > 0.1 && accept <= 1 {
			s.inBox = under
			if monotone := d.Mode <= x0 || d.Mode >= x1; monotone && under < 0.995 {
				s.steps = d.stepsAcross(x0, s.width)
			}
		}
		strips[k], x0, f0 = s, x1, f1
	}
}

func (d Density) stepsAcross(x, width float64) *[stepCount + 1]float64 {
	steps := new([stepCount + 1]float64)
	for k := range steps {
		steps[k] = d.PDF(x + float64(k)/stepCount*width)
	}
	return steps
}

// Quick returns the draw for bits if it lies in a rectangle, as about 99% do.
// It is small enough to inline.
func (t *Table) Quick(bits uint64) (x float64, ok bool) {
	b := &t.boxes[bits%Count]
	x = b.centre + float64(float64(int64(bits))*b.scale)
	return x, x <= b.end
}

// Draw returns the draw for a stream's counter.
func (t *Table) Draw(counter uint64) float64 {
	bits := splitmix.Draw(counter)
	if x, ok := t.Quick(bits); ok {
		return x
	}
	return t.Slow(bits)
}

// Slow returns the draw for bits that Quick turned down. It seeds any further
// uniforms from bits, so each draw uses one counter value.
func (t *Table) Slow(bits uint64) float64 {
	k := bits % Count
	uniform := func() float64 {
		bits += splitmix.Step
		return splitmix.Uniform(splitmix.Draw(bits))
	}
	s := &t.strips[k]
	if s.inBox == 0 && (k == 0 || k == Count-1) {
		tail := &t.left
		if k > 0 {
			tail = &t.right
		}
		s = &tail[int(uniform()*tailCount)]
		if uniform() < s.inBox {
			return s.x + uniform()*s.width
		}
	}
	if s.inBox == 0 {
		return t.density.Quantile(min(s.p+uniform()*s.mass, 1-0x1p-53))
	}
	for {
		along := uniform()
		x, y := s.x+along*s.width, s.low+uniform()*(s.high-s.low)
		if k := int(along * stepCount); s.steps != nil && (y <= s.steps[k]) == (y <= s.steps[k+1]) {
			if y <= s.steps[k] {
				return x
			}
		} else if y <= t.density.PDF(x) {
			return x
		}
	}
}
