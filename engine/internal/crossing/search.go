// Package crossing finds the first age at which a curve comes down to a level,
// for curves that are only functions of age and so must be scanned.
//
// A curve that all units share is tabulated once, checked by probes between the nodes, and
// tabulated more finely if they meet a dip that is briefer than a step. Any other is scanned at
// ages that differ from unit to unit. A brief dip that is met and not resolved gives a warning.
package crossing

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/warn"
	"dmgsh/engine/strength"
)

const (
	// A grid spans this many typical lives in equal steps.
	livesPerSpan = 8
	// gridBits makes a step 1/2048 of a typical life.
	gridBits = 14
	// maxSteps per typical life keeps a user's resolution from stalling a run.
	maxSteps = 1e7
	// maxNodes bounds all the tables of a run, and the probes of each.
	maxNodes = 1 << 22

	pilotUnits = 101

	strengthName = warn.StrengthCurve
)

// ErrUnprepared stops a run that must start again after Prepare.
var ErrUnprepared = errors.New("a curve needs a resolution")

// A riseError says that a curve which was taken to fall has risen.
type riseError struct{ of *Shared }

func (e riseError) Error() string { return e.of.name + " rises" }

// A Search holds how closely the curves of one run are scanned.
type Search struct {
	// Resolution is the step in age; with 0, Prepare chooses it.
	Resolution float64
	// Serial says that the functions may have state, so that no value can be kept.
	Serial bool
	// Units is about how many the run has.
	Units int

	shared          []*Shared
	own             Shared // stands for the curves that units have to themselves
	grid            grid
	life            float64
	rises, piloting bool
	firstToRise     *Shared
}

// A Pilot runs so many units with new Scanners, and returns the typical and the longest life.
type Pilot func(units int) (typical, longest float64, err error)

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
		return &Scanner{of: &s.own, search: s, unit: unit, watched: true}
	}
	return &Scanner{of: c, curve: c.curve, search: s, unit: unit, watched: s.Serial || s.piloting, lastAge: -1}
}

// HasShared reports whether a curve is known to need Prepare.
func (s *Search) HasShared() bool { return len(s.shared) > 0 }

// Restarts reports whether err asks for the run to start again, and if so makes the scan closer.
func (s *Search) Restarts(err error) bool {
	rise, rose := errors.AsType[riseError](err)
	if rose {
		s.rises, s.firstToRise = true, rise.of
		s.forgetMet() // how far each worker had come is a matter of chance
	}
	return rose
}

// Interrupts reports whether err asks for the run to start afresh.
func Interrupts(err error) bool {
	_, rose := errors.AsType[riseError](err)
	return rose || errors.Is(err, ErrUnprepared)
}

func (s *Search) forgetMet() {
	s.own.met = dip{}
	for _, c := range s.shared {
		c.met = dip{}
	}
}

// Step returns the step at which curves are scanned, 0 if none is. c is the strength, if all units share it.
func (s *Search) Step(c *Shared) float64 {
	if c != nil && c.table != nil {
		return c.table.grid.step()
	}
	return s.grid.step()
}

// Rises reports whether the curve of that name has been seen to rise.
func (s *Search) Rises(name string) bool {
	return s.firstToRise != nil && s.firstToRise.name == name ||
		slices.ContainsFunc(s.shared, func(c *Shared) bool { return c.name == name && c.table != nil && c.table.rises })
}

// Prepare sets the resolution from pilot runs, then tabulates the shared curves.
// No unit outlives horizon.
func (s *Search) Prepare(ctx context.Context, pilot Pilot, horizon float64) error {
	s.grid, s.piloting, s.own.name = grid{}, true, strengthName
	life, longest, err := s.firstLife(pilot)
	// A finer grid can reveal dips that shorten the life, which asks for a finer one still.
	for s.life = math.Inf(1); err == nil && life <= s.life*0.75; {
		s.life = life
		s.grid, err = s.gridFor(life)
		if err == nil && s.Resolution == 0 {
			s.forgetMet()
			life, longest, err = pilot(pilotUnits)
		}
	}
	s.piloting = false
	if err != nil {
		return err
	}
	longest = max(longest, life)
	for _, c := range s.shared {
		c.tabulate(ctx, s, extent{
			end: min(2*longest, horizon), nodes: maxNodes / len(s.shared),
			probes: min(s.Units/4, maxNodes), busy: longest,
		})
	}
	s.own.known = s.own.met
	s.forgetMet()
	return ctx.Err()
}

// firstLife guesses the typical life with no grid to go by. An early dip may cut
// short a life so long that its grid would step over the dip, so one unit is also
// scanned in steps of 1/2048 of its age.
func (s *Search) firstLife(pilot Pilot) (life, longest float64, err error) {
	life, longest, err = pilot(pilotUnits)
	if err != nil || s.Resolution > 0 {
		return life, longest, err
	}
	unscanned, _, err := pilot(1)
	if err != nil {
		return 0, 0, err
	}
	s.grid = grid{life / (1 << 12), 11}
	scanned, _, err := pilot(1)
	if scanned < unscanned/2 {
		life = min(life, scanned)
	}
	return life, longest, err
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
