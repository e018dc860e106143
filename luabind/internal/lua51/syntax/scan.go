package syntax

import (
	"fmt"
	"strings"
)

// maxNesting bounds open brackets, blocks and prefix operators, for each of
// which the parser needs hundreds of bytes.
const maxNesting = 1000

// A scanner splits text into tokens, and copies them to mended in a form that
// the parser reads as Lua 5.1 would, on the same lines.
type scanner struct {
	text            string
	pos             int
	line, lineStart int
	lastLine        int // of the last token

	mended    []byte
	gotoAlias string // stands for the name "goto", which the parser reserves
	fault     *Error // ends the scan

	token, previous string
	open            []opener
	prefixes        int // unary operators in a row

	// What surrounded token, for hints.
	within, awaiting string
	callee           string
	mismatched       *opener
}

// An opener is a bracket or a keyword that awaits its closer.
type opener struct {
	token, closer string
	line          int
	// callee is the name before a call's "(". named says that a function has had its "(".
	callee string
	named  bool
}

func (o opener) expectation() string {
	if o.closer == "then" || o.closer == "do" {
		return fmt.Sprintf("'%s' expected (after '%s' at line %d)", o.closer, o.token, o.line)
	}
	return fmt.Sprintf("'%s' expected (to close '%s' at line %d)", o.closer, o.token, o.line)
}

var closers = map[string]string{
	"(": ")", "[": "]", "{": "}",
	"function": "end", "do": "end", "repeat": "until",
	"if": "then", "while": "do", "for": "do",
}

func scan(text []byte) *scanner { return scanUntil(text, 0, 0) }

// scanUntil stops after the token that ends at line and column, if line is not 0.
func scanUntil(text []byte, line, column int) *scanner {
	s := &scanner{text: string(text), line: 1, lastLine: 1, mended: make([]byte, 0, len(text))}
	for s.pos < len(s.text) && s.fault == nil {
		s.step()
		if line > 0 && (s.line > line || s.line == line && s.pos-s.lineStart >= column) {
			break
		}
	}
	return s
}

func (s *scanner) rest() string { return s.text[s.pos:] }

func (s *scanner) fail(format string, args ...any) {
	s.fault = &Error{Line: s.line, Message: fmt.Sprintf(format, args...), Reached: s.pos}
}

func (s *scanner) step() {
	rest := s.rest()
	switch c := rest[0]; {
	case c == ' ' || c == '\t' || c == '\v' || c == '\f':
		s.pos++
		s.mended = append(s.mended, ' ')
	case c == '\n' || c == '\r':
		s.skip(newlineLength(rest))
	case strings.HasPrefix(rest, "--"):
		s.comment()
	case c == '"' || c == '\'':
		s.quoted()
	case longBracket(rest) > 0:
		if n := s.longLength(rest, "string"); n > 0 {
			s.accept(n)
		}
	case isDigit(c) || c == '.' && len(rest) > 1 && isDigit(rest[1]):
		s.number()
	case isWord(rest):
		s.accept(wordLength(rest))
	default:
		s.symbol()
	}
}

// skip passes over n bytes, and copies only their line breaks.
func (s *scanner) skip(n int) {
	for range s.advance(n) {
		s.mended = append(s.mended, '\n')
	}
}

// advance passes over n bytes and returns the number of line breaks in them.
func (s *scanner) advance(n int) int {
	first := s.line
	for end := s.pos + n; s.pos < end; {
		if length := newlineLength(s.text[s.pos:end]); length > 0 {
			s.pos += length
			s.line, s.lineStart = s.line+1, s.pos
		} else {
			s.pos++
		}
	}
	return s.line - first
}

// accept takes the next n bytes as a token.
func (s *scanner) accept(n int) {
	s.previous, s.token = s.token, s.rest()[:n]
	s.nest()
	if s.fault != nil {
		return
	}
	if s.token == "goto" {
		s.mended = append(s.mended, s.aliasGoto()...)
	} else {
		s.mended = append(s.mended, s.token...)
	}
	s.advance(n)
	s.lastLine = s.line
}

func (s *scanner) aliasGoto() string {
	for n := 0; s.gotoAlias == ""; n++ {
		if alias := fmt.Sprint("goto_", n); !strings.Contains(s.text, alias) {
			s.gotoAlias = alias
		}
	}
	return s.gotoAlias
}

// nest follows the brackets and blocks.
func (s *scanner) nest() {
	top := &opener{}
	if n := len(s.open); n > 0 {
		top = &s.open[n-1]
	}
	s.within, s.callee, s.awaiting, s.mismatched = top.token, top.callee, "", nil
	if top.closer == "then" || top.closer == "do" {
		s.awaiting = top.closer
	}
	switch token := s.token; {
	case token == s.awaiting:
		top.closer, s.awaiting = "end", ""
	case token == top.closer:
		s.open = s.open[:len(s.open)-1]
	case token == "elseif" && top.token == "if":
		top.closer = "then"
	case closers[token] != "":
		opened := opener{token: token, closer: closers[token], line: s.line}
		switch {
		case token == "(" && top.token == "function" && !top.named:
			top.named = true
		case token == "(" && isName(s.previous):
			opened.callee = s.previous
		}
		s.open = append(s.open, opened)
	case top.token != "" && (token == "end" || token == "until" || token == ")" || token == "]" || token == "}"):
		s.mismatched = top
	}
	s.prefixes++
	if s.token != "not" && s.token != "-" && s.token != "#" {
		s.prefixes = 0
	}
	if len(s.open)+s.prefixes > maxNesting {
		s.fail("code is nested too deeply (the limit is %d levels)", maxNesting)
	}
}
