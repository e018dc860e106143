package arrivals

import (
	"cmp"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Hawkes has shocks that cause shocks. Its intensity at age t is Base plus
// Jump·e^(−Decay·(t − s)) for each earlier shock at s, so a shock has Jump/Decay
// direct aftershocks on average.
type Hawkes struct{ Base, Jump, Decay float64 }

// Validate implements Process.
func (p Hawkes) Validate() error {
	return cmp.Or(guard.Positive("base", p.Base), guard.NonNegative("jump", p.Jump), guard.Positive("decay", p.Decay))
}

// NewSampler implements Process.
func (p Hawkes) NewSampler() Sampler { return &hawkesSampler{Hawkes: p} }

type hawkesSampler struct {
	Hawkes
	excess float64 // the intensity above Base, just after the last shock
}

func (s *hawkesSampler) Reset(*rng.Stream) { s.excess = 0 }

// Gap races the next background shock against the next aftershock, which may
// never come. Both have closed forms, so nothing is rejected.
func (s *hawkesSampler) Gap(r *rng.Stream, _ int, _ float64) float64 {
	gap := r.Exponential() / s.Base
	if spent := s.Decay * r.Exponential(); spent < s.excess {
		if after := -math.Log1p(-spent/s.excess) / s.Decay; after < gap {
			s.excess += s.Jump - spent
			return after
		}
	}
	s.excess = s.excess*math.Exp(-s.Decay*gap) + s.Jump
	return gap
}
