package table

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// parseNumber reads text with the given decimal mark, '.' or ','. The other
// mark, a space or an apostrophe may stand between thousands. unit is a
// currency sign or %, or else 0.
func parseNumber(text string, decimal byte) (x float64, unit rune, ok bool) {
	if decimal == '.' {
		if x, ok := parsePlain(text); ok {
			return x, 0, true
		}
	}
	if !strings.ContainsFunc(text, unicode.IsDigit) {
		x, ok = parseInfinity(text)
		return x, 0, ok
	}
	text, unit = cutUnit(asASCII(text))
	whole, fraction, found := strings.Cut(text, string(rune(decimal)))
	whole, ok = ungroup(whole)
	if !ok {
		return 0, 0, false
	}
	if found {
		whole += "." + fraction
	}
	if unit == '%' {
		whole += "e-2" // dividing would round a second time
	}
	x, ok = parsePlain(whole)
	return x, unit, ok
}

// parsePlain accepts a decimal number as programs write it.
func parsePlain(text string) (float64, bool) {
	if !hasOnly(text, "+-.eE") {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

// hasOnly reports whether text has nothing but digits and the given marks.
func hasOnly(text, marks string) bool {
	for k := range len(text) {
		if b := text[k]; !isDigit(b) && strings.IndexByte(marks, b) < 0 {
			return false
		}
	}
	return text != ""
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func parseInfinity(text string) (float64, bool) {
	rest, negative := strings.CutPrefix(strings.TrimPrefix(text, "+"), "-")
	if !strings.EqualFold(rest, "inf") && !strings.EqualFold(rest, "infinity") && rest != "∞" {
		return 0, false
	}
	if negative {
		return math.Inf(-1), true
	}
	return math.Inf(1), true
}

// asASCII replaces the typographic and full-width forms of digits and marks.
func asASCII(text string) string {
	if isASCII(text) {
		return text
	}
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case r == '−' || r == '–':
			return '-'
		case r == '’':
			return '\''
		}
		return r
	}, width.Fold.String(text))
}

func isASCII(text string) bool {
	for k := range len(text) {
		if text[k] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

func cutSign(text string) (sign, rest string) {
	if strings.HasPrefix(text, "-") || strings.HasPrefix(text, "+") {
		return text[:1], text[1:]
	}
	return "", text
}

func cutUnit(text string) (number string, unit rune) {
	if isASCII(text) && !strings.ContainsAny(text, "$%") {
		return text, 0
	}
	if last, size := utf8.DecodeLastRuneInString(text); last == '%' || unicode.Is(unicode.Sc, last) {
		return trim(text[:len(text)-size]), last
	}
	sign, rest := cutSign(text)
	if first, size := utf8.DecodeRuneInString(rest); unicode.Is(unicode.Sc, first) {
		return sign + trim(rest[size:]), first
	}
	return text, 0
}

// ungroup removes the marks between thousands, if they stand where they should.
func ungroup(whole string) (string, bool) {
	k := strings.IndexAny(whole, ".,' ")
	if k < 0 {
		return whole, true
	}
	sign, rest := cutSign(whole)
	mark, first := whole[k:k+1], true
	for group := range strings.SplitSeq(rest, mark) {
		if len(group) > 3 || !hasOnly(group, "") || first && group[0] == '0' || !first && len(group) < 3 {
			return "", false
		}
		first = false
	}
	return sign + strings.ReplaceAll(rest, mark, ""), true
}

// isLongCode reports whether text is a run of digits that a float64 would
// change. Serial numbers that differ in their last digit must stay apart.
func isLongCode(text string) bool {
	if len(text) <= 15 || !hasOnly(text, "") {
		return false
	}
	x, err := strconv.ParseFloat(text, 64)
	return errors.Is(err, strconv.ErrRange) || strconv.FormatFloat(x, 'f', 0, 64) != strings.TrimLeft(text, "0")
}

// parseFlag reads true and false, in any letter case.
func parseFlag(text string) (x float64, ok bool) {
	if strings.EqualFold(text, "true") {
		return 1, true
	}
	return 0, strings.EqualFold(text, "false")
}
