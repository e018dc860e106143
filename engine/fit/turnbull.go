package fit

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// turnbull is the likeliest distribution of any shape, for data with intervals
// (Turnbull 1976; with late entry, Frydman 1994). All its probability lies in
// cells, each from a row's lower end to the next upper end.
//
// The unknowns are the cumulative hazards H after each cell, from H[0] = 0, in
// which the log-likelihood is concave:
//
//	Σ failures count·ln(1 − e^−(H[to] − H[from])) − Σ cells survivors·(H[j+1] − H[j])
type turnbull struct {
	cells     []cell
	failures  []failure
	survivors []float64 // those known to have lived through each cell
	// certain lists the failures that reach the first cell which no unit is
	// known to outlive. Its hazard is infinite, and it is the last.
	certain []failure
}

type cell struct{ lower, upper float64 }

// A failure happened in one of cells[from:to].
type failure struct {
	from, to int
	count    float64
}

func innermostCells(data []Observation) (cells []cell) {
	// At one value, an exact failure begins before an upper end, and that comes before a lower end.
	const exact, upper, lower = 0, 1, 2
	type end struct {
		x    float64
		kind int
	}
	var ends []end
	for _, o := range data {
		switch {
		case o.IsInterval():
			ends = append(ends, end{o.lower(), lower}, end{o.Upper, upper})
		case o.Censored:
			ends = append(ends, end{o.Value, lower})
		default:
			ends = append(ends, end{o.Value, exact}, end{o.Value, upper})
		}
		if o.Entry > 0 {
			ends = append(ends, end{o.riskBegins(), upper})
		}
	}
	slices.SortFunc(ends, func(a, b end) int { return cmp.Or(cmp.Compare(a.x, b.x), a.kind-b.kind) })
	for k := 1; k < len(ends); k++ {
		if ends[k-1].kind != upper && ends[k].kind == upper {
			cells = append(cells, cell{ends[k-1].x, ends[k].x})
		}
	}
	return cells
}

func newTurnbull(data []Observation) (t turnbull) {
	t.cells = innermostCells(data)
	passed := func(x float64) int {
		return sort.Search(len(t.cells), func(j int) bool { return t.cells[j].upper > x })
	}
	alive, failing := make([]float64, len(t.cells)+1), make([]float64, len(t.cells)+1)
	var spans tally
	for _, o := range data {
		count, from, to := float64(o.Units()), passed(o.Value), passed(o.Value)
		if o.IsInterval() {
			from, to = passed(o.lower()), passed(o.Upper)
		} else if !o.Censored {
			from--
		}
		alive[passed(o.riskBegins())] += count
		alive[from] -= count
		if from < to {
			failing[from] += count
			failing[to] -= count
			spans = append(spans, tallied{x: float64(from), upper: float64(to), count: count})
		}
	}
	floats.CumSum(alive, alive)
	floats.CumSum(failing, failing)
	last := 0
	for last < len(t.cells) && (alive[last] > 0 || failing[last] == 0) {
		last++
	}
	t.survivors = alive[:last]
	for _, v := range spans.merged() {
		f := failure{int(v.x), int(v.upper), v.count}
		if f.to <= last {
			t.failures = append(t.failures, f)
		} else if f.from <= last {
			t.certain = append(t.certain, f)
		}
	}
	return t
}

func (t turnbull) logLik(hazard []float64) float64 {
	var sum compensated
	for _, f := range t.failures {
		sum.add(f.count * math.Log(-math.Expm1(hazard[f.from]-hazard[f.to])))
	}
	for j, count := range t.survivors {
		sum.add(count * (hazard[j] - hazard[j+1]))
	}
	return sum.total
}

// slope and bend are the first derivative of a failure's term by H[to], and minus the second.
func (f failure) derivatives(hazard []float64) (slope, bend float64) {
	odds := 1 / math.Expm1(hazard[f.to]-hazard[f.from])
	return f.count * odds, f.count * odds * (1 + odds)
}

// solve alternates steps of the EM algorithm, which are quick on exact values,
// with those of the iterative convex minorant, which are quick on wide intervals
// (Wellner and Zhan 1997).
func (t turnbull) solve() []float64 {
	hazard := make([]float64, len(t.survivors)+1)
	for j := range hazard {
		hazard[j] = float64(j) / float64(len(hazard))
	}
	for range 3000 {
		next, change := t.expectationStep(hazard)
		if change < 1e-8 {
			return next
		}
		hazard = t.minorantStep(next)
	}
	return hazard
}

// expectationStep also says how far hazard is from the maximum.
func (t turnbull) expectationStep(hazard []float64) (next []float64, change float64) {
	pull, failing := make([]float64, len(hazard)), make([]float64, len(hazard))
	for _, f := range t.failures {
		slope, _ := f.derivatives(hazard)
		pull[f.from], pull[f.to] = pull[f.from]+slope, pull[f.to]-slope
		failing[f.from], failing[f.to] = failing[f.from]+f.count, failing[f.to]-f.count
	}
	floats.CumSum(pull, pull)
	floats.CumSum(failing, failing)
	next = make([]float64, len(hazard))
	for j, survivors := range t.survivors {
		next[j+1] = next[j]
		if failing[j] > 0 {
			step, factor := hazard[j+1]-hazard[j], (pull[j]+failing[j])/(survivors+failing[j])
			next[j+1] += step * factor
			change = max(change, factor-1, min(step/hazard[len(hazard)-1]*1e4, 1)*(1-factor))
		}
	}
	return next, change
}

