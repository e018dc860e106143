package warn

import (
	"fmt"
	"math"

	"dmgsh/engine/model"
)

// HeavyTail is for a mean whose error comes from a few of the observations.
func HeavyTail() model.Warning {
	return model.Warning{
		Kind: "heavy_tail", About: model.AboutRate, SmallSample: true,
		Text: "a few very long or costly cycles dominate the standard error, so the tail is heavy " +
			"(the variance may be infinite) and the error may be larger than stated; raise cycles",
		Summary: "A few extreme cases dominate the result, so it is less certain than it looks.",
	}
}

// MissedDowntime is for a run that drew so much downtime, which falls short of its mean by missed.
func MissedDowntime(drawn, missed float64) model.Warning {
	if math.IsInf(missed, 1) {
		return model.Warning{
			Kind: "infinite_downtime", About: model.AboutData,
			Text:    "the mean downtime is infinite, so the tail is heavy and no run can be trusted; cut the downtime off at a longest value",
			Summary: "The model allows outages so long that they have no average, so no cost figure can be trusted.",
		}
	}
	share := missed / (drawn + missed)
	return model.Warning{
		Kind: "missed_downtime", About: model.AboutRate, SmallSample: true, Figures: figures{"share": share},
		Text: fmt.Sprintf("the downtime's tail is heavy: this run drew %.2g%% less than the mean, so the standard error is too small; raise cycles",
			100*share),
		Summary: "The simulation met too few of the rare, very long outages, so the cost is less certain than it looks.",
	}
}

// ExtremeQuantile is for the quantile p, which is 0 or 1, of so many simulated lives.
func ExtremeQuantile(p float64, lives int) model.Warning {
	return model.Warning{
		Kind: "extreme_quantile", About: model.AboutRate, Figures: figures{"p": p, "lives": float64(lives)},
		Text:    fmt.Sprintf("quantile %g is only the extreme of the %d lives simulated; others may lie beyond it", p, lives),
		Summary: "This is only the most extreme life that was simulated, and a real one may go beyond it.",
	}
}

// FewLives is for a quantile p that too few of the lives lie beyond.
func FewLives(p float64, lives int, needed float64) model.Warning {
	return model.Warning{
		Kind: "few_lives", About: model.AboutRate, SmallSample: true, Figures: figures{"p": p, "lives": float64(lives), "needed": needed},
		Text:    fmt.Sprintf("%d lives are too few to show quantile %g, which may lie much further out; raise cycles to %.0e or more", lives, p, needed),
		Summary: "Too few lives were simulated to say when so rare a failure comes.",
	}
}

// FewFailuresInHorizon is for a projection in which one unit's cost may be higher by unseen.
func FewFailuresInHorizon(runs, failures, unseen float64) model.Warning {
	return model.Warning{
		Kind: "few_failures_in_horizon", About: model.AboutRate, SmallSample: true, Figures: figures{"runs": runs, "failures": failures, "unseen": unseen},
		Text: fmt.Sprintf("%.0f runs of the horizon saw %g failures in all, too few failures to trust the errors: "+
			"one unit's cost over the horizon may be up to %.2g higher; raise cycles", runs, failures, unseen),
		Summary: "The simulation saw too few failures, so the budget may be too low.",
	}
}

// GapSpansReplacement is for arrivals that depend on the total damage, and keep calendar time.
func GapSpansReplacement() model.Warning {
	return model.Warning{
		Kind: "gap_spans_replacement", About: model.AboutData,
		Text: "arrivals that see the total run on through replacements, so the gap that spans one is drawn " +
			"for only one of its two units; let the arrivals restart",
		Summary: "The first shock after each replacement is timed only roughly, so the budget may be off.",
	}
}
