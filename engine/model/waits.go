package model

import (
	"errors"
	"fmt"
	"math"
	"sort"

	"dmgsh/engine/rng"
	"dmgsh/internal/numeric"
)

// Waits is a rule in the form of a table. When a unit is new, and after each
// shock, it says how long to wait for the next shock before replacing the unit.
//
// Between two totals the wait is interpolated, and beyond the first or last it
// stays level. Between two ages it is that of the later age, unless the earlier
// age's replacement falls later than that, yet not after the later age's.
type Waits []WaitsAt

// WaitsAt holds the waits after a shock at one age, by the total that it leaves.
// The totals rise. A wait of +Inf is no replacement.
type WaitsAt struct {
	Age           float64
	Totals, Waits []float64
}

// Validate names the first entry that is out of range or out of order.
func (w Waits) Validate() error {
	if len(w) == 0 {
		return errors.New("the table of waits is empty")
	}
	follows := func(x, before float64) bool { return x >= 0 && x > before && x <= math.MaxFloat64 }
	age := -1.0
	for _, at := range w {
		if !follows(at.Age, age) {
			return fmt.Errorf("the ages must rise from 0 or more, got %g; sort by age, then by total", at.Age)
		}
		if len(at.Totals) == 0 || len(at.Totals) != len(at.Waits) {
			return fmt.Errorf("age %g has %d totals and %d waits; give one wait for each total", at.Age, len(at.Totals), len(at.Waits))
		}
		total := -1.0
		for k, x := range at.Totals {
			if !follows(x, total) {
				return fmt.Errorf("the totals of age %g must rise from 0 or more, got %g; sort by age, then by total", at.Age, x)
			}
			if !(at.Waits[k] >= 0) {
				return fmt.Errorf("the wait at age %g and total %g must be 0 or more, got %g", at.Age, x, at.Waits[k])
			}
			total = x
		}
		age = at.Age
	}
	return nil
}

// listed is the relative difference within which a sum is the value in the table.
const listed = 1e-10

// After returns the wait after a shock at the given age that leaves the given total.
func (w Waits) After(age, total float64) float64 {
	k := sort.Search(len(w)-1, func(k int) bool { return w[k].Age >= age*(1-listed) })
	wait := w[k].at(total)
	if k == 0 || age >= w[k].Age*(1-listed) {
		return wait
	}
	// A replacement that must come by some age is then neither early nor late.
	if planned := w[k-1].Age + w[k-1].at(total); planned <= (w[k].Age+wait)*(1+listed) {
		return max(wait, planned-age)
	}
	return wait
}

func (w *WaitsAt) at(total float64) float64 {
	k := min(sort.SearchFloat64s(w.Totals, total*(1-listed)), len(w.Totals)-1)
	if k == 0 || total >= w.Totals[k]*(1-listed) || math.IsInf(w.Waits[k-1], 1) {
		return w.Waits[k]
	}
	share := (total - w.Totals[k-1]) / (w.Totals[k] - w.Totals[k-1])
	return w.Waits[k-1] + share*(w.Waits[k]-w.Waits[k-1])
}

// Limit returns the total from which a unit of the given age is replaced, if its
// last shock was the time since ago. It is +Inf if there is none.
func (w Waits) Limit(age, since float64) float64 {
	due := func(total float64) bool { return w.After(age-since, total) <= since }
	if due(0) {
		return 0
	}
	return numeric.Least(0, math.Inf(1), due)
}

// NewSampler implements Function.
func (w Waits) NewSampler() Sampler[Decision] { return w }

// Reset implements Sampler.
func (Waits) Reset(*rng.Stream) {}

// Ask implements Sampler.
func (w Waits) Ask(_ *rng.Stream, u *State) Decision {
	if u.Event == Inspected {
		return Decision{}
	}
	return Decision{Replace, u.Age + w.After(u.Age, u.Total)}
}

// Ignores says that the table needs no strength.
func (Waits) Ignores() Ignored { return Ignored{Strength: true} }

// Stateless says that the table remembers nothing of a unit.
func (Waits) Stateless() bool { return true }
