package api

import (
	"cmp"
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/lists"
)

// A Type is a kind of object. Its methods are the Funcs named "Name:method",
// from any file, and editors know it as "dmg.Name".
type Type struct {
	Name string
	// Noun is for messages: "a distribution".
	Noun         string
	Summary, Doc string
	// Fields read as nil on an object that lacks them. Other names are slips.
	Fields []Param
	// Synonyms say which field of a record is meant by a name that it lacks.
	Synonyms map[string]string
	// Misplaced, if set, is the remedy when a record is given as a table of keys.
	Misplaced string
	// ReadOnly, if set, is the remedy when a script assigns to a field of a Class.
	ReadOnly string
	// Show prints a record. A Class prints by its value's String method.
	Show func(c *Call, t *lua.LTable) string
	// Index, if set, answers a record's keys that are neither stored nor
	// methods. It returns nil to pass.
	Index func(c *Call, t *lua.LTable, key lua.LValue) lua.LValue
	// MethodsOnly says that a Class has no fields, which makes its methods quicker to find.
	MethodsOnly bool

	// sealed hides the metatable, as translated callbacks would not see a change to it.
	sealed bool
}

// typeKey is the field of a metatable that holds its Type.
const typeKey = "__type"

// TypeOf returns the declared type of v, or nil.
func TypeOf(v lua.LValue) *Type {
	var meta lua.LValue
	switch v := v.(type) {
	case *lua.LUserData:
		meta = v.Metatable
	case *lua.LTable:
		meta = v.Metatable
	}
	if meta, ok := meta.(*lua.LTable); ok {
		if tag, ok := meta.RawGetString(typeKey).(*lua.LUserData); ok {
			t, _ := tag.Value.(*Type)
			return t
		}
	}
	return nil
}

// Kind accepts the objects of t.
func (t *Type) Kind() Kind {
	return Kind{Type: "dmg." + t.Name, Want: t.Noun, Accepts: func(v lua.LValue) bool { return TypeOf(v) == t }}
}

// Methods lists the methods of t, by name.
func (t *Type) Methods() []*Func {
	return slices.DeleteFunc(Funcs(), func(f *Func) bool { return f.Owner() != t })
}

// A Class is a type of read-only userdata, whose Value is a T. T may be a
// fmt.Stringer and a Fielder.
type Class[T any] struct{ *Type }

// A Fielder is the value of an object that has fields.
type Fielder interface {
	// FieldNames lists the fields that this object has.
	FieldNames() []string
	// Field returns one of them.
	Field(c *Call, name string) lua.LValue
}

// NewClass makes a type of userdata, for a Module to list.
func NewClass[T any](t Type) Class[T] {
	t.sealed = true
	return Class[T]{&t}
}

// New wraps value. The object may be used from any Lua state of the session.
func (k Class[T]) New(s *Session, value T) *lua.LUserData {
	return &lua.LUserData{Value: value, Metatable: s.metatables[k.Type], Env: s.Module}
}

// From unwraps v, if it is of this class.
func (k Class[T]) From(v lua.LValue) (value T, ok bool) {
	if u, isUserData := v.(*lua.LUserData); isUserData && TypeOf(u) == k.Type {
		value, ok = u.Value.(T)
	}
	return value, ok
}

// Self unwraps the object of a method.
func (k Class[T]) Self(c *Call) T {
	value, _ := k.From(c.Self)
	return value
}

// Arg unwraps an argument. It gives the zero T for any other value.
func (k Class[T]) Arg(c *Call, name string) T {
	value, _ := k.From(c.Value(name))
	return value
}

// A Record is a type of plain Lua table that prints well and has methods.
type Record struct{ *Type }

// NewRecord makes a type of table, for a Module to list.
func NewRecord(t Type) Record {
	return Record{&t}
}

// New makes an empty record.
func (r Record) New(c *Call) *lua.LTable {
	t := c.L.NewTable()
	t.Metatable = c.Session.metatables[r.Type]
	return t
}

// Unwrap returns the engine's value in an object, such as a dist.Dist or a
// *rng.Stream, or nil.
func Unwrap(v lua.LValue) any {
	u, ok := v.(*lua.LUserData)
	if !ok {
		return nil
	}
	if wrapper, ok := u.Value.(interface{ Unwrap() any }); ok {
		return wrapper.Unwrap()
	}
	return u.Value
}

