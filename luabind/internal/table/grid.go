package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A grid holds the cells below the header, still as text.
type grid struct {
	header  row
	numbers []int // of the rows
	columns []*rawColumn
	used    int // wanted columns with a name or a value; the others take no room
}

// A rawColumn is a column whose kind is not yet known.
type rawColumn struct {
	name          string
	cells         []cell // they stop at the last value, until convert pads them
	wanted, named bool
}

func (c *rawColumn) padTo(rows int) {
	c.cells = append(c.cells, make([]cell, rows-len(c.cells))...)
}

func (c *rawColumn) isEmpty() bool { return row{cells: c.cells}.width() == 0 }

// checkEvery is how many rows pass between looks at the context.
const checkEvery = 1 << 12

// collect gathers the rows below header.
func (r *reader) collect(source rows, header row) (*grid, error) {
	g := &grid{header: header}
	if err := r.nameColumns(g, header.width()); err != nil {
		return nil, err
	}
	skip := map[int]bool{}
	for _, number := range r.Skip {
		skip[number] = true
	}
	var summaries []row
	var short []int
	for x, err := range source {
		if err == nil && len(g.numbers)%checkEvery == 0 {
			err = r.ctx.Err()
		}
		if err != nil {
			return nil, err
		}
		if x.number <= header.number || skip[x.number] {
			continue
		}
		if err := r.add(g, x); err != nil {
			return nil, err
		}
		if !r.workbook && len(x.cells) < header.width() {
			short = append(short, x.number)
		}
		if r.Skip == nil && x.isSummary() && !r.isOwnRow(header, x) {
			summaries = append(summaries, row{x.number, slices.Clone(x.cells)})
		}
	}
	if short != nil {
		r.warnf("%s fewer cells than the header, first row %d; the last columns were taken to be empty there", have(len(short), "row"), short[0])
	}
	r.dropSummaries(g, summaries)
	if len(g.numbers) == 0 && !r.stamped {
		return nil, fmt.Errorf("no data follow the header in row %d", header.number)
	}
	return g, nil
}

// have gives "1 row has" or "2 rows have".
func have(n int, noun string) string {
	if n == 1 {
		return count(n, noun) + " has"
	}
	return count(n, noun) + " have"
}

func (r *reader) nameColumns(g *grid, width int) error {
	names := r.columnNames(g.header, width)
	for k, name := range names {
		g.columns = append(g.columns, &rawColumn{
			name:   name,
			wanted: len(r.Columns) == 0 || r.stamped && isStampName(name),
			named:  r.stamped || g.header.cells[k].text != "",
		})
	}
	for k, name := range slices.Concat(r.Columns, r.Text) {
		found := Find(names, name)
		if found < 0 {
			return fmt.Errorf("no column is named %s; the header is %v", quote(name), strings.TrimSuffix(g.header.String(), ","))
		}
		if k < len(r.Columns) {
			g.columns[found].wanted = true
		}
	}
	for _, c := range g.columns {
		if c.wanted && c.named {
			g.used++
		}
	}
	return nil
}

func (r *reader) add(g *grid, x row) error {
	if x.width() > len(g.columns) {
		if err := r.widen(g, x); err != nil {
			return err
		}
	}
	for k, value := range x.cells[:min(len(x.cells), len(g.columns))] {
		if value.text == "" {
			continue
		}
		c := g.columns[k]
		if r.quotesSpanRows(value, len(g.columns)) {
			r.warnf("row %d, column %s, has a quoted text of several lines that look like rows; if they are, remove the quotes", x.number, quote(c.name))
		}
		if !c.wanted {
			continue
		}
		if !c.named && c.cells == nil {
			g.used++
			if err := checkSize(len(g.numbers), g.used); err != nil {
				return err
			}
		}
		c.padTo(len(g.numbers))
		c.cells = append(c.cells, value)
	}
	g.numbers = append(g.numbers, x.number)
	return checkSize(len(g.numbers), g.used)
}

// widen admits cells to the right of the header. In a text file they are the
// sign of a separator inside a value, which shifts the rest of the row.
func (r *reader) widen(g *grid, x row) error {
	if !r.workbook {
		return fmt.Errorf("%v has %d cells, but the header has %d; put quotes around a value that holds %q, or settle it with separator, header or skip = {%d}",
			x, x.width(), len(g.columns), string(rune(r.Separator)), x.number)
	}
	if len(r.Columns) > 0 {
		return nil
	}
	for range x.width() - len(g.columns) {
		g.columns = append(g.columns, &rawColumn{wanted: true})
	}
	return nil
}

// quotesSpanRows detects two stray quotes, such as ditto marks, that pair up.
func (r *reader) quotesSpanRows(c cell, width int) bool {
	return c.multiline && !r.stamped && strings.Count(c.text, string(rune(r.Separator))) >= width-1
}

// convert gives each wanted column its kind.
func (r *reader) convert(g *grid) (*Table, error) {
	var columns []*survey
	quiet := reader{stamped: r.stamped} // doubled names have had their warning
	names := quiet.columnNames(g.header, len(g.columns))
	asText := map[int]bool{}
	for _, name := range r.Text {
		asText[Find(names, name)] = true
	}
	for k, c := range g.columns {
		if c.wanted && (c.named || !c.isEmpty()) {
			c.name = names[k] // new for those to the right of the header
			c.padTo(len(g.numbers))
			columns = append(columns, r.survey(c, g.numbers, asText[k]))
		}
		if err := r.ctx.Err(); err != nil {
			return nil, err
		}
	}
	t := &Table{Rows: g.numbers}
	for _, s := range columns {
		c, err := r.column(s, columns)
		err = errors.Join(err, r.ctx.Err())
		if err != nil {
			return nil, err
		}
		t.Columns, s.cells = append(t.Columns, c), nil
	}
	if r.stamped {
		return t, unstamp(t)
	}
	return t, nil
}
