package table

import "strings"

// cutCensorMark parts a bound, such as 1000+ or >1000, into its number and its
// mark: "+", ">" or "<". Any other text is returned whole.
func cutCensorMark(text string) (number, mark string) {
	if text == "" || isDigit(text[0]) && isDigit(text[len(text)-1]) {
		return text, ""
	}
	folded := asASCII(text)
	if rest, found := strings.CutSuffix(folded, "+"); found {
		number, mark = rest, "+"
	} else if rest := strings.TrimLeft(folded, ">≥"); rest != folded {
		number, mark = strings.TrimPrefix(rest, "="), ">"
	} else if rest := strings.TrimLeft(folded, "<≤"); rest != folded {
		number, mark = strings.TrimPrefix(rest, "="), "<"
	}
	number = trim(number)
	if mark == "" || classify(cell{text: number}) != Number {
		return text, ""
	}
	return number, mark
}

// censoredColumn gives a column with bounds as text, for a fit to take apart.
// values are its numbers, which it spells as Lua does, whatever the file's style.
func (r *reader) censoredColumn(s *survey, values []float64) Column {
	texts := make([]string, len(values))
	for k, x := range values {
		if r.isMissing(s.cells[k].text) {
			continue
		}
		number, mark := cutCensorMark(s.cells[k].text)
		if plain, ok := parsePlain(number); !ok || plain != x {
			number = format(Number, x)
		}
		texts[k] = mark + number
		if mark == "+" {
			texts[k] = number + mark
		}
	}
	return Texts(s.name, texts)
}
