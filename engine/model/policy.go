package model

import (
	"fmt"
	"math"
	"strings"

	"dmgsh/engine/internal/guard"
)

// A Policy says when to replace a unit before it fails: at whichever trigger
// comes first. A trigger that is 0 or +Inf never fires, so the zero Policy runs
// to failure.
//
// A shock at exactly T counts first. Then failure beats Z (and Margin), Z beats
// N, and N beats T.
type Policy struct {
	T float64 // at this age
	N int     // at this shock
	Z float64 // once total damage ≥ Z
	// Margin replaces once strength − total ≤ Margin, at the cost of Z.
	Margin float64
	// MovingN and MovingZ are N and Z as functions of age. Like Margin, they
	// can fire between shocks.
	MovingN, MovingZ func(t float64) float64

	// Inspect inspects at each multiple of this age, but not at T. Z, Margin and
	// Repair are then judged only at inspections, on the reading. At +Inf, as at 0, they
	// are watched all the time; +Inf gets a warning for it where inspections have a price.
	Inspect float64
	// Repair repairs once after each shock (or inspection) that leaves the total
	// (or reading) at this level or more, unless the unit is replaced there.
	Repair float64
	// Rule is asked at age 0, after each shock or inspection that does not end the
	// cycle, and after each repair that it planned. At one age, T comes before its plans.
	Rule Function[Decision]
}

// Validate names the first trigger that is out of range or that m cannot have.
func (p Policy) Validate(m Model) error {
	for _, t := range Triggers() {
		if x := t.stored(&p); x < 0 || math.IsNaN(x) {
			return fmt.Errorf("%s must be above 0, got %g; leave it out for never", t, x)
		}
		if m.Lifetime != nil && t.Fires(p) && !t.Info().Lifetime {
			return fmt.Errorf("a lifetime model has no shocks or damage, so %s does not apply; T is its only trigger of replacement", t)
		}
		if err := m.Allows(t.Info().Plans); err != nil && t.Fires(p) {
			return err
		}
	}
	if waits, ok := p.Rule.(Waits); ok {
		return guard.In("rule", waits.Validate())
	}
	return nil
}

// NeedsFreeWatching reports whether p acts on the damage or the strength without inspecting,
// though m puts a price on inspections. It cannot tell what a Rule that is only a function reads.
func (p Policy) NeedsFreeWatching(m Model) bool {
	_, readsTotal := p.Rule.(Waits)
	watches := !InspectionInterval.Fires(p) && (Z.Fires(p) || Margin.Fires(p) || RepairLevel.Fires(p))
	return m.Prices.Inspection != nil && (watches || readsTotal)
}

// String lists the triggers that can fire.
func (p Policy) String() string {
	var parts []string
	for _, t := range Triggers() {
		if x := t.Get(p); x != t.Never() {
			parts = append(parts, t.Text(x))
		}
		if t.moves(p) {
			parts = append(parts, string(t)+" = function(t)")
		}
	}
	if _, ok := p.Rule.(Waits); ok {
		parts = append(parts, "rule = a table of waits")
	} else if p.Rule != nil {
		parts = append(parts, "rule = function(rng, u)")
	}
	if parts == nil {
		return "run to failure"
	}
	return strings.Join(parts, ", ")
}

// TriggerDigits is how many digits of a trigger to print. Fewer could round it
// across a jump in the rate; what these leave out is within the tolerance of a tie.
const TriggerDigits = 15

// Text shows t at the value x, so that it costs the same when typed back in.
func (t Trigger) Text(x float64) string { return fmt.Sprintf("%s = %.*g", t, TriggerDigits, x) }
