package table

import (
	"fmt"
	"slices"
	"strings"
)

// classify says what a cell would be on its own, in any style.
func classify(c cell) Kind { return new(survey).observe(0, c) }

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
	// censored marks a column of numbers that has bounds, such as 1000+, among them.
	censored bool
}

// A vote counts, for each style of writing, the cells that it can read. Only
// cells that depend on the style take part.
type vote struct {
	cells int
	reads [3]int
	// doubt is set once two styles give one cell different values, at the index first.
	doubt bool
	first int
}

// cast reports whether any of the styles can read the cell.
func (v *vote) cast(index, styles int, read func(style int) (float64, bool)) bool {
	var reads [3]int
	readers, value, doubt := 0, 0.0, false
	for style := range styles {
		if x, ok := read(style); ok {
			doubt = doubt || readers > 0 && x != value
			reads[style], readers, value = 1, readers+1, x
		}
	}
	if doubt && !v.doubt {
		v.doubt, v.first = true, index
	}
	if doubt || readers > 0 && readers < styles {
		v.cells++
		for style, n := range reads {
			v.reads[style] += n
		}
	}
	return readers > 0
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

// isBlank knows how programs spell an empty cell. People's spellings may mean more.
func isBlank(text string) bool { return text == "" || text == "NA" || strings.EqualFold(text, "nan") }

func (r *reader) isMissing(text string) bool {
	return isBlank(text) || slices.Contains(r.Missing, text)
}

// survey finds the kind that most cells have. Text must outnumber the others, so
// that a slip among numbers is refused and does not turn them into text.
func (r *reader) survey(c *rawColumn, numbers []int, asText bool) *survey {
	s := &survey{rawColumn: c, numbers: numbers, kind: Text}
	if asText {
		return s
	}
	r.spellOutDates(s)
	var counts kindCounts
	bounds := 0
	for k, cell := range c.cells {
		if r.isMissing(cell.text) {
			continue
		}
		if !cell.plain && isLongCode(cell.text) || r.stamped && strings.HasPrefix(cell.text, textMark) {
			return &survey{rawColumn: c, kind: Text}
		}
		if number, mark := cutCensorMark(cell.text); mark != "" && !r.stamped {
			cell.text = number
			bounds++
		}
		counts[s.observe(k, cell)]++
		if k%checkEvery == 0 && r.ctx.Err() != nil {
			return &survey{rawColumn: c, kind: Text}
		}
	}
	s.kind = counts.commonestValue()
	s.censored = bounds > 0 && s.kind == Number
	// Among other words, a bound is one more word, as in the classes <5, 5-9 and 10+.
	mostlyText := counts[Text] > 0 && counts[Text]+bounds > counts.values()-bounds
	if c.isEmpty() && !r.stamped || mostlyText || !s.censored && r.holdsCodes(s, counts) {
		return &survey{rawColumn: c, kind: Text}
	}
	return s
}

// spellOutDates puts dashes in a column of dates such as 20240131. As numbers,
// they would leap by 70 at the end of each month.
func (r *reader) spellOutDates(s *survey) {
	first := slices.IndexFunc(s.cells, func(c cell) bool { return !r.isMissing(c.text) })
	isOther := func(c cell) bool { return !r.isMissing(c.text) && !isCompactDate(c.text) }
	if r.stamped || first < 0 || slices.ContainsFunc(s.cells, isOther) {
		return
	}
	if r.Dates == "" {
		r.warnf(`%s and the rest of its column were read as dates; give dates = "ymd" to confirm that, or text = {%s}`, s.where(first), quote(s.name))
	}
	for k, c := range s.cells {
		if !r.isMissing(c.text) {
			s.cells[k] = cell{text: c.text[:4] + "-" + c.text[4:6] + "-" + c.text[6:]}
		}
	}
}

// kindCounts counts cells by Kind.
type kindCounts [4]int

func (n kindCounts) values() int { return n[Number] + n[Date] + n[Flag] }

func (n kindCounts) commonestValue() Kind {
	return slices.MaxFunc([]Kind{Number, Date, Flag}, func(a, b Kind) int { return n[a] - n[b] })
}

// observe classifies a cell and lets it vote on the column's style.
func (s *survey) observe(index int, c cell) Kind {
	if c.plain || hasOnly(c.text, "") {
		return Number
	}
	// The commonest cell of a large file needs no parsing here.
	if whole, fraction, _ := strings.Cut(strings.TrimPrefix(c.text, "-"), "."); len(fraction) != 3 && hasOnly(whole, "") && hasOnly(fraction, "") {
		s.decimal.cast(index, len(decimalMarks), func(style int) (float64, bool) { return 0, decimalMarks[style] == '.' })
		return Number
	}
	if m, ok := parseMoment(c.text); ok {
		if !m.yearFirst() {
			s.order.cast(index, len(DateOrders), func(style int) (float64, bool) { return m.days(DateOrders[style]) })
		}
		return Date
	}
	if s.decimal.cast(index, len(decimalMarks), func(style int) (float64, bool) {
		x, _, ok := parseValue(c, decimalMarks[style])
		return x, ok
	}) {
		return Number
	}
	if _, ok := parseFlag(c.text); ok {
		return Flag
	}
	return Text
}

// settle returns the styles that remain for a column once its own cells, and
// then those of the other columns, have had their say.
func settle(s *survey, all []*survey, ballot func(*survey) *vote) []int {
	own := ballot(s).best()
	if len(own) < 2 || !ballot(s).doubt || ballot(s).reads[own[0]] < ballot(s).cells {
		return own[:min(len(own), 1)] // settled, or at odds with itself and sure to show a bad cell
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
	mark := byte('.')
	if slices.ContainsFunc(s.cells, func(c cell) bool { return !c.plain && strings.Contains(c.text, ",") }) {
		mark = ','
	}
	// Semicolons part the cells where the comma is the decimal mark.
	if (mark == ',') != (r.Separator == ';') {
		return 0, fmt.Errorf("%s may have a decimal mark or a mark between thousands; %s", s.where(s.decimal.first), remedy)
	}
	if r.Separator != ',' { // those who write 1.234 for a thousand do not part cells with commas
		r.warnf("%s was read as having a decimal mark, but that may stand between thousands; %s", s.where(s.decimal.first), remedy)
	}
	return mark, nil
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
