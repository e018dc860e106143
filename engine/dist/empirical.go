package dist

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Empirical gives each of a list of values the same probability.
type Empirical struct{ sorted []float64 }

// NewEmpirical returns the distribution of a copy of values.
func NewEmpirical(values []float64) Empirical {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return Empirical{sorted}
}

// Values returns the values in rising order.
func (d Empirical) Values() []float64 { return slices.Clone(d.sorted) }

// Validate implements Dist.
func (d Empirical) Validate() error {
	if len(d.sorted) == 0 {
		return errors.New("an empirical distribution needs at least one value")
	}
	for _, p := range []float64{0, 1} { // NaN and the infinities sort to the ends
		if err := guard.Finite("value", d.Quantile(p)); err != nil {
			return fmt.Errorf("each %w", err)
		}
	}
	return nil
}

// Sample implements Dist.
func (d Empirical) Sample(r *rng.Stream) float64 {
	i, _ := bits.Mul64(r.Uint64(), uint64(len(d.sorted)))
	return d.sorted[i]
}

// Mean implements Dist.
func (d Empirical) Mean() float64 { return stat.Mean(d.sorted, nil) }

// SD implements Dist. It divides by the number of values, not by one less.
func (d Empirical) SD() float64 {
	if d.Quantile(0) == d.Quantile(1) {
		return 0
	}
	return stat.PopStdDev(d.sorted, nil)
}

// PDF implements Dist.
func (d Empirical) PDF(x float64) float64 {
	if _, found := slices.BinarySearch(d.sorted, x); found {
		return math.Inf(1)
	}
	return 0
}

// CDF implements Dist.
func (d Empirical) CDF(x float64) float64 { return d.share(d.countUpTo(x)) }

// Survival implements Dist.
func (d Empirical) Survival(x float64) float64 { return d.share(len(d.sorted) - d.countUpTo(x)) }

// Quantile implements Dist.
func (d Empirical) Quantile(p float64) float64 {
	return d.sorted[sort.Search(len(d.sorted)-1, func(i int) bool { return d.share(i+1) >= p })]
}

func (d Empirical) countUpTo(x float64) int {
	return sort.Search(len(d.sorted), func(i int) bool { return d.sorted[i] > x })
}

func (d Empirical) share(count int) float64 { return float64(count) / float64(len(d.sorted)) }
