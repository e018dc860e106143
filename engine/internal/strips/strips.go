// Package strips draws exactly from any unimodal density with one table look-up
// (Ahrens' method), several times faster than a logarithm or a power.
//
// The support is cut into strips of equal probability. Nearly all of a strip's
// mass lies in the rectangle under its lowest density, and is drawn by one
// multiplication. The sliver above the rectangle is drawn by rejection.
package strips

import "dmgsh/engine/internal/splitmix"

const (
	indexBits = 9
	count     = 1 << indexBits
	restBits  = 64 - indexBits
	restMask  = 1<<restBits - 1
	// tailCount strips divide each end strip again, as quantiles can be slow.
	tailCount = 16
)

// Density describes a distribution that rises to Mode and then falls.
type Density struct {
	PDF, Quantile func(float64) float64
	Mode          float64
}

// A Table turns 64 random bits into one draw. It is safe for concurrent use.
type Table struct {
	boxes       [count]box
	strips      [count]strip
	left, right [tailCount]strip
	density     Density
}

// A box is the rectangle of a strip, laid out for the hot loop.
type box struct {
	limit       uint64
	base, scale float64
}

type strip struct {
	p, mass   float64 // the probability below the strip, and in it
	x, width  float64
	low, high float64 // bounds of the density
	inBox     float64 // share of the mass in the rectangle; 0 means draw by inversion
}

// New tabulates the part of d above its quantile from.
func New(d Density, from float64) *Table {
	t := &Table{density: d}
	d.cut(t.strips[:], from, 1-from)
	first, last := &t.strips[0], &t.strips[count-1]
	d.cut(t.left[:], first.p, first.mass)
	d.cut(t.right[:], last.p, last.mass)
	for k, s := range &t.strips {
		if limit := s.inBox * (1 << restBits); limit > 0 {
			t.boxes[k] = box{uint64(limit), s.x, s.width / limit}
		}
	}
	return t
}

// Constant returns a Table that always draws x.
func Constant(x float64) *Table {
	t := new(Table)
	for k := range t.boxes {
		t.boxes[k] = box{limit: 1 << restBits, base: x}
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
		if accept := (1 - under) / (over - under); under > 0.1 && under < 1 && accept > 0.1 && accept <= 1 {
			s.inBox = under
		}
		strips[k], x0, f0 = s, x1, f1
	}
}

// Quick returns the draw for bits if it lies in a rectangle, as about 99% do.
// It is small enough to inline.
func (t *Table) Quick(bits uint64) (x float64, ok bool) {
	b, rest := &t.boxes[bits>>restBits], bits&restMask
	return b.base + float64(float64(int64(rest))*b.scale), rest < b.limit
}

// Draw returns the draw for bits.
func (t *Table) Draw(bits uint64) float64 {
	if x, ok := t.Quick(bits); ok {
		return x
	}
	return t.slow(bits)
}

// slow seeds any further uniforms from bits, so each draw uses one counter value.
func (t *Table) slow(bits uint64) float64 {
	uniform := func() float64 {
		bits += splitmix.Step
		return splitmix.Uniform(splitmix.Mix(bits))
	}
	k := bits >> restBits
	s := &t.strips[k]
	if s.inBox == 0 && (k == 0 || k == count-1) {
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
		x := s.x + uniform()*s.width
		if s.low+uniform()*(s.high-s.low) <= t.density.PDF(x) {
			return x
		}
	}
}
