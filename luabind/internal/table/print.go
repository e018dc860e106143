package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"

	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
	figures "dmgsh/luabind/internal/bind/format"
)

const (
	longestPrinted = 200 // rows; of a longer table only the ends are shown
	printedEnd     = 10
	widestText     = 60
)

// String aligns the table for reading, with its numbers rounded.
func (t *Table) String() string {
	if len(t.Columns) == 0 {
		return "an empty table"
	}
	rows := t.printedRows()
	lines := make([]string, 1+len(rows))
	for _, c := range t.Columns {
		for k, cell := range c.aligned(rows, t.isSaving(&c)) {
			lines[k] += cell + "  "
		}
	}
	for k := range lines {
		lines[k] = strings.TrimRight(lines[k], " ")
	}
	if len(rows) < t.Len() {
		lines[printedEnd] += fmt.Sprintf("\n... %d more rows ...", t.Len()-len(rows))
	}
	return strings.Join(lines, "\n")
}

func (t *Table) printedRows() []int {
	var rows []int
	for row := range t.Len() {
		if t.Len() <= longestPrinted || row < printedEnd || row >= t.Len()-printedEnd {
			rows = append(rows, row)
		}
	}
	return rows
}

// isSaving tells the fraction of a cost rate that is saved, which prints as a
// percentage as in a result, from a user's own column of money.
func (t *Table) isSaving(c *Column) bool {
	hasRate := slices.ContainsFunc(t.Columns, func(other Column) bool { return other.Name == "rate" })
	return hasRate && c.Name == "saving" && c.Kind == Number && !slices.ContainsFunc(c.Numbers, func(x float64) bool { return x > 1 })
}

// aligned returns the name and the cells of rows, padded to one width.
func (c *Column) aligned(rows []int, asPercent bool) []string {
	cells := []string{printable(c.Name)}
	decimals := c.decimals(rows)
	for _, row := range rows {
		cell := c.printed(row, decimals)
		if asPercent && c.Numbers[row] >= -math.MaxFloat64 {
			cell = figures.Percent(c.Numbers[row])
		}
		cells = append(cells, cell)
	}
	width := 0
	for _, cell := range cells {
		width = max(width, runewidth.StringWidth(cell))
	}
	pad := runewidth.FillRight
	if c.Kind == Number {
		pad = runewidth.FillLeft
	}
	for k := range cells {
		cells[k] = pad(cells[k], width)
	}
	return cells
}

func (c *Column) printed(row, decimals int) string {
	if c.Kind == Text {
		return printable(c.Texts[row])
	}
	switch x := c.Numbers[row]; {
	case math.IsNaN(x):
		return "-"
	case c.Kind != Number || math.IsInf(x, 0):
		return format(c.Kind, x)
	case decimals < 0:
		return strconv.FormatFloat(x, 'g', c.digits(), 64)
	default:
		return strconv.FormatFloat(x, 'f', decimals, 64)
	}
}

// digits is how many are worth showing: few for a standard error, and all for a
// trigger, such as T or best_T, which a reader may type back in.
func (c *Column) digits() int {
	lastWord := c.Name[strings.LastIndexByte(c.Name, '_')+1:]
	switch {
	case lastWord == "se":
		return 2
	case slices.Contains(model.Triggers(), model.Trigger(lastWord)):
		return model.TriggerDigits
	}
	return 5
}

// decimals is how many places line the numbers up and show the leading digits
// of each, or -1 if they need exponents.
func (c *Column) decimals(rows []int) int {
	if c.Kind != Number {
		return 0
	}
	places, smallest, largest := 0, math.Inf(1), 0.0
	for _, row := range rows {
		if x := math.Abs(c.Numbers[row]); x > 0 && x <= math.MaxFloat64 {
			digits, power := numeric.Scientific(x, c.digits())
			places = max(places, len(strings.TrimRight(digits[len("0."):], "0"))-power)
			smallest, largest = min(smallest, x), max(largest, x)
		}
	}
	if largest == 0 {
		return 0
	}
	if smallest < 1e-6 || largest >= 1e15 {
		return -1
	}
	// Small values get at least three digits, but do not lengthen the large ones further.
	enough := max(float64(c.digits()-1)-math.Floor(math.Log10(largest)), 2-math.Floor(math.Log10(smallest)), 0)
	if c.digits() == model.TriggerDigits {
		return places
	}
	return min(places, int(enough))
}

// printable keeps a text on its line and keeps it from steering the terminal.
func printable(text string) string {
	return runewidth.Truncate(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text), widestText, "...")
}
