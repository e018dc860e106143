package sim

import (
	"context"
	"fmt"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/quantiles"
	"dmgsh/engine/internal/walk"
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

	curve quantiles.Curve
}

// Lifetime runs units to failure. Precision applies to the mean.
func Lifetime(ctx context.Context, m model.Model, o Options) (*Lives, error) {
	m.Prices = model.Prices{} // or a running cost would be integrated
	var all lifeTally
	warnings, err := o.with(ctx, m, []model.Policy{{}}, func(plan *walk.Plan) error {
		all = lifeTally{}
		return o.rounds(func(first, last, likely int) error {
			return walk.Blocks[lifeTally]{
				First: first, Last: last, Size: walk.BlockSize(last-first, blockSize),
				NewFiller: func(w *walk.Walker) func(*lifeTally, int, int) {
					policy := w.Policy(0)
					batch, ages := w.NewBatch(policy), []float64(nil)
					return func(block *lifeTally, lo, hi int) {
						ages = ages[:0]
						for unit := lo; unit < hi; unit++ {
							batch.Start(unit, hi)
							w.Advance(&policy.Limits)
							ages = append(ages, w.Age)
						}
						block.set(ages)
					}
				},
				Merge: func(block *lifeTally, done int) {
					all.merge(block)
					o.report(done, likely)
				},
			}.Run(plan)
		}, all.relativeError)
	})
	if err != nil {
		return nil, err
	}
	lives, err := all.lives(o.Seed)
	lives.Warnings = append(lives.Warnings, warnings[0]...)
	return lives, err
}

// A lifeTally sums up lives in bounded memory.
type lifeTally struct {
	moments moments
	ages    quantiles.Tally
}

// set makes t the tally of these ages, which it overwrites.
func (t *lifeTally) set(ages []float64) {
	t.ages.Reset()
	for _, age := range ages {
		t.ages.Add(age, 1)
	}
	t.moments.set([][]float64{ages})
}

func (t *lifeTally) merge(o *lifeTally) {
	t.moments.merge(&o.moments)
	t.ages.Merge(&o.ages)
}

func (t *lifeTally) se() float64 { return math.Sqrt(t.moments.variance(term{0, 1})) }

func (t *lifeTally) relativeError() float64 { return t.se() / t.moments.mean[0] }

func (t *lifeTally) lives(seed uint64) (*Lives, error) {
	n := t.moments.n
	l := &Lives{Mean: t.moments.mean[0], SE: t.se(), SD: t.se() * math.Sqrt(n), Cycles: int(n), Seed: seed, curve: t.ages.Curve()}
	if !guard.IsFinite(l.SD) {
		return l, walk.ErrOverflow
	}
	tail := t.moments.tail(term{0, 1})
	below, above := tail.reach()
	l.CI = [2]float64{max(l.Mean-below*l.SE, 0), l.Mean + above*l.SE}
	if tail.skew > 0 && tail.heavy(n, lengthIndex) {
		l.Warnings = []string{heavyTail}
	}
	return l, nil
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
func (l *Lives) QuantileWarnings(p float64) []string {
	n, rare, age := float64(l.Cycles), min(p, 1-p), l.Quantile(p)
	tied := l.Survival(age*(1-3*walk.Tie)) - l.Survival(age) // as where a sudden loss of strength ends all lives
	if max(rare, tied)*n > fewLives-0.01 || tied == 1 {
		return nil
	}
	if rare <= 0 {
		return []string{fmt.Sprintf("quantile %g is only the extreme of the %d lives simulated; others may lie beyond it", p, l.Cycles)}
	}
	return []string{fmt.Sprintf("%d lives are too few to show quantile %g, which may lie much further out; raise cycles to %.0e or more",
		l.Cycles, p, 2*fewLives/rare)}
}

// SurvivalInterval returns Wilson's 95% interval for Survival(t).
func (l *Lives) SurvivalInterval(t float64) (lo, hi float64) {
	const zz = numeric.Z95 * numeric.Z95
	share, n := l.Survival(t), float64(l.Cycles)
	middle, half := share*n+zz/2, numeric.Z95*math.Sqrt(share*(1-share)*n+zz/4)
	return max((middle-half)/(n+zz), 0), min((middle+half)/(n+zz), 1)
}
