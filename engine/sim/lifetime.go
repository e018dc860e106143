package sim

import (
	"context"
	"math"

	"dmgsh/engine/internal/estimate"
	"dmgsh/engine/internal/mathx/quantiles"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
)

// Lives is the distribution of the time to failure with no preventive replacement.
type Lives struct {
	// Mean has the standard error SE. SD is that of one life.
	Mean, SE, SD float64
	// CI is the 95% interval of Mean.
	CI       [2]float64
	Cycles   int
	Seed     uint64
	Warnings []string
	// Doubts holds the same warnings, with their kinds and figures.
	Doubts []model.Warning

	curve quantiles.Curve
}

// Lifetime runs units to failure. Precision applies to the mean.
func Lifetime(ctx context.Context, m model.Model, o Options) (*Lives, error) {
	return publicLives(estimate.Lifetime(ctx, m, simrun.Options(o)))
}

func publicLives(l *estimate.Lives, err error) (*Lives, error) {
	if l == nil {
		return nil, err
	}
	return &Lives{
		Mean: l.Mean, SE: l.SE, SD: l.SD, CI: l.CI, Cycles: l.Cycles, Seed: l.Seed,
		Warnings: warn.Texts(l.Warnings), Doubts: l.Warnings, curve: l.Curve,
	}, err
}

// Survival returns the share of units that outlive age t.
func (l *Lives) Survival(t float64) float64 {
	return l.curve.Survival(t * (1 + walk.Tie)) // three gaps of 0.1 do not outlive 0.3
}

// Quantile returns the least age by which the share p of units has failed.
func (l *Lives) Quantile(p float64) float64 { return l.curve.Quantile(p) }

// fewLives is the least number of lives that must lie beyond a quantile.
const fewLives = 5

// QuantileWarnings say why Quantile(p) may not deserve trust.
func (l *Lives) QuantileWarnings(p float64) []string { return warn.Texts(l.QuantileDoubts(p)) }

// QuantileDoubts is QuantileWarnings, with their kinds and figures.
func (l *Lives) QuantileDoubts(p float64) []model.Warning {
	n, rare, age := float64(l.Cycles), min(p, 1-p), l.Quantile(p)
	tied := l.Survival(age*(1-3*walk.Tie)) - l.Survival(age) // as where a sudden loss of strength ends all lives
	if max(rare, tied)*n > fewLives-0.01 || tied == 1 {
		return nil
	}
	if rare <= 0 {
		return []model.Warning{warn.ExtremeQuantile(p, l.Cycles)}
	}
	return []model.Warning{warn.FewLives(p, l.Cycles, 2*fewLives/rare)}
}

// SurvivalInterval returns Wilson's 95% interval for Survival(t).
func (l *Lives) SurvivalInterval(t float64) (lo, hi float64) {
	const zz = numeric.Z95 * numeric.Z95
	share, n := l.Survival(t), float64(l.Cycles)
	middle, half := share*n+zz/2, numeric.Z95*math.Sqrt(share*(1-share)*n+zz/4)
	return max((middle-half)/(n+zz), 0), min((middle+half)/(n+zz), 1)
}
