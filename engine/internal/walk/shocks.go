package walk

import (
	"math"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/tabled"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

// HasShocks is false for a lifetime, and for a unit that only wears.
func HasShocks(m *model.Model) bool { return m.Arrivals != nil || len(m.Sources) > 0 }

// Independent returns the distributions of m's gaps and damages. Each is nil unless its draws are independent.
func Independent(m *model.Model) (gaps, sizes dist.Dist) {
	return tabled.GapsOf(m.Arrivals), tabled.SizesOf(m.Damage)
}

// WithShocks returns m with arrivals, damage and strength, whatever it left out.
// A lifetime is the gap to one fatal shock.
func WithShocks(m model.Model) model.Model {
	switch {
	case m.Lifetime != nil:
		m.Arrivals, m.Damage = arrivals.Renewal{Gaps: m.Lifetime}, damage.IID{Dist: dist.Constant{Value: 1}}
		if m.Repairs.Failure != nil {
			m.Arrivals = repairedLife{life: m.Lifetime, share: *m.Repairs.Failure}
		}
		m.Strength, m.Lifetime = strength.Constant(1), nil
	case !HasShocks(&m):
		m.Arrivals = arrivals.Func(func(*rng.Stream, int, float64) float64 { return math.Inf(1) })
		m.Damage = damage.IID{Dist: dist.Constant{}}
	case m.Strength == nil:
		m.Strength = strength.Constant(1e300)
	}
	return m
}

// Tabulate returns m with tables for its independent draws. A plan does this
// anyway; a caller that runs one valid model many times saves the repeats.
func Tabulate(m model.Model) model.Model {
	m.Arrivals, m.Damage = tabled.Arrivals(m.Arrivals), tabled.Damages(m.Damage)
	return m
}

// useShocks makes m's shocks the walker's.
func (w *Walker) useShocks(m model.Model) {
	w.kernel.Gaps, w.kernel.Damages, w.byDamage, w.renewal = nil, nil, nil, nil
	if len(m.Sources) > 0 {
		merged := newMerged(m.Sources)
		w.arrivals, w.byDamage, w.damage = merged, merged, damage.Func(merged.damage)
		return
	}
	w.renewal, _ = Independent(&m)
	if p, ok := m.Arrivals.(tabled.Renewal); ok {
		w.kernel.Gaps = p.Table
	} else {
		w.arrivals = m.Arrivals.NewSampler()
		w.byDamage, _ = w.arrivals.(arrivals.DamageSampler)
	}
	if p, ok := m.Damage.(tabled.IID); ok {
		w.kernel.Damages = p.Table
	} else {
		w.damage = m.Damage.NewSampler()
	}
}

// gapOf draws a gap from s; byDamage is s too, or nil if s does not see the total.
func gapOf(s arrivals.Sampler, byDamage arrivals.DamageSampler, r *rng.Stream, i int, t, total float64) float64 {
	if byDamage != nil {
		return guard.Drawn("arrivals", byDamage.GapAt(r, i, t, total))
	}
	return guard.Drawn("arrivals", s.Gap(r, i, t))
}

// merged interleaves several sources of shocks. Where they tie, the first listed comes first.
type merged struct {
	sources []source
	current *source // whose shock is next
}

type source struct {
	arrivals      arrivals.Sampler
	byDamage      arrivals.DamageSampler
	sizes         damage.Sampler
	gaps, damages rng.Stream
	shock         int     // the number of its next shock
	at            float64 // the age at that shock
}

func newMerged(sources []model.Source) *merged {
	m := &merged{sources: make([]source, len(sources))}
	for k, s := range sources {
		m.sources[k] = source{arrivals: s.Arrivals.NewSampler(), sizes: s.Damage.NewSampler()}
		m.sources[k].byDamage, _ = m.sources[k].arrivals.(arrivals.DamageSampler)
	}
	return m
}

func (m *merged) Reset(r *rng.Stream) {
	for k := range m.sources {
		s := &m.sources[k]
		s.gaps.Seed(r.Uint64())
		s.damages.Seed(r.Uint64())
		s.arrivals.Reset(&s.gaps)
		s.sizes.Reset(&s.damages)
		s.shock, s.at = 0, 0
	}
}

func (m *merged) Gap(r *rng.Stream, i int, t float64) float64 { return m.GapAt(r, i, t, 0) }

func (m *merged) GapAt(_ *rng.Stream, _ int, t, total float64) float64 {
	last := m.current
	m.current = &m.sources[0]
	for k := range m.sources {
		s := &m.sources[k]
		if s == last || s.shock == 0 {
			s.shock++
			s.at += gapOf(s.arrivals, s.byDamage, &s.gaps, s.shock, s.at, total)
		}
		if s.at < m.current.at {
			m.current = s
		}
	}
	return max(m.current.at-t, 0)
}

func (m *merged) damage(_ *rng.Stream, _ int, t, total float64) float64 {
	s := m.current
	return s.sizes.Damage(&s.damages, s.shock, t, total)
}
