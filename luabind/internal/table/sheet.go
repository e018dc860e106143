package table

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
)

func (w *workbook) readShared(part string) error {
	text, err := w.text(part, MaxBytes)
	if err != nil {
		return err
	}
	w.shared = []string{}
	for s := (scanner{rest: text}); s.next(); {
		if s.opens("si") {
			w.shared = append(w.shared, s.richText("si"))
		}
	}
	return checkSize(len(w.shared), 1)
}

// richText joins the runs of text in the element that has just opened.
func (s *scanner) richText(element string) string {
	var text strings.Builder
	phonetic := false
	for open := !s.empty; open && s.next() && !s.closes(element); {
		if s.name == "rPh" {
			phonetic = !s.closing && !s.empty
		} else if s.opens("t") && !phonetic {
			text.WriteString(s.text())
		}
	}
	return trim(unescapeControls(text.String()))
}

// unescapeControls restores what a workbook writes as _x000D_, and unifies line ends.
func unescapeControls(text string) string {
	var out strings.Builder
	for {
		k := strings.Index(text, "_x")
		if k < 0 {
			return strings.ReplaceAll(out.String()+text, "\r\n", "\n")
		}
		units, rest := cutEscapes(text[k:])
		if units == nil {
			k, rest = k+1, rest[1:]
		}
		out.WriteString(text[:k] + string(utf16.Decode(units)))
		text = rest
	}
}

// cutEscapes takes a whole run of them, as one letter may need two.
func cutEscapes(text string) (units []uint16, rest string) {
	const size = len("_x000D_")
	for ; len(text) >= size && strings.HasPrefix(text, "_x") && text[size-1] == '_'; text = text[size:] {
		unit, err := strconv.ParseUint(text[2:size-1], 16, 16)
		if err != nil {
			break
		}
		units = append(units, uint16(unit))
	}
	return units, text
}

// rows yields the rows of a sheet's XML.
func (w *workbook) rows(text string) rows {
	return func(yield func(row, error) bool) {
		var current row
		spanned := 0
		for s := (scanner{rest: text}); s.next(); {
			var err error
			switch {
			case s.opens("row"):
				current = row{current.number + 1, current.cells[:0]}
				if number, err := strconv.Atoi(s.attribute("r")); err == nil {
					current.number = number
				}
			case s.opens("c"):
				err = w.readCell(&s, &current)
			case s.closes("row"):
				spanned += len(current.cells)
				if err := checkSpan(spanned, current); err != nil {
					yield(row{}, err)
					return
				}
				if !current.isEmpty() && !yield(current, nil) {
					return
				}
			case s.name == "sheetData" && (s.closing || s.empty):
				return
			}
			if err != nil {
				yield(row{}, damaged(fmt.Errorf("row %d: %w", current.number, err)))
				return
			}
		}
		yield(row{}, damaged(errors.New("a sheet ends too early")))
	}
}

// readCell puts the cell that has just opened in its place in r.
func (w *workbook) readCell(s *scanner, r *row) error {
	column, kind, style := columnIndex(s.attribute("r")), s.attribute("t"), atoi(s.attribute("s"))
	placed := column >= 0
	if !placed {
		column = len(r.cells)
	}
	if column < len(r.cells) || column >= MaxColumns {
		return errors.New("a cell is out of place")
	}
	var text string
	formula := false
	for open := !s.empty; open && s.next() && !s.closes("c"); {
		switch {
		case s.opens("v"):
			text = trim(s.text())
		case s.opens("is"):
			text = s.richText("is")
		case s.opens("f"):
			formula = true
		}
	}
	c, err := w.cell(text, kind, style)
	if formula && text == "" && kind != "str" {
		c.text = "#FORMULA NOT CALCULATED"
	}
	if c.text != "" || !placed {
		r.cells = append(append(r.cells, make([]cell, column-len(r.cells))...), c)
	}
	return err
}

func (w *workbook) cell(text, kind string, style int) (cell, error) {
	switch {
	case text == "":
	case kind == "s":
		k, err := strconv.Atoi(text)
		if err != nil || k < 0 || k >= len(w.shared) {
			return cell{}, errors.New("a cell's text is missing")
		}
		text = w.shared[k]
	case kind == "str":
		text = trim(unescapeControls(text))
	case kind == "d":
		if days, ok := parseISODuration(text); ok {
			return cell{text: format(Number, days), plain: true}, nil
		}
	case kind == "b":
		text = strconv.FormatBool(text == "1" || text == "true")
	case kind == "" || kind == "n":
		if style < 0 || style >= len(w.isDate) || !w.isDate[style] {
			return cell{text: text, plain: hasOnly(text, "+-.eE")}, nil
		}
		if serial, ok := parsePlain(text); ok && isDate(serial+w.dayZero) {
			const millisPerDay = microsPerDay / 1000 // a workbook's times are no finer
			text = formatDate(math.Round((serial+w.dayZero)*millisPerDay) / millisPerDay)
		}
	}
	return cell{text: text}, nil
}

// columnIndex gives 0 for A7 and 27 for AB7, and -1 if there are no letters.
func columnIndex(reference string) int {
	n := 0
	for k := 0; k < len(reference) && 'A' <= reference[k] && reference[k] <= 'Z' && n <= MaxColumns; k++ {
		n = 26*n + int(reference[k]-'A') + 1
	}
	return n - 1
}

func mergedAreas(text string) (areas []string) {
	for s := (scanner{rest: text[max(strings.LastIndex(text, "sheetData"), 0):]}); s.next(); {
		if s.opens("mergeCell") {
			areas = append(areas, s.attribute("ref"))
		}
	}
	return areas
}

// warnOfMergedRows passes over a title, which lies above the header.
func (r *reader) warnOfMergedRows(header int) {
	rowOf := func(reference string) int {
		number, _ := strconv.Atoi(strings.TrimLeftFunc(reference, unicode.IsLetter))
		return number
	}
	for _, area := range r.merged {
		from, to, _ := strings.Cut(area, ":")
		if rowOf(to) > rowOf(from) && rowOf(to) >= header {
			r.warnf("the cells %s are merged; only the first of them has the value", printable(area))
			return
		}
	}
}
