package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/lua51"
)

// A Script is a Lua file that declares functions and methods. It gets the kit as
// its argument, and returns a table of declarations by name, each with the
// declarationKeys. It is read only when one of them is called or described.
type Script struct {
	FS   fs.FS
	Path string
	// Names are those that it declares.
	Names []string
	// Setup goes before each of its examples.
	Setup string
}

var declarationKeys = []Param{
	{Name: "summary", Kind: String, Required: true},
	{Name: "doc", Kind: String}, {Name: "formula", Kind: String}, {Name: "returns", Kind: String},
	{Name: "example", Kind: String, Required: true},
	// An entry is a table of paramKeys, or the name of a Go function whose keys it takes over.
	{Name: "args", Kind: ListOf(Table, "a list")}, {Name: "keys", Kind: ListOf(Either(String, Table), "a list")},
	// run gets the object of a method, the args, and a table of the keys with their defaults.
	{Name: "run", Kind: Function, Required: true},
}

// paramKeys declare a parameter, or amend the earlier one of that name.
var paramKeys = []Param{
	{Name: "name", Kind: String, Required: true},
	// A kind is among namedKinds, a type such as "dmg.table", or a list of choices.
	{Name: "kind", Kind: Either(String, Strings)},
	{Name: "doc", Kind: String}, {Name: "required", Kind: Bool}, {Name: "default", Kind: Any},
}

var namedKinds = map[string]Kind{
	"number": Number, "positive": Positive, "non_negative": NonNegative, "probability": Probability, "count": Count,
	"string": String, "boolean": Bool, "table": Table, "function": Function, "numbers": Numbers, "strings": Strings,
}

// declare adds the script's functions by name alone. The rest of their
// declarations serves all sessions, so a Lua state of its own reads it.
func (script Script) declare() {
	describe := sync.OnceFunc(func() {
		err := lua51.New(lua51.Options{}).Protect(context.Background(), func(L *lua.LState) {
			declarations := script.run(L, L.G.Global, L.NewTable())
			for _, name := range script.Names {
				script.describe(funcs[name], (&Call{L: L}).Unpack(name, declarations.RawGetString(name), declarationKeys))
			}
		})
		if err != nil {
			panic(fmt.Sprintf("api: %s: %v", script.Path, err))
		}
	})
	for _, name := range script.Names {
		add(funcs, name, &Func{Name: name, describe: describe})
	}
}

func (script Script) run(L *lua.LState, globals, kit *lua.LTable) *lua.LTable {
	chunk := Must(lua51.Of(L).Load(Must(fs.ReadFile(script.FS, script.Path)), lua51.EmbeddedPrefix+script.Path))
	chunk.Env = globals
	return lua51.CallOne(L, chunk, kit).(*lua.LTable)
}

func (script Script) describe(f *Func, d *Call) {
	f.Summary, f.Doc, f.Formula = d.String("summary"), d.String("doc"), d.String("formula")
	f.Returns, f.Example = d.String("returns"), script.Setup+d.String("example")
	for _, entry := range d.List("args") {
		f.Args = withParam(f.Args, d.Unpack("args", entry, paramKeys))
	}
	for _, entry := range d.List("keys") {
		if name, ok := entry.(lua.LString); ok {
			like := goFunc(string(name))
			f.Keys, f.Items = slices.Concat(f.Keys, like.Keys), cmp.Or(f.Items, like.Items)
		} else {
			f.Keys = withParam(f.Keys, d.Unpack("keys", entry, paramKeys))
		}
	}
	f.Run = func(c *Call) lua.LValue { return script.call(c, f) }
}

func withParam(params []Param, given *Call) []Param {
	k := slices.Index(Names(params), given.String("name"))
	if k < 0 {
		k, params = len(params), append(params, Param{Name: given.String("name"), Kind: Any})
	}
	p := &params[k]
	p.Doc, p.Required = cmp.Or(given.String("doc"), p.Doc), p.Required || given.Bool("required")
	if given.Has("default") {
		p.Default = given.Value("default")
	}
	if given.Table("kind") != nil {
		p.Kind = Choice(given.Strings("kind")...)
	} else if given.Has("kind") {
		p.Kind = kindNamed(given.String("kind"))
	}
	return params
}

func kindNamed(name string) Kind {
	if kind, ok := namedKinds[name]; ok {
		return kind
	}
	if t := types[strings.TrimPrefix(name, "dmg.")]; t != nil {
		return t.Kind()
	}
	panic(Unknown("kind", name, slices.Sorted(maps.Keys(namedKinds))))
}

// goFunc finds a function of the kit, or else a public one that is written in Go.
func goFunc(name string) *Func {
	f := cmp.Or(kit[name], funcs[name])
	if f == nil || f.describe != nil {
		panic(fmt.Errorf("no function in Go is called %q", name))
	}
	return f
}

// call runs f in the caller's session. Until it ends, the calls that it makes
// give its name in their errors and warnings.
func (script Script) call(c *Call, f *Func) lua.LValue {
	s := c.Session
	if s.scripts[script.Path] == nil {
		s.scripts[script.Path] = script.run(c.L, s.firstGlobals, s.newKit(c.L))
	}
	var args []lua.LValue
	if c.Self != nil {
		args = append(args, c.Self)
	}
	for _, p := range f.Args {
		args = append(args, c.Value(p.Name))
	}
	keys := NewTable(c.L, f.Keys, c.Value)
	for _, item := range c.Items {
		keys.Append(item)
	}
	outer := s.inScript
	defer func() { s.inScript = outer }()
	s.inScript = scriptCall{c.L, s.shownName(c.L, f.Name)}
	result := lua51.CallOne(c.L, c.L.GetField(s.scripts[script.Path].RawGetString(f.Name), "run"), append(args, keys)...)
	if result == lua.LNil {
		return nil
	}
	return result
}

// A scriptCall is a Script's function at work. A model's callbacks run on other threads.
type scriptCall struct {
	thread *lua.LState
	name   string
}

// shownName is what messages call the function name, running on L.
func (s *Session) shownName(L *lua.LState, name string) string {
	if L == s.inScript.thread {
		return s.inScript.name
	}
	return name
}

func (s *Session) newKit(L *lua.LState) *lua.LTable {
	t := L.NewTable()
	for _, f := range kit {
		if f.Run != nil {
			t.RawSetString(f.ShortName(), L.NewFunction(s.bind(f)))
		}
	}
	return t
}

// Kit is the part of the kit that serves any Script.
var Kit = []Func{
	{
		Name: "fail", Summary: "Stops with an error at the user's line.",
		Args: []Param{{Name: "message", Kind: String}},
		Run:  func(c *Call) lua.LValue { panic(errors.New(c.String("message"))) },
	},
	{
		Name: "pick", Summary: "Copies those of the keys that a function in Go takes.",
		Args: []Param{{Name: "keys", Kind: Table, Required: true}, {Name: "name", Kind: String}},
		Run: func(c *Call) lua.LValue {
			return NewTable(c.L, goFunc(c.String("name")).Keys, c.Table("keys").RawGetString)
		},
	},
}
