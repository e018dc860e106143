package translate

import (
	"slices"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/lua51"
)

// A variable is a local, a parameter or a field of a record. It has one slot,
// so only its latest instance may be in use: see assign.
type variable struct {
	kind         kind
	slot, region int
}

// A scope is the list of visible names, innermost first. It ends with the
// function from before the run whose upvalues and globals are the other names.
type scope struct {
	name     string
	variable *variable
	outer    *scope
	function *lua.LFunction
}

func (t *translator) newSlot() int {
	t.slots++
	return t.slots - 1
}

// variable returns the one that node declares at index.
func (t *translator) variable(node ast.PositionHolder, index int) *variable {
	at := site{t.activation, node, index}
	if t.variables[at] == nil {
		t.variables[at] = &variable{slot: t.newSlot()}
	}
	v := t.variables[at]
	v.region = t.region
	return v
}

func (t *translator) bind(name string, v *variable) {
	t.scope = &scope{name: name, variable: v, outer: t.scope, function: t.scope.function}
}

func (s *scope) find(name string) *variable {
	for ; s.outer != nil; s = s.outer {
		if s.name == name {
			return s.variable
		}
	}
	return nil
}

func (v *variable) read() expr { return read(v.slot, v.kind) }

func (t *translator) name(name string) expr {
	if v := t.scope.find(name); v != nil {
		return v.read()
	}
	fn := t.scope.function
	if v, ok := lua51.Upvalue(fn, name); ok {
		return constant(t.encode(v))
	}
	return t.field(fn.Env, lua.LString(name))
}

func (t *translator) widen(v *variable, k kind) {
	before := v.kind.size()
	v.kind = v.kind.union(k)
	t.grew = t.grew || v.kind.size() > before
}

// initialize gives a new instance of v its value.
func (t *translator) initialize(v *variable, e expr) stmt {
	t.widen(v, e.kind)
	if _, ok := v.kind.single(); ok {
		return effect(e)
	}
	slot, run := v.slot, e.code
	return stmt{link: func(next code) code {
		return func(m *Machine) float64 {
			x := run(m)
			m.slots[slot] = x
			return next(m)
		}
	}}
}

// assign changes v. A function, table or distribution must not outlive the
// round of the loop that made it, because the next round takes over its slots.
func (t *translator) assign(v *variable, e expr) stmt {
	if v.region != t.region {
		for _, h := range e.kind.objects() {
			if _, old := t.object(h).(lua.LValue); !old && h != streamHandle {
				panic(t.obstacle("it keeps %s that it made for later", t.describe(h)))
			}
		}
	}
	t.assigned = append(t.assigned, v.slot)
	return t.initialize(v, e)
}

// spread hands out values to variables in order, as a call or a local statement does.
func (t *translator) spread(variables []*variable, values []expr) stmt {
	var steps []stmt
	for k, v := range variables {
		steps = append(steps, t.initialize(v, at(values, k)))
	}
	for _, extra := range values[min(len(variables), len(values)):] {
		steps = append(steps, effect(extra))
	}
	return sequence(steps...)
}

func at(values []expr, k int) expr {
	if k < len(values) {
		return values[k]
	}
	return nilExpr
}

func (t *translator) local(node *ast.LocalAssignStmt) stmt {
	variables := make([]*variable, len(node.Names))
	for k := range variables {
		variables[k] = t.variable(node, k)
	}
	if lua51.IsLocalFunction(node) {
		t.bind(node.Names[0], variables[0])
	}
	s := t.spread(variables, t.list(node.Exprs))
	for k, name := range node.Names {
		t.bind(name, variables[k])
	}
	return s
}

func (t *translator) assignment(node *ast.AssignStmt) stmt {
	var targets []*variable
	for _, target := range node.Lhs {
		targets = append(targets, t.target(target))
	}
	values := t.list(node.Rhs)
	if len(targets) == 1 && len(values) == 1 {
		return t.assign(targets[0], values[0])
	}
	var steps []stmt
	for k, e := range values {
		e, values[k] = t.hold(e)
		steps = append(steps, effect(e))
	}
	for k, v := range slices.Backward(targets) {
		steps = append(steps, t.assign(v, at(values, k)))
	}
	return sequence(steps...)
}

func (t *translator) target(node ast.Expr) *variable {
	t.visit(node)
	if name, ok := node.(*ast.IdentExpr); ok {
		if v := t.scope.find(name.Value); v != nil {
			return v
		}
		panic(t.obstacle("it assigns to %s, which all units share", name.Value))
	}
	field := node.(*ast.AttrGetExpr)
	table, key := t.expr(field.Object), t.expr(field.Key)
	if table.form == isConstant && key.form == isConstant {
		if r, ok := t.object(handleOf(table.value)).(*record); ok {
			return t.recordField(r, key.value)
		}
	}
	panic(t.obstacle("it stores into a table that is shared, or under a computed key"))
}
