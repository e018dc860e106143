// Package crossing finds the first age at which a curve comes down to a level,
// for curves that are only functions of age and so must be scanned.
package crossing

import (
	"context"
	"errors"
	"fmt"
	"math"

	"dmgsh/engine/strength"
)

const (
	// A grid spans this many typical lives in equal steps.
	livesPerSpan = 8
	// gridBits makes a step 1/2048 of a typical life.
	gridBits = 14
	// maxSteps per typical life keeps a user's resolution from stalling a run.
	maxSteps = 1e7
	maxNodes = 1 << 20

	pilotUnits = 101
)

// A Scanner stops a run with one of these, which must then start again: after
// Prepare for the first, and as Search.Restarts says for the second.
var (
	ErrUnprepared = errors.New("a curve needs a resolution")
	errRises      = errors.New("a curve rises")
)

// A Search holds how closely the curves of one run are scanned.
type Search struct {
	// Resolution is the step in age; with 0, Prepare chooses it.
	Resolution float64
	// Serial says that the functions may have state, so that no value can be kept.
	Serial bool
	// Units is about how many the run has.
	Units int

	shared          []*Shared
	grid            grid
	rises, piloting bool
}

// A Pilot runs so many units with new Scanners, and returns their typical life.
type Pilot func(units int) (life float64, err error)

// Share adds a curve that is the same for all units. It passes nil through.
func (s *Search) Share(name string, f func(t float64) float64) *Shared {
	if f == nil {
		return nil
	}
	c := &Shared{name: name, curve: strength.Func(f)}
	s.shared = append(s.shared, c)
	return c
}

// Scanner returns a scanner of c or, if that is nil, of each unit's own strength.
func (s *Search) Scanner(c *Shared, unit Unit) *Scanner {
	if c == nil {
		return &Scanner{Shared: Shared{name: "strength"}, search: s, unit: unit, watched: true}
	}
	return &Scanner{Shared: *c, search: s, unit: unit, watched: s.Serial || s.piloting, lastAge: -1}
}

// HasShared reports whether a curve is known to need Prepare.
func (s *Search) HasShared() bool { return len(s.shared) > 0 }

// Restarts reports whether err asks for the run to start again, and if so makes the scan closer.
func (s *Search) Restarts(err error) bool {
	rose := errors.Is(err, errRises)
	s.rises = s.rises || rose
	return rose
}

// Step returns the step at which curves are scanned, 0 if none is, and whether the
// strength has been seen to rise. c is the strength, if all units share it.
func (s *Search) Step(c *Shared) (step float64, rises bool) {
	if c != nil && c.nodes != nil {
		return s.grid.step(), c.rises
	}
	return s.grid.step(), s.rises
}

// Prepare sets the resolution from pilot runs, then tabulates the shared curves.
// No unit outlives horizon.
func (s *Search) Prepare(ctx context.Context, pilot Pilot, horizon float64) error {
	s.grid, s.piloting = grid{}, true
	defer func() { s.piloting = false }()
	life, err := s.firstLife(pilot)
	// A finer grid can reveal dips that shorten the life, which asks for a finer one still.
	for last := math.Inf(1); err == nil && life <= last*0.75; {
		s.grid, err = s.gridFor(life)
		if err == nil {
			last = life
			life, err = pilot(pilotUnits)
		}
	}
	if err != nil {
		return err
	}
	if !s.Serial {
		for _, c := range s.shared {
			c.tabulate(ctx, s, horizon)
		}
	}
	return ctx.Err()
}

// firstLife guesses the typical life with no grid to go by. An early dip may cut
// short a life so long that its grid would step over the dip, so one unit is also
// scanned in steps of 1/2048 of its age.
func (s *Search) firstLife(pilot Pilot) (float64, error) {
	life, err := pilot(pilotUnits)
	if err != nil || s.Resolution > 0 {
		return life, err
	}
	unscanned, err := pilot(1)
	if err != nil {
		return 0, err
	}
	s.grid = grid{life / (1 << 12), 11}
	scanned, err := pilot(1)
	if scanned < unscanned/2 {
		life = min(life, scanned)
	}
	return life, err
}

func (s *Search) gridFor(life float64) (grid, error) {
	if step := s.Resolution; step > 0 {
		if life/step > maxSteps {
			return grid{}, fmt.Errorf("resolution %g is too fine for a typical life of %.3g; use %.1g or more", step, life, 2*life/maxSteps)
		}
		bits := max(gridBits, math.Ceil(math.Log2(livesPerSpan*life/step)))
		return grid{min(math.Ldexp(step, int(bits)), math.MaxFloat64), uint(bits)}, nil
	}
	return grid{livesPerSpan * life, gridBits}, nil
}
