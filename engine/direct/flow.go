package direct

import (
	"math"

	"dmgsh/engine/internal/cost"
)

// The entries of a flow.
const (
	byT       = int(cost.AtT)
	byN       = int(cost.AtN)
	byZ       = int(cost.AtZ)
	byFailure = int(cost.Failure)
	uptime    = byFailure + 1
	unseen    = uptime + 1 // the time spent failed, before that is found
	inspected = uptime + 2
	// untilFailure is the time in service of the units that fail.
	untilFailure = uptime + 3
)

// A flow holds the share of cycles that end each way, and the mean times and
// inspections, over some span of ages.
type flow [untilFailure + 1]float64

// A tally is a flow as it is, and with each event weighed by its discount factor.
type tally struct{ plain, discounted flow }

func (t *tally) add(entry int, amount, discount float64) {
	t.plain[entry] += amount
	t.discounted[entry] += amount * discount
}

// fail adds failures at an age, given its discount factor and discounted length.
func (t *tally) fail(share, age, discount, length float64) {
	t.add(byFailure, share, discount)
	t.plain[untilFailure] += share * age
	t.discounted[untilFailure] += share * length
}

func (t *tally) merge(other *tally) {
	for e := range t.plain {
		t.plain[e] += other.plain[e]
		t.discounted[e] += other.discounted[e]
	}
}

func (t *tally) distance(other *tally) (d tally) {
	for e := range t.plain {
		d.plain[e] = math.Abs(t.plain[e] - other.plain[e])
		d.discounted[e] = math.Abs(t.discounted[e] - other.discounted[e])
	}
	return d
}

// An estimate is a tally with the errors of its entries.
type estimate struct {
	tally
	err tally
	// doubt is an error in the share of failures that finer ages would not mend.
	doubt float64
}

func (e *estimate) merge(other *estimate) {
	e.tally.merge(&other.tally)
	e.err.merge(&other.err)
	e.doubt += other.doubt
}

// A moment is the state of the cycle at one age, for a range of shock numbers.
type moment struct {
	age, limit, strength float64
	discount, length     float64 // the discount factor, and its integral so far
	time, total          column
	overshoot            overshoot
}

func (c *cycle) moment(t float64, from, to int) moment {
	m := moment{age: t, time: c.times.upTo(t, from, to)}
	m.discount, m.length = cost.Discounted(c.discount, t)
	m.limit, m.strength = c.levels(t)
	m.total = c.totals.below(m.limit, from, to)
	return m
}

// prepareShocks readies m for shock, and returns the doubt in its failures.
func (c *cycle) prepareShocks(m *moment, tolerance float64, from, to int) float64 {
	if m.limit < m.strength {
		m.overshoot = c.totals.overshoot(m.limit, m.strength, tolerance, from, to-1)
	}
	return m.overshoot.doubt
}

// shockTolerance eases the tolerance of overshoots where they count for little:
// on a short span of ages, with at most this chance of any one shock.
func (c *cycle) shockTolerance(lo, hi, chance float64) float64 {
	if c.strength.level && c.movingZ == nil {
		return c.tolerance / 32 // one overshoot serves every age, and its doubt counts at each
	}
	if !(lo < hi && hi < math.Inf(1)) {
		return c.tolerance
	}
	return c.tolerance * powerBelow(max(min(hi/(hi-lo)/4, 0.1/chance, 1e4), 1))
}

// shock returns the chances that a unit is below the limit after j shocks, and
// that one more at this moment leaves it so, or triggers Z, or breaks it.
func (m *moment) shock(j int) (stays, triggers, breaks float64) {
	stays = m.total.at(j + 1)
	leaves := m.total.at(j) - stays
	if m.limit == m.strength {
		return stays, 0, leaves
	}
	breaks = m.overshoot.at(j)
	return stays, leaves - breaks, breaks
}

// greatestShockChance returns the greatest chance that any one shock comes between two moments.
func greatestShockChance(before, after *column, from, to int) (most float64) {
	for j := from + 1; j <= to; j++ {
		most = max(most, after.at(j)-before.at(j))
	}
	return most
}

// toCounts adds up stretches from ≤ j < to, by two rules, for each value of N.
// Stretch j is the time between shocks j and j + 1. Only the last stretch of a
// cycle can end it by N.
func (c *cycle) toCounts(from, to int, doubt float64, stretch func(j int, byRule *[2]tally)) []estimate {
	estimates := make([]estimate, len(c.counts))
	var sum [2]tally
	for k, n := range c.counts {
		for ; from < min(n, to); from++ {
			clearN(&sum)
			stretch(from, &sum)
		}
		if from != n {
			clearN(&sum)
		}
		estimates[k] = estimate{sum[0], sum[0].distance(&sum[1]), doubt}
	}
	return estimates
}

