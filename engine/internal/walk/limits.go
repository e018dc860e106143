package walk

import (
	"math"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/strength"
)

// A Cause is why a unit stopped. Where two tie, the lower one wins.
type Cause uint8

// The causes.
const (
	Failure Cause = iota
	ByMovingZ
	ByMargin
	ByZ
	ByMovingN
	ByN
	ByT
	ByRule
	// Paused is no end: WalkUntil has come to its time.
	Paused
	none
)

// endings has no keys, so a new cause cannot be billed as another: without a
// place here, it does not compile.
var endings [Paused]cost.Ending = [...]cost.Ending{cost.Failure, cost.AtZ, cost.AtZ, cost.AtZ, cost.AtN, cost.AtN, cost.AtT, cost.ByRule}

// Ending returns what a replacement for this cause is billed and counted as.
func (c Cause) Ending() cost.Ending { return endings[c] }

// Tie is the relative difference within which two ages or two damages count as
// equal, so that three gaps of 0.1 end at T = 0.3 as they do on paper.
const Tie = 1e-12

// Never is the N that no unit reaches.
const Never = math.MaxInt

// Limits say where Advance stops. An absent T or Z is +Inf, an absent N is Never
// and an absent Margin is 0. Callers may move them, but T only to an earlier age.
type Limits struct {
	T, Z, Margin     float64
	N                int
	movingZ, movingN strength.Solver
	leastStrength    float64 // the strength is sure to stay above this until T
}

// lateT and earlyZ are where T and Z take effect, ties included.
func (l *Limits) lateT() float64  { return l.T * (1 + Tie) }
func (l *Limits) earlyZ() float64 { return l.Z * (1 - Tie) }
