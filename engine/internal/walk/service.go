package walk

import (
	"slices"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/rng"
)

// A Service is a position that one unit after another fills, in calendar time.
type Service struct {
	walker *Walker
	key    uint64
	cycle  uint64
	// Misdrawn is set if arrivals that see the total run on through replacements.
	// The gap that spans one is then drawn for only one of its two units.
	Misdrawn bool
}

// NewService returns a service that takes over w. With calendar set, arrivals
// run on through each replacement; otherwise they restart.
func NewService(w *Walker, calendar bool) *Service {
	s := &Service{walker: w}
	if calendar {
		m := w.plan.model
		m.Sources = slices.Clone(m.Sources)
		if len(m.Sources) == 0 {
			m.Arrivals = runningOn{m.Arrivals, s}
		}
		for k := range m.Sources {
			m.Sources[k].Arrivals = runningOn{m.Sources[k].Arrivals, s}
		}
		w.useShocks(m)
	}
	return s
}

// Open begins the history of the given position.
func (s *Service) Open(position int) {
	s.walker.unit = position
	s.key, s.cycle = splitmix.Derive(s.walker.plan.key, uint64(position)), 0
}

// Install starts the walker on a new unit at time now.
func (s *Service) Install(now float64) {
	s.walker.installed = now
	s.cycle++
	s.walker.start(splitmix.Derive(^s.key, s.cycle))
}

// runningOn is a process that keeps calendar time across a service's units.
type runningOn struct {
	arrivals.Process
	service *Service
}

func (p runningOn) NewSampler() arrivals.Sampler {
	c := &calendarGaps{inner: p.Process.NewSampler(), service: p.service}
	c.byDamage, _ = c.inner.(arrivals.DamageSampler)
	p.service.Misdrawn = p.service.Misdrawn || c.byDamage != nil
	return c
}

type calendarGaps struct {
	inner    arrivals.Sampler
	byDamage arrivals.DamageSampler
	service  *Service
	stream   rng.Stream
	shock    int
	at       float64 // the calendar time of that shock
}

func (c *calendarGaps) Reset(r *rng.Stream) {
	if c.service.cycle == 1 {
		c.stream.Seed(r.Uint64())
		c.inner.Reset(&c.stream)
		c.shock, c.at = 0, 0
	}
}

func (c *calendarGaps) Gap(_ *rng.Stream, i int, t float64) float64 {
	s := c.service
	if i > 1 || c.shock == 0 {
		c.advance()
	}
	// Shocks up to the moment a unit is put in belong to the one before, or to no unit.
	for missed := 1; i == 1 && s.cycle > 1 && c.at <= s.walker.installed*(1+Tie); missed++ {
		c.advance()
		if missed%pollEvery == 0 {
			s.walker.checkLimit(missed)
		}
	}
	return max(c.at-s.walker.installed-t, 0)
}

func (c *calendarGaps) advance() {
	c.shock++
	c.at += gapOf(c.inner, c.byDamage, &c.stream, c.shock, c.at, c.service.walker.Total)
}
