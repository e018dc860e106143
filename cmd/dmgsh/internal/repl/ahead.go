package repl

import (
	"bytes"
	"strings"
)

// joiners can start a line only if it continues the line before.
var joiners = []string{"+", "- ", "*", "/", "%", "^", "==", "~=", "<", ">", ",", ":", ".", "and ", "or "}

// goesOn reports whether an entry surely has more lines among the text that has
// arrived ahead of it. Run at once, "x = 1" would be cut off from "+ 2".
func goesOn(lines []string, ahead []byte) bool {
	next := nextCode(ahead)
	if next == "" {
		return false
	}
	// Compiling a long table anew after each of its rows would take minutes.
	const long = 50
	if last := strings.TrimSpace(lines[len(lines)-1]); len(lines) > long && strings.HasSuffix(last, ",") && !strings.Contains(last, "--") {
		return true
	}
	if isNumber := len(next) > 1 && next[0] == '.' && '0' <= next[1] && next[1] <= '9'; isNumber {
		return false
	}
	for _, joiner := range joiners {
		if strings.HasPrefix(next, joiner) {
			return true
		}
	}
	return false
}

// nextCode returns the first line of text that is neither blank nor a comment,
// or "" if none is found close by.
func nextCode(text []byte) string {
	const reach = 2000
	isBreak := func(r rune) bool { return r == '\r' || r == '\n' }
	for line := range bytes.FieldsFuncSeq(text[:min(len(text), reach)], isBreak) {
		switch line := strings.TrimSpace(string(line)); {
		case strings.HasPrefix(line, "--["):
			return "" // it may be a long comment, whose lines are not code
		case line != "" && !strings.HasPrefix(line, "--"):
			return strings.ReplaceAll(line, "\t", " ")
		}
	}
	return ""
}
