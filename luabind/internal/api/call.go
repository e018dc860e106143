package api

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/lists"
)

// A Call holds the checked arguments of one call, Args and Keys alike by name.
// A getter gives the default, or else the zero value, for one that is absent.
type Call struct {
	L       *lua.LState
	Session *Session
	// Self is the object of a method.
	Self lua.LValue
	// Items is the list in the table of keys.
	Items []lua.LValue

	name   string // of the function
	path   string // of a nested table, such as "costs."
	params []Param
	values []lua.LValue // nil where absent
	more   []lua.LValue
	warned *[]string
}

func (c *Call) index(name string) int {
	k := slices.IndexFunc(c.params, func(p Param) bool { return p.Name == name })
	if k < 0 {
		panic("api: no parameter is declared as " + name)
	}
	return k
}

// Name is the full name of the function.
func (c *Call) Name() string { return c.name }

// Has reports whether the caller gave name.
func (c *Call) Has(name string) bool { return c.values[c.index(name)] != nil }

// Given lists the parameters that the caller gave, in their declared order.
func (c *Call) Given() []string {
	var names []string
	for k, v := range c.values {
		if v != nil {
			names = append(names, c.params[k].Name)
		}
	}
	return names
}

// Value returns an argument as it is.
func (c *Call) Value(name string) lua.LValue {
	k := c.index(name)
	switch {
	case c.values[k] != nil:
		return c.values[k]
	case c.params[k].Default != nil:
		return c.params[k].Default
	}
	return lua.LNil
}

// Number returns a numeric argument.
func (c *Call) Number(name string) float64 {
	x, _ := c.Value(name).(lua.LNumber)
	return float64(x)
}

// Int returns a whole argument.
func (c *Call) Int(name string) int { return int(c.Number(name)) }

// String returns a string argument.
func (c *Call) String(name string) string {
	s, _ := c.Value(name).(lua.LString)
	return string(s)
}

// Bool returns a boolean argument.
func (c *Call) Bool(name string) bool { return c.Value(name) == lua.LTrue }

// Table returns a table argument.
func (c *Call) Table(name string) *lua.LTable {
	t, _ := c.Value(name).(*lua.LTable)
	return t
}

// Function returns a function argument.
func (c *Call) Function(name string) *lua.LFunction {
	f, _ := c.Value(name).(*lua.LFunction)
	return f
}

// List returns the items of a list. Any other value is a list of one.
func (c *Call) List(name string) []lua.LValue {
	switch v := c.Value(name).(type) {
	case *lua.LNilType:
		return nil
	case *lua.LTable:
		return leadingItems(v)
	default:
		return []lua.LValue{v}
	}
}

// Numbers returns a list of numbers.
func (c *Call) Numbers(name string) []float64 { return lists.Map(c.List(name), toNumber) }

// NumbersIn converts a value that Numbers has accepted.
func NumbersIn(list lua.LValue) []float64 {
	return lists.Map(leadingItems(list.(*lua.LTable)), toNumber)
}

func toNumber(v lua.LValue) float64 { return float64(v.(lua.LNumber)) }

// Strings returns a list of strings.
func (c *Call) Strings(name string) []string {
	return lists.Map(c.List(name), func(v lua.LValue) string { return string(v.(lua.LString)) })
}

// Seed returns the key "seed", or else the session's seed.
func (c *Call) Seed() uint64 {
	if c.Has("seed") {
		return uint64(c.Number("seed"))
	}
	return c.Session.Seed
}

// OneOf returns which of names was given, and fails unless it is just one.
func (c *Call) OneOf(names ...string) string {
	given := c.AtMostOne(names...)
	if given == "" {
		c.Failf("%s%s is missing; give one of them", c.path, Join(names, "or"))
	}
	return given
}

// AtMostOne returns which of names was given, or "". It fails if two were.
func (c *Call) AtMostOne(names ...string) string {
	given := ""
	for _, name := range names {
		if !c.Has(name) {
			continue
		}
		if given != "" {
			c.Failf("got both %s%s = %s and %s%s = %s; give only one of them",
				c.path, given, Describe(c.Value(given)), c.path, name, Describe(c.Value(name)))
		}
		given = name
	}
	return given
}

// Failf stops the call. The message gains the script's line and the function.
func (c *Call) Failf(format string, args ...any) { panic(fmt.Errorf(format, args...)) }

// Check stops the call unless err is nil.
func (c *Call) Check(err error) {
	if err != nil {
		panic(err)
	}
}

// Must returns value, or stops the call with err.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Try returns the error with which work fails, in place of stopping the call. Any other panic goes on.
func Try(work func()) (err error) {
	defer func() {
		thrown := recover()
		_, isBug := thrown.(runtime.Error)
		err, _ = thrown.(error)
		if isBug || thrown != nil && err == nil {
			panic(thrown)
		}
	}()
	work()
	return nil
}

// Also adds results after the one that Run returns.
func (c *Call) Also(results ...lua.LValue) { c.more = append(c.more, results...) }

// Context ends on Ctrl-C or at the time limit. Every long loop must heed it.
func (c *Call) Context() context.Context { return c.L.Context() }

// Progress starts a task. report takes the fraction done, from any goroutine;
// end must be deferred. Only the outermost of nested tasks is shown.
func (c *Call) Progress() (report func(done float64), end func()) {
	s := c.Session
	if s.Progress == nil || !s.busy.CompareAndSwap(false, true) {
		return func(float64) {}, func() {}
	}
	const almost = 1 - 0x1p-53 // 1 is kept for the end
	task := s.shownName(c.L, c.name)
	s.Progress(task, 0)
	return func(done float64) { s.Progress(task, min(done, almost)) },
		func() { s.Progress(task, 1); s.busy.Store(false) }
}
