package direct

import (
	"slices"
	"sort"
)

// An atom is a value that has probability of its own.
type atom struct {
	at, mass float64
	through  float64 // the mass of this atom and of those below it
}

// atoms are in rising order.
type atoms []atom

// newAtoms fills in the running totals of a sorted list.
func newAtoms(list []atom) atoms {
	var sum, lost float64 // Kahan's sum: a million equal masses must total 1
	for k, a := range list {
		term := a.mass - lost
		next := sum + term
		sum, lost = next, (next-sum)-term
		list[k].through = sum
	}
	return list
}

// count is the number of atoms at or below x.
func (as atoms) count(x float64) int {
	return sort.Search(len(as), func(k int) bool { return as[k].at > x })
}

// upTo is the mass at or below x.
func (as atoms) upTo(x float64) float64 { return as[:as.count(x)].total() }

func (as atoms) total() float64 {
	if len(as) == 0 {
		return 0
	}
	return as[len(as)-1].through
}

// merged appends to out the atoms of a, and those of b moved and weighed by one
// more term. Values that differ only by rounding become one, as do all from top up.
func merged(out, a, b []atom, term atom, top float64) []atom {
	for len(a) > 0 || len(b) > 0 {
		var next atom
		if len(b) == 0 || len(a) > 0 && a[0].at <= b[0].at+term.at {
			next, a = a[0], a[1:]
		} else {
			next, b = atom{at: b[0].at + term.at, mass: b[0].mass * term.mass}, b[1:]
		}
		n := len(out) - 1
		if n >= 0 && (next.at <= out[n].at*(1+tie/2) || out[n].at >= top) {
			out[n].mass += next.mass
		} else if next.mass > negligible/1e3 {
			out = append(out, next)
		}
	}
	return out
}

// atomSums lists the atoms of the sums of 1, 2, … terms exactly, for as long as
// they are few. Once they are many each is light, and the lattice takes them over.
type atomSums struct {
	rows   []atoms // by the number of terms
	top    float64 // no one asks about sums this high
	closed bool    // no later row is listed
	work   int
}

const (
	maxRowAtoms  = 30_000
	maxAtomsWork = 30_000_000
)

func newAtomSums(term atoms, top float64) *atomSums {
	return &atomSums{top: top, rows: []atoms{newAtoms([]atom{{mass: 1}}), term}}
}

// row returns the listed atoms of the sum of j terms.
func (s *atomSums) row(j int) atoms {
	for j >= len(s.rows) && !s.closed {
		s.extend()
	}
	if j < len(s.rows) {
		return s.rows[j]
	}
	return nil
}

func (s *atomSums) extend() {
	previous := last(s.rows)
	var row, spare []atom
	for _, term := range s.rows[1] {
		row, spare = merged(spare[:0], row, previous, term, s.top), row
		s.work += len(row)
		if len(row) > maxRowAtoms || s.work > maxAtomsWork {
			s.closed = true
			return
		}
	}
	s.work += 8 * len(row) // storage counts too
	s.closed = len(row) == 0
	s.rows = append(s.rows, newAtoms(slices.Clone(row)))
}

// blur is the error in a probability at up to x that comes of atoms that were
// handed over. It matters where rows grow slowly: their atoms coincide, as whole
// numbers do, and so stay heavy.
func (s *atomSums) blur(x float64) (most float64) {
	row := last(s.rows)
	if !s.closed || 2*len(row) >= 3*len(s.rows[len(s.rows)-2]) {
		return 0
	}
	for _, a := range row[:row.count(x)] {
		most = max(most, a.mass/2)
	}
	return most
}

// breakpoints returns the values up to top at which sums of up to n terms have
// atoms that an integration should stop at. Light atoms are left out when they
// are many: together they are close to a smooth curve.
func (s *atomSums) breakpoints(n int, top float64, many int) []float64 {
	const heavy, light = 4e-3, 1e-9
	var heavier, lighter []float64
	for j := 1; j <= n; j++ {
		row := s.row(j)
		row = row[:row.count(top)]
		if len(row) == 0 {
			break
		}
		for _, a := range row {
			if a.mass >= heavy {
				heavier = append(heavier, a.at)
			} else if a.mass >= light {
				lighter = append(lighter, a.at)
			}
		}
	}
	lighter = distinct(lighter)
	if len(lighter) <= many || n == 1 {
		heavier = append(heavier, lighter...)
	}
	return distinct(heavier)
}

// distinct sorts xs and drops those that tie with an earlier one.
func distinct(xs []float64) []float64 {
	slices.Sort(xs)
	kept := xs[:0]
	for _, x := range xs {
		if len(kept) == 0 || x > kept[len(kept)-1]*(1+tie) {
			kept = append(kept, x)
		}
	}
	return kept
}
