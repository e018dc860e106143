package chart

import (
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
	"golang.org/x/text/unicode/norm"
)

// clean makes a user's text one line that is safe in XML and on a terminal.
func clean(text string) string {
	const longest = 400 // runes; more than any figure has room for
	runes := []rune(norm.NFC.String(text[:min(len(text), 4*longest)]))
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) && !unicode.Is(unicode.Cf, r) {
			return ' '
		}
		return r
	}, string(runes[:min(len(runes), longest)]))
}

// shorten cuts text, with an ellipsis, until it measures no more than room.
func shorten[T ~int | ~float64](text string, room T, measure func(string) T) string {
	runes := []rune(text)
	for len(runes) > 0 && measure(text) > room {
		runes = runes[:len(runes)-1]
		text = string(runes) + "…"
	}
	return text
}

// columns returns the width of text on a terminal, whatever the locale.
func columns(text string) int { return new(runewidth.Condition).StringWidth(text) }

// flow breaks items of the given widths into rows no wider than room, and
// returns the items' indices by row.
func flow[T ~int | ~float64](widths []T, gap, room T) [][]int {
	var rows [][]int
	var used T
	for k, w := range widths {
		if len(rows) == 0 || used+w > room {
			rows, used = append(rows, nil), 0
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], k)
		used += w + gap
	}
	return rows
}
