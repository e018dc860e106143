package parts

import (
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
)

// A Part is an engine value that remembers how the script made it: a
// distribution, or a process of arrivals, damage or strength.
type Part[T any] struct {
	Value T
	// Name is its constructor, such as "weibull".
	Name string
	// Params print, and read as fields. Extras only read as fields.
	Params, Extras []field.Field
	// positional says that its one parameter is a table given without a name.
	positional bool
	// Describe, if set, gives text to print after the parameters.
	Describe func() string
	// nested counts the parts inside it, each as often as it is used.
	nested int
}

// newPart checks value, and names it after the call and its arguments.
func newPart[T api.Validator](c *api.Call, value T) *Part[T] {
	p := &Part[T]{Value: value, Name: c.Name()[strings.LastIndexByte(c.Name(), '.')+1:]}
	for _, name := range c.Given() {
		p.Params = append(p.Params, field.Of(name, field.Snapshot(c.L, c.Value(name))))
		p.nested += countParts(c.Value(name), field.SnapshotDepth)
	}
	if p.nested > mostNested {
		c.Failf("it would be made of over %s distributions; nest them less deeply", format.Thousands(mostNested))
	}
	c.Check(value.Validate())
	return p
}

// mostNested bounds the work of one method, which nesting could make exponential.
const mostNested = 100_000

func countParts(v lua.LValue, depth int) (count int) {
	if p, ok := Dist.From(v); ok {
		return 1 + p.nested
	}
	if t, ok := v.(*lua.LTable); ok && depth > 0 {
		t.ForEach(func(_, item lua.LValue) { count += countParts(item, depth-1) })
	}
	return count
}

func (p *Part[T]) Unwrap() any { return p.Value }

func (p *Part[T]) FieldNames() []string {
	names := lists.Map(slices.Concat(p.Params, p.Extras), func(f field.Field) string { return f.Name })
	return append(names, "name", "parameters")
}

func (p *Part[T]) Field(c *api.Call, name string) lua.LValue {
	for _, f := range slices.Concat(p.Params, p.Extras) {
		if f.Name == name {
			return field.Snapshot(c.L, f.Value)
		}
	}
	if name == "name" {
		return lua.LString(p.Name)
	}
	all := c.L.NewTable()
	for _, f := range p.Params {
		all.RawSetString(f.Name, field.Snapshot(c.L, f.Value))
	}
	return all
}

// partFields are those that every part has besides its parameters.
var partFields = []api.Param{
	{Name: "name", Kind: api.String, Doc: "its constructor's name"},
	{Name: "parameters", Kind: api.Table, Doc: "its parameters by name; each is also a field, unless a method has that name"},
}

// Brief shows p as the call that made it.
func (p *Part[T]) Brief() string {
	shown := lists.Map(p.Params, func(f field.Field) string { return f.Name + " = " + format.Brief(f.Value) })
	if p.positional {
		return p.Name + format.Brief(p.Params[0].Value)
	}
	return p.Name + "{" + strings.Join(shown, ", ") + "}"
}

func (p *Part[T]) String() string {
	if p.Describe == nil {
		return p.Brief()
	}
	return p.Brief() + p.Describe()
}

// ExampleModel begins the examples of a model's methods.
const ExampleModel = `local m = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5},
  damage = dmg.dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 50, rate = 1},
  costs = {preventive = 1, failure = 6},
}
`
