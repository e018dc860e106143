package translate

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/callback/lower"
)

// Needs says what a function of the unit may use of all that the engine has to give.
type Needs struct {
	// Strength is whether it may read u.strength.
	Strength bool
	// Shocks is whether a rule may do anything when it is asked after a shock.
	Shocks bool
}

// NeedsOf judges by the text of fn alone, so that the engine does the same on every route.
func NeedsOf(lib *library.Library, fn *lua.LFunction, shape Shape, factory bool) (needs Needs) {
	everything, syntax := Needs{true, true}, library.Source(fn)
	if syntax == nil {
		return everything
	}
	known := &constants{World: NewWorld(lib, new(Findings), Run{}), callback: fn, none: true}
	returned := []ir.Expr{ir.NewClosure{Source: &ir.Source{Syntax: syntax, Root: fn}}}
	if factory {
		returned = lower.Function(known, &ir.Source{Syntax: syntax, Root: fn}, ir.Signature(0).With(0, ir.Stream)).Returned
	}
	for _, e := range returned {
		closure, isClosure := e.(ir.NewClosure)
		switch {
		case e.Type() == ir.Number:
			continue
		case !isClosure || closure.Source.Syntax.ParList.HasVargs:
			return everything
		}
		for event, signature := range shape.signatures() {
			body := lower.Function(known, closure.Source, signature)
			needs.Strength = needs.Strength || body.ReadsStrength
			needs.Shocks = needs.Shocks || model.Event(event) == model.Shocked && !isIdle(body.Stmts)
		}
	}
	return needs
}

// isIdle reports whether a body only computes and then returns nothing.
func isIdle(stmts []ir.Stmt) bool {
	for _, s := range stmts {
		switch s := s.(type) {
		case ir.SetLocal:
			if !isPure(s.X) {
				return false
			}
		case ir.Return:
			values := s.Values.Fixed
			if s.Values.Open != nil || len(values) != 1 {
				return s.Values.Open == nil && len(values) == 0
			}
			only, known := values[0].(ir.Const)
			return known && !ir.IsTrue(only.Value)
		default:
			return false
		}
	}
	return true
}

func isPure(e ir.Expr) bool {
	switch e := e.(type) {
	case ir.Const, ir.Local, ir.Field:
		return true
	case ir.Binary:
		return isPure(e.A) && isPure(e.B)
	}
	return false
}
