package rare

import (
	"math"

	"dmgsh/engine/internal/tilt"
	"dmgsh/engine/model"
)

// A state is what a proposal may know when it draws: a grade for each feature.
type state [features]uint8

// grades is how many values a feature has. A bin is one too.
const grades = tilt.Bins

const (
	reserveUsed = iota
	strengthLost
	// nearDamageLimit says how near Z or the margin is, and nearTimeLimit how near T or N.
	nearDamageLimit
	nearTimeLimit
	lifeSoFar
	inspectionPhase
	// previousBin is that of the draw before in the part's call, and birthBin that of the part's last draw at birth.
	previousBin
	birthBin
	// afterExtreme is 1 once any draw of the unit has been extreme.
	afterExtreme
	features
)

// A cell is a coarse state: by the reserve of strength, and by how near a trigger is.
const (
	nearnesses = 7
	cells      = 8 * nearnesses
)

func (s *state) cell() int {
	return int(s[reserveUsed]/(grades/8))*nearnesses + int(max(s[nearDamageLimit], s[nearTimeLimit])/10)
}

// limits holds how far the triggers T, N, Z and margin let a unit come.
type limits struct{ age, shocks, total, reserve float64 }

func limitsOf(p model.Policy) limits {
	return limits{model.T.Get(p), model.N.Get(p), model.Z.Get(p), model.Margin.Get(p)}
}

// A frame holds the scales by which a state is graded, which come from the policy that was trained for.
type frame struct {
	perAge, perShock, perTotal, perInspection float64
	margin                                    float64
	// life is a usual age at replacement.
	life float64
}

func frameOf(p model.Policy) *frame {
	at := limitsOf(p)
	return &frame{1 / at.age, 1 / at.shocks, 1 / at.total, 1 / model.InspectionInterval.Get(p), at.reserve, 1}
}

// grade puts x from 0 to 1 on the scale. NaN is 0.
func grade(x float64) uint8 {
	switch {
	case x >= 1:
		return grades - 1
	case x > 0:
		return uint8(x * grades)
	}
	return 0
}

// nearness grades the share of the way to a trigger that is gone. It is finest
// just short of the trigger, and goes on past it, as a unit can between inspections.
func nearness(gone float64) uint8 {
	if gone < 1 {
		return grade(0.75 - 0.75*math.Sqrt(1-gone))
	}
	return grade(1 - 0.25/gone)
}

// locate grades the unit in a frame.
func (w *Walker) locate(f *frame, s *state) {
	reserve := w.strength - w.Total
	damage, time := w.Total*f.perTotal, w.now*f.perAge
	if f.margin > 0 {
		damage = max(damage, (w.initial-reserve)/(w.initial-f.margin))
	}
	if shocks := float64(w.Shocks) * f.perShock; shocks > time {
		time = shocks
	}
	inspections := w.now * f.perInspection
	s[reserveUsed], s[strengthLost] = grade(1-reserve*w.perStrength), grade(1-w.strength*w.perStrength)
	s[nearDamageLimit], s[nearTimeLimit] = nearness(damage), nearness(time)
	s[lifeSoFar], s[inspectionPhase] = grade(w.now/(w.now+f.life)), grade(inspections-math.Floor(inspections))
}
