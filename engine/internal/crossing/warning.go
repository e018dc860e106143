package crossing

import (
	"math"

	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
)

// Warnings says, after a run, where the scan may have missed a crossing: in the
// given curves, which may be nil, and in the units' own.
func (s *Search) Warnings(curves ...*Shared) (warnings []model.Warning) {
	for _, c := range append(curves, &s.own) {
		if c == nil {
			continue
		}
		d := briefer(c.known, c.met)
		if d.step > 0 {
			warnings = append(warnings, s.warning(c.name, d))
		} else if c.absent {
			warnings = append(warnings, warn.AbsentTrigger(c.name, c.table.end()))
		}
	}
	return warnings
}

func (s *Search) warning(name string, d dip) model.Warning {
	if d.width < 2*s.life/maxSteps {
		return warn.UnresolvableDip(name, d.age)
	}
	digit := math.Pow10(int(math.Floor(math.Log10(d.width))))
	return warn.BriefDip(name, d.age, d.step, math.Floor(d.width/digit)*digit)
}
