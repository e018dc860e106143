package sim

import (
	"fmt"
	"math"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// fewFailures is the count below which the normal interval is not trusted.
const fewFailures = 30

// unseenCost returns what the failures that chance may have hidden would add to
// the cost of a run that saw the given number; 0 once that is enough. Each keeps
// the unit down for a time, during which it would have cost the rate.
func unseenCost(failures float64, m *model.Model, down, rate float64) float64 {
	if failures >= fewFailures || walk.Certain(m) {
		return 0
	}
	extra := math.Abs(m.Costs.Failure-min(m.Costs.T, m.Costs.N, m.Costs.Z)) + down*(m.Downtime.Cost+rate)
	// The upper 97.5% limit of a Poisson mean, less the count, is close to this.
	return (2*math.Sqrt(failures+1) + 1.7) * extra
}

func fewFailuresWarning(failures, cycles int, rate, unseen float64) string {
	seen, effect := fmt.Sprintf("only %d", failures), fmt.Sprintf("as high as %.2g", rate+unseen)
	if failures == 0 {
		seen = "none"
	}
	if unseen < rate/2 {
		effect = fmt.Sprintf("up to %.2g%% higher", 100*unseen/rate)
	}
	return fmt.Sprintf("%s of %d cycles ended in failure, too few failures to trust the standard error or the mtbf: the rate may be %s; raise cycles",
		seen, cycles, effect)
}
