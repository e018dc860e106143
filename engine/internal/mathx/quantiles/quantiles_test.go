package quantiles

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The values are a shuffled even grid on (0, 1), weighted as 2x, and an atom.
func TestPoolingKeepsTailsAndAtoms(t *testing.T) {
	const n, stride, atom, atomShare = 1 << 20, 648_055, 0.75, 0.2
	var all, part Tally
	for k := range n {
		x := (float64(k*stride%n) + 0.5) / n
		part.Add(x, 2*x*(1-atomShare))
		if k%4 == 0 {
			part.Add(atom, 4*atomShare)
		}
		if (k+1)%(n/2) == 0 {
			all.Merge(&part)
			part.Reset()
		}
	}
	c := all.Curve()
	if len(c.values) > exactPoints {
		t.Errorf("%d points are kept", len(c.values))
	}
	for _, x := range []float64{0x1p-16, 0x1p-8, 0.5, atom - 1e-9, atom, 1 - 0x1p-10, 1 - 0x1p-18} {
		below := (1 - atomShare) * x * x
		if x >= atom {
			below += atomShare
		}
		if got := c.Survival(x); math.Abs(got-(1-below)) > 3*grain*math.Sqrt(below*(1-below)) {
			t.Errorf("survival(%g) = %.12g, want %.12g", x, got, 1-below)
		}
	}
	for p, want := range map[float64]float64{0: 0.5 / n, 0.46: atom, 0.64: atom, 1: 1 - 0.5/n} {
		if got := c.Quantile(p); got != want {
			t.Errorf("quantile(%g) = %g, want %g", p, got, want)
		}
	}
}

func TestFewValuesAreExact(t *testing.T) {
	var tally Tally
	for _, k := range rand.New(rand.NewPCG(1, 2)).Perm(100) {
		tally.Add(float64(k+1), 1)
		tally.Add(1000, 0)
	}
	c := tally.Curve()
	for k := 1.0; k <= 100; k++ {
		if c.Quantile(k/100) != k || c.Survival(k) != (100-k)/100 {
			t.Errorf("at %g: quantile %g, survival %g", k, c.Quantile(k/100), c.Survival(k))
		}
	}
}
