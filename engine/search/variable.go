package search

import (
	"fmt"
	"math"
)

// A Variable takes the values from Lo to Hi, both included. They may be equal.
type Variable struct {
	// Name is for messages.
	Name    string
	Lo, Hi  float64
	Integer bool
	// Log spaces the search by ratios, for a range of several orders of magnitude.
	Log bool
}

func (v Variable) validate() error {
	lo, hi := v.ends()
	switch {
	case !(v.Lo <= v.Hi) || math.IsInf(v.Lo, 0) || math.IsInf(v.Hi, 0):
		return fmt.Errorf("the bounds must be finite, with the lower one first; got %g and %g", v.Lo, v.Hi)
	case lo > hi:
		return fmt.Errorf("there is no whole number from %g to %g", v.Lo, v.Hi)
	case v.Log && v.Lo <= 0:
		return fmt.Errorf("a log scale needs bounds above 0, got %g", v.Lo)
	}
	return nil
}

// ends returns the least and the greatest value.
func (v Variable) ends() (lo, hi float64) {
	if v.Integer {
		return math.Ceil(v.Lo), math.Floor(v.Hi)
	}
	return v.Lo, v.Hi
}

func (v Variable) holds(x float64) bool {
	return v.Lo <= x && x <= v.Hi && (!v.Integer || x == math.Round(x))
}

func (v Variable) fixed() bool {
	lo, hi := v.ends()
	return lo == hi
}

// at returns the value at the fraction u of the range, or the nearest end.
func (v Variable) at(u float64) float64 {
	lo, hi := v.ends()
	switch {
	case u <= 0:
		return lo
	case u >= 1:
		return hi
	case v.Log:
		return v.nearest(math.Exp((1-u)*math.Log(lo) + u*math.Log(hi)))
	}
	return v.nearest((1-u)*lo + u*hi)
}

// nearest returns the value closest to x.
func (v Variable) nearest(x float64) float64 {
	if v.Integer {
		x = math.Round(x)
	}
	lo, hi := v.ends()
	return min(max(x, lo), hi) + 0 // the sum turns −0 into 0
}

// fraction undoes at.
func (v Variable) fraction(x float64) float64 {
	lo, hi := v.ends()
	if v.Log {
		x, lo, hi = math.Log(x), math.Log(lo), math.Log(hi)
	}
	if lo/2 == hi/2 {
		return 0
	}
	return (x/2 - lo/2) / (hi/2 - lo/2) // halves cannot overflow
}

// moved returns x shifted by a fraction of the range. An integer moves by at
// least 1, so that its neighbours are tried however small the steps become.
func (v Variable) moved(x, by float64) float64 {
	if by == 0 {
		return x
	}
	y := v.at(v.fraction(x) + by)
	if v.Integer && y == x {
		return v.nearest(x + math.Copysign(1, by))
	}
	return y
}

// free counts the variables that have more than one value.
func free(variables []Variable) (n int) {
	for _, v := range variables {
		if !v.fixed() {
			n++
		}
	}
	return n
}
