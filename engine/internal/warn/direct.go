package warn

import (
	"fmt"

	"dmgsh/engine/model"
)

// MissedTarget is for a rate of the direct method whose relative error is above the one promised.
func MissedTarget(target, relativeError float64) model.Warning {
	return model.Warning{
		Kind: "missed_target", About: model.AboutRate, Figures: figures{"target": target, "error": relativeError},
		Text: fmt.Sprintf("the direct method missed its target of %.0e: the rate may be off by %.1e of itself; check it with model.Simulate",
			target, relativeError),
		Summary: fmt.Sprintf("The cost could be computed only to about %.2g%%.", 100*relativeError),
	}
}

// InfiniteCycle is for a policy whose cycles have no finite mean length.
func InfiniteCycle() model.Warning {
	return model.Warning{
		Kind: "infinite_cycle", About: model.AboutRate,
		Text:    "the mean length of a cycle is infinite under this policy",
		Summary: "Some units last so long that the long-run cost says little about the years ahead.",
	}
}
