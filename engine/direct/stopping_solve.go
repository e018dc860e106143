package direct

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
)

// A stopping problem charges each unit of time in service at minus a trial rate.
// All its values are relative to replacing the unit at once.
type stopping struct {
	*grid
	segments []segment
	// income is what a unit of time in service earns, and penalty what a failure adds.
	income, penalty float64
	// slack is the loss that a wait may have, for the sake of a short table.
	slack float64
	// ample is a wait that no gap outlasts, which is as good as one for ever.
	ample float64
	// shocked holds, by total and age, the value of a shock that comes there.
	shocked matrix
	values  []float64 // of waiting to the end of each segment, for one state
}

// A choice is the best wait in one state, and the range of those as good as it.
type choice struct{ wait, lo, hi float64 }

// bestWaits solves the stopping problem backwards, from the oldest and most damaged state.
func (g *grid) bestWaits(rate float64) model.Waits {
	p := &g.prices
	net := func(ending int) float64 {
		return p.ByEnding[ending].Cost(p.replacement[ending], p.perDowntime) - rate*p.ByEnding[ending].Length
	}
	s := stopping{
		grid: g, segments: g.segments(g.discount), shocked: newMatrix(g.totals.nodes, g.ages.nodes),
		income: rate - p.running + g.discount*net(byT), penalty: net(byFailure) - net(byT),
	}
	s.values = make([]float64, len(s.segments))
	s.slack = 5e-4 * math.Abs(s.income) * g.gaps.cappedMean(g.gaps.Quantile(0.9))
	if g.ages.nodes > 1 {
		s.slack = min(s.slack, 1e-4*math.Abs(s.income)*g.ages.end())
	}
	s.ample = numeric.Least(tiny, huge, func(wait float64) bool { return g.gaps.Survival(wait) <= noGap })
	deadlines := g.deadlines()
	waits := make(model.Waits, g.ages.nodes)
	kept, choices := make([]float64, g.totals.nodes), make([]choice, g.totals.nodes)
	for k := g.ages.nodes - 1; k >= 0; k-- {
		g.check()
		fatal, live := g.fatalAt(k), g.live(k)
		clear(kept)
		clear(choices)
		for i := g.totals.nodes - 1; i >= 0; i-- {
			// A shock may leave the unit in the state that it found it in.
			elsewhere := s.penalty * fatal[i]
			if i < live {
				n := min(len(g.damage), live-i)
				elsewhere += floats.Dot(g.damage[1:n], kept[i+1:i+n])
				choices[i], kept[i] = s.choose(k, i, elsewhere, deadlines[i]-g.ages.at(k))
			}
			s.shocked[i][k] = elsewhere + g.damage[0]*kept[i]
		}
		waits[k] = g.simplify(g.ages.at(k), choices[:min(live+1, len(choices))])
	}
	return waits
}

// deadlines returns, by total, the age by which a unit must be replaced before it
// wears out. The total may lie anywhere up to the next node.
func (g *grid) deadlines() []float64 {
	ages, end := make([]float64, g.totals.nodes), g.ages.end()
	for i := range ages[:len(ages)-1] {
		total := g.totals.at(i + 1)
		if g.totals.exact {
			total = g.totals.at(i)
		}
		worn := func(t float64) bool { return g.strength.at(t)*(1-tie) <= total }
		switch {
		case worn(end * (1 + instant)):
			ages[i] = numeric.Least(0, end, worn) * (1 - 10*instant)
		case g.open:
			ages[i] = math.Inf(1)
		default:
			ages[i] = end
		}
	}
	return ages
}

// choose returns the best wait, up to longest, at the kth age and the ith total, and its value.
func (s *stopping) choose(k, i int, elsewhere, longest float64) (c choice, best float64) {
	if longest <= 0 {
		return c, 0
	}
	later := s.shocked[i][k:]
	later[0] = elsewhere
	oldest := len(later) - 1
	// The value v of a wait is sum + again·v, where again is the chance of coming back to this state.
	var sum, again float64
	values, at := s.values[:0], -1
	for j := range s.segments {
		seg := &s.segments[j]
		early, late := min(seg.steps, oldest), min(seg.steps+1, oldest)
		share := 1.0
		if seg.to > longest {
			share = seg.share(longest)
		}
		if share == 0 && !math.IsInf(seg.to, 1) {
			break
		}
		sum += share * (seg.early*later[early] + seg.late*later[late] - s.income*seg.uptime)
		if early == 0 {
			again += share * s.damage[0] * seg.early
		}
		if late == 0 {
			again += share * s.damage[0] * seg.late
		}
		value := sum / max(1-again, negligible)
		values = append(values, value)
		if value <= best && (j > 0 || value < 0) {
			best, at = value, j
		}
		if share < 1 {
			break
		}
	}
	if best == 0 {
		return c, 0
	}
	return s.around(values, at, longest), best
}

// around returns the wait to the end of segment at, with the range in which values stay within the slack.
func (s *stopping) around(values []float64, at int, longest float64) choice {
	end := func(j int) float64 { return min(s.segments[j].to, longest) }
	if end(at) >= s.ample*(1-tie) {
		return choice{math.Inf(1), math.Inf(1), math.Inf(1)}
	}
	most := values[at] + s.slack
	// edge goes from the end of a segment that is good enough towards that of its neighbour, which is not.
	edge := func(good, bad int) float64 {
		if s.segments[max(good, bad)].whole {
			return end(good)
		}
		return end(good) + (end(bad)-end(good))*(most-values[good])/(values[bad]-values[good])
	}
	lo, hi := at, at
	for lo > 0 && values[lo-1] <= most {
		lo--
	}
	for hi+1 < len(values) && values[hi+1] <= most {
		hi++
	}
	c := choice{end(at), end(lo), end(hi)}
	if lo > 0 {
		c.lo = edge(lo, lo-1)
	}
	if hi+1 < len(values) {
		c.hi = edge(hi, hi+1)
	}
	// A wait that few gaps outlast costs little whatever it is, but people read it.
	c.lo, c.hi = max(c.lo, c.wait-s.ample/40), min(c.hi, c.wait+s.ample/40)
	return c
}

