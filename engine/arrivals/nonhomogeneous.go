package arrivals

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"dmgsh/engine/arrivals/internal/cumulative"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Nonhomogeneous is the Poisson process with any intensity. The intensity may
// jump, be infinite at age 0 and die out.
//
// Its integral is tabulated once, as far as units get, to about 1e-6 of the
// expected number of shocks (or of one shock, if fewer are expected). A lone
// peak narrower than 1/10,000 of its age may go unseen unless Peaks names it.
// After its first use, do not copy the value or change what Intensity returns.
type Nonhomogeneous struct {
	// Intensity is the rate of shocks at age t > 0.
	Intensity func(t float64) float64
	// Peaks holds an age inside each very narrow peak.
	Peaks []float64
	// Max, if not 0, is a bound on the intensity. Shocks are then drawn by
	// thinning, which is exact and needs no table, but is slow if Max is loose.
	Max float64

	once  sync.Once
	table *cumulative.Table
}

// Validate implements Process.
func (p *Nonhomogeneous) Validate() error {
	if p.Intensity == nil {
		return errors.New("intensity is missing")
	}
	for k, age := range p.Peaks {
		if err := guard.Positive(fmt.Sprintf("peaks[%d]", k+1), age); err != nil {
			return err
		}
	}
	return guard.NonNegative("max", p.Max)
}

// NewSampler implements Process.
func (p *Nonhomogeneous) NewSampler() Sampler {
	if p.Max > 0 {
		return Func(p.thin)
	}
	p.once.Do(func() { p.table = cumulative.New(p.checkedIntensity, p.Peaks) })
	return &timeChange{ageAt: p.table.NewReader().AgeAt}
}

func (p *Nonhomogeneous) checkedIntensity(t float64) float64 {
	rate := p.Intensity(t)
	if !(rate >= 0 && rate <= math.MaxFloat64) {
		panic(guard.NonNegative(fmt.Sprintf("the intensity at age %g", t), rate))
	}
	return rate
}

// maxCandidates bounds the work of thinning for one gap.
const maxCandidates = 10_000_000

// thin draws candidates at the rate Max, and keeps each with chance Intensity/Max.
func (p *Nonhomogeneous) thin(r *rng.Stream, _ int, t float64) float64 {
	gap := 0.0
	for range maxCandidates {
		gap += r.Exponential() / p.Max
		rate := p.checkedIntensity(t + gap)
		if rate > p.Max {
			panic(fmt.Errorf("the intensity at age %g is %g, above max = %g; raise max or leave it out", t+gap, rate, p.Max))
		}
		if r.Uniform()*p.Max < rate {
			return gap
		}
	}
	panic(fmt.Errorf("the intensity stays far below max = %g from age %g to %g; leave max out", p.Max, t, t+gap))
}
