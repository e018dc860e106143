package codegen

import (
	"math"

	"github.com/yuin/gopher-lua/ast"
)

// The machine stores every zero that + - * / produce as +0, and testing each
// result would slow loops down. This file finds the results that need no test:
// those that cannot be −0 ("unsigned"), and those whose sign nothing can see.

// signs is what the passes over one chunk learn. A pass guesses that each local
// is unsigned; an assignment that refutes a guess calls for another pass.
type signs struct {
	passes       int
	guessedWrong bool
	refuted      map[signGuess]bool
	lastGuess    signGuess

	facts   map[ast.Expr]facts
	ignored map[ast.Expr]bool
}

// A signGuess numbers a local alike in every pass. Zero means no guess.
type signGuess int

// maxGuessingPasses bounds the work on a long chain of refutations.
const maxGuessingPasses = 4

func (s *signs) startPass() {
	s.passes++
	if s.passes == 1 {
		s.refuted = map[signGuess]bool{}
	}
	s.guessedWrong, s.lastGuess = false, 0
	s.facts, s.ignored = map[ast.Expr]facts{}, map[ast.Expr]bool{}
}

func (g *generator) guessUnsigned(v *variable) {
	s := &g.signs
	s.lastGuess++
	if !s.refuted[s.lastGuess] && s.passes <= maxGuessingPasses {
		v.sign = s.lastGuess
	}
}

// noteAssignment takes a nil v for a global.
func (g *generator) noteAssignment(v *variable, unsigned bool) {
	if v == nil || v.sign == 0 || unsigned {
		return
	}
	g.signs.refuted[v.sign], v.sign = true, 0
	g.signs.guessedWrong = g.signs.guessedWrong || v.trusted
}

// facts are known about an expression before it runs.
type facts struct {
	constant bool // a number, which is value
	value    float64
	unsigned bool
}

func constantFacts(x float64) facts { return facts{true, x, x != 0 || !math.Signbit(x)} }

func (f *function) facts(e ast.Expr) facts {
	switch e := e.(type) {
	case *ast.NumberExpr:
		x, ok := f.ParseNumber(e.Value)
		if !ok {
			fail(e.Line(), "malformed number near '%s'", e.Value)
		}
		return constantFacts(x)
	case *ast.IdentExpr:
		v := f.lookup(e.Value)
		if v == nil || v.sign == 0 {
			return facts{}
		}
		v.trusted = true
		return facts{unsigned: true}
	case *ast.UnaryLenOpExpr, *ast.NilExpr:
		return facts{unsigned: true}
	case *ast.UnaryMinusOpExpr, *ast.ArithmeticOpExpr:
		known, ok := f.signs.facts[e]
		if !ok {
			known = f.derive(e)
			f.signs.facts[e] = known
		}
		return known
	}
	return facts{}
}

func (f *function) derive(e ast.Expr) facts {
	f.descend(e)
	defer f.ascend()
	if minus, ok := e.(*ast.UnaryMinusOpExpr); ok {
		if operand := f.facts(minus.Expr); operand.constant {
			return constantFacts(-operand.value)
		}
		return facts{}
	}
	pair := e.(*ast.ArithmeticOpExpr)
	a, b := f.facts(pair.Lhs), f.facts(pair.Rhs)
	if operate := NativeOperators[pair.Operator]; operate != nil && a.constant && b.constant {
		return constantFacts(operate(a.value, b.value))
	}
	switch pair.Operator {
	case "+":
		return facts{unsigned: a.unsigned || b.unsigned}
	case "-":
		return facts{unsigned: a.unsigned || b.constant && b.value != 0}
	case "*":
		square := f.local(pair.Lhs) != nil && f.local(pair.Lhs) == f.local(pair.Rhs)
		return facts{unsigned: square || a.unsigned && b.value >= 1 || b.unsigned && a.value >= 1}
	}
	return facts{unsigned: pair.Operator == "%"}
}

// NativeOperators are those that the machine's own instructions compute.
var NativeOperators = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b },
	"-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b },
	"/": func(a, b float64) float64 { return a / b },
}

// unsignedAt reports whether the ith value of a list cannot be −0.
func (f *function) unsignedAt(list []ast.Expr, i int) bool {
	if i < len(list) {
		return f.facts(list[i]).unsigned
	}
	return len(list) == 0 || !isOpen(list[len(list)-1])
}

// ignoreSign says that the user of e treats 0 and −0 alike.
func (g *generator) ignoreSign(e ast.Expr) { g.signs.ignored[e] = true }

// needsSign reports whether e needs the test, and frees its operands of it where
// their zeros cannot show.
func (f *function) needsSign(e *ast.ArithmeticOpExpr) bool {
	ignored := f.signs.ignored[e]
	needed := !ignored && !f.facts(e).unsigned
	if isSum := e.Operator == "+" || e.Operator == "-"; ignored || isSum && !needed {
		f.ignoreSign(e.Lhs)
		if e.Operator != "/" {
			f.ignoreSign(e.Rhs)
		}
	}
	return needed
}
