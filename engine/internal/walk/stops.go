package walk

import (
	"math"

	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// Never is the N that no unit reaches.
const Never = math.MaxInt

// Stops is a policy in the form that a Walker compares against: an absent T or Z
// is +Inf, an absent N is Never and an absent Margin is 0. Between walks, callers
// may move them, but T only to an earlier age.
type Stops struct {
	T, Z, Margin     float64
	N                int
	movingZ, movingN strength.Solver
	harmless         float64 // the strength is sure to stay above this until T
}

// lateT and earlyZ are where T and Z take effect, ties included.
func (s *Stops) lateT() float64  { return s.T * (1 + Tie) }
func (s *Stops) earlyZ() float64 { return s.Z * (1 - Tie) }

// Stops returns the plan's policy number k, for use with w alone.
func (w *Walker) Stops(k int) Stops {
	p := &w.plan.policies[k]
	s := plainStops(p.Policy)
	s.movingZ, s.movingN = w.solverFor(p.movingZ), w.solverFor(p.movingN)
	s.harmless = w.safe.LevelThrough(s.lateT())
	return s
}

func plainStops(p model.Policy) Stops {
	s := Stops{T: p.T, Z: p.Z, Margin: p.Margin, N: p.N}
	if s.T == 0 {
		s.T = math.Inf(1)
	}
	if s.Z == 0 {
		s.Z = math.Inf(1)
	}
	if s.N == 0 {
		s.N = Never
	}
	if math.IsInf(s.Margin, 1) {
		s.Margin = 0
	}
	return s
}

// Outlasts reports whether s is sure to end no cycle before o does.
func (s *Stops) Outlasts(o *Stops) bool {
	return s.T >= o.T && s.N >= o.N && s.Z >= o.Z && s.Margin <= o.Margin && s.movingZ == nil && s.movingN == nil
}
