// Package api declares what Lua scripts can call. Each function and type is
// declared once, and that declaration feeds the argument unpacker, help, tab
// completion, the reference page and the definition file for editors.
//
// Each package of the binding exports one [Module], which lists functions like this:
//
//	api.Func{
//		Name:    "dmg.square", // or "model:square", for a method
//		Summary: "The area of a square.",
//		Keys:    []api.Param{{Name: "side", Kind: api.Positive, Required: true, Doc: "its side"}},
//		Returns: "number",
//		Example: `print(dmg.square{side = 2})`,
//		Run: func(c *api.Call) lua.LValue {
//			return lua.LNumber(c.Number("side") * c.Number("side"))
//		},
//	}
package api

import (
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/lists"
)

// A Func is a function or a method.
type Func struct {
	// Name is the full name, "dmg.dist.weibull", or "type:method". A function
	// may also be a group of others, as with "dmg.plot" and "dmg.plot.curve".
	Name string
	// Summary is one sentence, and Doc any further paragraphs.
	Summary, Doc string
	Formula      string
	// Args go by position. Keys go by name, in one table after the Args, which
	// may be left out if no key is required.
	Args, Keys []Param
	// Items, if set, lets that table hold a list as well.
	Items *Param
	// Returns is the result's type for editors: "number", "dmg.model", ...
	Returns string
	// Example is a script that runs alone, quickly, in an empty folder.
	Example string
	// Run gets arguments that are already checked, and returns nil for no
	// result. It fails by Call.Failf or by panicking with an error. A callback
	// may call it on a worker's Lua state, so it uses no state but Call.L.
	Run func(c *Call) lua.LValue
	// Shortcut, if set, spares a hot function the unpacker. It returns nil to
	// leave the call to Run, as it must when an argument is wrong.
	Shortcut func(L *lua.LState) lua.LValue
	// Build, if set, lets translated callbacks call a constructor without Lua. It
	// gets the Keys in order, NaN where absent. Its result must be the engine's
	// value that Run would wrap, and nil or invalid wherever Run would fail.
	Build func(keys []float64) Validator

	// describe fills in all but the Name, if a Script declares the function.
	describe func()
}

// A Validator is a distribution or a process of the engine.
type Validator interface{ Validate() error }

// A Param is an argument, a key, or a field of an object.
type Param struct {
	Name string
	Kind Kind
	// Doc is a phrase, with no full stop.
	Doc      string
	Required bool
	// Unless names the keys that excuse a Required one, and leave Run to check them.
	Unless []string
	// Default stands in when the caller gives nothing.
	Default lua.LValue
	// Keys are those of a nested table, which Call.Sub unpacks.
	Keys []Param
}

// A Group is a table of functions, such as dmg.dist.
type Group struct {
	Name, Summary string
	// Constants are its other fields, each with its value as Default.
	Constants []Param
}

// A Module is what one package gives to scripts.
type Module struct {
	Groups []Group
	Types  []*Type
	// Fields are those that it adds to the types of other modules.
	Fields map[*Type][]Param
	Funcs  []Func
	// Scripts declare more functions, in Lua. Kit holds functions that only
	// Scripts can call, by their short names; one with no Run just lends its keys.
	Scripts []Script
	Kit     []Func
}

// The declarations do not change once a Session is open.
var (
	funcs  = map[string]*Func{}
	kit    = map[string]*Func{}
	types  = map[string]*Type{}
	groups = map[string]*Group{}
)

// Declare adds modules to every later Session.
func Declare(modules ...Module) {
	for _, m := range modules {
		for k, g := range m.Groups {
			add(groups, g.Name, &m.Groups[k])
		}
		for _, t := range m.Types {
			add(types, t.Name, t)
		}
		for t, fields := range m.Fields {
			t.Fields = slices.Concat(t.Fields, fields)
		}
		for k, f := range m.Funcs {
			add(funcs, f.Name, &m.Funcs[k])
		}
		for k, f := range m.Kit {
			add(kit, f.Name, &m.Kit[k])
		}
		for _, script := range m.Scripts {
			script.declare()
		}
	}
}

func add[T any](to map[string]*T, name string, entry *T) {
	if to[name] != nil {
		panic("api: " + name + " is declared twice")
	}
	to[name] = entry
}

// Funcs lists every function and method, by name.
func Funcs() []*Func {
	for _, f := range funcs {
		f.described()
	}
	return lists.ByKey(funcs)
}

// described returns f, once all of it is known.
func (f *Func) described() *Func {
	if f != nil && f.describe != nil {
		f.describe()
	}
	return f
}

// Types lists every type, by name.
func Types() []*Type { return lists.ByKey(types) }

// Groups lists every described group, by name.
func Groups() []*Group { return lists.ByKey(groups) }

// Owner returns the type of which f is a method, or nil.
func (f *Func) Owner() *Type {
	if owner, _, ok := strings.Cut(f.Name, ":"); ok {
		return types[owner]
	}
	return nil
}

// ShortName is the last part of the name.
func (f *Func) ShortName() string { return f.Name[strings.LastIndexAny(f.Name, ".:")+1:] }

// TakesTable reports whether the last argument is a table of keys.
func (f *Func) TakesTable() bool { return f.Keys != nil || f.Items != nil }

// Usage shows the shape of a call, with its required keys.
func (f *Func) Usage() string {
	args := Names(f.Args)
	if !f.TakesTable() {
		return f.Name + "(" + strings.Join(args, ", ") + ")"
	}
	if len(args) == 0 {
		return f.Name + keysUsage(f.Keys)
	}
	return f.Name + "(" + strings.Join(append(args, keysUsage(f.Keys)), ", ") + ")"
}

// keysUsage shows the required keys, and where they are few, one other.
func keysUsage(keys []Param) string {
	for _, p := range keys {
		keys = slices.DeleteFunc(slices.Clone(keys), func(other Param) bool { return slices.Contains(p.Unless, other.Name) })
	}
	others := slices.DeleteFunc(slices.Clone(keys), func(p Param) bool { return p.Required })
	var shown []string
	for _, p := range keys {
		if p.Required || len(keys)-len(others) < 2 && p.Name == others[0].Name {
			shown = append(shown, p.Name+" = ...")
		}
	}
	if len(shown) < len(keys) || len(shown) == 0 {
		shown = append(shown, "...")
	}
	return "{" + strings.Join(shown, ", ") + "}"
}

// Names lists the names of params.
func Names(params []Param) []string { return lists.Map(params, func(p Param) string { return p.Name }) }