// FieldNames lists the fields of an object of any Class.
func FieldNames(v lua.LValue) []string {
	if u, ok := v.(*lua.LUserData); ok {
		if f, ok := u.Value.(Fielder); ok {
			return f.FieldNames()
		}
	}
	return nil
}

// Field reads one of FieldNames(v).
func (s *Session) Field(L *lua.LState, v lua.LValue, name string) lua.LValue {
	return v.(*lua.LUserData).Value.(Fielder).Field(&Call{L: L, Session: s, Self: v, name: TypeOf(v).Name}, name)
}

func (s *Session) newMetatable(L *lua.LState, t *Type, methods *lua.LTable) *lua.LTable {
	meta := L.CreateTable(0, 4)
	meta.RawSetString(typeKey, &lua.LUserData{Value: t, Metatable: lua.LNil})
	if t.sealed {
		meta.RawSetString("__metatable", lua.LString("dmg."+t.Name))
	}
	set := func(event string, run func(c *Call) lua.LValue) {
		meta.RawSetString(event, L.NewFunction(func(L *lua.LState) int {
			if name, ok := L.Get(2).(lua.LString); ok && event == "__index" {
				if method := methods.RawGetString(string(name)); method != lua.LNil {
					L.Push(method)
					return 1
				}
			}
			defer raise(L, t.Name)
			L.Push(run(&Call{L: L, Session: s, Self: L.Get(1), name: t.Name}))
			return 1
		}))
	}
	set("__index", t.index)
	set("__newindex", t.assign)
	set("__tostring", t.show)
	if t.MethodsOnly {
		unknown := L.CreateTable(0, 1)
		unknown.RawSetString("__index", L.NewFunction(func(L *lua.LState) int {
			defer raise(L, t.Name)
			panic(Unknown("method", L.Get(2).String(), sortedKeys(methods)))
		}))
		methods.Metatable = unknown
		meta.RawSetString("__index", methods)
	}
	return meta
}

func (t *Type) index(c *Call) lua.LValue {
	key := c.L.Get(2)
	record, isRecord := c.Self.(*lua.LTable)
	if isRecord && t.Index != nil {
		if v := t.Index(c, record, key); v != nil {
			return v
		}
	}
	if isRecord && key.Type() != lua.LTString {
		return lua.LNil
	}
	name, names := key.String(), FieldNames(c.Self)
	if slices.Contains(names, name) {
		return c.Self.(*lua.LUserData).Value.(Fielder).Field(c, name)
	}
	if slices.Contains(Names(t.Fields), name) {
		return lua.LNil
	}
	if isRecord {
		names = sortedKeys(record)
	}
	for _, f := range lists.ByKey(funcs) { // not Methods, which would read the Scripts
		if f.Owner() == t {
			names = append(names, f.ShortName())
		}
	}
	// Generic code probes tables for fields, so only a near miss counts as a slip there.
	if !isRecord || Nearest(name, names) != "" {
		c.Check(Unknown("field or method", name, names))
	}
	t.warnOfAbsent(c, record, name)
	return lua.LNil
}

func (t *Type) assign(c *Call) lua.LValue {
	record, ok := c.Self.(*lua.LTable)
	if !ok {
		remedy := cmp.Or(t.ReadOnly, "make a new one")
		if funcs[t.Name+":with"] != nil {
			remedy += fmt.Sprintf(" by %s:with{%s = ...}", t.Name, c.L.Get(2))
		}
		c.Failf("cannot set %s, as %s does not change; %s", c.L.Get(2), t.Noun, remedy)
	}
	c.L.RawSet(record, c.L.Get(2), c.L.Get(3))
	return lua.LNil
}

func (t *Type) show(c *Call) lua.LValue {
	switch self := c.Self.(type) {
	case *lua.LTable:
		if t.Show != nil {
			return lua.LString(t.Show(c, self))
		}
	case *lua.LUserData:
		if value, ok := self.Value.(fmt.Stringer); ok {
			return lua.LString(value.String())
		}
	}
	return lua.LString(t.Noun)
}

// StringKeys lists the keys of t that are strings, in the order of pairs.
func StringKeys(t *lua.LTable) (names []string) {
	for key, _ := t.Next(lua.LNil); key != lua.LNil; key, _ = t.Next(key) {
		if name, ok := key.(lua.LString); ok {
			names = append(names, string(name))
		}
	}
	return names
}

func sortedKeys(t *lua.LTable) []string { return slices.Sorted(slices.Values(StringKeys(t))) }
