package model

import (
	"errors"
	"fmt"
	"math"
	"strings"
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
}

// Validate names the first trigger that is out of range or that m cannot have.
func (p Policy) Validate(m Model) error {
	names := []string{"T", "N", "Z", "margin"}
	for k, x := range []float64{p.T, float64(p.N), p.Z, p.Margin} {
		if x < 0 || math.IsNaN(x) {
			return fmt.Errorf("%s must be above 0, got %g; leave it out for never", names[k], x)
		}
	}
	if m.Lifetime != nil && (p.N > 0 || fires(p.Z) || fires(p.Margin) || p.MovingN != nil || p.MovingZ != nil) {
		return errors.New("a lifetime model has no shocks or damage, so T is its only trigger")
	}
	return nil
}

// String lists the triggers that can fire.
func (p Policy) String() string {
	var parts []string
	add := func(name string, x float64, moving bool) {
		if fires(x) {
			parts = append(parts, fmt.Sprintf("%s = %.10g", name, x))
		}
		if moving {
			parts = append(parts, name+" = function(t)")
		}
	}
	add("T", p.T, false)
	add("N", float64(p.N), p.MovingN != nil)
	add("Z", p.Z, p.MovingZ != nil)
	add("margin", p.Margin, false)
	if parts == nil {
		return "run to failure"
	}
	return strings.Join(parts, ", ")
}

func fires(trigger float64) bool { return trigger > 0 && !math.IsInf(trigger, 1) }
