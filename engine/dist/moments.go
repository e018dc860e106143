package dist

import (
	"errors"
	"math"

	"dmgsh/engine/internal/mathx/lobatto"
)

// integratedMean and integratedSD serve distributions whose moments have no
// closed form. They integrate both tails outward from the median.
func integratedMean(d Dist) float64 {
	median := d.Quantile(0.5)
	above, below := momentsAbout(d, median, 1)
	if math.IsInf(above, 1) {
		return above
	}
	return median + above - below
}

func integratedSD(d Dist) float64 {
	median := d.Quantile(0.5)
	above, below := momentsAbout(d, median, 2)
	square := above + below
	if math.IsInf(square, 1) {
		return square
	}
	above, below = momentsAbout(d, median, 1)
	return math.Sqrt(max(square-(above-below)*(above-below), 0))
}

// momentsAbout returns the parts of E|X − centre|^order from each side of centre.
func momentsAbout(d Dist, centre, order float64) (above, below float64) {
	upper := tail{beyond: func(t float64) float64 { return d.Survival(centre + t) }, floor: 1e-280}
	if IsCustom(d) {
		upper.floor = 1e-11 // 1 − CDF has few digits left below this
	}
	lower := tail{beyond: func(t float64) float64 { return d.CDF(before(centre - t)) }, floor: upper.floor}
	return upper.moment(order), lower.moment(order)
}

// A tail gives the probability beyond each distance from a centre, and is
// trusted down to floor.
type tail struct {
	beyond func(distance float64) float64
	floor  float64
}

var errHeavyTail = errors.New("the tail is too heavy to find this moment from the cdf")

// moment integrates order·t^(order−1)·beyond(t) over pieces in each of which
// the probability falls fourfold, so that neither units nor far outliers matter.
func (s tail) moment(order float64) float64 {
	integrand := func(t float64) float64 { return order * math.Pow(t, order-1) * s.beyond(t) }
	var from, sum float64
	var pieces [3]float64 // the latest first
	for level := s.beyond(0); level > 0; level = s.beyond(from) {
		to := leastAbove(from, func(t float64) bool { return s.beyond(t) <= level/4 })
		if level < s.floor || to > 1e150 {
			return sum + remainder(pieces, sum)
		}
		rough := level * (math.Pow(to, order) - math.Pow(from, order))
		piece := lobatto.Integrate(integrand, from, to, max(1e-13, 1e-4*s.floor/level)*max(rough, sum*level))
		sum += piece
		if level < 1e-30 && piece < 1e-17*sum {
			break
		}
		from, pieces = to, [3]float64{piece, pieces[0], pieces[1]}
	}
	return sum
}

// remainder continues the pieces as the geometric series that a power law gives.
func remainder(pieces [3]float64, sum float64) float64 {
	if pieces[0] <= 1e-9*sum && pieces[2] > 0 {
		return 0
	}
	ratio := pieces[0] / pieces[1]
	rest := pieces[0] * ratio / (1 - ratio)
	if ratio > 0.999 {
		rest = math.Inf(1)
	}
	if steady := math.Abs(ratio-pieces[1]/pieces[2]) < 1e-3*ratio; steady || rest < 1e-3*sum {
		return rest
	}
	panic(errHeavyTail)
}
