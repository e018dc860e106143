// Package kernel skips the shocks at which nothing happens. It knows no rule:
// package walk sets its limits, and judges the shock at which it stops.
package kernel

import (
	"dmgsh/engine/damage"
	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/mathx/strips"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
)

// The streams of a unit's shocks, as offsets from its key.
const (
	GapStream    = 0
	DamageStream = 0x3c6ef372fe94f82b
)

// A Unit is the part of a unit's state that shocks move on.
type Unit struct {
	model.State
	// Key fixes the unit's draws.
	Key uint64
	// LastShock is the age at the latest shock, or 0.
	LastShock float64
	// NextShock is the age at the next one, below 0 until it is drawn.
	NextShock float64
}

// Counter returns the place in a stream of a table's draw for the given shock.
func (u *Unit) Counter(stream uint64, shock int) uint64 {
	return u.Key + stream + uint64(shock)*splitmix.Step
}

// Limits bound the shocks that may be skipped.
type Limits struct {
	// No shock is taken after Age, or after the one that reaches Total or Shocks.
	Age, Total float64
	Shocks     int
	// Nor is one that may bring the total within Margin of the strength, which
	// is sure to stay above LeastStrength up to Age.
	Margin, LeastStrength float64
}

// safeTotal returns a total below which a unit is within the limits.
func (l *Limits) safeTotal() float64 {
	if total := l.LeastStrength - l.Margin; total < l.Total {
		return total
	}
	return l.Total
}

// TrailLength is how many shocks a Kernel remembers.
const TrailLength = 256

// A Kernel serves one goroutine.
type Kernel struct {
	// Gaps and Damages are nil unless the draws are independent and have a table.
	Gaps, Damages *strips.Table
	Safe          *crossing.SafeAges
	// The odds are nil unless those chances are kept, and Chords unless all units share a strength.
	GapOdds, ShockOdds *Odds
	Chords             *Chords
	// Ages and Totals hold the state after shock i at (i − 1) mod TrailLength.
	Ages, Totals [TrailLength]float64
}

// Skip needs both tables, and a unit whose next shock is not yet drawn. It makes
// no calls, so that its state stays in registers, and leaves Gap and Size stale.
func (k *Kernel) Skip(u *Unit, l *Limits) {
	gaps, damages := k.Gaps, k.Damages
	_, _ = *gaps, *damages // checks for nil once, not at each shock
	age, total, shocks := u.LastShock, u.Total, u.Shocks
	if total >= l.Total {
		return
	}
	safeTotal := l.safeTotal()
	for counter := u.Counter(0, shocks); shocks < l.Shocks; {
		counter += splitmix.Step
		gap, quick := gaps.Quick(splitmix.Draw(counter + GapStream))
		if !quick {
			break
		}
		size, quick := damages.Quick(splitmix.Draw(counter + DamageStream))
		next, after := age+gap, total+size
		if !quick || next > l.Age || after >= safeTotal && next >= k.Safe.Until(after+l.Margin) {
			u.NextShock = next
			break
		}
		age, total = next, after
		k.Ages[uint8(shocks)], k.Totals[uint8(shocks)] = age, total
		shocks++
		if after >= l.Total {
			break
		}
	}
	if shocks > u.Shocks {
		u.Age, u.LastShock, u.Total, u.Shocks, u.Event = age, age, total, shocks, model.Shocked
	}
}

// SkipSampled is Skip for a damage that has no table. Its sampler may have state,
// so a shock is taken only once it is sure to come, and the last may pass the limits.
func (k *Kernel) SkipSampled(u *Unit, l *Limits, sizes damage.Sampler, r *rng.Stream) {
	safeTotal := l.safeTotal()
	counter := u.Counter(GapStream, u.Shocks+1)
	gap, quick := k.Gaps.Quick(splitmix.Draw(counter))
	for quick && u.Shocks < l.Shocks && u.Total < safeTotal {
		next := u.LastShock + gap
		if next > l.Age {
			u.NextShock = next
			return
		}
		u.Age, u.LastShock, u.Event = next, next, model.Shocked
		u.Shocks++
		// Drawn before the call, the gap is ready when a wrongly guessed branch in it is undone.
		counter += splitmix.Step
		gap, quick = k.Gaps.Quick(splitmix.Draw(counter))
		u.Size = guard.Drawn("damage", sizes.Damage(r, u.Shocks, next, u.Total))
		u.Total += u.Size
	}
}
