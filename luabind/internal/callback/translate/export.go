package translate

import (
	"cmp"
	"context"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/callback/library"
)

// An exporter turns values into Lua's. It changes nothing from before the run.
type exporter struct {
	*frame
	// arguments is set if a Go function will get the values. It must see tables as
	// the run has changed them, and have no way to run Lua code.
	arguments bool
	// lasting is set if the script will get them, and so can tell copies apart.
	lasting bool
	made    map[*object]lua.LValue
}

func (e *exporter) value(x ir.Value) lua.LValue {
	kind := ir.KindOf(x)
	switch {
	case ir.IsNumber(x):
		return lua.LNumber(x)
	case ir.IsNil(x):
		return lua.LNil
	case kind == ir.Plain:
		return lua.LBool(ir.IsTrue(x))
	case kind == ir.StreamValue || kind == ir.ViewValue:
		e.giveUp("it keeps or hands on its rng or its u")
	}
	o := e.heap.find(kind, x)
	switch {
	case kind == ir.Text || kind == ir.NewText:
		return o.data.lua
	case e.arguments && !e.isInert(kind, o):
		e.giveUp("it gives a built-in function a function, an rng or a table that has a metatable")
	case o.origin != nil && (kind != ir.Table || !e.arguments):
		return o.origin.value
	case kind == ir.Function:
		e.giveUp("it keeps or hands on a function that it made")
	case kind == ir.Userdata && !e.lasting:
		return e.luaOf(o.data)
	}
	return e.copyOf(kind, o)
}

func (e *exporter) isInert(kind ir.Kind, o *object) bool {
	return kind == ir.Table && ir.IsNil(o.meta) || kind == ir.Userdata && library.IsValue(e.luaOf(o.data))
}

// copyOf makes one Lua value for each object, so that what is the same stays so.
func (e *exporter) copyOf(kind ir.Kind, o *object) lua.LValue {
	if v, ok := e.made[o]; ok {
		return v
	}
	if e.made == nil {
		e.made = map[*object]lua.LValue{}
	}
	if kind == ir.Userdata {
		u := *e.luaOf(o.data).(*lua.LUserData)
		if o.data.stream != nil {
			u.Value = o.data.stream
		}
		e.made[o] = &u
		return &u
	}
	t := new(lua.LTable)
	e.made[o] = t
	*t = *e.table(o)
	return t
}

func (e *exporter) table(o *object) *lua.LTable {
	t := e.heap.world.lib.NewTable(len(o.list), len(o.entries))
	for k, x := range o.list {
		t.RawSetInt(k+1, e.value(x))
	}
	for _, entry := range o.entries {
		key := e.value(entry.key)
		t.RawSetH(key, lua.LTrue) // so that a cleared key has its place too
		t.RawSetH(key, e.value(entry.value))
	}
	t.Metatable = e.value(o.meta)
	return t
}

// Commit makes the run's changes to the Lua state. If one is beyond it, it makes
// none, and panics as a callback that gives up does.
func (w *World) Commit() {
	if !w.run.Serial {
		return
	}
	why := cmp.Or(w.findings.Shares, new(Obstacle))
	w.run.Context = context.WithoutCancel(w.run.Context) // a run that was stopped has made its changes too
	e := exporter{frame: &frame{m: &Machine{callback: why.Callback}, heap: w.heap, at: &why.Place}, lasting: true}
	var changes []func()
	for variable, x := range w.variables {
		v := e.value(*x)
		changes = append(changes, func() { variable.SetValue(v) })
	}
	for _, o := range w.changed {
		if o.data != nil {
			changes = append(changes, func() { *o.data.value.(*rng.Stream) = *o.data.stream })
			continue
		}
		t := e.table(o)
		changes = append(changes, func() { *o.origin.value.(*lua.LTable) = *t })
	}
	for _, change := range changes {
		change()
	}
}

// delegate calls a harmless Go function in a Lua state. If it takesTables, it gets copies.
func delegate(fn *lua.LFunction, takesTables bool) builtin {
	return func(f *frame, args []ir.Value) []ir.Value {
		e, values := exporter{frame: f, arguments: true}, make([]lua.LValue, len(args))
		for k, x := range args {
			if !takesTables && !ir.IsNumber(x) && ir.KindOf(x) > ir.NewText {
				f.giveUp("it gives " + f.heap.world.lib.Name(fn) + " other than numbers and strings")
			}
			values[k] = e.value(x)
		}
		args = args[:0]
		for _, v := range f.callLua(fn, values...) {
			args = append(args, f.adopt(v))
		}
		return args
	}
}

func (f *frame) callLua(fn *lua.LFunction, args ...lua.LValue) []lua.LValue {
	w := f.heap.world
	f.heap.busy++
	results, err := w.lib.Call(w.run.Context, fn, args...)
	f.heap.busy--
	switch {
	case err != nil && w.run.Context.Err() != nil:
		panic(f.m.interrupted())
	case err != nil:
		f.giveUp(w.lib.Name(fn) + " raises an error")
	}
	return results
}

// adopt takes what a Go function has just made as the callback's own.
func (f *frame) adopt(v lua.LValue) ir.Value {
	switch v := v.(type) {
	case lua.LString:
		return f.newText(string(v))
	case *lua.LUserData:
		return f.newData(ir.Userdata, *newData(v))
	case *lua.LTable:
		o, table := f.newObject(ir.Table)
		for key, item := v.Next(lua.LNil); key != lua.LNil; key, item = v.Next(key) {
			if item.Type() == lua.LTTable || item.Type() == lua.LTUserData || v.Metatable != lua.LNil {
				f.giveUp("it reads parameters that are nested")
			}
			f.set(o, f.adopt(key), f.adopt(item))
		}
		return table
	case *lua.LFunction:
		return f.heap.world.importValue(v)
	}
	return plain(v)
}
