package special

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mathext"
)

// Package dist holds these functions against mpmath too, far into the tails.

func TestGammaAgreesWithGonumAtModerateShapes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		a := math.Exp(9*r.Float64() - 3)
		x := a * math.Exp(2*r.NormFloat64()/math.Sqrt(1+a))
		p, q := GammaPQ(a, x)
		wantP, wantQ := mathext.GammaIncReg(a, x), mathext.GammaIncRegComp(a, x)
		if math.Abs(p-wantP) > 1e-11*wantP || math.Abs(q-wantQ) > 1e-11*wantQ+1e-290 {
			t.Fatalf("shape %g at %g: got %g and %g, want %g and %g", a, x, p, q, wantP, wantQ)
		}
	}
}

func TestGammaQuantileInvertsEveryShape(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 50_000 {
		a := math.Pow(10, 8*r.NormFloat64()*r.Float64())
		p := math.Exp(-r.ExpFloat64() * math.Pow(100, r.Float64()))
		if r.IntN(2) == 0 {
			p = min(1-p, 1-epsilon)
		}
		x := GammaQuantile(a, p)
		slack := 2e-13*x*max(1, 0.02/a) + 1e-300 // the inverse is ill-conditioned at tiny shapes
		lowP, lowQ := GammaPQ(a, x-slack)
		highP, highQ := GammaPQ(a, x+slack)
		if p <= 0.5 && (lowP <= p && p <= highP) || p > 0.5 && (highQ <= 1-p && 1-p <= lowQ) {
			continue
		}
		t.Fatalf("shape %v, p %v: x %v has P %v and Q %v", a, p, x, GammaP(a, x), GammaQ(a, x))
	}
}

func TestLogsBeyondUnderflow(t *testing.T) {
	for i, c := range []struct{ got, want float64 }{
		{GammaLogQ(1, 5000), -5000},
		{GammaLogQ(2, 5000), -5000 + math.Log(5001)},
		{GammaLogQ(2, 1e-10), -1e-20 / 2 * (1 - 2e-10/3)},
		{NormalLogCDF(-40), -804.6084420137538}, // from mpmath
		{NormalLogCDF(9), -1.1285884059538405e-19},
		{Log(0x1p-1070), -1070 * math.Ln2},
		{LogRatio(1e-200, 1e200), -400 * math.Ln10},
		{LogFactorial(1e-12), -eulerGamma*1e-12 + math.Pi*math.Pi/12*1e-24},
	} {
		if !(math.Abs(c.got/c.want-1) < 5e-14) {
			t.Errorf("case %d: got %.17g, want %.17g", i+1, c.got, c.want)
		}
	}
}

// The values are SciPy's.
func TestE1(t *testing.T) {
	for x, want := range map[float64]float64{1e-09: 20.146050173044877, 2: 0.048900510708061125, 2.1: 0.04261434150851507, 30: 3.021552010688813e-15} {
		if got := E1(x); math.Abs(got/want-1) > 1e-13 {
			t.Errorf("E1(%g) = %.16g, want %.16g", x, got, want)
		}
	}
}
