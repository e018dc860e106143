package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// openText settles the separator and returns the rows.
func (r *reader) openText(text string) (rows, error) {
	if start := strings.ToLower(trim(text[:min(len(text), 20)])); strings.HasPrefix(start, "<?xml") ||
		strings.HasPrefix(start, "<html") || strings.HasPrefix(start, "<!doctype") || strings.HasPrefix(start, "<table") {
		return nil, errors.New("this is a web page or XML; open it in a spreadsheet and save it as CSV or .xlsx")
	}
	first, _, _ := strings.Cut(text, "\n")
	if hint := strings.Trim(first, `" `); len(hint) == len("sep=;") && strings.EqualFold(hint[:4], "sep=") {
		text = text[len(first):]
		if r.Separator == 0 {
			r.Separator = hint[4]
		}
	}
	if r.Separator == 0 {
		r.Separator = detectSeparator(text, len(r.Names))
		if (r.Separator == noSeparator || r.Separator == ',') && r.isSpaced(text) {
			r.Separator = ' '
		}
	}
	return split(text, r.Separator), nil
}

// noSeparator splits a file of one column.
const noSeparator = '\n'

// detectSeparator prefers the one that splits most rows into most values. Ties
// go against the comma, which is also found inside numbers and sentences.
func detectSeparator(text string, givenNames int) byte {
	best, bestScore := byte(noSeparator), 0.0
	for _, separator := range []byte("\t;|,") {
		head, _ := sample(split(text, separator))
		score, parted := 0.0, 0
		for _, row := range head {
			if len(row.cells) > 1 {
				parted++
				score += 1 + float64(row.values())/float64(len(row.cells))
			}
		}
		// A file of one column may have a comma in its title, or in its numbers.
		first := slices.IndexFunc(head, func(r row) bool { return len(r.cells) > 1 })
		inTitle := parted == 1 && first < len(head)-1
		inNumbers := separator == ',' && (givenNames == 1 || givenNames == 0 && first > 0) && onlyInNumbers(head)
		if score > bestScore && !inTitle && !inNumbers {
			best, bestScore = separator, score
		}
	}
	return best
}

// onlyInNumbers reports whether each parted row is one number, such as 1,5 or 1,200.5.
func onlyInNumbers(head []row) bool {
	return !slices.ContainsFunc(head, func(r row) bool {
		return len(r.cells) > 1 && classify(cell{text: r.join(",")}) != Number
	})
}

// split parts text into cells. The standard library's reader either refuses
// 5" pipe and spaces around quotes, or lets an open quote swallow rows.
func split(text string, separator byte) rows {
	return func(yield func(row, error) bool) {
		s := splitter{rest: text, separator: separator, line: 1}
		var current row
		for s.rest != "" {
			current = row{s.line, current.cells[:0]}
			for more := true; more; {
				var field string
				var err error
				field, more, err = s.next()
				if err == nil {
					err = checkSize(1, len(current.cells)+1)
				}
				if err != nil {
					yield(row{}, fmt.Errorf("row %d: %w", current.number, err))
					return
				}
				current.cells = append(current.cells, cell{text: trim(field), multiline: strings.Contains(field, "\n")})
			}
			if !current.isEmpty() && !yield(current, nil) {
				return
			}
		}
	}
}

type splitter struct {
	rest      string
	separator byte
	line      int
}

// next takes one cell, and reports whether more follow in its row.
func (s *splitter) next() (field string, more bool, err error) {
	s.rest = strings.TrimLeft(s.rest, " \u00a0")
	quoted := false
	if strings.HasPrefix(s.rest, `"`) {
		field, quoted, err = s.takeQuoted()
		if err != nil {
			return "", false, err
		}
	}
	end := 0
	for end < len(s.rest) && s.rest[end] != s.separator && s.rest[end] != '\n' {
		end++
	}
	if !quoted {
		field = s.rest[:end]
	}
	more = end < len(s.rest) && s.rest[end] != '\n'
	if !more {
		s.line++
	}
	s.rest = s.rest[min(end+1, len(s.rest)):]
	return field, more, nil
}

// takeQuoted takes a cell in quotes. It declines one that only begins with a
// quoted word.
func (s *splitter) takeQuoted() (field string, ok bool, err error) {
	end := 1
	for {
		k := strings.IndexByte(s.rest[end:], '"')
		if k < 0 {
			return "", false, errOpenQuote
		}
		end += k + 1
		if !strings.HasPrefix(s.rest[end:], `"`) {
			break
		}
		end++
	}
	field, after := s.rest[1:end-1], s.rest[end:]
	if s.separator != ' ' {
		after = strings.TrimLeft(after, " \u00a0")
	}
	lines := strings.Count(field, "\n")
	if after != "" && after[0] != s.separator && after[0] != '\n' {
		if lines > 0 {
			return "", false, errOpenQuote
		}
		return "", false, nil
	}
	s.rest, s.line = after, s.line+lines
	return strings.ReplaceAll(field, `""`, `"`), true, nil
}

var errOpenQuote = errors.New(`a cell opens with " and is not closed; close or remove that quote`)
