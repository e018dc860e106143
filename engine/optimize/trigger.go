package optimize

import (
	"math"
	"slices"

	"dmgsh/engine/model"
)

// A Trigger names a part of a policy that a search can vary.
type Trigger string

// The triggers.
const (
	T      Trigger = "T"
	N      Trigger = "N"
	Z      Trigger = "Z"
	Margin Trigger = "margin"
)

var triggers = []Trigger{T, N, Z, Margin}

// index is t's place in triggers.
func (t Trigger) index() int { return slices.Index(triggers, t) }

// dimension is t's place in a sim.Point, where Margin takes that of Z.
func (t Trigger) dimension() int { return min(t.index(), Z.index()) }

// never returns the value at which t does not fire.
func (t Trigger) never() float64 {
	if t == Margin {
		return 0
	}
	return math.Inf(1)
}

// get returns t's value in policy, t.never() if it is absent.
func (t Trigger) get(policy model.Policy) float64 {
	x := [...]float64{policy.T, float64(policy.N), policy.Z, policy.Margin}[t.index()]
	if x == 0 || math.IsInf(x, 1) {
		return t.never()
	}
	return x
}

// set returns policy with t at x, which may be t.never().
func (t Trigger) set(policy model.Policy, x float64) model.Policy {
	if math.IsInf(x, 1) {
		x = 0
	}
	switch t {
	case T:
		policy.T = x
	case N:
		policy.N = int(x)
	case Z:
		policy.Z = x
	case Margin:
		policy.Margin = x
	}
	return policy
}

// given reports whether policy has any value for t, +Inf included.
func (t Trigger) given(p model.Policy) bool {
	return [...]bool{p.T != 0, p.N != 0 || p.MovingN != nil, p.Z != 0 || p.MovingZ != nil, p.Margin != 0}[t.index()]
}

func runsToFailure(policy model.Policy) bool {
	fires := func(t Trigger) bool { return t.get(policy) != t.never() }
	return !slices.ContainsFunc(triggers, fires) && policy.MovingN == nil && policy.MovingZ == nil
}
