package plot

import (
	"fmt"
	"math"
	"slices"
	"time"

	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/chart"
	"dmgsh/luabind/internal/table"
)

// finiteLevels returns the distinct finite values, in rising order.
func finiteLevels(values []float64) []float64 {
	finite := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
	slices.Sort(finite)
	return slices.Compact(finite)
}

// axisOfColumn returns an axis that suits a column, and the place of each row on it.
func axisOfColumn(column *table.Column) (chart.Axis, []float64) {
	a, places := chart.Axis{Label: column.Name}, slices.Clone(column.Numbers)
	switch days := finiteLevels(places); {
	case column.Kind == table.Text || column.Kind == table.Flag:
		var index []int
		a.Names, index = levels(column)
		places = lists.Pick(counting(len(a.Names)), index)
	case column.Kind == table.Date && len(days) > 0:
		first := math.Floor(days[0])
		a.Label += fmt.Sprintf(" (days since %s)", time.Date(1899, 12, 30+int(first), 0, 0, 0, 0, time.UTC).Format(time.DateOnly))
		for k := range places {
			places[k] -= first
		}
	}
	return a, places
}

// levels names the distinct values of a column as they first come, and says which each row has.
func levels(column *table.Column) (names []string, index []int) {
	seen := map[any]int{}
	for row := range column.Len() {
		value := column.Value(row)
		k, known := seen[value]
		if !known {
			k, seen[value] = len(names), len(names)
			names = append(names, cellText(value))
		}
		index = append(index, k)
	}
	return names, index
}

func cellText(value any) string {
	switch v := value.(type) {
	case nil:
		return "-"
	case float64:
		return format.Parameter(v)
	}
	return fmt.Sprint(value)
}

// isGrid reports whether outer repeats its values, and inner tells those rows apart.
func isGrid(outer, inner *table.Column) bool {
	if inner == nil {
		return false
	}
	names, i := levels(outer)
	_, j := levels(inner)
	pairs := map[[2]int]bool{}
	for row := range i {
		pairs[[2]int{i[row], j[row]}] = true
	}
	return len(names) < len(i) && len(pairs) == len(i)
}

// fillsGrid reports whether the rows of a grid hold every pair of values.
func fillsGrid(outer, inner *table.Column) bool {
	across, _ := levels(outer)
	up, _ := levels(inner)
	return len(across)*len(up) == outer.Len()
}

// A rowGroup is the rows that share a value.
type rowGroup struct {
	label string
	rows  []int
}

// groupRows makes one group of all n rows if by is nil.
func groupRows(by *table.Column, n int) []rowGroup {
	groups, index := []rowGroup{{}}, make([]int, n)
	if by != nil {
		var names []string
		names, index = levels(by)
		groups = make([]rowGroup, len(names))
		for k, name := range names {
			groups[k].label = name
			if by.Kind != table.Text {
				groups[k].label = by.Name + " = " + name
			}
		}
	}
	for row, k := range index {
		groups[k].rows = append(groups[k].rows, row)
	}
	return groups
}