func clearN(byRule *[2]tally) {
	for k := range byRule {
		byRule[k].plain[byN], byRule[k].discounted[byN] = 0, 0
	}
}

// during integrates the flows between two ages.
func (c *cycle) during(lo, hi float64) []estimate {
	from, to := c.shocks(lo, hi, c.limit(lo))
	var moments [nodes]moment
	for a, t := range nodesOn(lo, hi) {
		moments[a] = c.moment(t, from, to)
	}
	doubt := 0.0
	chance := greatestShockChance(&moments[0].time, &moments[nodes-1].time, from, to)
	if chance > 0 {
		tolerance := c.shockTolerance(lo, hi, chance)
		for a := range moments {
			doubt += chance * rules()[0].dx[a] * c.prepareShocks(&moments[a], tolerance, from, to)
		}
	}
	return c.toCounts(from, to, doubt, func(j int, byRule *[2]tally) {
		var next, within, below, stays, triggers, breaks samples
		for a := range moments {
			m := &moments[a]
			next[a], below[a] = m.time.at(j+1), m.total.at(j)
			within[a] = m.time.at(j) - next[a]
			stays[a], triggers[a], breaks[a] = m.shock(j)
		}
		for k, r := range rules() {
			t, shocked, worn := &byRule[k], r.against(&next), r.against(&below)
			for a := 0; a < nodes; a += r.stride {
				m := &moments[a]
				z, failure := shocked[a]*triggers[a], shocked[a]*breaks[a]
				if m.limit == m.strength {
					failure -= worn[a] * within[a]
				} else {
					z -= worn[a] * within[a]
				}
				t.add(byN, shocked[a]*stays[a], m.discount)
				t.add(byZ, z, m.discount)
				t.fail(failure, m.age, m.discount, m.length)
				t.add(uptime, (hi-lo)*r.dx[a]*within[a]*below[a], m.discount)
			}
		}
	})
}

// atOnce returns the flows from lo to hi as if all happened at age t. This is
// where ties are settled. A negative lo is before the cycle begins. An infinite
// hi is for ever, with no more wear.
func (c *cycle) atOnce(lo, t, hi float64) []estimate {
	start, end := max(lo, 0), hi
	if math.IsInf(hi, 1) {
		end = t
	}
	from, to := c.shocks(start, hi, c.limit(start))
	before, oldLimit := column{first: 1}, math.Inf(1)
	if lo < 0 {
		from = 0
	} else {
		before, oldLimit = c.times.upTo(lo, from, to), c.limit(lo)
	}
	now, after := c.moment(end, from, to), c.times.upTo(hi, from, to)
	wasBelow := c.totals.below(oldLimit, from, to)
	// A unit that the limit overtakes just as a shock comes takes that shock
	// first, for failure beats Z.
	overtaken := now
	overtaken.limit = min(oldLimit, now.strength)
	overtaken.total = c.totals.below(overtaken.limit, from, to)
	doubt := greatestShockChance(&before, &after, from, to)
	if doubt > 0 {
		tolerance := c.shockTolerance(start, hi, doubt)
		doubt *= c.prepareShocks(&now, tolerance, from, to) + c.prepareShocks(&overtaken, tolerance, from, to)
	}
	// Wear meets any margin before it breaks the unit, however soon after. Only a jump skips it.
	marginFirst := c.margin > 0 && lo >= 0 && !c.strength.jumpsBetween(lo, end)
	zeroGap := c.gaps.atoms.upTo(0)
	return c.toCounts(from, to, doubt, func(j int, byRule *[2]tally) {
		within, shocked := before.at(j)-before.at(j+1), after.at(j+1)-before.at(j+1)
		firstShock := shocked - zeroGap*(after.at(j)-before.at(j))
		stays, triggers, breaks := now.shock(j)
		_, _, breaksFirst := overtaken.shock(j)
		preempted := firstShock * (breaksFirst - breaks)
		sum := &byRule[0]
		sum.add(byN, shocked*stays, now.discount)
		sum.add(byZ, shocked*triggers+within*(overtaken.total.at(j)-now.total.at(j))-preempted, now.discount)
		failures, worn := shocked*breaks+preempted, within*(wasBelow.at(j)-overtaken.total.at(j))
		if marginFirst {
			sum.add(byZ, worn, now.discount)
		} else {
			failures += worn
		}
		sum.fail(failures, now.age, now.discount, now.length)
		sum.add(uptime, (t-start)*within*wasBelow.at(j)+(end-t)*(after.at(j)-after.at(j+1))*now.total.at(j), now.discount)
		byRule[1] = *sum
	})
}
