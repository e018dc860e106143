package luabind

import (
	"fmt"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
)

// A part is an engine value that remembers how the script made it: a
// distribution, or a process of arrivals, damage or strength.
type part[T any] struct {
	value T
	// name is its constructor, such as "weibull".
	name string
	// params print, and read as fields. extras only read as fields.
	params, extras []field
	// positional says that its one parameter is a table given without a name.
	positional bool
	// describe, if set, gives text to print after the parameters.
	describe func() string
	// nested counts the parts inside it, each as often as it is used.
	nested int
}

type field struct {
	name  string
	value lua.LValue
}

func number(name string, x float64) field { return field{name, lua.LNumber(x)} }

type validator interface{ Validate() error }

// newPart checks value, and names it after the call and its arguments.
func newPart[T validator](c *api.Call, value T) *part[T] {
	p := &part[T]{value: value, name: c.Name()[strings.LastIndexByte(c.Name(), '.')+1:]}
	for _, name := range c.Given() {
		p.params = append(p.params, field{name, snapshot(c.L, c.Value(name))})
		p.nested += countParts(c.Value(name), snapshotDepth)
	}
	if p.nested > mostNested {
		c.Failf("it would be made of over %s distributions; nest them less deeply", thousands(mostNested))
	}
	c.Check(value.Validate())
	return p
}

// mostNested bounds the work of one method, which nesting could make exponential.
const mostNested = 100_000

func countParts(v lua.LValue, depth int) (count int) {
	if p, ok := distClass.From(v); ok {
		return 1 + p.nested
	}
	if t, ok := v.(*lua.LTable); ok && depth > 0 {
		t.ForEach(func(_, item lua.LValue) { count += countParts(item, depth-1) })
	}
	return count
}

func (p *part[T]) Unwrap() any { return p.value }

func (p *part[T]) FieldNames() []string {
	var names []string
	for _, f := range slices.Concat(p.params, p.extras) {
		names = append(names, f.name)
	}
	return append(names, "name", "parameters")
}

func (p *part[T]) Field(c *api.Call, name string) lua.LValue {
	for _, f := range slices.Concat(p.params, p.extras) {
		if f.name == name {
			return snapshot(c.L, f.value)
		}
	}
	if name == "name" {
		return lua.LString(p.name)
	}
	all := c.L.NewTable()
	for _, f := range p.params {
		all.RawSetString(f.name, snapshot(c.L, f.value))
	}
	return all
}

// partFields are those that every part has besides its parameters.
func partFields() []api.Param {
	return []api.Param{
		{Name: "name", Kind: api.String, Doc: "its constructor's name"},
		{Name: "parameters", Kind: api.Table, Doc: "its parameters by name; each is also a field, unless a method has that name"},
	}
}

// brief shows p as the call that made it.
func (p *part[T]) brief() string {
	shown := make([]string, len(p.params))
	for k, f := range p.params {
		shown[k] = f.name + " = " + brief(f.value)
	}
	if p.positional {
		return p.name + brief(p.params[0].value)
	}
	return p.name + "{" + strings.Join(shown, ", ") + "}"
}

func (p *part[T]) String() string {
	if p.describe == nil {
		return p.brief()
	}
	return p.brief() + p.describe()
}

// brief shows a parameter on one line.
func brief(v lua.LValue) string { return briefTo(v, snapshotDepth) }

func briefTo(v lua.LValue, depth int) string {
	const mostItems = 6
	switch v := v.(type) {
	case lua.LNumber:
		return parameterText(float64(v))
	case lua.LString:
		return fmt.Sprintf("%q", string(v))
	case *lua.LFunction:
		if v.Proto != nil {
			return fmt.Sprintf("function at %s:%d", v.Proto.SourceName, v.Proto.LineDefined)
		}
	case *lua.LUserData:
		switch value := v.Value.(type) {
		case interface{ brief() string }:
			return value.brief()
		case fmt.Stringer:
			return value.String()
		}
	case *lua.LTable:
		var shown []string
		for key, item := v.Next(lua.LNil); key != lua.LNil; key, item = v.Next(key) {
			if len(shown) == mostItems || depth == 0 {
				shown = append(shown, "...")
				break
			}
			text := briefTo(item, depth-1)
			if name, ok := key.(lua.LString); ok {
				text = string(name) + " = " + text
			}
			shown = append(shown, text)
		}
		return "{" + strings.Join(shown, ", ") + "}"
	}
	return api.Describe(v)
}

// snapshotDepth is how deep the tables in parameters nest.
const snapshotDepth = 3

// snapshot copies a table of parameters, so that an object never changes.
func snapshot(L *lua.LState, v lua.LValue) lua.LValue { return copyTo(L, v, snapshotDepth) }

func copyTo(L *lua.LState, v lua.LValue, depth int) lua.LValue {
	t, ok := v.(*lua.LTable)
	if !ok || depth == 0 {
		return v
	}
	fresh := L.CreateTable(0, 0)
	fresh.Metatable = t.Metatable
	for key, item := t.Next(lua.LNil); key != lua.LNil; key, item = t.Next(key) {
		fresh.RawSet(key, copyTo(L, item, depth-1))
	}
	return fresh
}
