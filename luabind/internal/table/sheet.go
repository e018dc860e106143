package table

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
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
		before, after, found := strings.Cut(text, "_x")
		if out.WriteString(before); !found {
			return strings.ReplaceAll(out.String(), "\r\n", "\n")
		}
		if code, err := strconv.ParseUint(after[:min(len(after), 4)], 16, 16); err == nil && len(after) > 4 && after[4] == '_' {
			out.WriteRune(rune(code))
			text = after[5:]
		} else {
			out.WriteString("_x")
			text = after
		}
	}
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

// mergedRows returns the first merged area that spans rows in one column, or "".
func mergedRows(text string) string {
	for s := (scanner{rest: text[max(strings.LastIndex(text, "sheetData"), 0):]}); s.next(); {
		if s.opens("mergeCell") {
			if from, to, _ := strings.Cut(s.attribute("ref"), ":"); columnIndex(from) == columnIndex(to) && from != to {
				return printable(from + ":" + to)
			}
		}
	}
	return ""
}
