package table

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// codeWords end the names of columns that tell units apart.
var codeWords = strings.Fields("id ids tag tags unit serial sn code no nr number label name ref asset item part lot batch equipment machine specimen")

func namesCodes(name string) bool {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
	return len(words) > 0 && slices.Contains(codeWords, words[len(words)-1]) && !slices.Contains(words, "per") || strings.HasSuffix(name, "ID")
}

// capitalCode matches 102A and P-7, but not 12O or 1I0, whose letters may be slips for digits.
var capitalCode = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\dA-Z/_-]*[A-HJ-NP-Z][\dA-Z/_-]*$`) })

// holdsCodes reports whether a column of mostly numbers is one of labels, such
// as 101, 102 and 102A, or 0123 and 00123.
func (r *reader) holdsCodes(s *survey, counts kindCounts) bool {
	if r.stamped || s.kind != Number {
		return false
	}
	if counts[Text] > 0 {
		return r.hasLetteredCodes(s)
	}
	padded := slices.ContainsFunc(s.cells, isZeroPadded)
	if padded && r.workbook { // someone chose to store it as text
		return true
	}
	if !padded && !namesCodes(s.name) {
		return false
	}
	first, second, found := sameNumber(s.cells)
	if !found || namesCodes(s.name) {
		return found
	}
	if isZeroPadded(s.cells[first]) || isZeroPadded(s.cells[second]) {
		r.warnf("%s is the same number as %s in row %d; give text = {%s} to keep them apart",
			s.where(second), quote(s.cells[first].text), s.numbers[first], quote(s.name))
	}
	return false
}

func (r *reader) hasLetteredCodes(s *survey) bool {
	named, first := namesCodes(s.name), -1
	for k, c := range s.cells {
		if r.isMissing(c.text) || hasOnly(c.text, "") {
			continue
		}
		isCode := named && classify(c) == Text || capitalCode().MatchString(c.text)
		if !isCode || !strings.ContainsFunc(c.text, unicode.IsDigit) {
			return false
		}
		if first < 0 {
			first = k
		}
	}
	if !named {
		r.warnf("%s is no number, so its column was read as text; correct it, or give text = {%s} to confirm that", s.where(first), quote(s.name))
	}
	return true
}

func isZeroPadded(c cell) bool {
	return !c.plain && len(c.text) > 1 && c.text[0] == '0' && hasOnly(c.text, "")
}

// sameNumber finds two cells that spell one number in two ways, other than 7 and 7.0.
func sameNumber(cells []cell) (first, second int, found bool) {
	seen := map[float64]int{}
	for k, c := range cells {
		x, ok := parsePlain(c.text)
		if !ok {
			continue
		}
		earlier, known := seen[x]
		if !known {
			seen[x] = k
		} else if strings.TrimSuffix(cells[earlier].text, ".0") != strings.TrimSuffix(c.text, ".0") {
			return earlier, k, true
		}
	}
	return 0, 0, false
}
