package estimate

import "slices"

// moments holds the means of several variables and the sums of products of
// their deviations, which stay accurate where raw sums of squares cancel.
type moments struct {
	n        float64
	mean     []float64
	products []float64 // row i, column j ≥ i, at i·len(mean) + j
	pieces   pieces
}

// set takes the moments of equally long columns, which it overwrites.
func (m *moments) set(columns [][]float64) {
	k := len(columns)
	m.pieces.set(columns)
	m.n = float64(len(columns[0]))
	m.mean, m.products = resized(m.mean, k), resized(m.products, k*k)
	for i, column := range columns {
		m.mean[i] = centre(column)
	}
	for i, a := range columns {
		for j := i; j < k; j++ {
			m.products[i*k+j] = dot(a, columns[j])
		}
	}
}

// merge adds o's observations, by the formula of Chan, Golub and LeVeque.
func (m *moments) merge(o *moments) {
	m.pieces.merge(&o.pieces)
	if m.n == 0 {
		m.n, m.mean, m.products = o.n, slices.Clone(o.mean), slices.Clone(o.products)
		return
	}
	k, share := len(m.mean), o.n/(m.n+o.n)
	for i := range k {
		for j := i; j < k; j++ {
			m.products[i*k+j] += o.products[i*k+j] + (o.mean[i]-m.mean[i])*(o.mean[j]-m.mean[j])*m.n*share
		}
	}
	for i := range k {
		m.mean[i] += (o.mean[i] - m.mean[i]) * share
	}
	m.n += o.n
}

// A term is one variable's weight in a linear combination.
type term struct {
	variable int
	weight   float64
}

// variance returns the variance of the mean of a linear combination.
func (m *moments) variance(terms ...term) float64 {
	sum := 0.0
	for _, a := range terms {
		for _, b := range terms {
			i, j := min(a.variable, b.variable), max(a.variable, b.variable)
			sum += a.weight * m.products[i*len(m.mean)+j] * b.weight
		}
	}
	return max(sum, 0) / (m.n * (m.n - 1))
}

// centre subtracts the mean of xs from each, and returns it. It sums
// differences from the first value, so that the mean of a constant is exact.
func centre(xs []float64) float64 {
	var a, b float64
	first, i := xs[0], 0
	for ; i+1 < len(xs); i += 2 {
		a += xs[i] - first
		b += xs[i+1] - first
	}
	if i < len(xs) {
		a += xs[i] - first
	}
	mean := first + (a+b)/float64(len(xs))
	for i := range xs {
		xs[i] -= mean
	}
	return mean
}

func total(xs []float64) float64 {
	var a, b, c, d float64
	for ; len(xs) >= 4; xs = xs[4:] {
		a, b, c, d = a+xs[0], b+xs[1], c+xs[2], d+xs[3]
	}
	for _, x := range xs {
		a += x
	}
	return a + b + c + d
}

// dot sums in a fixed order, which the library's does not promise.
func dot(xs, ys []float64) float64 {
	var a, b, c, d float64
	for len(xs) >= 4 && len(ys) >= 4 {
		a += xs[0] * ys[0]
		b += xs[1] * ys[1]
		c += xs[2] * ys[2]
		d += xs[3] * ys[3]
		xs, ys = xs[4:], ys[4:]
	}
	for i, x := range xs {
		a += x * ys[i]
	}
	return a + b + c + d
}

// resized returns n zeros, in the memory of s if it is large enough.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	clear(s[:n])
	return s[:n]
}
