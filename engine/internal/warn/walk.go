package warn

import (
	"cmp"
	"fmt"

	"dmgsh/engine/model"
)

// StrengthCurve is the name of the one scanned curve that is not a trigger.
const StrengthCurve = "strength"

const useInspections = "; if this stands for inspections, give their interval as inspect, with a plain Z"

// CarriedOverStrength is for a strength that reads a variable which is reset only at a unit's first shock.
func CarriedOverStrength() model.Warning {
	return model.Warning{
		Kind: "carried_over_strength", About: model.AboutData,
		Text: "until its first shock, a unit has the strength that the one before it left, as a variable that the strength " +
			"reads is reset too late; state the loss of strength as wear, or reset the variable where each unit is made",
		Summary: "The model lets a new unit start with the weakness of the one it replaced, which is probably a mistake.",
	}
}

// RoughRunningCost is for a running cost on which two fine integrals disagree.
func RoughRunningCost() model.Warning {
	return model.Warning{
		Kind: "rough_running_cost", About: model.AboutRate,
		Text: "the running cost changes too often within a cycle to be integrated, so it may be far off; " +
			"give its average over each period, or set resolution below its briefest part",
		Summary: "The running cost changes too quickly to be added up reliably, so it may be far off.",
	}
}

// AbsentTrigger is for a moving trigger that was infinite at each age that was tried, up to the given one.
func AbsentTrigger(curve string, age float64) model.Warning {
	return model.Warning{
		Kind: "absent_trigger", About: model.AboutRate, Figures: figures{"age": age},
		Text: fmt.Sprintf("%s is infinite at each age that was tried up to %.4g, so it applies later, "+
			"or too briefly for the resolution%s", curve, age, useInspections),
		Summary: "One of the policy's limits was never seen to apply, so the cost may leave out its effect.",
	}
}

// BriefDip is for a curve with a dip that is narrower than the step of the scan, but which the given resolution would find.
func BriefDip(curve string, age, step, resolution float64) model.Warning {
	name, missed, hint := dipWords(curve)
	return model.Warning{
		Kind: "brief_dip", About: model.AboutRate, Figures: figures{"age": age, "step": step, "resolution": resolution},
		Text: fmt.Sprintf("%s dips near age %.4g for less than the scan's step of %.2g, so %s may be missed; set resolution to %g, which is slower%s",
			name, age, step, missed, float32(resolution), hint),
		Summary: dipSummary(missed),
	}
}

// UnresolvableDip is for a curve with a dip that no scan can be sure to find.
func UnresolvableDip(curve string, age float64) model.Warning {
	name, missed, hint := dipWords(curve)
	return model.Warning{
		Kind: "unresolvable_dip", About: model.AboutRate, Figures: figures{"age": age},
		Text: fmt.Sprintf("%s dips at age %.4g too briefly for any resolution, so %s may be missed%s",
			name, age, missed, cmp.Or(hint, "; make the dips longer")),
		Summary: dipSummary(missed),
	}
}

func dipWords(curve string) (name, missed, hint string) {
	if curve == StrengthCurve {
		return "the strength", "failures", ""
	}
	return curve, "replacements", useInspections
}

func dipSummary(missed string) string {
	return "The simulation may have missed some " + missed + " that can happen only in very brief spells."
}
