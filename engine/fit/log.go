package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// A Shock is one row of a log.
type Shock struct{ Time, Size float64 }

// A UnitLog holds the shocks that one unit took, in any order.
type UnitLog struct {
	// Name is for messages.
	Name   string
	Shocks []Shock
	// Start is when the first gap began, and Stop is when observation ended,
	// which censors the last gap. Where one is nil, that gap is left out.
	Start, Stop *float64
}

func (u UnitLog) hasStop() bool { return u.Stop != nil }

// window is from Start to Stop, and infinite where they are unknown.
func (u UnitLog) window() (start, stop float64) {
	start, stop = math.Inf(-1), math.Inf(1)
	if u.Start != nil {
		start = *u.Start
	}
	if u.Stop != nil {
		stop = *u.Stop
	}
	return start, stop
}

func (u UnitLog) validate() error {
	start, stop := u.window()
	switch {
	case u.Start != nil && !guard.IsFinite(start):
		return guard.Finite("start", start)
	case u.Stop != nil && !guard.IsFinite(stop):
		return guard.Finite("stop", stop)
	case start >= stop:
		return fmt.Errorf("start %g must be before stop %g", start, stop)
	}
	for i, s := range u.Shocks {
		if err := s.validate(start, stop); err != nil {
			return &ShockError{u.Name, i, err}
		}
	}
	return nil
}

func (s Shock) validate(start, stop float64) error {
	if err := guard.Finite("time", s.Time); err != nil {
		return err
	}
	switch err := guard.NonNegative("size", s.Size); {
	case err != nil:
		return fmt.Errorf("the shock at time %g: %w", s.Time, err)
	case s.Time < start:
		return fmt.Errorf("the shock at time %g is before start %g", s.Time, start)
	case s.Time > stop:
		return fmt.Errorf("the shock at time %g is after stop %g", s.Time, stop)
	}
	return nil
}

// A ShockError is about Shocks[Index] of the unit of that name.
type ShockError struct {
	Unit  string
	Index int
	Err   error
}

func (e *ShockError) Error() string { return e.Err.Error() }

func (e *ShockError) Unwrap() error { return e.Err }

// sortedLog checks log, and returns a copy that does not depend on the order of its rows.
func sortedLog(log []UnitLog) ([]UnitLog, error) {
	log = slices.Clone(log)
	for i, u := range log {
		if err := u.validate(); err != nil {
			if u.Name != "" {
				err = guard.In("unit "+u.Name, err)
			}
			return nil, err
		}
		log[i].Shocks = slices.SortedFunc(slices.Values(u.Shocks), byTime)
	}
	slices.SortStableFunc(log, func(a, b UnitLog) int { return cmp.Compare(a.Name, b.Name) })
	return log, nil
}

func byTime(a, b Shock) int { return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Size, b.Size)) }

// span is the age that the unit had reached when it was last seen. Times with no
// start are taken for ages, which dates far exceed.
func (u UnitLog) span() float64 {
	var first, last float64
	if len(u.Shocks) > 0 {
		first, last = min(u.Shocks[0].Time, 0), u.Shocks[len(u.Shocks)-1].Time
	}
	if u.Start != nil {
		first = *u.Start
	}
	if u.Stop != nil {
		last = *u.Stop
	}
	return last - first
}

// finalShocks counts the sorted shocks that came at the last one's time.
func (u UnitLog) finalShocks() (n int) {
	for _, s := range slices.Backward(u.Shocks) {
		if s.Time != u.Shocks[len(u.Shocks)-1].Time {
			break
		}
		n++
	}
	return n
}

// merged makes one shock of those at one time.
func (u UnitLog) merged() UnitLog {
	var shocks []Shock
	for i, s := range u.Shocks {
		if i > 0 && s.Time == u.Shocks[i-1].Time {
			shocks[len(shocks)-1].Size += s.Size
		} else {
			shocks = append(shocks, s)
		}
	}
	u.Shocks = shocks
	return u
}

// spread moves each shock to a random time within its tick. For Poisson
// arrivals that undoes rounding exactly, where even spacing would hide the
// short gaps and so suggest a hazard that rises.
func (u UnitLog) spread(r *rng.Stream, tick float64) UnitLog {
	if tick == 0 {
		return u
	}
	start, stop := u.window()
	u.Shocks = slices.Clone(u.Shocks)
	for i, s := range u.Shocks {
		lo, hi := max(s.Time-tick/2, start), min(s.Time+tick/2, stop)
		u.Shocks[i].Time = lo + (hi-lo)*r.Uniform()
	}
	slices.SortFunc(u.Shocks, byTime)
	return u
}

// data splits sorted shocks into gaps and sizes.
func (u UnitLog) data() unitData {
	var d unitData
	last, stop := u.window()
	addGap := func(until float64, censored bool) {
		if gap := until - last; !math.IsInf(gap, 0) {
			d.gaps = append(d.gaps, Observation{Value: gap, Censored: censored})
		}
		last = until
	}
	for _, s := range u.Shocks {
		addGap(s.Time, false)
		d.sizes = append(d.sizes, Observation{Value: s.Size})
	}
	if stop > last {
		addGap(stop, true)
	}
	return d
}
