package crossing

import (
	"cmp"
	"fmt"
	"math"
)

const useInspections = "; if this stands for inspections, give their interval as inspect, with a plain Z"

// Warnings says, after a run, where the scan may have missed a crossing: in the
// given curves, which may be nil, and in the units' own.
func (s *Search) Warnings(curves ...*Shared) (warnings []string) {
	for _, c := range append(curves, &s.own) {
		if c == nil {
			continue
		}
		d := briefer(c.known, c.met)
		if d.step > 0 {
			warnings = append(warnings, s.warning(c.name, d))
		} else if c.absent {
			warnings = append(warnings, fmt.Sprintf("%s is infinite at each age that was tried up to %.4g, so it applies later, "+
				"or too briefly for the resolution%s", c.name, c.table.end(), useInspections))
		}
	}
	return warnings
}

func (s *Search) warning(name string, d dip) string {
	missed, inspections := "failures", ""
	if name == strengthName {
		name = "the strength"
	} else {
		missed, inspections = "replacements", useInspections
	}
	if d.width < 2*s.life/maxSteps {
		return fmt.Sprintf("%s dips at age %.4g too briefly for any resolution, so %s may be missed%s",
			name, d.age, missed, cmp.Or(inspections, "; make the dips longer"))
	}
	digit := math.Pow10(int(math.Floor(math.Log10(d.width))))
	return fmt.Sprintf("%s dips near age %.4g for less than the scan's step of %.2g, so %s may be missed; set resolution to %g, which is slower%s",
		name, d.age, d.step, missed, float32(math.Floor(d.width/digit)*digit), inspections)
}
