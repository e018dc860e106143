package cumulative

import (
	"math"
	"strings"
	"testing"

	"dmgsh/engine/internal/guard"
)

// pulses is an intensity of height during the last share of each period, with its integral.
func pulses(period, share, height float64) (intensity, integral func(float64) float64) {
	into := func(t float64) float64 { return math.Mod(t, period) - period*(1-share) }
	intensity = func(t float64) float64 {
		if into(t) >= 0 {
			return height
		}
		return 0
	}
	return intensity, func(t float64) float64 {
		return height * (math.Floor(t/period)*period*share + max(into(t), 0))
	}
}

// bell is 0.1 plus a normal peak that holds five shocks, with its integral.
func bell(at, sd float64) (intensity, integral func(float64) float64) {
	intensity = func(t float64) float64 {
		z := (t - at) / sd
		return 0.1 + 5*math.Exp(-z*z/2)/(sd*math.Sqrt(2*math.Pi))
	}
	return intensity, func(t float64) float64 { return 0.1*t + 2.5*math.Erfc((at-t)/sd/math.Sqrt2) }
}

func power(shape, scale float64) (intensity, integral func(float64) float64) {
	return func(t float64) float64 { return shape / scale * math.Pow(t/scale, shape-1) },
		func(t float64) float64 { return math.Pow(t/scale, shape) }
}

func TestInvertsKnownIntegrals(t *testing.T) {
	check := func(name string, peaks ...float64) func(intensity, integral func(float64) float64) {
		return func(intensity, integral func(float64) float64) {
			table := New(intensity, peaks)
			reader := table.NewReader()
			for count := 0.003; count < 20; count += 0.0137 {
				if got := integral(reader.AgeAt(count)); !(math.Abs(got-count) <= 2e-6*max(count, 1)) {
					t.Errorf("%s: %.9g shocks are expected by AgeAt(%.9g)", name, got, count)
					return
				}
			}
		}
	}
	check("constant")(power(1, 2))
	check("rising, in tiny units")(power(3, 1e-11))
	check("rising, in huge units")(power(3, 1e12))
	check("infinite at 0")(power(0.2, 5))
	check("one narrow peak")(bell(100, 0.002))
	check("a named needle", 100)(bell(100, 1e-6))
	check("day shifts")(pulses(24, 1.0/3, 0.1))
	check("ten minutes a day for three years")(pulses(1, 1.0/144, 2.7))
	check("seasons")(
		func(t float64) float64 { return 0.05 * (1 + math.Sin(t)) },
		func(t float64) float64 { return 0.05 * (t + 1 - math.Cos(t)) })
}

func TestNoShockWhereTheIntensityIsZero(t *testing.T) {
	intensity, _ := pulses(24, 0.25, 1)
	reader := New(intensity, nil).NewReader()
	for _, count := range []float64{1e-8, 6 - 1e-8, 6 + 1e-8, 12 + 1e-8} {
		if age := reader.AgeAt(count); intensity(age) == 0 {
			t.Errorf("AgeAt(%v) = %v, where no shock can come", count, age)
		}
	}
}

func TestIntensityThatDiesOut(t *testing.T) {
	reader := New(func(t float64) float64 { return 3 * math.Exp(-t) }, nil).NewReader()
	if age := reader.AgeAt(3.00001); !math.IsInf(age, 1) {
		t.Errorf("AgeAt past the total = %v, want +Inf", age)
	}
	if age := reader.AgeAt(1.5); math.Abs(age-math.Ln2) > 1e-6 {
		t.Errorf("AgeAt(1.5) = %v, want ln 2", age)
	}
}

func TestOrderOfQuestionsDoesNotMatter(t *testing.T) {
	intensity, _ := bell(10, 0.1)
	stepwise, atOnce := New(intensity, nil).NewReader(), New(intensity, nil).NewReader()
	atOnce.AgeAt(1000)
	for count := 0.1; count < 10; count += 0.1 {
		if a, b := stepwise.AgeAt(count), atOnce.AgeAt(count); a != b {
			t.Fatalf("AgeAt(%v) = %v or %v", count, a, b)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, intensity := range map[string]func(float64) float64{
		"like 1/t":    func(t float64) float64 { return 1 / t },
		"too quickly": func(t float64) float64 { return float64(int64(t*1e7) % 2) },
	} {
		err := func() (err error) {
			defer guard.Recover(&err)
			New(intensity, nil).NewReader().AgeAt(1000)
			return nil
		}()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}
