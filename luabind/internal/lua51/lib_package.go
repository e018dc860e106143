package lua51

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

var (
	moduleFunctions  = functions{"require": baseRequire, "module": baseModule}
	packageFunctions = functions{"seeall": packageSeeall, "loadlib": packageLoadlib}
)

// EmbeddedPrefix marks the chunk names of Options.Modules.
const EmbeddedPrefix = "<built-in>/"

// modules is what require knows.
type modules struct {
	table, loaded *lua.LTable // package, and package.loaded
	folders       []string    // that hold the script
	loading       map[string]bool
}

func newModules(s *State, libraries map[string]*lua.LTable) *modules {
	m := &modules{table: libraries["package"], loaded: s.L.CreateTable(0, 0), loading: map[string]bool{}}
	for _, name := range slices.Sorted(maps.Keys(libraries)) {
		m.loaded.RawSetString(name, libraries[name])
	}
	loaders := s.L.CreateTable(3, 0)
	for _, search := range []lua.LGFunction{searchPreload, searchDisk, searchEmbedded} {
		loaders.Append(goFunction(search))
	}
	path := filepath.FromSlash("./?.lua;./?/init.lua")
	if own := os.Getenv("LUA_PATH"); own != "" {
		path = strings.ReplaceAll(own, ";;", ";"+path+";")
	}
	m.table.RawSetString("config", lua.LString(string(filepath.Separator)+"\n;\n?\n!\n-"))
	m.table.RawSetString("cpath", lua.LString(""))
	m.table.RawSetString("loaded", m.loaded)
	m.table.RawSetString("loaders", loaders)
	m.table.RawSetString("path", lua.LString(path))
	m.table.RawSetString("preload", s.L.CreateTable(0, 0))
	s.L.G.Registry.RawSetString("_LOADED", m.loaded)
	return m
}

// SetScript sets arg, and makes require look beside the script first.
func (s *State) SetScript(path string, args []string) {
	arg := s.L.CreateTable(len(args), 0)
	for i, word := range append([]string{path}, args...) {
		arg.RawSetInt(i, lua.LString(word))
	}
	if interpreter, err := os.Executable(); err == nil {
		arg.RawSetInt(-1, lua.LString(interpreter))
	}
	s.L.G.Global.RawSetString("arg", arg)
	s.modules.folders = []string{filepath.Dir(path)}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		s.modules.folders = append(s.modules.folders, filepath.Dir(target))
	}
}

func baseRequire(L *lua.LState) int {
	m, name := Of(L).modules, checkString(L, 1)
	if module := m.loaded.RawGetString(name); lua.LVAsBool(module) {
		return push(L, module)
	}
	if m.loading[name] {
		failf(L, "module '%s' requires itself, directly or through others", name)
	}
	loader := m.find(L, name)
	m.loading[name] = true
	defer delete(m.loading, name)
	if module := CallOne(L, loader, lua.LString(name)); module != lua.LNil {
		m.loaded.RawSetString(name, module)
	} else if m.loaded.RawGetString(name) == lua.LNil {
		m.loaded.RawSetString(name, lua.LTrue)
	}
	return push(L, m.loaded.RawGetString(name))
}

func (m *modules) find(L *lua.LState, name string) lua.LValue {
	loaders, tried := m.field(L, "loaders"), ""
	for i := 1; Index(loaders, i) != lua.LNil; i++ {
		switch found := CallOne(L, Index(loaders, i), lua.LString(name)).(type) {
		case *lua.LFunction:
			return found
		case lua.LString:
			tried += string(found)
		}
	}
	failf(L, "module '%s' not found:%s", name, tried)
	return nil
}

func (m *modules) field(L *lua.LState, name string) *lua.LTable {
	t, ok := m.table.RawGetString(name).(*lua.LTable)
	if !ok {
		failf(L, "'package.%s' must be a table", name)
	}
	return t
}

func searchPreload(L *lua.LState) int {
	name := checkString(L, 1)
	if loader := L.GetField(Of(L).modules.field(L, "preload"), name); loader != lua.LNil {
		return push(L, loader)
	}
	return pushString(L, fmt.Sprintf("\n\tno field package.preload['%s']", name))
}

func searchDisk(L *lua.LState) int {
	s, tried := Of(L), ""
	flushFiles(L)
	for _, path := range s.modules.candidates(L, checkString(L, 1)) {
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			fn, err := s.LoadFile(path)
			return pushModule(L, fn, err)
		}
		if line := fmt.Sprintf("\n\tno file '%s'", filepath.Clean(path)); !strings.Contains(tried, line) {
			tried += line
		}
	}
	return pushString(L, tried)
}

func (m *modules) candidates(L *lua.LState, name string) []string {
	name = strings.ReplaceAll(name, ".", string(filepath.Separator))
	var paths []string
	for _, folder := range m.folders {
		paths = append(paths, filepath.Join(folder, name+".lua"), filepath.Join(folder, name, "init.lua"))
	}
	templates, ok := asText(m.table.RawGetString("path"))
	if !ok {
		failf(L, "'package.path' must be a string")
	}
	for template := range strings.SplitSeq(templates, ";") {
		if template != "" {
			paths = append(paths, strings.ReplaceAll(template, "?", name))
		}
	}
	return paths
}

func searchEmbedded(L *lua.LState) int {
	s, name := Of(L), checkString(L, 1)
	if s.options.Modules == nil {
		return 0
	}
	stem := strings.ReplaceAll(name, ".", "/")
	for _, path := range []string{stem + ".lua", stem + "/init.lua"} {
		if source, err := fs.ReadFile(s.options.Modules, path); err == nil {
			fn, err := s.Load(source, EmbeddedPrefix+path)
			return pushModule(L, fn, err)
		}
	}
	return pushString(L, fmt.Sprintf("\n\tno built-in module '%s'", name))
}

func pushModule(L *lua.LState, fn *lua.LFunction, err error) int {
	if err != nil {
		Raise(L, fmt.Errorf("error loading module '%s':\n\t%w", checkString(L, 1), err))
	}
	return push(L, fn)
}

func baseModule(L *lua.LState) int {
	m, name := Of(L).modules, checkString(L, 1)
	module, ok := m.loaded.RawGetString(name).(*lua.LTable)
	if !ok {
		module, ok = L.FindTable(L.G.Global, name, 0).(*lua.LTable)
		if !ok {
			failf(L, "name conflict for module '%s'", name)
		}
		m.loaded.RawSetString(name, module)
	}
	if module.RawGetString("_NAME") == lua.LNil {
		module.RawSetString("_M", module)
		module.RawSetString("_NAME", lua.LString(name))
		module.RawSetString("_PACKAGE", lua.LString(name[:strings.LastIndexByte(name, '.')+1]))
	}
	caller, _ := frameAt(L, 1)
	if !caller.isLua() {
		Raise(L, errors.New("'module' not called from a Lua function"))
	}
	caller.fn.Env = module
	for _, option := range arguments(L, 2) {
		CallOne(L, option, module)
	}
	return 0
}

func packageSeeall(L *lua.LState) int {
	module := checkTable(L, 1)
	if module.Metatable == lua.LNil {
		module.Metatable = L.CreateTable(0, 1)
	}
	metatable(L, module).RawSetString("__index", L.G.Global)
	return 0
}

func packageLoadlib(L *lua.LState) int {
	return push(L, lua.LNil, lua.LString("C libraries cannot be loaded"), lua.LString("absent"))
}
