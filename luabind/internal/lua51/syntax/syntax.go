// Package syntax parses Lua 5.1 source, as people save it, with gopher-lua's
// parser. A scan beforehand mends what that parser misreads, and gathers what it
// takes to explain an error.
package syntax

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/yuin/gopher-lua/ast"
	"github.com/yuin/gopher-lua/parse"
)

// An Error is a fault in source text.
type Error struct {
	Line    int
	Message string
	// Reached is how many bytes were read before the fault showed.
	Reached int
	// Incomplete says that the text ended too soon, and more lines could cure it.
	Incomplete bool
}

func (e *Error) Error() string { return e.Message }

// Parse returns the statements of source.
func Parse(source []byte) ([]ast.Stmt, *Error) { return parseText(decode(source)) }

// ParseExpression parses source as if "return" stood before it.
func ParseExpression(source []byte) ([]ast.Stmt, *Error) {
	const prefix = "return "
	statements, err := parseText(append([]byte(prefix), bytes.TrimLeft(source, "\ufeff")...))
	if err != nil {
		err.Reached -= len(prefix)
	}
	return statements, err
}

func parseText(text []byte) ([]ast.Stmt, *Error) {
	s := scan(text)
	statements, err := parse.Parse(bytes.NewReader(s.mended), "")
	var failure *parse.Error
	switch {
	case errors.As(err, &failure) && failure.Pos.Line != parse.EOF:
		return nil, s.explain(failure)
	case s.fault != nil: // the parser saw only what comes before it
		return nil, s.fault
	case err != nil:
		return nil, s.explainEnd()
	}
	if s.gotoAlias != "" {
		rename(statements, s.gotoAlias, "goto")
	}
	return statements, nil
}

func (s *scanner) explainEnd() *Error {
	message := "unexpected end of the code"
	if n := len(s.open); n > 0 {
		message = s.open[n-1].expectation() + " near '<eof>'"
	}
	return &Error{Line: s.lastLine, Message: message, Reached: s.pos, Incomplete: true}
}

// explain words the parser's error, which says no more than where it stopped.
func (s *scanner) explain(failure *parse.Error) *Error {
	line, near := failure.Pos.Line, failure.Token
	if near == s.gotoAlias && near != "" {
		near = "goto"
	}
	at := scanUntil(s.mended, failure.Pos.Line, failure.Pos.Column)
	if at.token != "" && near != "goto" {
		near = at.token
	}
	message := fmt.Sprintf("syntax error near '%s'", shorten(near))
	if hint := at.hint(s.gotoAlias); hint != "" {
		message += ": " + hint
	}
	return &Error{Line: line, Message: message, Reached: at.pos}
}

// hint guesses what was meant when the scanner's last token is out of place.
func (s *scanner) hint(gotoAlias string) string {
	switch pair := s.previous + s.token; {
	case s.previous == gotoAlias && gotoAlias != "":
		return "Lua 5.1 has no goto"
	case pair == "//":
		return "comments start with --, and math.floor(a / b) divides to a whole number"
	case pair == "**":
		return "a power is written a ^ b"
	case strings.Contains("+-*/", s.token) && strings.HasPrefix(s.rest(), "="):
		return fmt.Sprintf("Lua has no %[1]s=; write x = x %[1]s 1", s.token)
	case s.callee != "" && s.token == "=" && isName(s.previous):
		return fmt.Sprintf("named parameters go in braces; write %s{%s = ...}", s.callee, s.previous)
	case s.token == "[" && slices.Contains([]string{"=", "(", ",", "in", "return", ""}, s.previous):
		return `a list is written in braces, as in {"T", "Z"}`
	case s.within == "{" && (s.token == ":" || s.previous == ":" && !isName(s.token)):
		return "a table is written {key = value}"
	case s.token == "#":
		return "comments start with --"
	case foreignWords[s.previous] != "" && isWord(s.token):
		return foreignWords[s.previous]
	case s.mismatched != nil:
		return s.mismatched.expectation()
	case s.awaiting != "" && s.token == "=":
		return "equality is written =="
	case s.awaiting != "":
		return fmt.Sprintf("'%s' expected", s.awaiting)
	case s.within == "{" && isWord(s.token) && s.previous != "," && s.previous != "{":
		return "is a comma missing before it?"
	}
	return ""
}

// foreignWords begin statements in other languages.
var foreignWords = map[string]string{
	"import": `dmg is there already, and other modules load by require "name"`,
	"from":   `dmg is there already, and other modules load by require "name"`,
	"def":    "a function is written function f(x) return ... end",
	"lambda": "a function is written function(x) return ... end",
	"print":  "write print(...), with parentheses",
	"elif":   "Lua has elseif",
	"var":    "Lua has local",
	"let":    "Lua has local",
}

var keywords = strings.Fields("and break do else elseif end false for function if in local nil not or repeat return then true until while")

func isName(token string) bool {
	return token != "" && isWord(token) && !slices.Contains(keywords, token)
}

func shorten(token string) string {
	const limit = 40
	if end := min(lineEnd([]byte(token)), limit); end < len(token) {
		return strings.ToValidUTF8(token[:end], "") + "..."
	}
	return token
}

// rename replaces a string throughout a syntax tree, which may be too deep for recursion.
func rename(statements []ast.Stmt, from, to string) {
	for todo := []reflect.Value{reflect.ValueOf(statements)}; len(todo) > 0; {
		node := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		switch node.Kind() {
		case reflect.Pointer, reflect.Interface:
			todo = append(todo, node.Elem())
		case reflect.Slice:
			for i := range node.Len() {
				todo = append(todo, node.Index(i))
			}
		case reflect.Struct:
			for i := range node.NumField() {
				todo = append(todo, node.Field(i))
			}
		case reflect.String:
			if node.String() == from {
				node.SetString(to)
			}
		}
	}
}
