package fit

import (
	"context"
	"errors"
	"math"
)

// The search is Newton's method on differences. gonum's minimisers report
// success on a plateau, whereas here a likelihood without a peak must be told
// from one with a flat peak.
const (
	// probe is the step of the differences, and settled the last step of the
	// search, both in standard errors.
	probe, settled = 2e-3, 1e-5
	// plateau is the standard error, in widths of the distribution or in the
	// log of its spread, past which the data do not locate a peak.
	plateau  = 50
	maxSteps = 300
)

var errBoundary = errors.New("has no clear maximum")

type point [2]float64

func (p point) plus(times float64, direction point) point {
	return point{p[0] + times*direction[0], p[1] + times*direction[1]}
}

// axes are two directions, kept independent and one standard error long, so
// that the differences stay accurate however narrow or slanted the peak is.
type axes [2]point

func (a axes) along(first, second float64) point {
	return point{}.plus(first, a[0]).plus(second, a[1])
}

// se is the standard error of one coordinate.
func (a axes) se(coordinate int) float64 { return math.Hypot(a[0][coordinate], a[1][coordinate]) }

func (l likelihood) maximize(ctx context.Context) (DistFit, error) {
	at, size := l.start, 1/math.Sqrt(l.events)
	basis := axes{{size * l.stride(at), 0}, {0, size}}
	height := l.logLik(at)
	for range maxSteps {
		if err := ctx.Err(); err != nil {
			return DistFit{}, err
		}
		var slope point
		var peaked bool
		basis, slope, peaked = l.survey(at, height, basis)
		if !(basis.se(0) < plateau*max(l.stride(at), 1) && basis.se(1) < plateau) {
			break
		}
		if peaked && math.Hypot(slope[0], slope[1]) < settled {
			return l.fitAt(l.polish(at, basis), basis), nil
		}
		at, height = l.climb(at, height, basis.along(slope[0], slope[1]))
	}
	return DistFit{}, errBoundary
}

// survey measures the curvature about at, and returns axes turned and stretched
// to match it, the slope along each, and whether it is that of a peak.
func (l likelihood) survey(at point, height float64, basis axes) (_ axes, slope point, peaked bool) {
	differences := func(direction point) (slope, bend float64) {
		ahead, behind := l.logLik(at.plus(probe, direction)), l.logLik(at.plus(-probe, direction))
		return (ahead - behind) / (2 * probe), ((height - ahead) + (height - behind)) / (probe * probe)
	}
	slope0, bend0 := differences(basis[0])
	slope1, bend1 := differences(basis[1])
	_, diagonal := differences(basis.along(1, 1))
	cross := (diagonal - bend0 - bend1) / 2

	var turned axes
	sin, cos := math.Sincos(math.Atan2(2*cross, bend0-bend1) / 2)
	peaked = true
	for k, u := range []point{{cos, sin}, {-sin, cos}} {
		bend := bend0*u[0]*u[0] + 2*cross*u[0]*u[1] + bend1*u[1]*u[1]
		stretch := min(1/math.Sqrt(math.Abs(bend)), 3) // an inflection must not pass for a plateau
		turned[k] = basis.along(stretch*u[0], stretch*u[1])
		slope[k] = stretch * (slope0*u[0] + slope1*u[1])
		peaked = peaked && 0.5 < bend && bend < 2
	}
	return turned, slope, peaked
}

// climb takes as much of step as does not lead downhill.
func (l likelihood) climb(at point, height float64, step point) (point, float64) {
	rounding := 1e-13 * (math.Abs(height) + l.events)
	share := min(1, 2/math.Abs(step[1]))
	for range 40 {
		next := at.plus(share, step)
		if reached := l.logLik(next); reached >= height-rounding && !math.IsInf(reached, 1) {
			return next, reached
		}
		share /= 2
	}
	return at, height
}

// polish takes a last step with slopes of the fourth order, which rids the peak
// of the bias of plain differences.
func (l likelihood) polish(at point, basis axes) point {
	peak := at
	for _, axis := range basis {
		rise := func(step float64) float64 { return l.logLik(at.plus(step, axis)) - l.logLik(at.plus(-step, axis)) }
		peak = peak.plus((8*rise(probe)-rise(2*probe))/(12*probe), axis)
	}
	return peak
}

// fitAt describes the peak. Standard errors follow from the axes by the delta method.
func (l likelihood) fitAt(peak point, basis axes) DistFit {
	var errs axes
	for k, axis := range basis {
		change := l.parameters(peak.plus(probe, axis)).plus(-1, l.parameters(peak.plus(-probe, axis)))
		errs[k] = point{}.plus(1/(2*probe), change)
	}
	estimates := make([]Estimate, 2)
	for i, value := range l.parameters(peak) {
		estimates[i] = newEstimate(l.names[i], value, errs.se(i), z95)
		if l.positive[i] {
			estimates[i] = estimates[i].exp()
		}
	}
	return DistFit{Dist: l.dist(estimates[0].Value, estimates[1].Value), Parameters: estimates, LogLik: l.logLik(peak) + l.offset}
}
