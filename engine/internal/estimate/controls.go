package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dmgsh/engine/internal/control"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// The method of control variates. A control has mean 0, so any multiple of it can be
// taken off a cycle's figures without moving their means. A pilot finds the multiples
// that leave the least variance. All the figures are adjusted, so they still add up.

const (
	controls = len(control.Sums{})
	// leastControlled is the shortest run that repays a pilot.
	leastControlled = 10_000
	// leastFatal is how many fatal draws a pilot must see to trust their chances.
	leastFatal = 5
	// Keeping the chances takes about this much longer, and the sums this much.
	timeOfChances, timeOfSums = 1.5, 1.05
	// With a damage that has no table, keeping them also turns the kernel off.
	timeOfChancesUnskipped = 2.2
)

// An adjustment holds how much of each control comes off a policy's figures.
type adjustment struct {
	cost, length control.Sums
	others       [figures]control.Sums
}

// apply adjusts the sums e, whose cycles have these controls in all.
func (a *adjustment) apply(e *endings, sum *control.Sums) {
	for k, x := range e.figures() {
		*x = max(*x-dotControls(&a.others[k], sum), 0)
	}
}

// applyToEach adjusts the costs and lengths of some cycles, and adds their controls to sum.
func (a *adjustment) applyToEach(paid, lengths []float64, e *walk.Ends, sum *control.Sums) {
	s0, s1, s2, s3 := sum[0], sum[1], sum[2], sum[3] // in registers
	c := &e.Controls
	for j := range c[0][:len(paid)] {
		c0, c1, c2, c3 := c[0][j], c[1][j], c[2][j], c[3][j]
		paid[j] -= weighted(&a.cost, c0, c1, c2, c3)
		lengths[j] -= weighted(&a.length, c0, c1, c2, c3)
		s0, s1, s2, s3 = s0+c0, s1+c1, s2+c2, s3+c3
	}
	*sum = control.Sums{s0, s1, s2, s3}
}

func (a *adjustment) uses(kind int) bool {
	return a != nil && (a.cost[kind] != 0 || a.length[kind] != 0)
}

func uses(all []*adjustment, kind int) bool {
	return slices.ContainsFunc(all, func(a *adjustment) bool { return a.uses(kind) })
}

func dotControls(a, b *control.Sums) float64 { return weighted(a, b[0], b[1], b[2], b[3]) }

func weighted(a *control.Sums, c0, c1, c2, c3 float64) float64 {
	return a[0]*c0 + a[1]*c1 + a[2]*c2 + a[3]*c3
}

// A pilot holds the sums over one policy's first cycles that a regression needs.
type pilot struct {
	// The variables are the controls, then cost and length, then the other figures.
	sums [controls + 2 + figures]float64
	// products holds those of each control, the cost and the length with each variable.
	products [controls + 2][controls + 2 + figures]float64
	n        float64
	fatal    [controls]int
}

const costVariable, lengthVariable = controls, controls + 1

func (p *pilot) add(c *control.Sums, paid, length float64, e *endings) {
	var values [len(pilot{}.sums)]float64
	copy(values[:], c[:])
	values[costVariable], values[lengthVariable] = paid, length
	for k, x := range e.figures() {
		values[controls+2+k] = *x
	}
	p.n++
	for j, y := range &values {
		if y == 0 {
			continue // as most are
		}
		p.sums[j] += y
		for i := range p.products {
			p.products[i][j] += values[i] * y
		}
	}
	for _, i := range []int{control.FatalGaps, control.FatalShocks} {
		if c[i] > 0.2 {
			p.fatal[i]++
		}
	}
}

func (p *pilot) merge(o *pilot) {
	p.n += o.n
	for j, x := range &o.sums {
		p.sums[j] += x
		for i := range p.products {
			p.products[i][j] += o.products[i][j]
		}
	}
	for i, n := range o.fatal {
		p.fatal[i] += n
	}
}

func (p *pilot) covariance(i, j int) float64 {
	return (p.products[i][j] - p.sums[i]*p.sums[j]/p.n) / p.n
}