// simplify returns few straight lines that keep within the range of each choice.
func (g *grid) simplify(age float64, choices []choice) model.WaitsAt {
	row := model.WaitsAt{Age: age}
	add := func(total, wait float64) { row.Totals, row.Waits = append(row.Totals, total), append(row.Waits, wait) }
	add(0, choices[0].wait)
	for from := 0; from+1 < len(choices); {
		start := last(row.Waits)
		to, wait := reachFrom(choices[from:], start)
		to += from
		if to == from+1 && wait < start && !g.totals.exact {
			// What lies between the two waits may be worse than both, and the shorter is safe.
			add(g.totals.at(from)+g.totals.step/1000, wait)
		}
		if to+1 < len(choices) || wait != last(row.Waits) {
			add(g.totals.at(to), wait)
		}
		from = to
	}
	return row
}

// reachFrom returns the furthest choice that a straight line from the wait start
// at the first can reach, and the wait there.
func reachFrom(choices []choice, start float64) (to int, wait float64) {
	if math.IsInf(start, 1) {
		for to+1 < len(choices) && math.IsInf(choices[to+1].wait, 1) {
			to++
		}
		return max(to, 1), choices[max(to, 1)].wait
	}
	least, most := math.Inf(-1), math.Inf(1) // slopes
	for k := 1; k < len(choices); k++ {
		c, run := choices[k], float64(k)
		least, most = max(least, (c.lo-start)/run), min(most, (c.hi-start)/run)
		if least > most || k > 1 && math.IsInf(c.wait, 1) {
			break
		}
		to, wait = k, min(max(c.wait, start+least*run), start+most*run)
		wait = min(max(wait, c.lo), c.hi) // against rounding
	}
	return to, wait
}

// follow takes a new unit forwards through the grid under a table of waits.
func (g *grid) follow(waits model.Waits, segments []segment, discount float64) (f flow, reached reach) {
	shocked := newMatrix(g.totals.nodes, g.ages.nodes) // the mean number of shocks that come in each state
	byAge, byTotal := make([]float64, g.ages.nodes), make([]float64, g.totals.nodes)
	within := floats.CumSum(make([]float64, len(g.damage)), g.damage)
	arrivals := make([]float64, g.totals.nodes)
	arrivals[0] = 1
	for k := range g.ages.nodes {
		g.check()
		fatal, live := g.fatalAt(k), g.live(k)
		for i := range arrivals {
			later := shocked[i][k:]
			if i < live && arrivals[i]+later[0] > negligible/1e3 {
				wait := waits.After(g.ages.at(k), g.totals.at(i))
				visits := (arrivals[i] + g.damage[0]*later[0]) / max(1-g.damage[0]*comesAtOnce(segments, wait, len(later)-1), negligible)
				f[uptime] += spread(segments, wait, visits, later)
				byTotal[i] += visits
				if g.ages.nodes > 1 && wait > 0 {
					byAge[int(min(float64(k)+wait/g.ages.step, float64(g.ages.nodes-1)))] += visits * g.gaps.Survival(wait)
				}
			}
			if later[0] == 0 {
				continue
			}
			f[byFailure] += later[0] * fatal[i]
			byAge[k] += later[0]
			if i < live {
				addScaled(arrivals[i+1:live], later[0], g.damage[1:])
				offGrid := 1 - within[min(len(arrivals)-i, len(within))-1]
				byTotal[len(byTotal)-1] += later[0] * max(offGrid-fatal[i], 0)
			}
		}
		clear(arrivals)
	}
	f[byT] = max(1-f[byFailure]-discount*f[uptime], 0)
	return f, reach{g.ages.reachOf(byAge), g.totals.reachOf(byTotal)}
}

// comesAtOnce returns the chance that a shock ends a wait at the age node at
// which it began, which is so many steps from the last.
func comesAtOnce(segments []segment, wait float64, oldest int) (chance float64) {
	for j := 0; j < len(segments) && (segments[j].steps == 0 || oldest == 0); j++ {
		seg, share := &segments[j], 1.0
		if seg.to > wait*(1+tie) {
			share = seg.share(wait)
		}
		chance += share * seg.early
		if oldest == 0 {
			chance += share * seg.late
		}
	}
	return chance
}

// spread adds the shocks that end so many waits to the ages from now on, and returns their time in service.
func spread(segments []segment, wait, visits float64, later []float64) (uptime float64) {
	oldest := len(later) - 1
	for j := range segments {
		seg, weight := &segments[j], visits
		ends := seg.to > wait*(1+tie)
		if ends {
			weight *= seg.share(wait)
		}
		later[min(seg.steps, oldest)] += weight * seg.early
		later[min(seg.steps+1, oldest)] += weight * seg.late
		uptime += weight * seg.uptime
		if ends {
			break
		}
	}
	return uptime
}

// reachOf returns the value above which the nodes hold few units.
func (a axis) reachOf(units []float64) float64 {
	k := len(units) - 1
	for above := units[k]; k > 0 && above < fewLeft; above += units[k] {
		k--
	}
	return a.at(k + 1)
}
