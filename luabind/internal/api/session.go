package api

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/lists"
)

// A Session is what the calls of one runtime share.
type Session struct {
	Stdout, Stderr io.Writer
	// Version is the release of dmgsh.
	Version string
	// Seed serves the calls that name none.
	Seed uint64
	// Workers is how many goroutines a run may use, at least 1.
	Workers int
	// Shard, from 1 to Shards, is this process's part of each sweep. Both are 0
	// when it does all.
	Shard, Shards int
	// Progress may be nil. Use it through Call.Progress.
	Progress func(task string, done float64)
	// Warn shows a warning. Use it through Tell.
	Warn func(message string)
	// Colour allows colour on Stdout, and Width is its width in columns, or 0.
	Colour bool
	Width  int
	// Host runs the script's callbacks. Its package imports this one, so it has no type here.
	Host any
	// Module is the table dmg, once Open has made it.
	Module *lua.LTable

	metatables map[*Type]*lua.LTable
	names      map[lua.LValue]string // of functions and groups
	busy       atomic.Bool
	looking    bool     // see StartEntry
	told       sync.Map // the warnings of absent fields, each given once
	telling    sync.Mutex
	collected  *[]Warning // by Quietly

	scripts map[string]*lua.LTable // what each Script returned, by its path
	// firstGlobals are those of the Scripts, as a user may name a variable table or type.
	firstGlobals *lua.LTable
	inScript     scriptCall
}

// Open gives L everything that is declared. It needs the package library.
func (s *Session) Open(L *lua.LState) {
	s.metatables, s.names = map[*Type]*lua.LTable{}, map[lua.LValue]string{}
	s.Module = s.group(L, "dmg")
	all := lists.ByKey(funcs)
	for _, f := range all {
		if dot := strings.LastIndexByte(f.Name, '.'); dot >= 0 {
			s.group(L, f.Name[:dot])
		}
	}
	methods := map[*Type]*lua.LTable{}
	for _, t := range types {
		methods[t] = L.CreateTable(0, 0)
		s.metatables[t] = s.newMetatable(L, t, methods[t])
	}
	for _, f := range all {
		fn := L.NewFunction(s.bind(f))
		s.names[fn] = f.Name
		if owner := f.Owner(); owner != nil {
			methods[owner].RawSetString(f.ShortName(), fn)
		} else {
			s.place(L, f, fn)
		}
	}
	L.SetField(L.GetField(L.GetGlobal("package"), "loaded"), "dmg", s.Module)
	s.scripts, s.firstGlobals = map[string]*lua.LTable{}, L.NewTable()
	L.G.Global.ForEach(s.firstGlobals.RawSet)
}

// place stores a function under its name, or makes the group of that name callable.
func (s *Session) place(L *lua.LState, f *Func, fn *lua.LFunction) {
	parent, name := s.parent(L, f.Name)
	group, isGroup := parent.RawGetString(name).(*lua.LTable)
	if !isGroup {
		parent.RawSetString(name, fn)
		return
	}
	L.SetField(group.Metatable, "__call", L.NewFunction(func(L *lua.LState) int {
		L.Remove(1)
		return fn.GFunction(L)
	}))
}

func (s *Session) parent(L *lua.LState, path string) (parent *lua.LTable, name string) {
	dot := strings.LastIndexByte(path, '.')
	if dot < 0 {
		return L.G.Global, path
	}
	return s.group(L, path[:dot]), path[dot+1:]
}

// group returns the table at path, which it makes if need be.
func (s *Session) group(L *lua.LState, path string) *lua.LTable {
	parent, name := s.parent(L, path)
	if t, ok := parent.RawGetString(name).(*lua.LTable); ok {
		return t
	}
	t, meta := L.NewTable(), L.CreateTable(0, 2)
	meta.RawSetString("__index", L.NewFunction(func(L *lua.LState) int {
		defer raise(L, path)
		if err := suggestName(path, L.Get(2).String(), sortedKeys(t)); err != nil {
			panic(err)
		}
		return 0
	}))
	t.Metatable = meta
	if g := groups[path]; g != nil {
		for _, constant := range g.Constants {
			t.RawSetString(constant.Name, constant.Default)
		}
	}
	parent.RawSetString(name, t)
	s.names[t] = path
	return t
}

// suggestName says what was meant by a name that is not among the names of the group at
// path. It returns nil if nothing is near, so that scripts can probe.
func suggestName(path, name string, names []string) error {
	if Nearest(name, names) != "" {
		return Unknown("name", name, names)
	}
	for _, f := range lists.ByKey(funcs) { // dmg.weibull, for dmg.dist.weibull
		if f.ShortName() == name && strings.HasPrefix(f.Name, path+".") {
			return fmt.Errorf("unknown name %q; did you mean %s?", name, f.Name)
		}
	}
	return nil
}

// NameOf returns the declared name of a function, method or group, or "".
func (s *Session) NameOf(v lua.LValue) string { return s.names[v] }

// FuncOf returns the declaration of a function or method, or nil.
func (s *Session) FuncOf(v lua.LValue) *Func { return funcs[s.names[v]].described() }
