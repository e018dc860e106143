package fit

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"dmgsh/engine/internal/mathx/special"
)

// A Test is a statistic that is standard normal where the model holds, and its
// two-sided p-value. With too few data to test, Z is 0 and P is 1.
type Test struct{ Z, P float64 }

func (t Test) pick(negative, positive string) string {
	if t.Z < 0 {
		return negative
	}
	return positive
}

// stratified sums a statistic over units. In a renewal process every order of a
// unit's complete gaps is equally likely, whatever their distribution and however
// few they are, so each statistic comes with its exact moments over those orders.
func stratified(units [][]float64, statistic func([]float64) (excess, variance float64)) Test {
	var sum, variance float64
	for _, ranks := range units {
		excess, v := statistic(ranks)
		sum, variance = sum+excess, variance+v
	}
	if variance < 1e-9 {
		return Test{P: 1}
	}
	z := sum / math.Sqrt(variance)
	return Test{z, 2 * special.NormalCDF(-math.Abs(z))}
}

// centredRanks replaces each unit's observed values by their ranks among all
// units' values, less the unit's mean rank. Ranks keep a heavy tail from
// deciding a test.
func centredRanks(units [][]Observation) [][]float64 {
	ranks := make([][]float64, len(units))
	for i, unit := range units {
		for _, o := range unit {
			if !o.Censored {
				ranks[i] = append(ranks[i], o.Value)
			}
		}
	}
	all := slices.Concat(ranks...)
	slices.Sort(all)
	for _, unit := range ranks {
		for j, x := range unit {
			below, upTo := sort.SearchFloat64s(all, x), sort.SearchFloat64s(all, math.Nextafter(x, math.Inf(1)))
			unit[j] = float64(below+upTo) / 2
		}
		floats.AddConst(-stat.Mean(unit, nil), unit)
	}
	return ranks
}

// trend is the covariance of centred values with their position: the
// Lewis-Robinson statistic, on ranks.
func trend(x []float64) (excess, variance float64) {
	for j, v := range x {
		excess += float64(j) * v
	}
	n := float64(len(x))
	return excess, floats.Dot(x, x) * n * (n + 1) / 12
}

// serialCorrelation is Wald and Wolfowitz's circular sum of neighbours' products.
func serialCorrelation(x []float64) (excess, variance float64) {
	if len(x) < 4 { // all orders give the same sum
		return 0, 0
	}
	var products, squares, fourths float64
	for j, v := range x {
		products += v * x[(j+1)%len(x)]
		squares += v * v
		fourths += v * v * v * v
	}
	n := float64(len(x))
	mean := -squares / (n - 1)
	return products - mean, (squares*squares-fourths)/(n-1) + (squares*squares-2*fourths)/((n-1)*(n-2)) - mean*mean
}
