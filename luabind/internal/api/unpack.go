package api

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/lua51"
)

// bind makes the Lua function for f.
func (s *Session) bind(f *Func) lua.LGFunction {
	owner := f.Owner()
	params := sync.OnceValue(func() []Param { return slices.Concat(f.described().Args, f.Keys) })
	return func(L *lua.LState) int {
		defer raise(L, s.shownName(L, f.Name))
		if f.Shortcut != nil {
			if result := f.Shortcut(L); result != nil {
				L.Push(result)
				return 1
			}
		}
		c := &Call{L: L, Session: s, name: f.Name, params: params(), values: make([]lua.LValue, len(params()))}
		c.unpack(f, c.takeSelf(f, owner))
		result := f.Run(c)
		if result == nil {
			return 0
		}
		L.Push(result)
		for _, v := range c.more {
			L.Push(v)
		}
		return 1 + len(c.more)
	}
}

// Within runs body as if it were the Run of a function called name, with no parameters.
func (s *Session) Within(L *lua.LState, name string, body func(*Call)) {
	defer raise(L, name)
	body(&Call{L: L, Session: s, name: name})
}

// raise, when deferred, turns a Go panic into a Lua error at the script's line.
func raise(L *lua.LState, name string) {
	switch value := recover().(type) {
	case nil:
	case *lua.ApiError, *lua51.Error:
		panic(value) // it has its line already
	case error:
		if _, isBug := errors.AsType[runtime.Error](value); isBug {
			name += ": internal error"
		}
		lua51.Raise(L, fmt.Errorf("%s: %w", name, respelled{value}))
	default:
		lua51.Raise(L, fmt.Errorf("%s: internal error: %v", name, value))
	}
}

// takeSelf catches a dot in place of a colon, and the reverse. It returns the
// stack index of the first argument.
func (c *Call) takeSelf(f *Func, owner *Type) int {
	first := c.L.Get(1)
	if owner == nil {
		if group := c.Session.names[first]; group != "" && group+"."+f.ShortName() == f.Name {
			c.Failf("call it with a dot, not a colon: %s", f.Usage())
		}
		return 1
	}
	if TypeOf(first) != owner {
		c.Failf("call it on %s with a colon, not a dot: %s", owner.Noun, f.Usage())
	}
	c.Self = first
	return 2
}

func (c *Call) unpack(f *Func, first int) {
	for k, p := range f.Args {
		c.set(k, c.L.Get(first+k))
		c.need(p)
	}
	next := first + len(f.Args)
	if f.TakesTable() {
		switch t := c.L.Get(next).(type) {
		case *lua.LTable:
			c.unpackKeys(t, len(f.Args), f.Items)
		case *lua.LNilType:
			c.unpackKeys(&lua.LTable{}, len(f.Args), f.Items)
		default:
			c.Failf("parameters go by name, in braces, but got %s; write %s", Describe(t), f.Usage())
		}
		next++
	}
	for ; next <= c.L.GetTop(); next++ {
		if extra := c.L.Get(next); extra != lua.LNil {
			c.Failf("got an argument too many, %s; write %s", Describe(extra), f.Usage())
		}
	}
}

// unpackKeys fills the parameters from index first on.
func (c *Call) unpackKeys(t *lua.LTable, first int, item *Param) {
	keys := c.params[first:]
	if given := TypeOf(t); given != nil && given.Misplaced != "" {
		c.Failf("%sgot %s in place of a table of keys; %s", c.within("%s: "), given.Noun, given.Misplaced)
	}
	if item != nil {
		c.Items = leadingItems(t)
		for k, v := range c.Items {
			c.Check(item.Kind.Check(fmt.Sprintf("%s %d", item.Name, k+1), v))
		}
		if item.Required && len(c.Items) == 0 {
			c.Failf("%s is missing: %s", item.Name, item.Doc)
		}
	}
	for key, v := t.Next(lua.LNil); key != lua.LNil; key, v = t.Next(key) {
		name, isName := key.(lua.LString)
		if !isName {
			if !Whole(1, float64(len(c.Items))).accepts(key) {
				c.Failf("parameters go by name, not by position, but got %s with no name; write %s%s",
					Describe(v), c.within("%s = "), keysUsage(keys))
			}
			continue
		}
		k := slices.IndexFunc(keys, func(p Param) bool { return p.Name == string(name) })
		if k < 0 {
			c.Failf("%s%w", c.within("%s: "), Unknown("key", string(name), Names(keys)))
		}
		c.set(first+k, v)
	}
	for _, p := range keys {
		c.need(p)
	}
}

// within formats the name of a nested table, and is empty at the top.
func (c *Call) within(format string) string {
	if c.path == "" {
		return ""
	}
	return fmt.Sprintf(format, strings.TrimSuffix(c.path, "."))
}

func (c *Call) set(k int, v lua.LValue) {
	if v == lua.LNil {
		return
	}
	if p := &c.params[k]; !p.Kind.accepts(v) {
		c.Check(p.Kind.Check(c.path+p.Name, v))
	}
	c.values[k] = v
}

func (c *Call) need(p Param) {
	if p.Required && !c.Has(p.Name) && !slices.ContainsFunc(p.Unless, c.Has) {
		c.Failf("%s%s is missing (%s); give %s", c.path, p.Name, p.Doc, p.Kind.Want)
	}
}

// Sub unpacks the nested table name by its declared Keys. An absent one is empty.
func (c *Call) Sub(name string) *Call {
	return c.Unpack(c.path+name, c.Value(name), c.params[c.index(name)].Keys)
}

// Unpack checks any table against keys. Messages call it name, which may be "".
func (c *Call) Unpack(name string, v lua.LValue, keys []Param) *Call {
	sub := &Call{L: c.L, Session: c.Session, Self: c.Self, name: c.name, params: keys, values: make([]lua.LValue, len(keys))}
	if name != "" {
		sub.path = name + "."
	}
	t, ok := v.(*lua.LTable)
	if !ok {
		if v != lua.LNil {
			c.Failf("%s must be a table such as %s, got %s", name, keysUsage(keys), Describe(v))
		}
		t = &lua.LTable{}
	}
	sub.unpackKeys(t, 0, nil)
	return sub
}
