package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// classify says what a cell would be on its own, in any style.
func classify(c cell) Kind {
	if c.plain {
		return Number
	}
	if c.text == "" {
		return Text
	}
	if _, ok := parseMoment(c.text); ok {
		return Date
	}
	for _, decimal := range []byte(".,") {
		if _, _, ok := parseValue(c, decimal); ok {
			return Number
		}
	}
	if _, ok := parseFlag(c.text); ok {
		return Flag
	}
	return Text
}

// parseValue reads a cell of a column of numbers. A duration has the unit ':'.
func parseValue(c cell, decimal byte) (x float64, unit rune, ok bool) {
	if c.plain {
		decimal = '.'
	}
	if strings.Contains(c.text, ":") {
		x, ok = parseDuration(c.text)
		return x, ':', ok
	}
	return parseNumber(c.text, decimal)
}

// A survey is what one pass over a column found.
type survey struct {
	*rawColumn
	numbers []int // of the rows
	kind    Kind
	decimal vote
	order   vote
}

// A vote gathers, for each style of writing, the cells that it can read. Only
// cells that depend on the style take part.
type vote struct {
	cells int
	first int // the index of the first of them
	reads [3]int
}

func (v *vote) cast(index int, values [3]float64, valid [3]bool, styles int) {
	alike := true
	for k := range styles {
		alike = alike && valid[k] == valid[0] && (!valid[k] || values[k] == values[0])
	}
	if alike {
		return
	}
	if v.cells++; v.cells == 1 {
		v.first = index
	}
	for k := range styles {
		if valid[k] {
			v.reads[k]++
		}
	}
}

// best lists the styles that read the most cells.
func (v *vote) best() (styles []int) {
	for k, n := range v.reads {
		if n > 0 && n == slices.Max(v.reads[:]) {
			styles = append(styles, k)
		}
	}
	return styles
}

const decimalMarks = ".,"

func (r *reader) isMissing(text string) bool {
	return text == "" || text == "NA" || strings.EqualFold(text, "nan") || slices.Contains(r.Missing, text)
}

// survey finds the kind that most cells have. Text must outnumber the others, so
// that a slip among numbers is refused and does not turn them into text.
func (r *reader) survey(c *rawColumn, numbers []int, asText bool) *survey {
	s := &survey{rawColumn: c, numbers: numbers, kind: Text}
	if asText {
		return s
	}
	var counts [4]int
	for k, cell := range c.cells {
		if r.isMissing(cell.text) {
			continue
		}
		if !cell.plain && isLongCode(cell.text) || r.stamped && strings.HasPrefix(cell.text, textMark) {
			return &survey{rawColumn: c, kind: Text}
		}
		counts[s.observe(k, cell)]++
		if k%checkEvery == 0 && r.ctx.Err() != nil {
			break
		}
	}
	if counts[Text] > counts[Number]+counts[Date]+counts[Flag] {
		return &survey{rawColumn: c, kind: Text}
	}
	s.kind = Number
	for _, kind := range []Kind{Date, Flag} {
		if counts[kind] > counts[s.kind] {
			s.kind = kind
		}
	}
	return s
}

// observe classifies a cell and lets it vote on the column's style.
func (s *survey) observe(index int, c cell) Kind {
	if c.plain || hasOnly(c.text, "") {
		return Number
	}
	var values [3]float64
	var valid [3]bool
	kind := classify(c)
	switch kind {
	case Number:
		for k := range len(decimalMarks) {
			values[k], _, valid[k] = parseValue(c, decimalMarks[k])
		}
		s.decimal.cast(index, values, valid, len(decimalMarks))
	case Date:
		m, _ := parseMoment(c.text)
		for k, order := range DateOrders {
			values[k], valid[k] = m.days(order)
		}
		s.order.cast(index, values, valid, len(DateOrders))
	}
	return kind
}

// settle returns the styles that remain for a column once its own cells, and
// then those of the other columns, have had their say.
func settle(s *survey, all []*survey, ballot func(*survey) *vote) []int {
	own := ballot(s).best()
	if len(own) < 2 || ballot(s).reads[own[0]] < ballot(s).cells {
		return own[:min(len(own), 1)] // at odds with itself, it will show a bad cell
	}
	left := slices.Clone(own)
	for _, other := range all {
		if theirs := ballot(other).best(); other.kind == s.kind && len(theirs) > 0 {
			left = slices.DeleteFunc(left, func(style int) bool { return !slices.Contains(theirs, style) })
		}
	}
	if len(left) == 0 {
		return own
	}
	return left
}

func (s *survey) where(index int) string {
	return fmt.Sprintf("row %d, column %s: %s", s.numbers[index], quote(s.name), quote(s.cells[index].text))
}

