// Package pattern matches Lua 5.1's string patterns. Unlike gopher-lua's matcher
// it can be interrupted, and its depth does not grow with the text.
package pattern

import (
	"fmt"
	"strings"
)

// A Matcher tries one pattern on one text.
type Matcher struct {
	Text, Pattern string
	// Poll is called now and then. It may panic to stop a slow match.
	Poll func()
	// Fail is called when the pattern proves malformed. It must not return.
	Fail func(message string)

	// Captures are those of the last match.
	Captures []Capture
	work     int
	depth    int
}

// A Capture is Text[Start:End], unless End is Position or Open.
type Capture struct{ Start, End int }

const (
	// Position is the End of the capture "()", which stands for its Start.
	Position = -2
	// Open is the End of a capture whose ")" has not been met.
	Open = -1

	noMatch     = -1
	maxCaptures = 32
	maxDepth    = 10_000 // repetitions and captures in one pattern
	pollEvery   = 1 << 14
)

// At returns where the match that starts at the offset start ends. A leading "^"
// is an ordinary character here.
func (m *Matcher) At(start int) (end int, ok bool) {
	m.Captures = m.Captures[:0]
	end = m.match(start, m.Pattern)
	return end, end != noMatch
}

func (m *Matcher) spend(work int) {
	m.work += work
	if m.work >= pollEvery {
		m.work = 0
		m.Poll()
	}
}

// match returns where the rest of the pattern, p, ends if it starts at i.
func (m *Matcher) match(i int, p string) int {
	m.depth++
	if m.depth > maxDepth {
		m.Fail("pattern too complex")
	}
	for i != noMatch && p != "" {
		i, p = m.step(i, p)
	}
	m.depth--
	return i
}

// step matches the first item of p, and returns the offset and pattern after it.
// An item that may have to backtrack matches all the rest too.
func (m *Matcher) step(i int, p string) (int, string) {
	m.spend(1)
	switch {
	case strings.HasPrefix(p, "()"):
		return m.openCapture(Capture{i, Position}, p[2:]), ""
	case p[0] == '(':
		return m.openCapture(Capture{i, Open}, p[1:]), ""
	case p[0] == ')':
		return m.closeCapture(i, p[1:]), ""
	case p == "$":
		return only(i, i == len(m.Text)), ""
	case p[0] != '%' || len(p) == 1:
	case p[1] == 'b':
		if len(p) < 4 {
			m.Fail("unbalanced pattern")
		}
		return m.balanced(i, p[2], p[3]), p[4:]
	case p[1] == 'f':
		return m.frontier(i, p[2:])
	case isDigit(p[1]):
		return m.repeatCapture(i, int(p[1])-'1'), p[2:]
	}
	return m.repetition(i, p)
}

func only(i int, ok bool) int {
	if ok {
		return i
	}
	return noMatch
}

// repetition matches a class and the quantifier after it, if any.
func (m *Matcher) repetition(i int, p string) (int, string) {
	class, rest := m.splitClass(p)
	accepts := func(at int) bool {
		m.spend(len(class))
		return at < len(m.Text) && inClass(m.Text[at], class)
	}
	if rest == "" || strings.IndexByte("*+?-", rest[0]) < 0 {
		return only(i+1, accepts(i)), rest
	}
	quantifier, rest := rest[0], rest[1:]
	if quantifier == '-' {
		for ; ; i++ {
			if end := m.match(i, rest); end != noMatch || !accepts(i) {
				return end, ""
			}
		}
	}
	longest := i
	for accepts(longest) && (quantifier != '?' || longest == i) {
		longest++
	}
	if quantifier == '+' {
		i++
	}
	for ; longest >= i; longest-- {
		if end := m.match(longest, rest); end != noMatch {
			return end, ""
		}
	}
	return noMatch, ""
}

func (m *Matcher) openCapture(capture Capture, rest string) int {
	n := len(m.Captures)
	if n == maxCaptures {
		m.Fail("too many captures")
	}
	m.Captures = append(m.Captures, capture)
	end := m.match(capture.Start, rest)
	if end == noMatch {
		m.Captures = m.Captures[:n]
	}
	return end
}

func (m *Matcher) closeCapture(i int, rest string) int {
	n := len(m.Captures) - 1
	for n >= 0 && m.Captures[n].End != Open {
		n--
	}
	if n < 0 {
		m.Fail("invalid pattern capture")
	}
	m.Captures[n].End = i
	end := m.match(i, rest)
	if end == noMatch {
		m.Captures[n].End = Open
	}
	return end
}

func (m *Matcher) repeatCapture(i, n int) int {
	if n < 0 || n >= len(m.Captures) || m.Captures[n].End == Open {
		m.Fail("invalid capture index")
	}
	capture := m.Captures[n]
	if capture.End == Position {
		return noMatch
	}
	text := m.Text[capture.Start:capture.End]
	m.spend(len(text))
	return only(i+len(text), strings.HasPrefix(m.Text[i:], text))
}

func (m *Matcher) balanced(i int, left, right byte) int {
	if i == len(m.Text) || m.Text[i] != left {
		return noMatch
	}
	for unclosed := 1; i+1 < len(m.Text); {
		m.spend(1)
		i++
		switch m.Text[i] {
		case right:
			unclosed--
			if unclosed == 0 {
				return i + 1
			}
		case left:
			unclosed++
		}
	}
	return noMatch
}

func (m *Matcher) frontier(i int, p string) (int, string) {
	if !strings.HasPrefix(p, "[") {
		m.Fail("missing '[' after '%f' in pattern")
	}
	set, rest := m.splitClass(p)
	var before, after byte // the ends of the text count as zeros
	if i > 0 {
		before = m.Text[i-1]
	}
	if i < len(m.Text) {
		after = m.Text[i]
	}
	return only(i, !inClass(before, set) && inClass(after, set)), rest
}

// splitClass splits p after its first character, escape or set.
func (m *Matcher) splitClass(p string) (class, rest string) {
	n := 1
	switch p[0] {
	case '%':
		n++
		if len(p) < n {
			m.malformed("ends with '%'")
		}
	case '[':
		if strings.HasPrefix(p, "[^") {
			n++
		}
		for first := n; n < len(p) && (n == first || p[n] != ']'); n++ {
			if p[n] == '%' {
				n++
			}
		}
		n++
		if len(p) < n {
			m.malformed("missing ']'")
		}
	}
	return p[:n], p[n:]
}

func (m *Matcher) malformed(how string) { m.Fail(fmt.Sprintf("malformed pattern (%s)", how)) }
