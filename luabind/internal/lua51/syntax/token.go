package syntax

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isLetter(c byte) bool { return c == '_' || 'a' <= c|0x20 && c|0x20 <= 'z' }

// isWord reports whether text starts with a name or a keyword.
func isWord(text string) bool { return text != "" && isLetter(text[0]) }

func wordLength(text string) int {
	n := 0
	for n < len(text) && (isLetter(text[n]) || isDigit(text[n])) {
		n++
	}
	return n
}

// newlineLength is 0 unless text starts with a line break.
func newlineLength(text string) int {
	switch {
	case text == "" || text[0] != '\n' && text[0] != '\r':
		return 0
	case strings.HasPrefix(text, "\r\n") || strings.HasPrefix(text, "\n\r"):
		return 2
	}
	return 1
}

// longBracket returns the length of the "[[" or "[==[" that text starts with, or 0.
func longBracket(text string) int {
	if rest, ok := strings.CutPrefix(text, "["); ok {
		if after := strings.TrimLeft(rest, "="); strings.HasPrefix(after, "[") {
			return len(text) - len(after) + 1
		}
	}
	return 0
}

// longLength measures the long string or comment that text starts with. It
// fails, and returns 0, if that never ends.
func (s *scanner) longLength(text, what string) int {
	n := longBracket(text)
	end := strings.Index(text[n:], "]"+text[1:n-1]+"]")
	if end < 0 {
		s.fail("unfinished long %s near '<eof>'", what)
		s.fault.Incomplete = true
		return 0
	}
	return n + end + n
}

func (s *scanner) comment() {
	body := s.rest()[2:]
	n := strings.IndexAny(body, "\r\n")
	if longBracket(body) > 0 {
		n = s.longLength(body, "comment")
	} else if n < 0 {
		n = len(body)
	}
	s.mended = append(s.mended, ' ')
	s.skip(2 + n)
}

func (s *scanner) quoted() {
	text := s.rest()
	n := 1
	for n < len(text) && text[n] != text[0] && newlineLength(text[n:]) == 0 {
		n++
		if text[n-1] != '\\' {
			continue
		}
		if code, err := strconv.ParseUint(text[n:min(n+3, len(text))], 10, 16); err == nil && code > 255 {
			s.fail("escape sequence too large near '%s'", shorten(text[:n+3]))
			return
		}
		n = min(n+max(newlineLength(text[n:]), 1), len(text))
	}
	if n < len(text) && text[n] == text[0] {
		s.accept(n + 1)
		return
	}
	s.fail("unfinished string near '%s'%s", shorten(text[:n]), curlyQuoteHint(text[:n]))
	s.fault.Incomplete = n == len(text) && strings.HasSuffix(strings.TrimRight(text, "\r\n"), `\`)
}

func curlyQuoteHint(text string) string {
	if i := strings.IndexAny(text, "“”‘’"); i >= 0 {
		return fmt.Sprint(": it has the ", describe(text[i:]))
	}
	return ""
}

var numeral = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(0[xX][[:xdigit:]]+|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)$`)
})

// number takes all that could belong to a numeral, as Lua does, so that "3x" and
// "1..2" are errors instead of two tokens.
func (s *scanner) number() {
	text := s.rest()
	n := len(text) - len(strings.TrimLeft(text, "0123456789."))
	plain := strings.Count(text[:n], ".") <= 1
	if len(text) > n+1 && text[n]|0x20 == 'e' && (text[n+1] == '+' || text[n+1] == '-') {
		n, plain = n+2, false
	}
	tail := wordLength(text[n:])
	n += tail
	if (plain && tail == 0) || numeral().MatchString(text[:n]) {
		s.accept(n)
		return
	}
	if after := text[n:]; after != "" && after[0] >= 0x80 { // as in 1e−3
		s.fail("malformed number near '%s': it has the %s", shorten(text[:n]), describe(after))
	} else {
		s.fail("malformed number near '%s'", shorten(text[:n]))
	}
}

func (s *scanner) symbol() {
	text := s.rest()
	for _, long := range []string{"...", "..", "==", "~=", "<=", ">="} {
		if strings.HasPrefix(text, long) {
			s.accept(len(long))
			return
		}
	}
	switch {
	case strings.HasPrefix(text, "::"):
		s.fail("syntax error near '::': Lua 5.1 has no goto or labels")
	case strings.HasPrefix(text, "[="):
		s.fail("invalid long string delimiter near '[='")
	case strings.IndexByte("+-*/%^#<>=(){}[];:,.", text[0]) >= 0:
		s.accept(1)
	default:
		s.fail("unexpected %s", describe(text))
	}
}
