// Package format prints numbers, Lua values and summaries for people to read.
package format

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"dmgsh/internal/numeric"
	"dmgsh/luabind/internal/api"
)

// MostDigits is as many as a summary shows of a computed figure.
const MostDigits = 7

// Parameter shows a number that the user gave, or could type back in.
func Parameter(x float64) string {
	if x == math.Trunc(x) {
		return api.FormatNumber(x)
	}
	return api.FormatNumber(numeric.Rounded(x, 6))
}

// Significant shows x to so many digits, with an exponent only where plain
// notation would be long.
func Significant(x float64, digits int) string {
	if x == 0 || math.IsInf(x, 0) || math.IsNaN(x) {
		return api.FormatNumber(x)
	}
	_, exponent := numeric.Scientific(x, digits)
	if exponent < -5 || exponent > 8 {
		return strconv.FormatFloat(x, 'e', digits-1, 64)
	}
	return strconv.FormatFloat(numeric.Rounded(x, digits), 'f', max(digits-1-exponent, 0), 64)
}

// ToError shows x down to the first digit of its standard error, or the second
// where the first is 1.
func ToError(x, se float64) string {
	digits := math.Floor(math.Log10(math.Abs(x))) - math.Floor(math.Log10(se/2)) + 1
	if !(digits < MostDigits) { // also where se is 0
		return api.FormatNumber(numeric.Rounded(x, MostDigits))
	}
	return Significant(x, int(max(digits, 2)))
}

// Percent shows a share, keeping two digits of one that is near 0 or 1.
func Percent(share float64) string {
	x := 100 * share
	nearest := min(math.Abs(x), math.Abs(100-x))
	switch {
	case nearest < 1e-10 && x > 50:
		return "100%"
	case x < 50 && nearest < 1:
		return Significant(x, 2) + "%"
	case nearest < 0.1:
		return strconv.FormatFloat(x, 'f', int(-math.Floor(math.Log10(nearest))), 64) + "%"
	}
	return strconv.FormatFloat(x, 'f', 1, 64) + "%"
}

// Thousands groups the digits of a count.
func Thousands(n int) string {
	text := strconv.Itoa(n)
	for k := len(text) - 3; k > 0; k -= 3 {
		text = text[:k] + "," + text[k:]
	}
	return text
}

// A Summary is lines of a label and its text, aligned.
type Summary [][2]string

func (s *Summary) Add(label, format string, args ...any) {
	*s = append(*s, [2]string{label, fmt.Sprintf(format, args...)})
}

func (s Summary) String() string {
	width := 0
	for _, line := range s {
		width = max(width, len(line[0]))
	}
	lines := make([]string, len(s))
	for k, line := range s {
		lines[k] = fmt.Sprintf("%-*s  %s", width, line[0], line[1])
	}
	return strings.Join(lines, "\n")
}

// Counted gives a count with its noun, in the plural if need be.
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Thousands(n) + " " + noun
}
