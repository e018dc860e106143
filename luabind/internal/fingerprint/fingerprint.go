// Package fingerprint digests what a Lua function computes with, so that a later
// process can tell whether it has been given the same.
package fingerprint

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/lua51"
)

// A Variable is an outer local or a global that a function uses.
type Variable struct {
	Name  string
	Value lua.LValue
}

// A Wrapper is the value of an object that stands for a Lua value.
type Wrapper interface{ Wrapped() lua.LValue }

// Variables lists the outer locals of fn, and then the globals that it reads.
func Variables(fn *lua.LFunction) []Variable {
	if fn.Proto == nil {
		return nil
	}
	var list []Variable
	for k, upvalue := range fn.Upvalues {
		list = append(list, Variable{fn.Proto.DbgUpvalues[k], upvalue.Value()})
	}
	names := globalsRead(nil, fn.Proto)
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		list = append(list, Variable{name, global(fn.Env, name)})
	}
	return list
}

// global follows an environment's __index, as set by package.seeall. It runs no
// function that it finds there, but gives that in place of the value.
func global(env *lua.LTable, name string) lua.LValue {
	const longestChain = 100
	for range longestChain {
		meta, hasMeta := env.Metatable.(*lua.LTable)
		if v := env.RawGetString(name); v != lua.LNil || !hasMeta {
			return v
		}
		index := meta.RawGetString("__index")
		next, isTable := index.(*lua.LTable)
		if !isTable {
			return index
		}
		env = next
	}
	return lua.LNil
}

func globalsRead(names []string, p *lua.FunctionProto) []string {
	const opcodeShift, operandMask = 26, 1<<18 - 1
	for _, instruction := range p.Code {
		if k := int(instruction & operandMask); int(instruction>>opcodeShift) == lua.OP_GETGLOBAL && k < len(p.Constants) {
			names = append(names, p.Constants[k].String())
		}
	}
	for _, inner := range p.FunctionPrototypes {
		names = globalsRead(names, inner)
	}
	return names
}

// Code digests what fn does, but not its comments, layout or place in a file.
func Code(c *api.Call, fn *lua.LFunction) string {
	d := newDigest(c)
	d.code(fn)
	return d.String()
}

// Value digests v with all that it reaches: the contents of tables, the
// parameters of models, and the code and variables of functions.
// Only the digest of plain data is the same in every release.
func Value(c *api.Call, v lua.LValue) (sum string, plain bool) {
	d := newDigest(c)
	d.value(v)
	sum = d.String()
	return sum, d.plain
}

type digest struct {
	hash.Hash
	c    *api.Call
	seen map[lua.LValue]int
	// queue holds what has been met but not yet opened, so that depth costs no stack.
	queue []lua.LValue
	// plain holds while only numbers, strings, booleans and bare tables have been met.
	plain bool
}

func newDigest(c *api.Call) *digest {
	return &digest{Hash: sha256.New(), c: c, seen: map[lua.LValue]int{}, plain: true}
}

func (d *digest) String() string {
	for ; len(d.queue) > 0; d.queue = d.queue[1:] {
		d.c.Check(d.c.Context().Err())
		d.open(d.queue[0])
	}
	const length = 12
	return hex.EncodeToString(d.Sum(nil)[:length])
}

func (d *digest) put(format string, args ...any) { fmt.Fprintf(d, format+"\n", args...) }

func (d *digest) value(v lua.LValue) {
	switch v := v.(type) {
	case nil, *lua.LNilType:
		d.put("nil")
	case lua.LNumber:
		d.put("%b", float64(v))
	case lua.LString:
		d.put("%q", string(v))
	case lua.LBool:
		d.put("%t", bool(v))
	default:
		if d.seen[v] == 0 {
			d.seen[v] = len(d.seen) + 1
			d.queue = append(d.queue, v)
		}
		d.put("%s %d", v.Type(), d.seen[v])
	}
}

func (d *digest) open(v lua.LValue) {
	t, isTable := v.(*lua.LTable)
	d.plain = d.plain && isTable && t.Metatable == lua.LNil
	switch v := v.(type) {
	case *lua.LFunction:
		d.code(v)
		for _, variable := range Variables(v) {
			d.value(variable.Value)
		}
	case *lua.LTable:
		d.table(v)
	case *lua.LUserData:
		d.object(v)
	}
	d.put("end")
}

func (d *digest) code(fn *lua.LFunction) {
	if fn.Proto != nil {
		d.proto(fn.Proto)
		return
	}
	name, _ := lua51.StdName(fn)
	d.put("%q", cmp.Or(name, d.c.Session.NameOf(fn)))
	if slices.Contains([]string{"getfenv", "load", "loadstring"}, name) { // these reach any global
		d.value(d.c.L.G.Global)
	}
}

func (d *digest) proto(p *lua.FunctionProto) {
	d.put("%d %d %v", p.NumParameters, p.IsVarArg, p.Code)
	for _, constant := range p.Constants {
		d.value(constant)
	}
	for _, inner := range p.FunctionPrototypes {
		d.proto(inner)
	}
}

// libraries are the standard ones.
var libraries = []string{"coroutine", "debug", "io", "math", "os", "package", "string", "table"}

func (d *digest) table(t *lua.LTable) {
	globals := d.c.L.G.Global
	name := d.c.Session.NameOf(t)
	for _, library := range libraries {
		if t == globals.RawGetString(library) {
			name = library
		}
	}
	if name != "" {
		d.library(name, t)
		return
	}
	for key, v := t.Next(lua.LNil); key != lua.LNil; key, v = t.Next(key) {
		// The command line differs between shards, up to the script's arguments.
		if position, ok := key.(lua.LNumber); !ok || position > 0 || t != globals.RawGetString("arg") {
			d.value(key)
			d.value(v)
		}
	}
	if declared := api.TypeOf(t); declared != nil {
		d.put("%s", declared.Name)
	} else {
		d.value(t.Metatable)
	}
}

// library digests a standard library, or a part of dmg, by its name and what a
// script has put in it. Of package, which tells the machine's paths and what has
// been loaded so far, it takes the name alone.
func (d *digest) library(name string, t *lua.LTable) {
	d.plain = false
	d.put("%q", name)
	if name == "package" {
		return
	}
	for key, v := t.Next(lua.LNil); key != lua.LNil; key, v = t.Next(key) {
		own := d.c.Session.NameOf(v)
		if fn, ok := v.(*lua.LFunction); ok && own == "" {
			own, _ = lua51.StdName(fn)
		}
		isStream := name == "io" && v.Type() == lua.LTUserData
		if isStream || v.Type() == lua.LTFunction && own == name+"."+key.String() {
			continue
		}
		d.value(key)
		d.value(v)
	}
}

func (d *digest) object(u *lua.LUserData) {
	if declared := api.TypeOf(u); declared != nil {
		d.put("%s", declared.Name)
	}
	switch value := u.Value.(type) {
	case *rng.Stream:
		copied := *value
		d.put("%d", copied.Uint64())
	case api.Fielder:
		for _, name := range value.FieldNames() {
			d.put("%s", name)
			d.value(value.Field(d.c, name))
		}
	case Wrapper:
		d.value(value.Wrapped())
	case fmt.Stringer:
		d.put("%q", value.String())
	}
}
