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
	line := nextCode(ahead)
	next := strings.TrimSpace(line)
	if next == "" {
		return false
	}
	indented := indent(line) > indent(lines[0])
	// Compiling a long table or function anew after each line would take minutes.
	const long = 50
	last := strings.TrimSpace(lines[len(lines)-1])
	if len(lines) > long && (indented || strings.HasSuffix(last, ",") && !strings.Contains(last, "--")) {
		return true
	}
	// These could also open an expression, so the layout must decide.
	if next == "{" || indented && strings.ContainsAny(next[:1], `-{(["'=`) {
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

func indent(line string) int { return len(line) - len(strings.TrimLeft(line, " \t")) }

// nextCode returns the first line of text that is neither blank nor a comment,
// or "" if none is found close by.
func nextCode(text []byte) string {
	const reach = 2000
	isBreak := func(r rune) bool { return r == '\r' || r == '\n' }
	for line := range bytes.FieldsFuncSeq(text[:min(len(text), reach)], isBreak) {
		switch code := strings.TrimSpace(string(line)); {
		case strings.HasPrefix(code, "--["):
			return "" // it may be a long comment, whose lines are not code
		case code != "" && !strings.HasPrefix(code, "--"):
			return strings.ReplaceAll(string(line), "\t", " ")
		}
	}
	return ""
}
