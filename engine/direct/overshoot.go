package direct

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// An overshoot holds, by j, the probability that the total is below a limit after
// j shocks and that the next shock takes it to the strength or beyond.
type overshoot struct {
	masses
	doubt float64 // bounds the sum of the errors
}

func (o *overshoot) at(j int) float64 {
	if o.first <= j && j < o.first+len(o.w) {
		return o.w[j-o.first]
	}
	return 0
}

// totals describes the total damage after any number of shocks.
type totals struct {
	*sums
	densities gammaDensities // if the damage is gamma
	law       *law
	atoms     *atomSums
	overshot  memo[[3]float64, overshoot]
}

// overshoot serves from ≤ j ≤ to, for limit < strength, to a relative tolerance.
func (d *totals) overshoot(limit, strength, tolerance float64, from, to int) overshoot {
	if limit <= 0 || d.law.Survival((strength-limit)*(1-tie)) < negligible {
		return overshoot{}
	}
	return d.overshot.get([3]float64{limit, strength, tolerance}, from, to, func(from, to int) (overshoot, int) {
		var o overshoot
		g, gamma := d.summer.(gammaSums)
		switch {
		case gamma && g.Shape == 1:
			o.masses = d.memoryless(limit, strength, from, to)
		case gamma && g.Shape <= maxDensityShape:
			o = d.byDensity(g, limit, strength, tolerance, from, to)
		default:
			o = d.byRest(limit, strength, tolerance, from, to)
			o.masses = o.plus(d.byAtoms(limit, strength, from, to))
		}
		return o, len(o.w)
	})
}

// memoryless uses that an exponential shock passes a limit by an exponential amount.
func (d *totals) memoryless(limit, strength float64, from, to int) masses {
	below, fatal := d.below(limit, from, to+1), d.law.Survival(strength-limit)
	m := between(&below, &below, from, to)
	for k := range m.w {
		m.w[k] = fatal * (below.at(m.first+k) - below.at(m.first+k+1))
	}
	return m
}

// between returns zeros for the j at which a sum may lie between two levels.
func between(lower, upper *column, from, to int) masses {
	first := max(lower.first-1, from)
	return masses{first, make([]float64, max(min(upper.end(), to+1)-first, 0))}
}

// byAtoms is the part in which the last shock takes the value of an atom.
func (d *totals) byAtoms(limit, strength float64, from, to int) masses {
	var m masses
	upper := d.below(limit, from, to)
	fatal := strength * (1 - tie)
	for k := len(d.law.atoms) - 1; k >= 0 && d.law.atoms[k].at > fatal-limit; k-- {
		a := d.law.atoms[k]
		lower := d.upTo(fatal-a.at, from, to)
		if m.w == nil {
			m = between(&lower, &upper, from, to)
		}
		for i := range m.w {
			m.w[i] += a.mass * max(upper.at(m.first+i)-lower.at(m.first+i), 0)
		}
	}
	return m
}

// byRest is the part in which the last shock comes from the continuous rest: an
// integral over the total before it.
func (d *totals) byRest(limit, strength, tolerance float64, from, to int) overshoot {
	if d.law.restAbove(strength-limit) < negligible {
		return overshoot{}
	}
	start := 0.0
	if strength > d.law.reach { // no shock is fatal from lower totals
		start = max(math.Floor(strength/d.law.reach)-1, 0) * d.law.reach
	}
	var sum overshoot
	if start == 0 { // a total of exactly 0 lies in no panel
		zero := d.upTo(0, from, to)
		sum.masses = between(&column{}, &zero, from, to)
		for k := range sum.w {
			sum.w[k] = zero.at(sum.first+k) * d.law.restAbove(strength)
		}
	}
	panels := quadrature[overshoot]{
		measure: func(lo, hi float64) overshoot { return d.fromPanel(lo, hi, strength, from, to) },
		judge: func(panels []panel[overshoot]) []float64 {
			errs, total := make([]float64, len(panels)), rareFailure+floats.Sum(sum.w)
			for k, p := range panels {
				errs[k], total = p.value.doubt, total+math.Abs(floats.Sum(p.value.w))
			}
			floats.Scale(1/(tolerance*total), errs)
			return errs
		},
		splits: 120,
	}.over(start, max(limit*(1-tie), start))
	for _, p := range panels {
		sum = overshoot{sum.plus(p.value.masses), sum.doubt + p.value.doubt}
	}
	return sum
}

// fromPanel is the overshoot from totals in (lo, hi].
func (d *totals) fromPanel(lo, hi, strength float64, from, to int) overshoot {
	var fatal samples
	var columns [nodes]column
	totals := nodesOn(lo, hi)
	for a, x := range totals {
		fatal[a], columns[a] = d.law.restAbove(strength-x), d.upTo(x, from, to)
	}
	fine, coarse := rules()[0].of(&fatal), rules()[1].of(&fatal)
	// Two steps in one place would look the same to both rules.
	roughness := fatal.roughness()
	o := overshoot{masses: between(&columns[0], &columns[nodes-1], from, to)}
	for k := range o.w {
		var rise samples
		base := columns[0].at(o.first + k)
		for a := range columns {
			rise[a] = columns[a].at(o.first+k) - base
		}
		exact := d.takeAtoms(o.first+k, &totals, &rise, strength)
		rest := fine.dot(&rise)
		o.w[k] = exact + rest
		o.doubt += max(math.Abs(rest-coarse.dot(&rise)), roughness*rise[nodes-1])
	}
	return o
}

// takeAtoms takes the steps out of the rise of the total of j shocks over a panel,
// if they are few, and returns the overshoot from them.
func (d *totals) takeAtoms(j int, totals, rise *samples, strength float64) (sum float64) {
	const many = 64
	if len(d.law.atoms) == 0 {
		return 0
	}
	row := d.atoms.row(j)
	row = row[row.count(totals[0]):row.count(totals[nodes-1])]
	if len(row) > many {
		return 0
	}
	for _, step := range row {
		sum += step.mass * d.law.restAbove(strength-step.at)
		for a := nodes - 1; totals[a] >= step.at; a-- {
			rise[a] -= step.mass
		}
	}
	return sum
}
