package translate

import (
	"math"
	"slices"

	"dmgsh/engine/model"
	"dmgsh/luabind/internal/callback/ir"
)

// quietOf follows a rule's code for a shock the way that a young and sound unit takes.
// It returns the limits within which a unit keeps to that way, or nil if that depends
// on more than its age, total and shocks, or does more than give a fixed answer.
func quietOf(stmts []ir.Stmt) *model.Quiet {
	q := &model.Quiet{Age: math.Inf(1), Total: math.Inf(1), Shocks: math.MaxInt}
	for len(stmts) > 0 {
		switch s := stmts[0].(type) {
		case ir.SetLocal:
			if !isPure(s.X) {
				return nil
			}
			stmts = stmts[1:]
		case ir.If:
			holds, known := narrow(q, s.Test)
			if !known {
				return nil
			}
			if !holds {
				s.Then = s.Else
			}
			stmts = slices.Concat(s.Then, stmts[1:])
		case ir.Return:
			return withAnswer(q, s.Values)
		default:
			return nil
		}
	}
	return q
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

func withAnswer(q *model.Quiet, values ir.List) *model.Quiet {
	var results []ir.Value
	for _, e := range values.Fixed {
		fixed, isFixed := e.(ir.Const)
		if !isFixed {
			return nil
		}
		results = append(results, fixed.Value)
	}
	q.Answer = model.Decision{Action: actionOf(at(results, 0)), Age: at(results, 1)}
	switch {
	case values.Open != nil:
	case !ir.IsTrue(at(results, 0)):
		q.Answer = model.Decision{}
		return q
	case q.Answer.Action != model.Keep && !math.IsNaN(q.Answer.Age):
		return q
	}
	return nil
}

// narrow lowers the limits until test has one outcome within them.
func narrow(q *model.Quiet, test ir.Expr) (holds, known bool) {
	switch e := test.(type) {
	case ir.Const:
		return ir.IsTrue(e.Value), true
	case ir.Not:
		holds, known = narrow(q, e.X)
		return !holds, known
	case ir.Logic:
		holds, known = narrow(q, e.A)
		if known && holds == e.And {
			return narrow(q, e.B)
		}
		return holds, known
	case ir.Compare:
		if _, ok := e.A.(ir.Const); ok {
			return e.Op[0] == '>', keepBelow(q, e.B, e.A)
		}
		return e.Op[0] == '<', keepBelow(q, e.A, e.B)
	case ir.Equal:
		// After a shock the count is above 0, and the engine sees to the age.
		limit, isFixed := e.B.(ir.Const)
		isNew := isFixed && limit.Value == 0 && (fieldName(e.A) == "age" || fieldName(e.A) == "shocks")
		return false, isNew || keepBelow(q, e.A, e.B)
	}
	return false, false
}

func fieldName(e ir.Expr) string {
	if field, ok := e.(ir.Field); ok {
		return ir.Fields[field.Index]
	}
	return ""
}

// keepBelow reports whether the limits can keep a field below a constant.
func keepBelow(q *model.Quiet, field, constant ir.Expr) bool {
	limit, isFixed := constant.(ir.Const)
	if !isFixed || !(limit.Value > 0) {
		return false
	}
	switch fieldName(field) {
	case "age":
		q.Age = min(q.Age, limit.Value)
	case "total":
		q.Total = min(q.Total, limit.Value)
	case "shocks":
		q.Shocks = min(q.Shocks, int(min(limit.Value, math.MaxInt32)))
	default:
		return false
	}
	return true
}
