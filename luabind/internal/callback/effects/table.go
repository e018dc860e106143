package effects

import (
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback/library"
)

// contents is what a table holds, under any key.
type contents struct{ keys, items *values }

// A table stands for all that the callback makes at one place.
type table struct {
	contents
	named map[string]*values
	// unnamed holds what was stored under a key that is not a literal string.
	unnamed *values
	// metatables are shared tables for which overloads finds nothing.
	metatables *values
}

// A key is what a table is indexed with. name is "" unless it is a literal string.
type key struct {
	name   string
	values *values
}

var anyKey = key{}

func (a *analysis) newTable(at site) *table {
	if a.tables[at] == nil {
		a.tables[at] = &table{contents{of(), of()}, map[string]*values{}, of(), of()}
	}
	return a.tables[at]
}

// own returns the callback's own tables among targets, which are to be changed.
func (a *analysis) own(targets *values) (tables []*table) {
	for _, v := range targets.list {
		switch v := v.(type) {
		case plain: // an error
		case *table:
			tables = append(tables, v)
		default:
			panic(a.obstacle("it changes a table that all units share"))
		}
	}
	return tables
}

func (a *analysis) store(targets *values, k key, item *values) {
	for _, t := range a.own(targets) {
		into := t.unnamed
		if k.name != "" {
			if t.named[k.name] == nil {
				t.named[k.name] = of()
			}
			into = t.named[k.name]
		}
		a.widen(into, item)
		a.widen(t.items, item)
		if k.values != nil {
			a.widen(t.keys, k.values)
		}
	}
}

func (a *analysis) contents(t *lua.LTable) *contents {
	c := a.shared[t]
	if c == nil {
		c = &contents{of(), of()}
		library.Each(t, func(k, item lua.LValue) {
			c.keys.add(abstract(k))
			c.items.add(abstract(item))
		})
		a.shared[t] = c
	}
	return c
}

// entries is what raw access to targets may find.
func (a *analysis) entries(targets *values) contents {
	found := contents{of(plain{}), of(plain{})}
	for _, v := range targets.list {
		var c *contents
		switch v := v.(type) {
		case *table:
			c = &v.contents
		case *lua.LTable:
			c = a.contents(v)
		default:
			continue
		}
		a.merge(found.keys, c.keys)
		a.merge(found.items, c.items)
	}
	return found
}

// index is targets[k], metatables included.
func (a *analysis) index(targets *values, k key) *values {
	found := of(plain{})
	queue := a.merge(of(), targets)
	inherit := func(self value, meta lua.LValue) {
		if meta, ok := meta.(*lua.LTable); ok {
			switch fallback := meta.RawGetString("__index").(type) {
			case *lua.LFunction:
				args := tuple{first: []*values{of(self), of(plain{})}}
				if k.values != nil {
					args.first[1] = k.values
				}
				a.merge(found, a.apply(of(fallback), args).at(0))
			case *lua.LNilType:
			default:
				queue.add(abstract(fallback))
			}
		}
	}
	for next := 0; next < len(queue.list); next++ {
		switch v := queue.list[next].(type) {
		case plain:
			if meta := a.lib.Metatable(lua.LString("")).(*lua.LTable); k.name != "" {
				inherit(v, meta)
			} else {
				a.merge(found, a.anyStringField(meta))
			}
		case object:
			if !isMethod(k.name) {
				panic(a.obstacle("it reads a field of the rng or of an object that it made"))
			}
			found.add(method{})
		case *lua.LUserData:
			found.add(a.field(v, k.name))
		case *table:
			a.merge(found, v.get(k, a))
			for _, meta := range v.metatables.list {
				inherit(v, meta.(*lua.LTable))
			}
		case *lua.LTable:
			if k.name == "" {
				a.merge(found, a.contents(v).items)
			} else if item := v.RawGetString(k.name); item != lua.LNil {
				found.add(abstract(item))
				continue
			}
			inherit(v, v.Metatable)
		case foreign:
			panic(a.used(v))
		}
	}
	return found
}

// anyStringField is what a string may give for a computed key. Nearly every index
// gets here, as plain also stands for nil, so the standard functions count as one.
func (a *analysis) anyStringField(meta *lua.LTable) *values {
	methods, ok := meta.RawGetString("__index").(*lua.LTable)
	if !ok || methods.Metatable != lua.LNil {
		panic(a.obstacle("the metatable of strings has been changed"))
	}
	found := of(method{})
	for _, v := range a.contents(methods).items.list {
		if fn, ok := v.(*lua.LFunction); !ok || !strings.HasPrefix(a.lib.Name(fn), "string.") {
			found.add(v)
		}
	}
	return found
}

// A field is one of a distribution or a process.
type field struct {
	of   *lua.LUserData
	name string
}

func (a *analysis) field(of *lua.LUserData, name string) value {
	if name == "" {
		panic(a.obstacle("it indexes %s with a computed key", api.Describe(of)))
	}
	// Each reading of a table gives a new copy, so one stands for them all.
	at := field{of, name}
	if a.fields[at] == nil {
		a.fields[at] = plain{}
		if v, ok := a.lib.Field(of, lua.LString(name)); ok {
			a.fields[at] = abstract(v)
		}
	}
	return a.fields[at]
}

func (t *table) get(k key, a *analysis) *values {
	if k.name == "" {
		return t.items
	}
	found := a.merge(of(), t.unnamed)
	if named := t.named[k.name]; named != nil {
		a.merge(found, named)
	}
	return found
}

func (a *analysis) used(v foreign) *library.Obstacle {
	return a.obstacle("it uses %s that all units share", v.noun)
}

// overloads returns a metamethod of meta other than __index, or "".
func overloads(meta *lua.LTable) string {
	for _, event := range strings.Fields("add sub mul div mod pow unm concat len eq lt le call newindex tostring") {
		if meta.RawGetString("__"+event) != lua.LNil {
			return "__" + event
		}
	}
	return ""
}

// operand makes sure that an operator on any of s runs no metamethod.
func (a *analysis) operand(s *values) {
	for _, v := range s.list {
		switch v := v.(type) {
		case *lua.LTable:
			if meta, ok := v.Metatable.(*lua.LTable); ok && overloads(meta) != "" {
				panic(a.obstacle("it uses a table whose metatable has %s", overloads(meta)))
			}
		case foreign:
			panic(a.used(v))
		}
	}
}

// data makes sure that a Go function can run no Lua code by way of s.
func (a *analysis) data(s *values, user string) {
	queue := a.merge(of(), s)
	for next := 0; next < len(queue.list); next++ {
		v := queue.list[next]
		switch v := v.(type) {
		case *lua.LFunction, *function, iterator:
			panic(a.obstacle("it gives a function to %s", user))
		case *lua.LTable:
			if v.Metatable != lua.LNil {
				panic(a.obstacle("it gives a table that has a metatable to %s", user))
			}
		case *table:
			if len(v.metatables.list) > 0 {
				panic(a.obstacle("it gives a table that has a metatable to %s", user))
			}
		case foreign:
			panic(a.used(v))
		}
		a.merge(queue, a.entries(of(v)).items)
	}
}
