package translate

import (
	"slices"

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
	// Events lists the strings that it compares u.event with.
	Events []ir.Word
}

// NeedsOf judges by the text of fn alone, so that the engine does the same on every route.
func NeedsOf(lib *library.Library, fn *lua.LFunction, shape Shape, factory bool) (needs Needs) {
	everything, syntax := Needs{Strength: true, Shocks: true}, library.Source(fn)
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
			needs.Events = append(needs.Events, body.Events...)
			needs.Strength = needs.Strength || body.ReadsStrength
			needs.Shocks = needs.Shocks || model.Event(event) == model.Shocked && !isIdle(body.Stmts)
		}
	}
	return needs
}

// isIdle reports whether a rule's code for a shock always does nothing.
func isIdle(stmts []ir.Stmt) bool {
	q := quietOf(stmts)
	return q != nil && q.Answer.Action == model.Keep && !slices.ContainsFunc(stmts, func(s ir.Stmt) bool {
		_, isIf := s.(ir.If)
		return isIf
	})
}
