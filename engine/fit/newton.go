package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dmgsh/engine/internal/guard"
)

// An objective is a log-likelihood to maximise. Its coordinates are unbounded
// and of order 1, such as logarithms, or values in widths of the data.
//
// The search is Newton's method on differences. gonum's minimisers report
// success on a plateau, whereas here a likelihood without a peak must be told
// from one with a flat peak.
type objective struct {
	// logLik may give NaN or −Inf out of range, but not at start.
	logLik func(at point) float64
	start  point
	// events is about how many values the likelihood rests on.
	events float64
	// stride, if set, is a change of one coordinate that moves the distribution
	// by about its width. Otherwise that is 1.
	stride func(at point, coordinate int) float64
}

const (
	// leastProbe is the step of the differences, and settled the last step of
	// the search, both in standard errors.
	leastProbe, settled = 2e-3, 1e-5
	// plateau is the standard error, in strides, past which the data do not locate a peak.
	plateau  = 50
	maxSteps = 300
)

var errBoundary = errors.New("has no clear maximum")

type point []float64

func (p point) plus(times float64, direction point) point {
	return floats.AddScaledTo(make(point, len(p)), p, times, direction)
}

// axes are directions, kept independent and one standard error long, so that
// the differences stay accurate however narrow or slanted the peak is.
type axes []point

func (a axes) along(amounts []float64) point {
	sum := make(point, len(a))
	for k, axis := range a {
		floats.AddScaled(sum, amounts[k], axis)
	}
	return sum
}

// se is the standard error of one coordinate.
func (a axes) se(coordinate int) (se float64) {
	for _, axis := range a {
		se = math.Hypot(se, axis[coordinate])
	}
	return se
}

// A peak is where a search ended, with the log-likelihood and its curvature there.
type peak struct {
	at     point
	height float64
	axes   axes
}

// estimate is that of a function of the coordinates, with its error by the delta
// method. For a positive parameter, estimate its logarithm and take exp.
func (p peak) estimate(name string, f func(at point) float64) Estimate {
	se := 0.0
	for _, axis := range p.axes {
		se = math.Hypot(se, (f(p.at.plus(leastProbe, axis))-f(p.at.plus(-leastProbe, axis)))/(2*leastProbe))
	}
	return newEstimate(name, f(p.at), se, z95)
}

func (o objective) strideAt(at point, coordinate int) float64 {
	if o.stride == nil {
		return 1
	}
	return o.stride(at, coordinate)
}

// rounding is about the error of a log-likelihood of that height.
func (o objective) rounding(height float64) float64 { return 1e-15 * (math.Abs(height) + o.events) }

// probe is longer where counts are so large that rounding would swamp the differences.
func (o objective) probe(height float64) float64 {
	return max(leastProbe, 100*math.Sqrt(o.rounding(height)))
}

// maximize climbs from the start. With errBoundary it returns the highest point that it reached.
func (o objective) maximize(ctx context.Context) (peak, error) {
	p := peak{at: o.start, height: o.logLik(o.start)}
	if len(p.at) == 0 {
		return p, ctx.Err()
	}
	for k := range p.at {
		p.axes = append(p.axes, make(point, len(p.at)))
		p.axes[k][k] = o.strideAt(p.at, k) / math.Sqrt(max(o.events, 1))
	}
	for range maxSteps {
		if err := ctx.Err(); err != nil {
			return p, err
		}
		turned, slope, peaked := o.survey(p)
		if turned == nil || o.isLevel(p.at, turned) {
			break
		}
		p.axes = turned
		if peaked && floats.Norm(slope, 2) < max(settled, 10*o.rounding(p.height)/o.probe(p.height)) {
			return o.polish(p), nil
		}
		p.at, p.height = o.climb(p, p.axes.along(slope))
	}
	return p, errBoundary
}

func (o objective) isLevel(at point, a axes) bool {
	for k := range at {
		if !(a.se(k) < plateau*max(o.strideAt(at, k), 1)) {
			return true
		}
	}
	return false
}

// survey measures the curvature about p, and returns axes turned and stretched
// to match it, the slope along each, and whether it is that of a peak. There
// are no axes if the likelihood cannot be computed nearby.
func (o objective) survey(p peak) (turned axes, slope []float64, peaked bool) {
	n, probe := len(p.at), o.probe(p.height)
	for k := range p.at { // far from the peak, a great height must not make the probe long
		probe = min(probe, max(leastProbe, 0.01*o.strideAt(p.at, k)/p.axes.se(k)))
	}
	differences := func(direction point) (slope, bend float64) {
		ahead, behind := o.logLik(p.at.plus(probe, direction)), o.logLik(p.at.plus(-probe, direction))
		return (ahead - behind) / (2 * probe), ((p.height - ahead) + (p.height - behind)) / (probe * probe)
	}
	slopes, bends := make([]float64, n), mat.NewSymDense(n, nil)
	for i, axis := range p.axes {
		var bend float64
		slopes[i], bend = differences(axis)
		bends.SetSym(i, i, bend)
		for j := range i {
			_, diagonal := differences(axis.plus(1, p.axes[j]))
			bends.SetSym(i, j, (diagonal-bend-bends.At(j, j))/2)
		}
	}
	var eigen mat.EigenSym
	total := mat.Sum(bends)
	if !guard.IsFinite(total) || !eigen.Factorize(bends, true) {
		return nil, nil, false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	peaked = true
	for k, bend := range eigen.Values(nil) {
		u := mat.Col(nil, k, &vectors)
		floats.Scale(min(1/math.Sqrt(math.Abs(bend)), 3), u) // an inflection must not pass for a plateau
		turned, slope = append(turned, p.axes.along(u)), append(slope, floats.Dot(slopes, u))
		peaked = peaked && 0.5 < bend && bend < 2
	}
	return turned, slope, peaked
}

// climb takes as much of step as does not lead downhill.
func (o objective) climb(p peak, step point) (point, float64) {
	share := 1.0
	for k, length := range step {
		share = min(share, 2*max(o.strideAt(p.at, k), 1)/math.Abs(length))
	}
	for range 40 {
		next := p.at.plus(share, step)
		reached := o.logLik(next)
		if reached >= p.height-100*o.rounding(p.height) && !math.IsInf(reached, 1) {
			return next, reached
		}
		share /= 2
	}
	return p.at, p.height
}

// polish takes a last step with slopes of the fourth order, which rids the peak
// of the bias of plain differences.
func (o objective) polish(p peak) peak {
	top, probe := slices.Clone(p.at), o.probe(p.height)
	for _, axis := range p.axes {
		rise := func(step float64) float64 { return o.logLik(p.at.plus(step, axis)) - o.logLik(p.at.plus(-step, axis)) }
		top = top.plus((8*rise(probe)-rise(2*probe))/(12*probe), axis)
	}
	return peak{top, o.logLik(top), p.axes}
}

// restart moves the first coordinate of the start to the best of a few distant
// values, for where parameters are held to values that the first guess knew nothing of.
func (o *objective) restart() {
	from, best := slices.Clone(o.start), math.Inf(-1)
	for distance := 0.0; len(from) > 0 && distance < 2000; distance = max(2*distance, 0.25) {
		for _, first := range []float64{from[0] - distance, from[0] + distance} {
			at := append(point{first}, from[1:]...)
			height := o.logLik(at)
			if height > best {
				o.start, best = at, height
			}
		}
	}
}
