package direct

import (
	"cmp"
	"math"
	"slices"

	"dmgsh/engine/model"
)

const (
	// fewAtoms is how many light atoms are worth an integral each.
	fewAtoms = 200
	// maxPairs limits the pairs of shock counts at the two ends of an interval.
	maxPairs = 1 << 19
)

// shockDamage is the degradation of a unit with independent gaps and damages.
type shockDamage struct {
	*cycle
	timeSteps, totalSteps []float64 // the heavier atoms of the sums
}

// inspectShocks returns the tally of a policy that inspects a unit with shocks.
func (s *Solver) inspectShocks(t *tables, p model.Policy) estimate {
	// Between inspections, the unit is as good as left to fail.
	c := s.newCycle(t, model.Policy{}, []int{cmp.Or(p.N, never)})
	c.lightStops = fewAtoms
	horizon, stops := c.explore(model.T.Get(p))
	if horizon < model.T.Get(p) && math.IsInf(s.gaps.Mean(), 1) && c.inService(horizon)[0] > noUnits {
		panic(unsupported("its mean gap is infinite, and so is the number of inspections"))
	}
	_, shocks := c.shocks(0, horizon*(1+instant), s.strength.at(0))
	d := &shockDamage{
		cycle:      c,
		timeSteps:  s.timeAtoms.breakpoints(max(shocks, 2), horizon*(1+instant), fewAtoms),
		totalSteps: s.totalAtoms.breakpoints(max(shocks, 2), s.strength.at(0), fewAtoms),
	}
	slices.Sort(stops)
	return (&inspections{s, d, p, horizon, stops}).estimate()
}

func (d *shockDamage) within(t, level float64) float64 { return d.belowAt(t, level)[0] }

func (d *shockDamage) follow(from, to, limit float64) func(t, floor float64) loss {
	if g, ok := d.times.summer.(gammaSums); ok && g.Shape == 1 && d.counts[0] == never {
		top := d.strength.at(max(from, 0))
		growth := func(time float64) *family { return newFamily(d.totalAfter(time, top), d.totalSteps, top) }
		return followIncrements(d, growth, d.strength, from, limit)
	}
	return d.newPairs(from, to, limit).lossBy
}

// totalAfter returns the distribution function, up to top, of the total at age t.
func (d *shockDamage) totalAfter(t, top float64) func(x float64) []float64 {
	from, to := d.shocks(t, t, top*(1+4*tie))
	time := d.times.upTo(t, from, to)
	return func(x float64) []float64 {
		total := d.totals.upTo(x, from, to+1)
		end := max(min(to, total.end()), from)
		above := time.at(end)
		for j := max(from, total.first); j < end; j++ {
			above += (time.at(j) - time.at(j+1)) * (1 - total.at(j))
		}
		return []float64{1 - above}
	}
}

// followIncrements is degradation.follow where the growth of the total over a
// time does not depend on the past.
func followIncrements(d degradation, growth func(time float64) *family, strength *curve, from, limit float64) func(t, floor float64) loss {
	passed, first := 1.0, (*family)(nil)
	if from >= 0 {
		passed, first = d.within(from, limit), growth(from)
	}
	return func(t, floor float64) loss {
		level := strength.at(t)
		if from < 0 || level < limit {
			return loss{failed: max(passed-d.within(t, level), 0)}
		}
		s := straddle{first, growth(t - from), limit * (1 - tie), level * (1 - tie), matrix{{1}}, nearTo(floor)}
		chance, doubt := s.solve()
		return loss{failed: max(chance[0][0], 0), doubt: doubt}
	}
}

// nearTo returns the error allowed in a share of failures.
func nearTo(floor float64) func(float64) float64 {
	return func(failed float64) float64 { return inspectionTolerance / 2 * (floor + failed) }
}

// pairs follows units by their number of shocks i at an inspection, and the
// number n since. Given both, age and damage are independent.
type pairs struct {
	*shockDamage
	from, limit float64
	least, more int       // the first i, and the greatest n, which stands for any more too
	had, passed []float64 // by i: its chance, and that of a total below the limit

	timeBefore, timeSince, totalBefore, totalSince *family
}

func (d *shockDamage) newPairs(from, to, limit float64) *pairs {
	top := d.strength.at(max(from, 0))
	_, since := d.shocks(0, to-max(from, 0), top)
	p := &pairs{shockDamage: d, from: from, limit: limit, more: since + 1, had: []float64{1}, passed: []float64{1}}
	if from < 0 {
		return p
	}
	least, end := d.shocks(from, from, limit)
	end = max(end, least+1)
	if (end-least)*p.more > maxPairs {
		panic(unsupported("it has too many shocks between inspections"))
	}
	p.least = least
	p.timeBefore = newFamily(d.times.family(least, end), d.timeSteps, from)
	p.timeSince = newFamily(d.times.family(0, p.more), d.timeSteps, to)
	p.totalBefore = newFamily(d.totals.family(least, end), d.totalSteps, limit)
	p.totalSince = newFamily(d.totals.family(0, p.more), d.totalSteps, top)
	time := p.timeBefore.cdf(from)
	p.had, p.passed = make([]float64, end-least), p.totalBefore.cdf(limit*(1-tie))
	for i := range p.had {
		p.had[i] = time[i] - time[i+1]
	}
	return p
}

