package fit

import "math"

// highest finds where f is greatest, from the first value of grid to the last.
// It searches by golden sections between the neighbours of the grid's best value.
func highest(f func(x float64) float64, grid []float64) float64 {
	best, top := 0, math.Inf(-1)
	for k, x := range grid {
		height := f(x)
		if height > top {
			best, top = k, height
		}
	}
	const sections = 28 // leave a millionth of the span
	lo, hi := grid[max(best-1, 0)], grid[min(best+1, len(grid)-1)]
	left, right := hi-(hi-lo)/math.Phi, lo+(hi-lo)/math.Phi
	atLeft, atRight := f(left), f(right)
	for range sections {
		if atLeft >= atRight {
			hi, right, atRight = right, left, atLeft
			left = hi - (hi-lo)/math.Phi
			atLeft = f(left)
		} else {
			lo, left, atLeft = left, right, atRight
			right = lo + (hi-lo)/math.Phi
			atRight = f(right)
		}
	}
	const rounding = 1e-10 // must not move a peak off the end of its range
	if atLeft > top+rounding {
		return left
	}
	return grid[best]
}
