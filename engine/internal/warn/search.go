package warn

import (
	"fmt"
	"strconv"

	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
)

// DoubtfulPolicy is for a search that could not weigh its failures.
func DoubtfulPolicy() model.Warning {
	return model.Warning{
		Kind: "doubtful_policy", About: model.AboutPolicy,
		Text:    "the search saw too few failures to weigh them, so the policy itself may be far from the best; raise cycles, or use the direct method if it takes the model",
		Summary: "Failures are too rare to weigh reliably, so another setting may cost much less.",
	}
}

// NoSlack is for a policy whose named value costs the fraction rise more if it is moved slightly, to beyond.
func NoSlack(name string, value, beyond, rise float64) model.Warning {
	w := model.Warning{Kind: "no_slack", About: model.AboutPolicy, Figures: figures{"value": value, "beyond": beyond, "rise": rise}}
	more := strconv.FormatFloat(numeric.Rounded(100*rise, 2), 'f', -1, 64)
	danger, safe := "lower", "high"
	if beyond > value {
		danger, safe = "higher", "low"
	}
	w.Text = fmt.Sprintf("the best policy has no slack: a slightly %s %s costs %s%% more, so in practice err on the %s side", danger, name, more, safe)
	w.Summary = fmt.Sprintf("The setting must be kept to: a slightly %s %s costs %s%% more, so err on the %s side.", danger, name, more, safe)
	if beyond == 0 {
		w.Text = fmt.Sprintf("the best policy has no slack: it replaces at the last moment before wear breaks the unit, and to be late costs %s%% more; "+
			"in practice, make the %s as large as your error in measuring it", more, name)
		w.Summary = fmt.Sprintf("The plan replaces at the last moment, and to be late costs %s%% more, so allow for the error of your measurements.", more)
	}
	return w
}

// OnBound is for a best value that lies on a bound which the user gave.
func OnBound(name string, value float64, lower bool) model.Warning {
	side := "upper"
	if lower {
		side = "lower"
	}
	return model.Warning{
		Kind: "on_bound", About: model.AboutPolicy, Figures: figures{"value": value},
		Text:    fmt.Sprintf("the best %s lies on its %s bound, %g; a wider bound may cost less", name, side, value),
		Summary: fmt.Sprintf("The setting of %s, %g, is at the %s limit that was allowed; one beyond it may cost less.", name, value, side),
	}
}

// ShortestInterval is for a best interval that is the shortest which the search tried.
func ShortestInterval(interval float64) model.Warning {
	return model.Warning{
		Kind: "shortest_interval", About: model.AboutPolicy, Figures: figures{"value": interval},
		Text: fmt.Sprintf("the rate still falls at %s, the shortest interval tried; if inspections are this cheap, leave inspect out to watch all the time, or give bounds",
			model.InspectionInterval.Text(interval)),
		Summary: "Inspections are so cheap that still more of them, or constant watching, may cost less.",
	}
}

// CheaperLeftDown is for a best age or interval that is the longest tried, where failures are hidden.
func CheaperLeftDown(t model.Trigger, value float64) model.Warning {
	return model.Warning{
		Kind: "cheaper_left_down", About: model.AboutPolicy, Figures: figures{"value": value},
		Text:    fmt.Sprintf("the rate still falls at %s, the longest tried, as a failed unit costs less to leave down than to replace; check Downtime.Cost", t.Text(value)),
		Summary: "At the costs given, a failed unit is cheaper to leave out of service than to replace, so check the cost of downtime.",
	}
}

// LatestAge is for a best age that is the latest which the search tried.
func LatestAge(age float64) model.Warning {
	return model.Warning{
		Kind: "latest_age", About: model.AboutPolicy, Figures: figures{"value": age},
		Text:    fmt.Sprintf("the rate still falls at %s, the latest age tried, so replacement may never pay; give bounds to look further", model.T.Text(age)),
		Summary: "The cost still falls at the latest age that was tried, so replacement may never pay.",
	}
}

// UnknownSaving is for units that the given method cannot run to failure.
func UnknownSaving(by model.Method) model.Warning {
	why := "units last too long to be run to failure"
	if by == model.Direct {
		why = "the direct method cannot run these units to failure"
	}
	return model.Warning{
		Kind: "unknown_saving", About: model.AboutRate, Text: why + ", so the saving is unknown",
		Summary: "The cost of running to failure could not be worked out, so the saving is unknown.",
	}
}

// FewRunToFailure is for a saving that rests on fewer cycles than the rate does.
func FewRunToFailure(cycles int, se float64) model.Warning {
	return model.Warning{
		Kind: "few_run_to_failure", About: model.AboutRate, Figures: figures{"cycles": float64(cycles), "se": se},
		Text:    fmt.Sprintf("units last long, so only %d were run to failure; that rate has a standard error of %.2g", cycles, se),
		Summary: "The saving is less precise than the cost, as few units could be run to failure.",
	}
}

// UncertainSaving passes on a warning about running to failure.
func UncertainSaving(w model.Warning) model.Warning {
	w.Kind, w.Text = "uncertain_saving", "the saving is uncertain; in running to failure, "+w.Text
	w.Summary = "The saving is uncertain, as the cost of running to failure is. " + w.Summary
	return w
}

// RoughRule is for a best rule whose rate has the given relative error.
func RoughRule(relativeError float64) model.Warning {
	return model.Warning{
		Kind: "rough_rule", About: model.AboutRate, Figures: figures{"error": relativeError},
		Text:    fmt.Sprintf("the shocks are too fine for the grid of the rule, so its rate may be off by %.1e of itself; check it with model.Simulate", relativeError),
		Summary: fmt.Sprintf("The cost of the rule could be computed only to about %.2g%%.", 100*relativeError),
	}
}

// NoRule is for a search of all policies that could only offer a simple one.
func NoRule() model.Warning {
	return model.Warning{
		Kind: "no_rule", About: model.AboutPolicy,
		Text:    "the shocks are too fine for the grid of a rule, so this is only the best simple policy; a rule may cost less",
		Summary: "This is the best simple policy; a more detailed rule may cost less.",
	}
}