func (r *reader) decimalMark(s *survey, all []*survey) (byte, error) {
	if r.Decimal != 0 {
		return r.Decimal, nil
	}
	styles := settle(s, all, func(s *survey) *vote { return &s.decimal })
	if len(styles) < 2 {
		return decimalMarks[append(styles, 0)[0]], nil
	}
	const remedy = `give decimal = "." or decimal = ","`
	pointed := !slices.ContainsFunc(s.cells, func(c cell) bool { return !c.plain && strings.Contains(c.text, ",") })
	switch {
	case !pointed || r.Separator == ';':
		return 0, fmt.Errorf("%s may have a decimal mark or a mark between thousands; %s", s.where(s.decimal.first), remedy)
	case r.Separator != ',': // those who write 1.234 for a thousand do not part cells with commas
		r.warnf("%s was read with a decimal point, but the point may stand between thousands; %s", s.where(s.decimal.first), remedy)
	}
	return '.', nil
}

func (r *reader) dateOrder(s *survey, all []*survey) (string, error) {
	if r.Dates != "" {
		return r.Dates, nil
	}
	styles := settle(s, all, func(s *survey) *vote { return &s.order })
	if len(styles) < 2 {
		return DateOrders[append(styles, 0)[0]], nil
	}
	// 01.02.2024 and 01-Feb-24 have the day first wherever they are in use.
	if m, _ := parseMoment(s.cells[s.order.first].text); styles[0] == 0 && (m.dotted && len(m.parts[2]) == 4 || !isDigit(m.parts[1][0])) {
		return DateOrders[0], nil
	}
	var choices []string
	for _, k := range styles {
		choices = append(choices, fmt.Sprintf("dates = %q if the %s comes first", DateOrders[k], []string{"day", "month", "year"}[k]))
	}
	return "", fmt.Errorf("%s is an ambiguous date; give %s", s.where(s.order.first), strings.Join(choices, ", or "))
}

// A cellParser reads one cell. All cells of a column must give the same unit,
// or none, and want says what a cell that it refuses should have been.
type cellParser struct {
	parse func(cell) (x float64, unit rune, ok bool)
	want  string
}

func (r *reader) parser(s *survey, all []*survey) (cellParser, error) {
	switch s.kind {
	case Flag:
		return cellParser{want: "true or false", parse: func(c cell) (float64, rune, bool) {
			x, ok := parseFlag(c.text)
			return x, 0, ok
		}}, nil
	case Date:
		order, err := r.dateOrder(s, all)
		want := "a date"
		if s.order.cells > 0 {
			want += fmt.Sprintf(" in the order %q", order)
		}
		return cellParser{want: want, parse: func(c cell) (float64, rune, bool) { return parseDateCell(c, order) }}, err
	}
	decimal, err := r.decimalMark(s, all)
	want := "a number"
	if decimal == ',' {
		want += " with a decimal comma"
	}
	return cellParser{want: want, parse: func(c cell) (float64, rune, bool) { return parseValue(c, decimal) }}, err
}

// parseDateCell gives the unit 'Z' to a time with a zone, and 'L' to a local one.
func parseDateCell(c cell, order string) (x float64, unit rune, ok bool) {
	m, ok := parseMoment(c.text)
	if !ok {
		return 0, 0, false
	}
	if unit = 'L'; m.zoned {
		unit = 'Z'
	}
	x, ok = m.days(order)
	return x, unit, ok
}

func (r *reader) column(s *survey, all []*survey) (Column, error) {
	if s.kind == Text {
		return r.textColumn(s), nil
	}
	p, err := r.parser(s, all)
	if err != nil {
		return Column{}, err
	}
	c := Column{Name: s.name, Kind: s.kind, Numbers: make([]float64, len(s.cells))}
	var empty []int
	model, modelUnit := -1, rune(0)
	for k, cell := range s.cells {
		if r.isMissing(cell.text) {
			c.Numbers[k], empty = math.NaN(), append(empty, k)
			continue
		}
		x, unit, ok := p.parse(cell)
		if !ok {
			return Column{}, s.badCell(k, "is not "+p.want)
		}
		if model < 0 {
			model, modelUnit = k, unit
		} else if unit != modelUnit {
			return Column{}, s.badCell(k, fmt.Sprintf("is not written like %s in row %d", quote(s.cells[model].text), s.numbers[model]))
		}
		c.Numbers[k] = x
	}
	if len(empty) > 0 && r.Missing == nil && !r.stamped {
		r.warnf("column %s has %s, first in row %d, read as NaN; give missing = {} if that is expected",
			quote(s.name), count(len(empty), "empty cell"), s.numbers[empty[0]])
	}
	return c, nil
}

func (s *survey) badCell(index int, fault string) error {
	row := s.numbers[index]
	remedy := fmt.Sprintf("correct it, or give missing = {%s} to read it as empty, skip = {%d} to leave out the row, or text = {%s} to read the column as text",
		quote(s.cells[index].text), row, quote(s.name))
	if index == 0 {
		remedy += fmt.Sprintf("; if this row names the columns, give header = %d", row)
	}
	return fmt.Errorf("%s %s; %s", s.where(index), fault, remedy)
}

func (r *reader) textColumn(s *survey) Column {
	texts := make([]string, len(s.cells))
	for k, c := range s.cells {
		if r.stamped {
			texts[k] = unescape(c.text)
		} else if !slices.Contains(r.Missing, c.text) {
			texts[k] = tidy(c.text)
		}
	}
	return Texts(s.name, texts)
}
