package chart

import (
	"context"
	"fmt"
	"strings"
)

// Text draws the figure for a terminal of that many columns, or 0 if they are
// not known. The warnings say what could not be shown.
func (f Figure) Text(ctx context.Context, width int, colour bool) (text string, warnings []string, err error) {
	sc, err := newScene(ctx, f)
	if err != nil {
		return "", nil, err
	}
	t := terminal{columns: usualColumns, colour: colour}
	if width > 0 {
		t.columns = min(max(width-1, fewestColumns), mostColumns)
	}
	return t.draw(sc), sc.warnings, nil
}

// A terminal is where text goes.
type terminal struct {
	columns int
	colour  bool
}

const (
	usualColumns, fewestColumns, mostColumns = 78, 40, 100
	textRows                                 = 17
)

func (t terminal) draw(sc *scene) string {
	rows := rowsFor(sc.y)
	if sc.sideways {
		rows = min(sc.sidewaysRows(), 2*mostNames+1)
	}
	yTicks := sc.y.fittingTicks(defaultTicks+2, 1, func(string) float64 { return 1 / float64(rows) })
	indent, after, notes := 0, 0, sc.notes()
	for k, tk := range yTicks {
		if sc.sideways {
			yTicks[k].label = shorten(tk.label, 2*t.columns/5, columns)
		}
		indent = max(indent, columns(yTicks[k].label)+1)
	}
	for k, n := range notes {
		notes[k].text = shorten(n.text, t.columns/3, columns)
		after = max(after, columns(notes[k].text)+1)
	}
	g := newGrid(t.columns-indent-1-after, rows, t.colour)
	g.draw(sc)

	var lines []string
	for _, label := range []string{sc.title, sc.y.label} {
		if label != "" {
			lines = append(lines, shorten(label, t.columns, columns))
		}
	}
	body := g.withYAxis(yTicks, indent)
	noted := map[int]bool{} // bars may share a row
	for _, n := range notes {
		if _, row := g.cellOf(n.at); !noted[row] {
			body[row], noted[row] = body[row]+" "+n.text, true
		}
	}
	lines = append(lines, body...)
	lines = append(lines, xAxis(sc.x, indent, g.width)...)
	lines = append(lines, t.legend(sc, g)...)
	for k, line := range lines {
		lines[k] = strings.TrimRight(line, " ")
	}
	return strings.Join(lines, "\n") + "\n"
}

// rowsFor picks a height at which even ticks from end to end each fall in the middle of a row.
func rowsFor(y scale) int {
	ticks := y.ticks(defaultTicks + 2)
	n := len(ticks) - 1
	if y.names != nil || n < 1 || ticks[0].at > slack || ticks[n].at < 1-slack {
		return textRows
	}
	return (textRows+1)/n*n + 1
}

func (g *grid) withYAxis(ticks []tick, indent int) []string {
	lines := make([]string, g.height)
	for row := range lines {
		lines[row] = strings.Repeat(" ", indent) + "│" + g.row(row)
	}
	for _, tk := range ticks {
		_, row := g.cellOf(point{0, tk.at})
		lines[row] = strings.Repeat(" ", indent-columns(tk.label)-1) + tk.label + " ┤" + g.row(row)
	}
	return lines
}

// xAxis returns the rule, the ticks' labels and the axis's label, if any.
func xAxis(x scale, indent, width int) []string {
	room := func(label string) float64 { return float64(columns(label)+3) / float64(width) }
	rule, labels := []rune(strings.Repeat("─", width)), make([]string, x.labelLines(room))
	for k, tk := range x.fittingTicks(width/8, len(labels), room) {
		column, size, line := nearest(tk.at, width), columns(tk.label), &labels[k%len(labels)]
		gap := max(min(indent+1+column-size/2, indent+1+width-size), 0) - columns(*line)
		if gap > 0 || *line == "" {
			rule[column] = '┬'
			*line += strings.Repeat(" ", gap) + tk.label
		}
	}
	lines := append([]string{strings.Repeat(" ", indent) + "└" + string(rule)}, labels...)
	if label := shorten(x.label, width, columns); label != "" {
		lines = append(lines, strings.Repeat(" ", indent+1+max(width-columns(label), 0)/2)+label)
	}
	return lines
}

func (t terminal) legend(sc *scene, g *grid) []string {
	var lines []string
	add := func(samples, labels []string) {
		const gap = "   "
		widths := make([]int, len(labels))
		for k := range labels {
			labels[k] = shorten(labels[k], t.columns-sampleColumns-1, columns)
			widths[k] = sampleColumns + 1 + columns(labels[k])
		}
		for _, row := range flow(widths, len(gap), t.columns) {
			var entries []string
			for _, k := range row {
				entries = append(entries, strings.TrimPrefix(samples[k]+" ", " ")+labels[k])
			}
			lines = append(lines, strings.Join(entries, gap))
		}
	}
	if sc.heat != nil {
		if label := sc.heat.bar.label; label != "" {
			lines = append(lines, shorten(label+":", t.columns, columns))
		}
		add(g.heatKey(sc.heat))
	}
	var samples, labels []string
	for _, e := range sc.legend() {
		samples, labels = append(samples, g.sample(e)), append(labels, e.label)
	}
	add(samples, labels)
	return lines
}

// heatKey returns each shade, and the values that it stands for.
func (g *grid) heatKey(m *heatMap) (samples, labels []string) {
	n := len(shades)
	digits := 3
	bound := func(level int) string { return fmt.Sprintf("%.*g", digits, m.bar.value(float64(level)/float64(n))) }
	for level := 1; level < n; level++ {
		for digits < 17 && bound(level) == bound(level-1) {
			digits++
		}
	}
	for level := range n {
		label := "< " + bound(level+1)
		if level == n-1 {
			label = "≥ " + bound(level)
		}
		shade := g.shade(level)
		samples, labels = append(samples, g.painted([]character{shade, shade})), append(labels, label)
	}
	return samples, labels
}
