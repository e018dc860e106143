package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// smoothBest returns the least point of a quadratic that is fitted to the better
// part of the field, or nil if none fits to within the noise. An estimate is rough
// at every scale, so its own least point lies much further from the true one.
func (r *race) smoothBest() []float64 {
	near, leader := r.field[:r.tied(8)], r.field[0]
	box := slices.Clone(r.variables)
	for k := range box {
		box[k].Lo, box[k].Hi = leader.x[k], leader.x[k]
		for _, e := range near {
			box[k].Lo, box[k].Hi = min(box[k].Lo, e.x[k]), max(box[k].Hi, e.x[k])
		}
	}
	count := len(quadraticTerms(box, leader.x))
	if len(near) < count+count/2+2 {
		return nil
	}
	// The last rows pull each coefficient faintly to 0, as a variable may take only two values.
	const pull = 1e-3
	terms, values := mat.NewDense(len(near)+count, count, nil), mat.NewVecDense(len(near)+count, nil)
	for i, e := range near {
		terms.SetRow(i, quadraticTerms(box, e.x))
		values.SetVec(i, (e.value-leader.value)/leader.se)
	}
	for k := range count {
		terms.Set(len(near)+k, k, pull)
	}
	var coefficients, misses mat.VecDense
	if coefficients.SolveVec(terms, values) != nil {
		return nil
	}
	misses.MulVec(terms, &coefficients)
	misses.SubVec(&misses, values)
	if !(misses.Norm(2) <= math.Sqrt(float64(len(near)-count))) {
		return nil
	}
	least, _ := Anneal(r.ctx, func(x []float64) (float64, error) {
		return mat.Dot(&coefficients, mat.NewVecDense(count, quadraticTerms(box, x))), nil
	}, box, Options{Start: leader.x, Evaluations: 500 * len(box), Tolerance: 1e-3})
	return least.X
}

// quadraticTerms returns 1, each free coordinate from −1 to 1, and their products.
func quadraticTerms(box []Variable, x []float64) (terms []float64) {
	factors := []float64{1}
	for k, v := range box {
		if !v.fixed() {
			factors = append(factors, 2*v.fraction(x[k])-1)
		}
	}
	for i, a := range factors {
		for _, b := range factors[i:] {
			terms = append(terms, a*b)
		}
	}
	return terms
}
