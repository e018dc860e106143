package sim

import (
	"context"
	"math"
	"slices"
	"sort"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// keptLives is how many lives are stored. Later ones are only counted between
// them, which moves a probability by less than 1e-5.
const keptLives = 1 << 18

// Lives is the distribution of the time to failure with no preventive replacement.
type Lives struct {
	// Mean has the standard error SE. SD is that of one life.
	Mean, SE, SD float64
	Cycles       int
	Seed         uint64
	Warnings     []string

	ages    []float64 // rising
	counts  []int     // lives up to each age
	longest tail
}

// Lifetime runs units to failure. Precision applies to the mean.
func Lifetime(ctx context.Context, m model.Model, o Options) (*Lives, error) {
	type block struct {
		ages    []float64
		moments moments
	}
	var lives *Lives
	var sums moments
	warnings, err := o.with(ctx, m, []model.Policy{{}}, func(plan *walk.Plan) error {
		lives, sums = &Lives{Seed: o.Seed}, moments{}
		return o.rounds(func(first, last, likely int) error {
			return walk.Blocks[block]{
				First: first, Last: last, Size: walk.BlockSize(last-first, blockSize),
				NewFiller: func(w *walk.Walker) func(*block, int, int) {
					stops, scratch := w.Stops(0), []float64(nil)
					return func(b *block, lo, hi int) {
						b.ages = b.ages[:0]
						for unit := lo; unit < hi; unit++ {
							w.Start(unit)
							w.Walk(&stops)
							b.ages = append(b.ages, w.Age)
						}
						scratch = append(scratch[:0], b.ages...)
						b.moments.set([][]float64{scratch})
					}
				},
				Merge: func(b *block, done int) {
					sums.merge(&b.moments)
					lives.add(b.ages)
					o.report(done, likely)
				},
			}.Run(plan)
		}, func() float64 { return math.Sqrt(sums.variance(term{0, 1})) / sums.mean[0] })
	})
	if err != nil {
		return nil, err
	}
	err = lives.finish(&sums)
	lives.Warnings = append(lives.Warnings, warnings[0]...)
	return lives, err
}

func (l *Lives) add(ages []float64) {
	for _, age := range ages {
		l.longest.add(age)
		if len(l.ages) < keptLives {
			l.ages = append(l.ages, age)
			continue
		}
		l.sortKept()
		i, _ := slices.BinarySearch(l.ages, age)
		if i == len(l.ages) {
			i, l.ages[i-1] = i-1, age
		}
		l.counts[i]++
	}
}

func (l *Lives) sortKept() {
	if l.counts == nil {
		slices.Sort(l.ages)
		l.counts = slices.Repeat([]int{1}, len(l.ages))
	}
}

func (l *Lives) finish(sums *moments) error {
	l.sortKept()
	for i := 1; i < len(l.counts); i++ {
		l.counts[i] += l.counts[i-1]
	}
	l.Cycles, l.Mean, l.SE = int(sums.n), sums.mean[0], math.Sqrt(sums.variance(term{0, 1}))
	l.SD = l.SE * math.Sqrt(sums.n)
	if math.IsNaN(l.SD) || math.IsInf(l.SD, 0) {
		return walk.ErrOverflow
	}
	if l.longest.heavy(l.Mean, l.SE, sums.n) {
		l.Warnings = []string{heavyTail}
	}
	return nil
}

// Survival returns the share of units that outlive age t.
func (l *Lives) Survival(t float64) float64 {
	ended := sort.Search(len(l.ages), func(i int) bool { return l.ages[i] > t })
	if ended == 0 {
		return 1
	}
	return float64(l.Cycles-l.counts[ended-1]) / float64(l.Cycles)
}

// Quantile returns the least age by which the share p of units has failed.
func (l *Lives) Quantile(p float64) float64 {
	i := sort.Search(len(l.ages), func(i int) bool { return float64(l.counts[i]) >= p*float64(l.Cycles) })
	return l.ages[min(i, len(l.ages)-1)]
}
