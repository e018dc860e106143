package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/strength"
)

// A failureSearch is the likelihood of the damage and the wear; that of the arrivals stands apart.
// Its coordinates are the log of the mean damage, the log of its spread if it has
// one, and if the wear is fitted, the log of its size by the oldest age.
type failureSearch struct {
	FailureOptions
	form    damageForm
	rows    []failureRow
	oldest  float64
	lattice lattice
	// unit is the mean damage that the first coordinate is relative to.
	unit  float64
	start point
}

func newFailureSearch(rows []failureRow, o FailureOptions) (*failureSearch, error) {
	s := &failureSearch{FailureOptions: o, form: damageForms[o.Damage], oldest: oldestRow(rows)}
	s.rows = slices.SortedFunc(slices.Values(rows), func(a, b failureRow) int {
		return cmp.Or(cmp.Compare(a.Shocks, b.Shocks), cmp.Compare(a.Age, b.Age))
	})
	s.rows = slices.DeleteFunc(s.rows, func(row failureRow) bool { return row.Shocks == 0 })
	needed := len(s.form.names)
	if o.Strength == nil {
		needed++
	}
	if failures := countFailures(s.rows); failures < needed {
		return nil, fmt.Errorf("the damage and wear that were asked for need at least %d failures, got %d", needed, failures)
	}
	return s, s.guess()
}

// guess starts from the wear under which the failures' counts are most nearly in proportion to their strengths.
func (s *failureSearch) guess() error {
	wears := []float64{0}
	if s.Strength == nil {
		wears = []float64{-3, -2, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3}
	}
	var wear, cv float64
	best := math.Inf(-1)
	for _, x := range wears {
		rows := s.rowsAt(point{x})
		mean, spread := damageMoments(rows)
		height := logLikOfRows(rows, gammaSums(dist.Gamma{Shape: 1 / square(spread), Scale: mean * square(spread)}))
		if height > best {
			best, s.unit, cv, wear = height, mean, spread, x
		}
	}
	if math.IsInf(best, -1) {
		return errors.New("no damage explains all these counts at once; look for a unit whose count is far from the others'")
	}
	s.start = point{0}
	if s.form.spread != nil {
		s.start = append(s.start, math.Log(s.form.spread(cv)))
	}
	if s.Strength == nil {
		s.start = append(s.start, wear)
	}
	if s.Damage == Gamma || s.Damage == Exponential {
		return nil
	}
	// Cells of a tenth of a damage's sd add a 600th to its variance.
	const fewestCells, mostCells = 1 << 10, 1 << 15
	lowest, top := levelRange(s.rowsAt(s.start))
	cells := max(10*top/(s.unit*cv), min(50*top/lowest, 8*fewestCells), fewestCells)
	if cells > mostCells {
		return fmt.Errorf("with so many shocks, failures show only the mean and spread of the damage and not its family; fit %q", Gamma)
	}
	s.lattice = newLattice(1 << int(math.Ceil(math.Log2(cells))))
	return nil
}

// damageMoments gives a rough mean damage, and ratio of sd to mean.
func damageMoments(rows []failureRow) (mean, cv float64) {
	var levels, shocks, squares float64
	for _, row := range rows {
		if !row.Censored {
			levels, shocks = levels+max(row.level, row.beforeJump), shocks+float64(row.Shocks)-0.5
		}
	}
	mean = levels / shocks
	for _, row := range rows {
		excess := float64(row.Shocks) - 0.5 - max(row.level, row.beforeJump)/mean
		if !row.Censored || excess > 0 {
			squares += excess * excess
		}
	}
	return mean, max(math.Sqrt(squares/shocks), 0.2/math.Sqrt(shocks/float64(countFailures(rows))))
}

func levelRange(rows []failureRow) (lowest, top float64) {
	lowest = math.Inf(1)
	for _, row := range rows {
		level := max(row.level, row.beforeJump)
		lowest, top = min(lowest, level), max(top, level)
	}
	return lowest, top
}

// wearRate keeps a line above 0 at every age in the data.
func (s *failureSearch) wearRate(x float64) float64 {
	if s.Wear == LinearWear {
		return s.Initial / s.oldest / (1 + math.Exp(-x))
	}
	return math.Exp(x) / s.oldest
}

