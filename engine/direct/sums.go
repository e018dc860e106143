package direct

import (
	"math"
	"sort"
)

// A column holds, for one x and a range of j, the probability that the sum of j
// terms is at most x. That falls with j, so only the part between 1 and 0 is kept.
type column struct {
	first int // of p; it is 1 before, and 0 after
	p     []float64
}

func (c column) at(j int) float64 {
	switch {
	case j < c.first:
		return 1
	case j < c.end():
		return c.p[j-c.first]
	}
	return 0
}

// end is the first j whose probability is 0.
func (c column) end() int { return c.first + len(c.p) }

// A summer computes the distributions of the sums of independent, like terms.
type summer interface {
	// column serves from ≤ j ≤ to, where from ≥ 1 and x is finite and ≥ 0.
	column(x float64, from, to int) column
}

// sums remembers the columns of a summer.
type sums struct {
	summer summer
	known  memo[float64, column]
}

// upTo returns the column of P(sum ≤ x) for from ≤ j ≤ to.
func (s *sums) upTo(x float64, from, to int) column {
	switch {
	case x < 0:
		return column{}
	case math.IsInf(x, 1) || to < 1:
		return column{first: to + 1}
	case from == to: // a probe is not worth remembering
		return s.summer.column(x, from, to)
	}
	return s.known.get(x, from, to, func(from, to int) (column, int) {
		c := s.summer.column(x, max(from, 1), to)
		return c, len(c.p)
	})
}

// below returns the column of P(sum < level). A sum that differs from level only
// by rounding has reached it.
func (s *sums) below(level float64, from, to int) column {
	if level <= 0 {
		return column{}
	}
	return s.upTo(level*(1-tie), from, to)
}

// A memo remembers values that each serve a range of shock numbers.
type memo[K comparable, V any] struct {
	entries map[K]memoEntry[V]
	size    int
}

type memoEntry[V any] struct {
	from, to int
	value    V
}

// get returns the value for key, computing it and its size in words if need be.
func (m *memo[K, V]) get(key K, from, to int, compute func(from, to int) (V, int)) V {
	const capacity, overhead = 1 << 20, 12
	if e, ok := m.entries[key]; ok {
		if e.from <= from && to <= e.to {
			return e.value
		}
		from, to = min(from, e.from), max(to, e.to)
	}
	value, size := compute(from, to)
	m.size += size + overhead
	if m.entries == nil || m.size > capacity {
		m.entries, m.size = map[K]memoEntry[V]{}, size
	}
	m.entries[key] = memoEntry[V]{from, to, value}
	return value
}

// firstIn returns the least j in [from, to] for which holds is true, or to + 1.
func firstIn(from, to int, holds func(j int) bool) int {
	return from + sort.Search(to-from+1, func(k int) bool { return holds(from + k) })
}
