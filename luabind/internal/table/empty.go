package table

import (
	"slices"
	"strings"
	"unicode"
)

// intervalEnds are the usual names of the two columns of an interval.
var intervalEnds = [][2]string{
	{"lower", "upper"}, {"lo", "hi"}, {"low", "high"}, {"left", "right"}, {"from", "to"}, {"start", "end"},
}

// unitFacts are the columns that a list of units in service may leave unknown.
var unitFacts = []string{"total", "shocks", "since", "strength"}

// mayBeEmpty reports whether an empty cell has a meaning in the column s: an
// interval that is open at that end, or a fact that is not known of a unit.
func mayBeEmpty(s *survey, all []*survey) bool {
	has := func(word string) bool {
		return slices.ContainsFunc(all, func(other *survey) bool { return other != s && other.isCalled(word) })
	}
	for _, ends := range intervalEnds {
		if s.isCalled(ends[0]) && has(ends[1]) || s.isCalled(ends[1]) && has(ends[0]) {
			return true
		}
	}
	return slices.Contains(unitFacts, strings.ToLower(s.name)) && has("unit") && has("age")
}

// isCalled lets the name go on after the word, as in "Upper (days)".
func (s *survey) isCalled(word string) bool {
	rest, ok := strings.CutPrefix(strings.ToLower(s.name), word)
	return ok && strings.IndexFunc(rest, unicode.IsLetter) != 0
}