func (s *failureSearch) curveAt(at point) strength.Curve {
	if s.Strength != nil {
		return s.Strength
	}
	rate := s.wearRate(at[len(at)-1])
	if s.Wear == LinearWear {
		return strength.Linear{Initial: s.Initial, Rate: rate}
	}
	return strength.Exponential{Initial: s.Initial, Rate: rate}
}

func (s *failureSearch) rowsAt(at point) []failureRow {
	if s.Strength != nil {
		return s.rows
	}
	rows, curve, rate := slices.Clone(s.rows), s.curveAt(at), s.wearRate(at[len(at)-1])
	for i := range rows {
		rows[i].level, rows[i].fall = curve.At(rows[i].Age), rate
		if s.Wear == ExponentialWear {
			rows[i].fall *= rows[i].level
		}
	}
	return rows
}

func (s *failureSearch) valuesAt(at point) []float64 {
	var logSpread float64
	if s.form.spread != nil {
		logSpread = at[1]
	}
	return s.form.values(at[0]+special.Log(s.unit), logSpread)
}

func (s *failureSearch) damageAt(at point) dist.Dist { return s.form.dist(s.valuesAt(at)) }

// logLikOfRows has each failure's density times its age, which is the same in any unit of time.
func logLikOfRows(rows []failureRow, totals sums) float64 {
	var sum compensated
	for _, row := range rows {
		n := float64(row.Shocks)
		var below, passed, density float64
		if row.level > 0 {
			below, passed, density = totals(n, row.level)
		}
		chance := n*passed + row.Age*row.fall*density
		switch {
		case row.Censored:
			chance = below
		case row.beforeJump > 0: // a chance of its own, and no density
			belowBefore, _, _ := totals(n, row.beforeJump)
			chance = (belowBefore - below) * row.Age
		}
		if !(chance > 0) {
			return math.Inf(-1)
		}
		sum.add(special.Log(chance))
	}
	return sum.total
}

// objective gives up where a lattice is too coarse for the point, and after so many of its slow
// evaluations that there can be no clear peak.
func (s *failureSearch) objective() objective {
	evaluations := 0
	return objective{start: s.start, events: float64(countFailures(s.rows)), logLik: func(at point) float64 {
		rows, damage := s.rowsAt(at), s.damageAt(at)
		if damage.Validate() != nil {
			return math.Inf(-1)
		}
		lowest, top := levelRange(rows)
		if s.lattice.cells > 0 {
			const mostEvaluations = 600
			evaluations++
			width := top / float64(s.lattice.cells)
			if evaluations > mostEvaluations || lowest < 10*width || damage.SD() < 2*width {
				return math.Inf(-1)
			}
		}
		return logLikOfRows(rows, s.lattice.sumsOf(damage, top))
	}}
}

// holding is o over the other coordinates, with coordinate k held at x.
func (o objective) holding(k int, x float64, from point) objective {
	return objective{start: slices.Delete(slices.Clone(from), k, k+1), events: o.events, logLik: func(rest point) float64 {
		return o.logLik(slices.Insert(slices.Clone(rest), k, x))
	}}
}

// maximize gives a wear of −Inf, with no axis along it, where no wear at all fits best.
func (s *failureSearch) maximize(ctx context.Context) (peak, error) {
	o := s.objective()
	top, err := o.maximize(ctx)
	if errors.Is(err, errBoundary) && s.Strength == nil {
		unworn, unwornErr := s.objective().holding(len(top.at)-1, math.Inf(-1), top.at).maximize(ctx)
		if unwornErr == nil && unworn.height > top.height-1e-6 {
			top, err = peak{at: append(unworn.at, math.Inf(-1)), height: unworn.height}, nil
			for _, axis := range unworn.axes {
				top.axes = append(top.axes, append(axis, 0))
			}
		}
	}
	if errors.Is(err, errBoundary) {
		remedy := fmt.Sprintf("add units, or fit the damage %q, which has one parameter", Exponential)
		switch {
		case s.Damage == Exponential && s.Strength == nil:
			remedy = "add units, or give a known strength"
		case s.Damage == Exponential:
			remedy = "add units, or fit the ages alone as lives"
		case s.lattice.cells > 0:
			remedy = fmt.Sprintf("add units, or fit the damage %q or %q", Gamma, Exponential)
		}
		err = fmt.Errorf("these ages and counts do not determine the %s damage, as the likelihood %w; %s", s.Damage, err, remedy)
	}
	return top, err
}

