package translate

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/callback/library"
)

// constants is the World as package lower sees it, while its lock is held.
type constants struct {
	*World
	callback *lua.LFunction
	// none has it take nothing as constant.
	none bool
	// stale is set on finding a change that the findings lacked.
	stale bool
}

func (c *constants) Import(v lua.LValue) ir.Value { return c.intern(v) }
func (c *constants) Overloaded() bool             { return c.findings.overloaded }
func (c *constants) Serial() bool                 { return c.run.Serial }

func (c *constants) Name(function ir.Value) string {
	o := c.shared(ir.Function, function)
	if o != nil {
		return o.function.name
	}
	return ""
}

func (c *constants) Variable(v *lua.Upvalue) ir.Expr {
	if c.none || c.findings.changing[location{variable: v}] {
		return ir.Shared{Variable: c.variable(v)}
	}
	return ir.Const{Value: c.intern(v.Value())}
}

func (c *constants) variable(v *lua.Upvalue) *ir.Value {
	if c.variables[v] == nil {
		c.variables[v] = new(c.intern(v.Value()))
	}
	return c.variables[v]
}

func (c *constants) Assign(v *lua.Upvalue, name string, at *ir.Place) *ir.Value {
	why := &Obstacle{c.callback, *at, "it assigns to " + name + ", which all units share"}
	c.stale = c.findings.noteChange(location{variable: v}, why) || c.stale
	return c.variable(v)
}

func (c *constants) Store(table, key ir.Value, at *ir.Place) {
	o := c.shared(ir.Table, table)
	if o != nil {
		where := c.locate(o, key)
		c.stale = c.findings.noteChange(where, storing(where, c.callback, at)) || c.stale
	}
}

// pin reports whether code may count on what a table has under key, and notes that it does.
func (c *constants) pin(table *object, key ir.Value) bool {
	where := c.locate(table, key)
	if c.none || c.findings.changing[where] || c.findings.changing[location{table: where.table}] {
		return false
	}
	if !table.origin.pins(key) {
		table.origin.pinned = append(table.origin.pinned, pinOf(key))
	}
	return true
}

func pinOf(key ir.Value) ir.Value {
	if ir.KindOf(key) == ir.Text || ir.Same(key, metaKey) {
		return key
	}
	return listKey
}

func (o *origin) pins(key ir.Value) bool {
	key = pinOf(key)
	return slices.ContainsFunc(o.pinned, func(pinned ir.Value) bool { return ir.Same(pinned, key) })
}

// raw is table[key] without metamethods. A value that a callback has made is no constant.
func (c *constants) raw(table, key ir.Value) (ir.Value, bool) {
	o := c.shared(ir.Table, table)
	if o == nil || !c.pin(o, key) {
		return ir.Nil, false
	}
	x := o.meta
	if !ir.Same(key, metaKey) {
		x = o.get(key)
	}
	return x, !isOwn(x) && ir.KindOf(x) != ir.StreamValue && ir.KindOf(x) != ir.ViewValue
}

func (c *constants) metafield(table, event ir.Value) (ir.Value, bool) {
	meta, known := c.raw(table, metaKey)
	if !known || ir.IsNil(meta) {
		return meta, known
	}
	return c.raw(meta, event)
}

func (c *constants) Index(table, key ir.Value) (ir.Value, bool) {
	o := c.shared(ir.Userdata, table)
	if o != nil {
		return c.fieldOf(o, key)
	}
	for range longestChain {
		x, known := c.raw(table, key)
		if !known || !ir.IsNil(x) {
			return x, known
		}
		table, known = c.metafield(table, indexEvent)
		if !known || ir.IsNil(table) {
			return ir.Nil, known
		}
	}
	return ir.Nil, false
}

// fieldOf reads a distribution or a process. A table is no constant, as each reading gives a new one.
func (c *constants) fieldOf(o *object, key ir.Value) (ir.Value, bool) {
	name := c.shared(ir.Text, key)
	if name == nil || !library.IsValue(o.origin.value) {
		return ir.Nil, false
	}
	v, ok := c.lib.Field(o.origin.value, name.origin.value)
	if !ok || v.Type() == lua.LTTable {
		return ir.Nil, false
	}
	return c.intern(v), true
}

func (c *constants) Length(table ir.Value) (ir.Value, bool) {
	method, known := c.metafield(table, lenEvent)
	if !known || !ir.IsNil(method) {
		return ir.Nil, false
	}
	o := c.shared(ir.Table, table)
	return float64(len(o.list)), !o.endsAlone() && c.pin(o, listKey)
}

func (c *constants) Module(name ir.Value) (ir.Value, bool) {
	module, known := c.raw(c.intern(c.lib.Loaded()), name)
	return module, known && ir.KindOf(name) == ir.Text && ir.IsTrue(module)
}