// family returns the distribution functions of the sums of from to to terms.
func (s *sums) family(from, to int) func(x float64) []float64 {
	return func(x float64) []float64 {
		c, p := s.upTo(x, from, to), make([]float64, to-from+1)
		for k := range p {
			p[k] = c.at(from + k)
		}
		return p
	}
}

// left returns the greatest n that counts in row i, and whether it is shock N.
func (p *pairs) left(i int) (n int, counted bool) {
	n = p.counts[0] - p.least - i
	return min(n, p.more), n <= p.more
}

func (p *pairs) lossBy(t, floor float64) (l loss) {
	p.check()
	broken, bound, doubt := p.broken(t, floor)
	if p.counts[0] == never && bound < inspectionTolerance/100*floor {
		return loss{failed: bound / 2, doubt: doubt + bound/2}
	}
	// gain is what shock n adds to the chance of having failed.
	gain := newMatrix(len(p.had), p.more+1)
	if p.counts[0] != never {
		l.counted, l.fatal, l.spared = make([]float64, len(gain)), make([]float64, len(gain)), make([]float64, len(gain))
	}
	for i, row := range gain {
		most, counted := p.left(i)
		before := 0.0
		for n := range most + 1 {
			row[n], before = broken[i][n]-before, broken[i][n]
		}
		if counted {
			row[most] -= before
			l.fatal[i], l.spared[i] = before, p.passed[i]-before
		}
	}
	shocked, timeDoubt := p.shocked(t, gain, l.spared, floor+bound/4)
	for i := range l.counted {
		if most, counted := p.left(i); counted {
			l.counted[i] = shocked[i][most]
		}
	}
	l.failed, l.doubt = max(shocked.dot(gain), 0), doubt+timeDoubt
	return l
}

// broken returns the chances that i shocks leave the total below the limit, and n
// more take it to the strength at age t; and a bound on the failures that follow.
func (p *pairs) broken(t, floor float64) (chances matrix, bound, doubt float64) {
	// To have n shocks since the inspection takes at least n − 1 whole gaps.
	weights, gaps := newMatrix(len(p.had)+1, p.more+1), p.times.upTo(t-max(p.from, 0), 0, p.more)
	for i, had := range p.had {
		for n := range weights[i] {
			weights[i][n] = had * gaps.at(n-1)
		}
	}
	level := p.strength.at(t)
	if p.from >= 0 && level >= p.limit {
		s := straddle{p.totalBefore, p.totalSince, p.limit * (1 - tie), level * (1 - tie), weights, nearTo(floor)}
		chances, doubt = s.solve()
		return chances, chances.dot(weights), doubt
	}
	chances = newMatrix(len(weights), p.more+1)
	below := p.totals.below(level, p.least, p.least+len(p.had)+p.more)
	for i := range p.had {
		for n := range chances[i] {
			chances[i][n] = max(p.passed[i]-below.at(p.least+i+n), 0)
		}
	}
	return chances, chances.dot(weights), 0
}

// shocked returns the chances of i shocks by the inspection and n or more since,
// by age t. They will be weighed by gain, and those of shock N by spared too.
func (p *pairs) shocked(t float64, gain matrix, spared []float64, failures float64) (chances matrix, doubt float64) {
	if p.from < 0 {
		return matrix{p.times.family(0, p.more)(t)}, 0
	}
	// With late[i][n] the chance that shock i comes by the inspection and shock
	// i + n after t, the answer is had[i] − late[i][n] + late[i+1][n−1].
	weights := newMatrix(len(gain)+1, p.more+1)
	for i, row := range gain {
		most, counted := p.left(i)
		for n := 1; n <= most; n++ {
			weight := row[n]
			if counted && n == most {
				weight -= spared[i] * failures // as the error is judged against the failures
			}
			weights[i][n] -= weight
			weights[i+1][n-1] += weight
		}
	}
	s := straddle{p.timeBefore, p.timeSince, p.from, t, weights, func(float64) float64 { return nearTo(failures)(0) }}
	late, doubt := s.solve()
	chances = newMatrix(len(gain), p.more+1)
	for i, row := range chances {
		row[0] = p.had[i]
		for n := 1; n < len(row); n++ {
			row[n] = p.had[i] - late[i][n] + late[i+1][n-1]
		}
	}
	return chances, doubt
}
