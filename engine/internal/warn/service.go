package warn

import (
	"fmt"

	"dmgsh/engine/model"
)

// FewHistories is for a remaining life that rests on so many independent pasts, in effect.
func FewHistories(count float64) model.Warning {
	return model.Warning{
		Kind: "few_histories", About: model.AboutRate, SmallSample: true, Figures: figures{"histories": count},
		Text: fmt.Sprintf("a unit like this is so rare that the result rests on about %.0f independent histories, "+
			"and the error may be larger than stated; raise cycles", count),
		Summary: "Few simulated units were like this one, so its remaining life is less certain than it looks.",
	}
}

// UnmatchedFact is for a fact about a unit that the named parts of the model could only come near.
func UnmatchedFact(fact, parts string, given, nearest float64) model.Warning {
	return model.Warning{
		Kind: "unmatched_fact", About: model.AboutData, Figures: figures{"given": given, "nearest": nearest},
		Text: fmt.Sprintf("%s = %g is beyond what the model's %s give with the other facts; "+
			"their hidden state is taken from the nearest histories, with %s near %.4g, so the result may be wrong",
			fact, given, parts, fact, nearest),
		Summary: "The model does not explain the state of this unit, so the advice on it may be wrong.",
	}
}

// MovedStrength is for a measured strength that differs from the one that all units should have.
func MovedStrength(measured, modelled float64) model.Warning {
	return model.Warning{
		Kind: "moved_strength", About: model.AboutData, Figures: figures{"measured": measured, "modelled": modelled},
		Text: fmt.Sprintf("strength = %g is not the %.4g that the model gives every unit at this age; "+
			"its curve is moved to pass through the measurement", measured, modelled),
		Summary: "This unit's measured strength is not what the model expects, so the measurement was used instead.",
	}
}

// RuleWithMemory is for advice from a rule that may keep state.
func RuleWithMemory() model.Warning {
	return model.Warning{
		Kind: "rule_with_memory", About: model.AboutPolicy,
		Text: "the rule may remember what happened to a unit, which the facts do not say; " +
			"it was shown only the start and the latest event",
		Summary: "The policy may depend on a unit's history, which is not on record, so the advice may differ from it.",
	}
}
