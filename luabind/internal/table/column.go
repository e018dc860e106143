package table

import (
	"fmt"
	"math"
	"slices"
)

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
	unit = 'L'
	if m.zoned {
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
		if s.censored {
			cell.text, _ = cutCensorMark(cell.text)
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
	if s.censored {
		return r.censoredColumn(s, c.Numbers), nil
	}
	if len(empty) > 0 && r.Missing == nil && !r.stamped && !mayBeEmpty(s, all) {
		r.warnf("column %s has %s, first in row %d, read as NaN; give missing = {} if that is expected",
			quote(s.name), count(len(empty), "empty cell"), s.numbers[empty[0]])
	}
	return c, nil
}

func (s *survey) badCell(index int, fault string) error {
	row, remedy := s.numbers[index], "correct it"
	if _, mark := cutCensorMark(s.cells[index].text); mark != "" { // to drop it would bias a fit
		return fmt.Errorf("%s %s; write it like the rest of its column, as dmg.fit.dist takes such a bound as censored", s.where(index), fault)
	}
	if index == 0 {
		remedy = fmt.Sprintf("if the row holds units, give skip = {%d}, and if it names the columns, header = %[1]d; otherwise correct it", row)
	}
	return fmt.Errorf("%s %s; %s, or give missing = {%s} to read it as empty, skip = {%d} to leave out the row, or text = {%s} to read the column as text",
		s.where(index), fault, remedy, quote(s.cells[index].text), row, quote(s.name))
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
