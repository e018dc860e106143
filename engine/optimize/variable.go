package optimize

import (
	"cmp"
	"math"
	"slices"

	"dmgsh/engine/internal/survey"
	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/internal/numeric"
)

// A variable is one number that a search varies: a trigger, or a parameter of a Family.
type variable struct {
	name string
	Bounds
	trigger   model.Trigger
	parameter *search.Variable
	whole     bool
	// falling is set if a larger value fires sooner.
	falling bool
	// never is the value that never fires, and latest the nearest to it within the bounds. Both are NaN for a parameter.
	never, latest float64
	// seen holds the rising values that units pass through, and steps those at which the rate jumps.
	seen, steps []float64
}

func newTrigger(t model.Trigger, b Bounds) *variable {
	v := &variable{name: string(t), trigger: t, whole: measure(t) == model.Shocks, falling: measure(t) == model.Reserve, never: t.Never()}
	v.limit(b)
	return v
}

func newParameter(name string, given search.Variable) *variable {
	v := &variable{name: name, Bounds: Bounds{given.Lo, given.Hi}, parameter: &given, whole: given.Integer, never: math.NaN(), latest: math.NaN()}
	if v.whole {
		v.Bounds = Bounds{math.Ceil(v.Lo), math.Floor(v.Hi)}
	}
	return v
}

// limit gives a trigger its bounds.
func (v *variable) limit(b Bounds) {
	v.Bounds, v.latest = b, b.Hi
	if v.falling {
		v.latest = b.Lo
	}
}

// holds reports whether v can be x. A trigger that is 0, unless that is never, would fire at once.
func (v *variable) holds(x float64) bool {
	return x >= v.Lo && x <= v.Hi && (x > 0 || x == v.never || v.parameter != nil)
}

// movable reports whether x could lie elsewhere on a plateau: it is not a count, nor never, nor held by a bound.
func (v *variable) movable(x float64) bool { return !v.whole && x > 0 && x != v.Lo && x != v.Hi }

// nearZero reports whether x is as good as 0 beside the values that units pass through.
func (v *variable) nearZero(x float64) bool {
	return len(v.seen) > 0 && x < near*v.seen[len(v.seen)*3/4]
}

// beside returns the values that lie right beside some steps. Just after an age, units
// are worse off than just before it, so T has only the earlier side.
func (v *variable) beside(steps []float64) (values []float64) {
	for _, x := range steps {
		clearance := x * survey.Clearance
		values = append(values, rounded(x-clearance, clearance))
		if v.trigger != model.T {
			values = append(values, rounded(x+clearance, clearance))
		}
	}
	return values
}

// nearestSteps returns at most count steps, from around x.
func (v *variable) nearestSteps(x float64, count int) []float64 {
	i, _ := slices.BinarySearch(v.steps, x)
	from := max(min(i-count/2, len(v.steps)-count), 0)
	return v.steps[from:min(from+count, len(v.steps))]
}

// around returns the values that lie the given fractions above and below x.
func (v *variable) around(x float64, fractions ...float64) (values []float64) {
	size := min(math.Abs(x), v.Hi-v.Lo)
	if v.parameter != nil && !v.parameter.Log { // its 0 need not be special
		size = max(size, (v.Hi-v.Lo)/20)
	}
	for _, d := range fractions {
		above, below := x+d*size, x-d/(1+d)*size
		if v.whole {
			above, below = math.Ceil(above), math.Floor(below)
		}
		values = append(values, v.shortened(above, shortDigits), v.shortened(below, shortDigits))
	}
	return slices.DeleteFunc(values, func(y float64) bool { return !v.holds(y) })
}

// shortDigits places a value far more finely than a simulation can, and is still short to read.
const shortDigits = 4

// shortened rounds x to so many digits, or to more in a narrow range.
func (v *variable) shortened(x float64, digits int) float64 {
	if v.whole || x == 0 || !(x > v.Lo && x < v.Hi) {
		return x
	}
	extra := max(math.Floor(math.Log10(math.Abs(x)))-math.Floor(math.Log10(v.Hi-v.Lo)), 0)
	return min(max(numeric.Rounded(x, min(digits+int(extra), model.TriggerDigits)), v.Lo), v.Hi)
}

// rounded returns x to the last decimal place that is at most step, and to at most 9 digits.
func rounded(x, step float64) float64 {
	decimals := math.Floor(math.Log10(x)) - math.Floor(math.Log10(step))
	return numeric.Rounded(x, int(min(decimals, 8))+1)
}

// distinct sorts values and drops the repeats.
func distinct[X cmp.Ordered](values []X) []X {
	slices.Sort(values)
	return slices.Compact(values)
}

func measure(t model.Trigger) model.Quantity { return t.Info().Measures }
