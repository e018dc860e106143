package direct

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// A family is a list of distribution functions, with their steps set apart.
type family struct {
	cdf     func(x float64) []float64
	places  []float64   // of the steps, rising
	steps   [][]float64 // by place
	through [][]float64 // the sum of the steps below each place, and of them all
}

// newFamily finds the steps of cdf among the places up to top. Steps elsewhere
// are left to the quadrature.
func newFamily(cdf func(x float64) []float64, places []float64, top float64) *family {
	f := &family{cdf: cdf, places: []float64{0}, steps: [][]float64{cdf(0)}}
	f.through = [][]float64{make([]float64, len(f.steps[0])), f.steps[0]}
	for _, x := range places {
		if x <= 0 || x > top {
			continue
		}
		step := cdf(x * (1 + tie))
		floats.Sub(step, cdf(x*(1-tie)))
		if floats.Max(step) > latticeNoise {
			f.places, f.steps = append(f.places, x), append(f.steps, step)
			f.through = append(f.through, floats.AddTo(make([]float64, len(step)), last(f.through), step))
		}
	}
	return f
}

// count is the number of steps at or below x.
func (f *family) count(x float64) int {
	return sort.Search(len(f.places), func(k int) bool { return f.places[k] > x })
}

// restUpTo is the mass up to x that lies in no step.
func (f *family) restUpTo(x float64) []float64 {
	p := f.cdf(x)
	floats.Sub(p, f.through[f.count(x)])
	return p
}

// above is the mass above x.
func (f *family) above(x float64) []float64 {
	p := f.cdf(x)
	for k := range p {
		p[k] = 1 - p[k]
	}
	return p
}

// restAbove is the mass above x that lies in no step.
func (f *family) restAbove(x float64) []float64 {
	p := f.above(x)
	floats.Sub(p, last(f.through))
	floats.Add(p, f.through[f.count(x)])
	return p
}

// A matrix is a list of rows.
type matrix [][]float64

func newMatrix(rows, columns int) matrix {
	m, all := make(matrix, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = all[i*columns : (i+1)*columns]
	}
	return m
}

// addProduct adds a[i]·b[n] to each m[i][n].
func (m matrix) addProduct(a, b []float64) {
	for i, row := range m {
		if a[i] != 0 {
			floats.AddScaled(row, a[i], b)
		}
	}
}

func (m matrix) dot(other matrix) (sum float64) {
	for i, row := range m {
		sum += floats.Dot(row, other[i])
	}
	return sum
}

// A straddle is the chance that a sum is at most x after a first part, and above
// y ≥ x after a second, independent part: a matrix, as each part has a family.
type straddle struct {
	first, second *family
	x, y          float64
	// The matrix will be summed with these weights, and allowed gives the error
	// that the sum may have.
	weights matrix
	allowed func(sum float64) float64
}

// A slab is the part of a straddle in which the first sum lies in one panel.
type slab struct {
	first, second [nodes][]float64
	sum, doubt    float64
}

// solve returns the matrix, and the error in its weighted sum.
func (s *straddle) solve() (chances matrix, doubt float64) {
	chances = newMatrix(len(s.weights), len(s.weights[0]))
	start := s.start()
	if start > s.x {
		return chances, 0
	}
	for k, place := range s.first.places[:s.first.count(s.x)] {
		if place >= start {
			chances.addProduct(s.first.steps[k], s.second.above(s.y-place))
		}
	}
	rest := s.first.restUpTo(s.x)
	if floats.Max(rest) < 10*negligible {
		return chances, 0
	}
	for k := s.second.count(s.y - s.x); k < len(s.second.places); k++ {
		near := slices.Clone(rest)
		if from := s.y - s.second.places[k]; from > 0 {
			floats.Sub(near, s.first.restUpTo(from))
		}
		chances.addProduct(near, s.second.steps[k])
	}
	ofSteps := chances.dot(s.weights)
	panels := quadrature[slab]{
		measure: s.slab,
		judge: func(panels []panel[slab]) []float64 {
			errs, sum := make([]float64, len(panels)), ofSteps
			for k := range panels {
				errs[k], sum = panels[k].value.doubt, sum+panels[k].value.sum
			}
			floats.Scale(1/s.allowed(math.Abs(sum)), errs)
			return errs
		},
		splits: 24,
	}.over(start, s.x)
	for k := range panels {
		slab := &panels[k].value
		doubt += slab.doubt
		for a := range nodes {
			chances.addProduct(slab.first[a], slab.second[a])
		}
	}
	return chances, doubt
}

// start returns a round first sum below which no second part gets above y.
func (s *straddle) start() float64 {
	unreached := func(from float64) bool { return floats.Max(s.second.above(s.y-from)) < 10*negligible }
	if unreached(s.x) {
		return math.Inf(1)
	}
	start := 0.0
	for step := powerBelow(s.x) / 2; step > s.x*1e-9; step /= 2 {
		next := (math.Floor(s.x/step) - 1) * step
		if !unreached(next) {
			break
		}
		start = next
	}
	return start
}

// slab integrates the second part's smooth tail against the first part's smooth rest.
func (s *straddle) slab(lo, hi float64) (part slab) {
	for a, u := range nodesOn(lo, hi) {
		part.first[a], part.second[a] = s.first.restUpTo(u), s.second.restAbove(s.y-u)
	}
	for i, weights := range s.weights {
		var rise, tail samples
		for a := range nodes {
			rise[a], tail[a] = part.first[a][i], floats.Dot(weights, part.second[a])
		}
		fine, coarse := rules()[0].against(&rise), rules()[1].against(&rise)
		sum := fine.dot(&tail)
		part.sum += sum
		part.doubt += math.Abs(sum - coarse.dot(&tail))
		for a := range nodes {
			part.first[a][i] = fine[a]
		}
	}
	return part
}
