package direct

import (
	"cmp"
	"math"
	"slices"
)

// sweep returns the whole cycle's tally for each value of T in ages, which rise,
// and each value of N. One integration over age serves them all.
func (c *cycle) sweep(ages []float64) [][]estimate {
	horizon, stops := 0.0, []float64(nil)
	// Where nothing depends on age, Wald's identity gives the whole answer.
	ageless := c.strength.level && c.movingZ == nil && c.discount == 0
	if !ageless || !math.IsInf(ages[0], 1) {
		horizon, stops = c.explore(last(ages))
	}
	for _, t := range ages {
		if t <= horizon {
			stops = append(stops, t)
		}
	}
	pieces := c.integrate(stops)

	table := make([][]estimate, len(ages))
	sum := make([]estimate, len(c.counts))
	reached := 0.0
	for k, t := range ages {
		for ; len(pieces) > 0 && pieces[0].lo < t; pieces = pieces[1:] {
			mergeAll(sum, pieces[0].value)
			reached = pieces[0].hi
		}
		table[k] = slices.Clone(sum)
		if t <= reached {
			c.endAt(t, reached, table[k])
		} else {
			c.endAfter(reached, t, table[k])
		}
	}
	return table
}

func mergeAll(sum, more []estimate) {
	for k := range sum {
		sum[k].merge(&more[k])
	}
}

// endAt replaces by T the units in service at the close of the instant of age t.
func (c *cycle) endAt(t, closing float64, row []estimate) {
	discount := math.Exp(-c.discount * t)
	for k, share := range c.inService(closing) {
		row[k].add(byT, share, discount)
		row[k].add(uptime, (t-closing)*share, discount)
	}
}

// endAfter settles the cycles that outlast the horizon, where T = t is later
// still. Each gap that a unit begins adds its excess over the horizon.
func (c *cycle) endAfter(horizon, t float64, row []estimate) {
	left := c.inService(horizon)
	if last(left) <= noUnits {
		return
	}
	excess := c.gaps.excess(horizon, t)
	mergeAll(row, c.atOnce(horizon, horizon, math.Inf(1)))
	for k, stretches := range c.stretches(horizon) {
		time := stretches * excess
		row[k].plain[uptime] += time
		if c.discount > 0 {
			time = math.Exp(-c.discount*horizon) * min(time, left[k]/c.discount)
		}
		row[k].discounted[uptime] += time
	}
}

// integrate returns the flows up to the last stop, in pieces in order of age.
// Each stop, and age 0, is an instant in which events tie.
func (c *cycle) integrate(stops []float64) []panel[[]estimate] {
	slices.Sort(stops)
	instants := []panel[[]estimate]{{-1, 0, c.atOnce(-1, 0, 0)}}
	base := slices.Clone(instants[0].value)
	q := quadrature[[]estimate]{
		measure: c.during,
		judge:   func(panels []panel[[]estimate]) []float64 { return c.judge(base, panels) },
		splits:  400,
	}
	var panels []panel[[]estimate]
	for k, reached := 0, 0.0; k < len(stops); k++ {
		t := stops[k]
		if t <= reached {
			continue
		}
		lo := max(t*(1-instant), reached)
		for k+1 < len(stops) && stops[k+1] <= t*(1+instant) {
			k++
		}
		hi := stops[k] * (1 + instant)
		if lo > reached {
			panels = append(panels, q.panel(reached, lo))
		}
		instants = append(instants, panel[[]estimate]{lo, hi, c.atOnce(lo, t, hi)})
		mergeAll(base, last(instants).value)
		reached = hi
	}
	pieces := append(q.refine(panels), instants...)
	slices.SortFunc(pieces, func(a, b panel[[]estimate]) int { return cmp.Compare(a.lo, b.lo) })
	return pieces
}

// judge returns the worst relative error that each panel brings to the length of
// a cycle, to any share, or to the failures, which may be rare and dear.
func (c *cycle) judge(base []estimate, panels []panel[[]estimate]) []float64 {
	sum := slices.Clone(base)
	for _, p := range panels {
		mergeAll(sum, p.value)
	}
	errs := make([]float64, len(panels))
	for k, p := range panels {
		for n := range sum {
			e, total := &p.value[n].err, &sum[n]
			errs[k] = max(errs[k], relative(&e.plain, &total.plain), relative(&e.discounted, &total.discounted))
		}
		errs[k] /= c.tolerance
	}
	return errs
}

func relative(err, total *flow) float64 {
	return err[byN] + err[byZ] + err[byFailure]/(math.Abs(total[byFailure])+rareFailure) +
		err[uptime]/(math.Abs(total[uptime])+tiny)
}
