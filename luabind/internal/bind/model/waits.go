package model

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
)

var waitsRecord = api.NewRecord(api.Type{
	Name: "waits", Noun: "a table of waits",
	Summary: "A rule as a table: after a shock, how long to wait for the next one before replacing the unit.",
	Doc: "Any table with these three columns is a `rule`, such as one from `dmg.read`. Its rows go by age, then by total. " +
		"Between two totals the wait is interpolated. Between two ages it is that of the later one, " +
		"but the earlier one's replacement stands if it falls between the two.",
	Fields: []api.Param{
		{Name: "age", Kind: api.Numbers, Doc: "at the shock; 0 for a new unit"},
		{Name: "total", Kind: api.Numbers, Doc: "just after it"},
		{Name: "wait", Kind: api.Numbers, Doc: "0 is to replace at once, and math.huge not at all"},
	},
	Show: func(c *api.Call, t *lua.LTable) string { return limitsText(ToWaits(c, t)) },
})

var waitsKind = api.Kind{Type: "dmg.waits|dmg.table", Want: "a table with the columns age, total and wait", Accepts: IsWaits}

// IsWaits reports whether v is a rule in the form of a table.
func IsWaits(v lua.LValue) bool {
	t, ok := v.(*lua.LTable)
	return ok && api.Table.Accepts(t.RawGetString("age")) && api.Table.Accepts(t.RawGetString("total")) && api.Table.Accepts(t.RawGetString("wait"))
}

// ToWaits converts a table that IsWaits.
func ToWaits(c *api.Call, t *lua.LTable) (w model.Waits) {
	var columns [3][]float64
	for k, name := range []string{"age", "total", "wait"} {
		cells, _ := api.List(t.RawGetString(name))
		for row, cell := range cells {
			x, ok := cell.(lua.LNumber)
			if !ok {
				c.Failf("rule: row %d of %s must be a number, got %s", row+1, name, api.Describe(cell))
			}
			columns[k] = append(columns[k], float64(x))
		}
		if len(columns[k]) != len(columns[0]) {
			c.Failf("rule: age has %d rows, but %s has %d", len(columns[0]), name, len(columns[k]))
		}
	}
	for row, age := range columns[0] {
		if row == 0 || age != w[len(w)-1].Age {
			w = append(w, model.WaitsAt{Age: age})
		}
		at := &w[len(w)-1]
		at.Totals, at.Waits = append(at.Totals, columns[1][row]), append(at.Waits, columns[2][row])
	}
	if err := w.Validate(); err != nil {
		c.Failf("rule: %v", err)
	}
	return w
}

func newWaits(c *api.Call, w model.Waits) *lua.LTable {
	var ages, totals, waits []float64
	for _, at := range w {
		for range at.Totals {
			ages = append(ages, at.Age)
		}
		totals, waits = append(totals, at.Totals...), append(waits, at.Waits...)
	}
	return field.Set(waitsRecord.New(c),
		field.Of("age", api.NewList(c.L, ages...)), field.Of("total", api.NewList(c.L, totals...)), field.Of("wait", api.NewList(c.L, waits...)))
}

// roundSteps returns 0 and the multiples of a round step up to end, about n in all.
func roundSteps(end float64, n int) []float64 {
	values := []float64{0}
	if end < 1e-290 {
		return values
	}
	power := math.Pow(10, math.Floor(math.Log10(end/float64(n))))
	step := math.Ceil(end/float64(n)/power) * power
	for k := 1; k < n && float64(k)*step <= end; k++ {
		values = append(values, numeric.Rounded(float64(k)*step, 3))
	}
	return values
}

// SinceValues returns round times since the last shock at which to show the limits of w.
func SinceValues(w model.Waits) []float64 {
	longest := 0.0
	for _, at := range w {
		for _, wait := range at.Waits {
			if !math.IsInf(wait, 1) {
				longest = max(longest, wait)
			}
		}
	}
	times := []float64{0}
	if longest < 1e-290 {
		return times
	}
	for _, share := range []float64{0.03, 0.1, 0.25, 0.45, 0.7} {
		times = append(times, numeric.Rounded(share*longest, 1))
	}
	// The last is rounded up, so that it takes in a wait until just before a shock.
	digit := math.Pow(10, math.Floor(math.Log10(longest))-1)
	return slices.Compact(append(times, numeric.Rounded(math.Ceil(longest/digit)*digit, 2)))
}

// limitsText shows, for a few ages and times since the last shock, the total from which w replaces.
func limitsText(w model.Waits) string {
	oldest := 0.0
	for _, at := range w {
		if at.Waits[0] > 0 {
			oldest = at.Age
		}
	}
	var text strings.Builder
	text.WriteString("replace once the total damage reaches this, by age and time since the last shock\n")
	out, sinces := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight), SinceValues(w)
	if len(w) > 1 {
		sinces = slices.DeleteFunc(sinces, func(since float64) bool { return since > 0.8*oldest })
	}
	row := func(label string, cell func(since float64) string) {
		cells := []string{label}
		for _, since := range sinces {
			cells = append(cells, cell(since))
		}
		_, _ = fmt.Fprintln(out, strings.Join(cells, "\t")+"\t") // it writes to memory
	}
	limit := func(age, since float64) string {
		switch x := w.Limit(age, since); {
		case since > age:
			return "-"
		case math.IsInf(x, 1):
			return "never"
		default:
			return format.Significant(x, 3)
		}
	}
	row("since", format.Parameter)
	if len(w) == 1 {
		row("any age", func(since float64) string { return limit(since, since) })
	} else {
		for _, age := range roundSteps(oldest, 10) {
			row("age "+format.Parameter(age), func(since float64) string { return limit(age, since) })
		}
	}
	_ = out.Flush()
	return strings.TrimSuffix(text.String(), "\n")
}