// choose returns the adjustment that gives the least variance for its time, or nil for none.
func (p *pilot) choose(chancesTime float64) (best *adjustment) {
	rate := p.sums[costVariable] / p.sums[lengthVariable]
	withError := func(i int) float64 { return p.covariance(i, costVariable) - rate*p.covariance(i, lengthVariable) }
	plain := withError(costVariable) - rate*withError(lengthVariable)
	if !(plain > 1e-9*p.products[costVariable][costVariable]/p.n) {
		return nil // no more than rounding
	}
	least := plain
	for _, chances := range [][]int{nil, {control.FatalShocks}, {control.FatalGaps}, {control.FatalGaps, control.FatalShocks}} {
		used := p.usable(append([]int{control.GapSum, control.DamageSum}, chances...))
		a := p.regress(used)
		if a == nil {
			continue
		}
		left := plain
		for _, i := range used {
			left -= (a.cost[i] - rate*a.length[i]) * withError(i)
		}
		time := timeOfSums
		if chances != nil {
			time = chancesTime + 0.1*float64(len(chances)-1)
		}
		// Past a gain of 1,000 what is left is too rare for a pilot to see.
		if score := time * max(left, plain/1000); score < least {
			best, least = a, score
		}
	}
	return best
}

// usable keeps the controls that vary, and that the pilot has seen enough of.
func (p *pilot) usable(wanted []int) (used []int) {
	for _, i := range wanted {
		variance, mean := p.covariance(i, i), p.sums[i]/p.n
		seen := i < control.FatalGaps || p.fatal[i] >= leastFatal
		// A mean far from 0 shows a distribution whose moments do not fit its draws.
		if seen && variance > 0 && mean*mean < 25*variance/p.n {
			used = append(used, i)
		}
	}
	return used
}

// regress fits each figure to the controls that are used. It returns nil if it cannot.
func (p *pilot) regress(used []int) *adjustment {
	if used == nil {
		return nil
	}
	// In units of their standard deviations, with a ridge for controls that say the same.
	sd := func(i int) float64 { return math.Sqrt(p.covariance(i, i)) }
	targets := len(p.sums) - controls
	among, with := mat.NewSymDense(len(used), nil), mat.NewDense(len(used), targets, nil)
	for a, i := range used {
		for b, j := range used {
			among.SetSym(a, b, p.covariance(i, j)/sd(i)/sd(j))
		}
		among.SetSym(a, a, 1+1e-6)
		for k := range targets {
			with.Set(a, k, p.covariance(i, controls+k)/sd(i))
		}
	}
	var factors mat.Cholesky
	var slopes mat.Dense
	if !factors.Factorize(among) || factors.SolveTo(&slopes, with) != nil || !(math.Abs(mat.Sum(&slopes)) <= math.MaxFloat64) {
		return nil
	}
	fitted := new(adjustment)
	for a, i := range used {
		fitted.cost[i], fitted.length[i] = slopes.At(a, 0)/sd(i), slopes.At(a, 1)/sd(i)
		for k := range fitted.others {
			fitted.others[k][i] = slopes.At(a, 2+k) / sd(i)
		}
	}
	return fitted
}

func pilotUnits(o simrun.Options) int {
	return min(max(cmp.Or(o.Cycles, simrun.DefaultCycles)/25, 1000), 50_000)
}

// chooseAdjustments runs a pilot, and returns the adjustment of each policy. Its units are
// the run's first, which biases the rate by about 1/cycles, as any ratio of means is.
func chooseAdjustments(o simrun.Options, plan *walk.Plan, m *model.Model, policies int) ([]*adjustment, error) {
	chosen, units := make([]*adjustment, policies), pilotUnits(o)
	if !affordsPilot(o) || !plan.HasControls() {
		return chosen, nil
	}
	chancesTime := timeOfChances
	if _, sizes := walk.Independent(m); sizes == nil {
		chancesTime = timeOfChancesUnskipped
	}
	all := make([]pilot, policies)
	err := walk.Blocks[[]pilot]{
		Last: units, Size: 500,
		NewFiller: func(w *walk.Walker) func(*[]pilot, int, int) {
			w.KeepControls(true, true)
			return newPricer(w, m, chosen).fillPilots
		},
		Merge: func(block *[]pilot, _ int) {
			for k := range all {
				all[k].merge(&(*block)[k])
			}
		},
	}.Run(plan)
	for k := range all {
		chosen[k] = all[k].choose(chancesTime)
	}
	return chosen, err
}

func (p *pricer) fillPilots(pilots *[]pilot, lo, hi int) {
	*pilots = resized(*pilots, len(p.runs))
	var c control.Sums
	var e endings
	for unit := lo; unit < hi; unit++ {
		var ending cost.Ending
		for k := range p.runs {
			e = endings{}
			ending = p.walk(&p.runs[k], unit, hi, ending)
			paid, length := p.pay(ending, &e)
			p.settle(&e)
			p.walker.Controls(&c)
			(*pilots)[k].add(&c, paid, length, &e)
		}
	}
}