// manyFailures is how many make the likelihood so nearly normal that its curvature gives the intervals.
const manyFailures = 200

func (s *failureSearch) estimates(ctx context.Context, top peak) (damage []Estimate, wear Estimate, err error) {
	o, last := s.objective(), len(top.at)-1
	few := o.events < manyFailures && s.lattice.cells == 0 // a lattice is too slow for profiles
	if s.Strength == nil {
		wear = top.estimate("rate", func(at point) float64 { return s.wearRate(at[last]) })
		ends := top.estimate("", func(at point) float64 { return at[last] }).CI
		if few || wear.Value == 0 || s.lattice.cells == 0 && ends[1]-ends[0] > 1 {
			ends = s.wearInterval(ctx, top)
		}
		wear.CI = [2]float64{s.wearRate(ends[0]), s.wearRate(ends[1])}
		if wear.Value == 0 { // the damage's intervals are then those for no wear
			wear.SE = wear.CI[1] / z95
			o, top = o.holding(last, top.at[last], top.at), top.without(last)
		}
	}
	for k, name := range s.form.names {
		value := func(at point) float64 { return s.valuesAt(at)[k] }
		e := top.estimate(name, value)
		if few {
			e.CI = s.profileInterval(ctx, o, top, value, e.CI)
		}
		if name != "mu" {
			e = e.exp()
		}
		damage = append(damage, e)
	}
	return damage, wear, ctx.Err()
}

// profileInterval gives way to the curvature's interval, plain, where the profile loses a narrow ridge.
func (s *failureSearch) profileInterval(ctx context.Context, o objective, top peak, value func(point) float64, plain [2]float64) [2]float64 {
	var ends [2]float64
	if s.form.spread == nil {
		ends, _ = o.interval(ctx, top, value)
	} else { // counts fix the mean far better than the spread, so it is the spread that must follow a parameter
		swapped := objective{events: o.events, logLik: func(at point) float64 { return o.logLik(at.swapped()) }}
		ends, _ = swapped.interval(ctx, top.swapped(), func(at point) float64 { return value(at.swapped()) })
	}
	if ends[1]-ends[0] < (plain[1]-plain[0])/2 {
		return plain
	}
	return ends
}

// wearInterval is the likelihood-ratio interval of the last coordinate, whose peak may lie at −Inf.
func (s *failureSearch) wearInterval(ctx context.Context, top peak) (ends [2]float64) {
	o, last := s.objective(), len(top.at)-1
	excess := func(x float64) float64 {
		x = min(x, max(4, top.at[last]+2)) // by then the strength is as good as gone
		// The damage must follow the wear at once, or the counts may have no chance at all.
		from := slices.Clone(top.at)
		here, _ := damageMoments(s.rowsAt(point{x}))
		there, _ := damageMoments(s.rowsAt(top.at))
		from[0] += math.Log(here / there)
		best, _ := o.holding(last, x, from).maximize(ctx)
		if math.IsInf(best.height, -1) { // what cannot be computed is not ruled out
			return -z95
		}
		return math.Sqrt(2*max(top.height-best.height, 0)) - z95
	}
	const slight, doublings, tolerance = -12, 8, 1e-3
	at, step := max(top.at[last], slight), 1.0
	if at > slight {
		step = min(top.axes.se(last), step)
	}
	ends = [2]float64{math.Inf(-1), risingRoot(excess, at, step, doublings, tolerance)}
	if excess(math.Inf(-1)) > 0 {
		ends[0] = risingRoot(func(x float64) float64 { return -excess(x) }, at, step, doublings, tolerance)
	}
	return ends
}

// swapped exchanges the first two coordinates.
func (p point) swapped() point { return append(point{p[1], p[0]}, p[2:]...) }

func (p peak) swapped() peak { return p.through(point.swapped) }

func (p peak) without(last int) peak { return p.through(func(at point) point { return at[:last] }) }

func (p peak) through(f func(point) point) peak {
	moved := peak{at: f(p.at), height: p.height}
	for _, axis := range p.axes {
		moved.axes = append(moved.axes, f(axis))
	}
	return moved
}
