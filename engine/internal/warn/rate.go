package warn

import (
	"fmt"
	"math"

	"dmgsh/engine/model"
)

// ceiling says how high a rate may be, to the engineer and to the signer. It rounds up, so that it stays a ceiling.
func ceiling(rate, unseen float64) (text, summary string) {
	up := func(x float64) float64 {
		unit := math.Pow(10, math.Floor(math.Log10(x))-1)
		return math.Ceil(x/unit*(1-1e-12)) * unit
	}
	if unseen < rate/2 {
		text = fmt.Sprintf("up to %.2g%% higher", up(100*unseen/rate))
		return text, "The cost may be " + text + "."
	}
	text = fmt.Sprintf("as high as %.2g", up(rate+unseen))
	return text, "The cost per unit of time may be " + text + "."
}

// FewFailures is for a rate to which the failures that chance has hidden may add unseen.
// If priced is not set, that rests on a guess of what a failure costs.
func FewFailures(failures, cycles int, rate, unseen float64, priced bool) model.Warning {
	seen := fmt.Sprintf("only %d", failures)
	if failures == 0 {
		seen = "none"
	}
	text, summary := ceiling(rate, unseen)
	w := model.Warning{
		Kind: "few_failures", About: model.AboutRate, SmallSample: true,
		Figures: figures{"failures": float64(failures), "cycles": float64(cycles), "ceiling": rate + unseen},
		Text: fmt.Sprintf("%s of %d cycles ended in failure, too few failures to trust the standard error or the mtbf: the rate may be %s; raise cycles",
			seen, cycles, text),
		Summary: "Failures are so rare that their cost is hard to pin down. " + summary,
	}
	if !priced {
		w.Text += ". The cost of a failure is a function that was never asked about a failed unit, so the rate may be higher still"
		w.Summary = "Failures are so rare that their cost is not known, so the cost may be higher than stated."
		delete(w.Figures, "ceiling")
	}
	return w
}

// UnexploredFailures is for a rate by importance sampling that may have missed a way to fail, which would add unseen.
func UnexploredFailures(rate, unseen float64) model.Warning {
	text, summary := ceiling(rate, unseen)
	return model.Warning{
		Kind: "unexplored_failures", About: model.AboutRate, SmallSample: true, Figures: figures{"ceiling": rate + unseen},
		Text: fmt.Sprintf("importance sampling could not rule out other ways to fail, and the plain cycles had too few failures to tell: "+
			"the rate may be %s; raise cycles", text),
		Summary: "Units may also fail in a rare way that is not counted. " + summary,
	}
}

// RareCost is for a cost function that gives, in cycles too rare to count, enough to add roughly so much to the rate.
func RareCost(rate, added float64) model.Warning {
	return model.Warning{
		Kind: "rare_cost", About: model.AboutRate, SmallSample: true, Figures: figures{"added": added},
		Text: fmt.Sprintf("a cost function gives very large values in cycles that are too rare to count, "+
			"which may bring the rate to about %.2g or more; raise cycles", rate+added),
		Summary: "A very large cost arises too rarely to be counted, so the true cost may be much higher.",
	}
}

// RareError is for units, of the given chance, that importance sampling left out because a part gave err. They may add unseen.
func RareError(rate, unseen, chance float64, err error) model.Warning {
	text, summary := ceiling(rate, unseen)
	return model.Warning{
		Kind: "rare_error", About: model.AboutRate, Figures: figures{"ceiling": rate + unseen, "chance": chance},
		Text:    fmt.Sprintf("about %.1g of units meet an error and are left out, so the rate may be %s; mend it: %v", chance, text, err),
		Summary: "The model breaks down in some rare cases, which are not counted. " + summary,
	}
}

// HeavyTailOfLengths is HeavyTail where an age limit would end the doubt.
func HeavyTailOfLengths() model.Warning {
	w := HeavyTail()
	w.Text += " or set T"
	return w
}

// FewCostlyCycles is for a rate with this large a relative error.
func FewCostlyCycles(relativeError float64) model.Warning {
	return model.Warning{
		Kind: "few_costly_cycles", About: model.AboutRate, SmallSample: true, Figures: figures{"error": relativeError},
		Text:    "a few cycles bear most of the cost, so the interval cannot be trusted; raise cycles",
		Summary: "Most of the cost comes from a few rare events, so it is only a rough figure.",
	}
}

// MissedGaps is for a run that is too short to meet the longest gaps or lives, which make this share of the mean cycle.
func MissedGaps(share float64) model.Warning {
	return model.Warning{
		Kind: "missed_gaps", About: model.AboutRate, SmallSample: share < 1, Figures: figures{"share": share},
		Text: fmt.Sprintf("the tail is heavy: gaps or lives too rare for this run to meet make about %.2g%% of the mean cycle, "+
			"so the standard error is too small; raise cycles or set T", 100*share),
		Summary: "A very few units last far longer than the rest and are not fully counted, so the long-run cost may be lower than stated.",
	}
}