// minorantStep is Newton's on the diagonal, made monotone by pooling adjacent violators.
func (t turnbull) minorantStep(hazard []float64) []float64 {
	slopes, bends := make([]float64, len(hazard)), make([]float64, len(hazard))
	for _, f := range t.failures {
		slope, bend := f.derivatives(hazard)
		slopes[f.from], slopes[f.to] = slopes[f.from]-slope, slopes[f.to]+slope
		bends[f.from], bends[f.to] = bends[f.from]+bend, bends[f.to]+bend
	}
	for j, count := range t.survivors {
		slopes[j], slopes[j+1] = slopes[j]+count, slopes[j+1]-count
	}
	type block struct {
		end         int
		sum, weight float64
	}
	var blocks []block
	for j := 1; j < len(hazard); j++ {
		weight := bends[j] + 1e-6
		b := block{j, weight*hazard[j] + slopes[j], weight}
		for n := len(blocks); n > 0 && blocks[n-1].sum/blocks[n-1].weight >= b.sum/b.weight; n-- {
			b.sum, b.weight, blocks = b.sum+blocks[n-1].sum, b.weight+blocks[n-1].weight, blocks[:n-1]
		}
		blocks = append(blocks, b)
	}
	target := []float64{0}
	for _, b := range blocks {
		target = append(target, slices.Repeat([]float64{max(b.sum/b.weight, 0)}, b.end+1-len(target))...)
	}
	height := t.logLik(hazard)
	for range 20 {
		if t.logLik(target) >= height-1e-15*math.Abs(height) {
			return target
		}
		for j := range target {
			target[j] = (target[j] + hazard[j]) / 2
		}
	}
	return hazard
}

// variances are those of the hazards, from the observed information with the
// empty cells held empty. To bound the work, the hazards move as a broken line
// with a limited number of knots.
func (t turnbull) variances(hazard []float64) []float64 {
	const mostKnots = 300
	levels := slices.Compact(slices.Clone(hazard))
	n := min(len(levels)-1, mostKnots)
	variances := make([]float64, len(hazard))
	if n == 0 {
		return variances
	}
	knots := make([]float64, n+1)
	for k := range knots {
		knots[k] = levels[k*(len(levels)-1)/n]
	}
	// H[j] moves with knot k by share, and with the one before by the rest. Knot 0 is at 0 and stays.
	place := func(j int) (k int, share float64) {
		k = max(sort.SearchFloat64s(knots, hazard[j]), 1)
		return k, (hazard[j] - knots[k-1]) / (knots[k] - knots[k-1])
	}
	information := mat.NewSymDense(n, nil)
	for _, f := range t.failures {
		_, bend := f.derivatives(hazard)
		from, fromShare := place(f.from)
		to, toShare := place(f.to)
		moves := map[int]float64{}
		moves[from-1] -= 1 - fromShare
		moves[from] -= fromShare
		moves[to-1] += 1 - toShare
		moves[to] += toShare
		for a, byA := range moves {
			for b, byB := range moves {
				if 0 < a && a <= b {
					information.SetSym(a-1, b-1, information.At(a-1, b-1)+bend*byA*byB)
				}
			}
		}
	}
	var factors mat.Cholesky
	var inverse mat.SymDense
	if !factors.Factorize(information) || factors.InverseTo(&inverse) != nil {
		return slices.Repeat([]float64{math.Inf(1)}, len(hazard))
	}
	for j := range variances {
		k, share := place(j)
		variances[j] = share * inverse.At(k-1, k-1)
		if k > 1 {
			variances[j] += (1 - share) * inverse.At(k-2, k-2)
		}
	}
	return variances
}

func (t turnbull) steps() (steps []Step) {
	hazard := t.solve()
	last := len(hazard) - 1
	for j := range last { // what is left of a cell on its way to being empty
		if hazard[j+1]-hazard[j] < 1e-10*hazard[j+1] {
			hazard[j+1] = hazard[j]
		}
	}
	// A cell's expected failures are its probability times the sum of this up to it.
	weights := make([]float64, len(hazard)+1)
	for _, f := range t.failures {
		weight := f.count / (math.Exp(-hazard[f.from]) * -math.Expm1(hazard[f.from]-hazard[f.to]))
		weights[f.from], weights[f.to] = weights[f.from]+weight, weights[f.to]-weight
	}
	for _, f := range t.certain {
		weights[f.from] += f.count * math.Exp(hazard[f.from])
	}
	floats.CumSum(weights, weights)
	variances := t.variances(hazard)
	if t.certain != nil {
		hazard, variances = append(hazard, math.Inf(1)), append(variances, 0)
	}
	for j := range len(hazard) - 1 {
		if hazard[j+1] == hazard[j] {
			continue
		}
		c, chance := t.cells[j], -math.Expm1(hazard[j]-hazard[j+1])
		events := weights[j] * math.Exp(-hazard[j]) * chance
		s := Step{Time: c.upper, Survival: math.Exp(-hazard[j+1]), AtRisk: int(math.Round(events / chance)), Events: int(math.Round(events))}
		if c.lower < c.upper {
			s.Width = c.upper - max(c.lower, 0)
		}
		s.setCI(variances[j+1])
		steps = append(steps, s)
	}
	return steps
}
