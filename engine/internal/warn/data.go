package warn

import (
	"fmt"

	"dmgsh/engine/model"
)

// These are about the data behind a model. place names the fitted part, as in "lifetime".

// FitCaveat repeats what a fit says of itself.
func FitCaveat(place, caveat string) model.Warning {
	return model.Warning{
		Kind: "fit", About: model.AboutData, Text: place + ": " + caveat, Summary: "fit of " + place + ": " + caveat,
	}
}

// beyondData is for advice or a forecast that reaches past the oldest age in the data.
func beyondData(kind, place string, f figures, text string) model.Warning {
	return model.Warning{
		Kind: kind, About: model.AboutData, Figures: f, Text: place + ": " + text,
		Summary: fmt.Sprintf("The data on the %s end at age %.4g. The plan keeps units for longer, and assumes that the fit still holds there.",
			place, f["oldest"]),
	}
}

const restsOnTail = "the advice rests on the family's tail and not on data; fit again as units grow older"

// AgeBeyondData is for a replacement age above every life in the data.
func AgeBeyondData(place string, age, oldest float64) model.Warning {
	return beyondData("age_beyond_data", place, figures{"age": age, "oldest": oldest},
		fmt.Sprintf("T = %.4g lies beyond the data, whose oldest age is %.4g, so %s", age, oldest, restsOnTail))
}

// LivesBeyondData is for a fitted lifetime under which a large share of units outlive the data.
func LivesBeyondData(place string, share, oldest float64) model.Warning {
	return beyondData("lives_beyond_data", place, figures{"share": share, "oldest": oldest},
		fmt.Sprintf("%s of units live beyond the data, whose oldest age is %.4g, so %s", wholePercent(share), oldest, restsOnTail))
}

// CyclesBeyondData is for a policy that keeps most units for longer than any was observed.
func CyclesBeyondData(place string, meanCycle, oldest float64) model.Warning {
	return beyondData("cycles_beyond_data", place, figures{"mean_time": meanCycle, "oldest": oldest},
		fmt.Sprintf("the policy keeps most units beyond the data, whose oldest age is %.4g against a mean cycle of %.4g, "+
			"so the advice assumes that the fit still holds there; add data from older units", oldest, meanCycle))
}

// UnitBeyondData is for a unit in service that is older than any in the data.
func UnitBeyondData(place string, age, oldest float64) model.Warning {
	w := beyondData("unit_beyond_data", place, figures{"age": age, "oldest": oldest},
		fmt.Sprintf("the age %.5g lies beyond the data, whose oldest age is %.5g, "+
			"so the forecast assumes that the fit still holds there; add data from older units", age, oldest))
	w.Summary = fmt.Sprintf("A unit in service has reached age %.5g, but the data on the %s end at age %.5g, so its risk is an extrapolation.",
		age, place, oldest)
	return w
}

// RivalFamily is for a family that fits about as well, being behind by so much AIC, and under
// which the advice costs the share regret more than the policy better.
func RivalFamily(place, family, rival string, behind, regret float64, better string) model.Warning {
	return model.Warning{
		Kind: "rival_family", About: model.AboutData, Figures: figures{"aic": behind, "regret": regret},
		Text: fmt.Sprintf("%s: the data cannot tell %s from %s (AIC %+.1f), which advises %s and makes this policy %s dearer than that; "+
			"choose the family from what you know of the part, or weigh both with bootstrap",
			place, family, rival, behind, better, wholePercent(regret)),
		Summary: fmt.Sprintf("Two descriptions of the %s, %s and %s, fit the data about equally well. If the second is right, another plan is much cheaper.",
			place, family, rival),
	}
}

// FailedResamples is for a bootstrap in which some of count resamples gave no model.
func FailedResamples(failed, count int, first error) model.Warning {
	return model.Warning{
		Kind: "failed_resamples", About: model.AboutData, Figures: figures{"failed": float64(failed), "replicates": float64(count)},
		Text:    fmt.Sprintf("%d of %d resamples gave no model and are left out, so the intervals may be too narrow; the first: %v", failed, count, first),
		Summary: fmt.Sprintf("The data are so few that %d of %d resamples could not be fitted. The uncertainty may be greater than stated.", failed, count),
	}
}

// FewReplicates is for a bootstrap whose extremes span less than 95%.
func FewReplicates(count, needed int) model.Warning {
	return model.Warning{
		Kind: "few_replicates", About: model.AboutRate, SmallSample: true,
		Figures: figures{"replicates": float64(count), "needed": float64(needed)},
		Text:    fmt.Sprintf("%d replicates span less than 95%%; use at least %d", count, needed),
		Summary: fmt.Sprintf("The data were resampled only %d times, so the stated intervals are too narrow.", count),
	}
}

// DoubtfulReplicates is for a bootstrap in which some of count searches gave warnings.
func DoubtfulReplicates(doubtful, count int, first model.Warning) model.Warning {
	return model.Warning{
		Kind: "doubtful_replicates", About: model.AboutRate, SmallSample: first.SmallSample,
		Figures: figures{"doubtful": float64(doubtful), "replicates": float64(count)},
		Text:    fmt.Sprintf("%d of %d replicates had warnings; the first: %s", doubtful, count, first.Text),
		Summary: fmt.Sprintf("The result for %d of %d resamples of the data is in doubt, and so are the ends of the intervals.", doubtful, count),
	}
}

func wholePercent(share float64) string {
	if share > 100 {
		return "over 10000%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}
