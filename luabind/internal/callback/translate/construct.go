package translate

import (
	"math"
	"slices"
	"sync/atomic"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/strength"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback/ir"
)

// A constructor is a function of dmg that makes a distribution or a process.
type constructor struct {
	fn       *lua.LFunction
	declared *api.Func
}

// writtenOut returns the names and values of the parameters, if args are one table of them.
func (c *compiler) writtenOut(args ir.List) (names []string, values []ir.Expr, ok bool) {
	if len(args.Fixed) != 1 || args.Open != nil {
		return nil, nil, false
	}
	table, isTable := args.Fixed[0].(ir.NewTable)
	for _, key := range table.Keys {
		fixed, _ := key.(ir.Const)
		name := c.shared(ir.Text, fixed.Value)
		if name == nil {
			return nil, nil, false
		}
		names = append(names, name.origin.value.String())
	}
	return names, table.Values.Fixed, isTable && table.Values.Open == nil
}

func areConstantNumbers(values []ir.Expr) bool {
	return !slices.ContainsFunc(values, func(e ir.Expr) bool {
		_, isFixed := e.(ir.Const)
		return !isFixed || e.Type() != ir.Number
	})
}

// construction returns quicker code than general, which calls the constructor in a Lua state.
func (c *compiler) construction(by *constructor, e ir.Call, signature ir.Signature, general code) code {
	names, values, ok := c.writtenOut(e.Args)
	if ok && areConstantNumbers(values) {
		return constructOnce(general, signature)
	}
	keys := api.Names(by.declared.Keys)
	places := make([]int, len(names))
	for k, name := range names {
		places[k] = slices.Index(keys, name)
	}
	if !ok || by.declared.Build == nil || len(keys) > maxKeys || len(names) > maxKeys || slices.Contains(places, -1) {
		return general
	}
	parameters := c.list(ir.List{Fixed: values})
	return func(f *frame) ir.Value {
		var room [maxKeys]ir.Value
		given := parameters.appendTo(room[:0], f)
		f.at = e.At
		o, x := f.newObject(ir.Userdata)
		if !by.build(o.emptyData(), places, given) {
			x = f.constructInLua(by, names, given)
		}
		return f.result(x, signature)
	}
}

// build skips Lua, and reports whether the parameters were good numbers.
func (c *constructor) build(d *data, places []int, given []ir.Value) bool {
	d.madeBy, d.keys = c, [maxKeys]float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	for k, x := range given {
		if math.IsNaN(x) {
			return false
		}
		d.keys[places[k]] = x
	}
	value := c.declared.Build(d.keys[:len(c.declared.Keys)])
	d.value = value
	d.dist, _ = value.(dist.Dist)
	d.curve, _ = value.(strength.Curve)
	return value != nil && value.Validate() == nil
}

func (f *frame) constructInLua(by *constructor, names []string, given []ir.Value) ir.Value {
	e, parameters := exporter{frame: f, arguments: true}, f.heap.world.lib.NewTable(0, len(names))
	for k, name := range names {
		parameters.RawSetString(name, e.value(given[k]))
	}
	return f.adopt(f.callLua(by.fn, parameters)[0])
}

func (f *frame) luaOf(d *data) lua.LValue {
	if d.lua == nil {
		parameters := f.heap.world.lib.NewTable(0, maxKeys)
		for k, key := range d.madeBy.declared.Keys {
			if !math.IsNaN(d.keys[k]) {
				parameters.RawSetString(key.Name, lua.LNumber(d.keys[k]))
			}
		}
		d.lua = f.callLua(d.madeBy.fn, parameters)[0]
	}
	return d.lua
}

// constructOnce runs a call that always makes the same, and after that gives copies.
func constructOnce(construct code, signature ir.Signature) code {
	var made atomic.Pointer[data]
	return func(f *frame) ir.Value {
		d := made.Load()
		if d == nil {
			d = newData(f.heap.peek(ir.Userdata, construct(f)).data.lua)
			made.Store(d)
		}
		return f.result(f.newData(ir.Userdata, *d), signature)
	}
}

// onConstant turns a call such as dmg.dist.gamma{shape = 2, scale = 1}:sample(rng) into
// one on an object that is made here. No script can tell that it is always the same one.
func (c *compiler) onConstant(e ir.Call) (_ ir.Call, ok bool) {
	inner, _ := e.Callee.(ir.Call)
	callee, _ := inner.Callee.(ir.Const)
	o := c.shared(ir.Function, callee.Value)
	names, values, isWrittenOut := c.writtenOut(inner.Args)
	if o == nil || o.function.constructor == nil || inner.Method != "" || !isWrittenOut || !areConstantNumbers(values) {
		return e, false
	}
	parameters := c.lib.NewTable(0, len(names))
	for k, name := range names {
		parameters.RawSetString(name, lua.LNumber(values[k].(ir.Const).Value))
	}
	made, err := c.lib.Call(c.run.Context, o.function.constructor.fn, parameters)
	if err != nil {
		return e, false
	}
	method, found := c.lib.Field(made[0], lua.LString(e.Method))
	if !found {
		return e, false
	}
	e.Callee, e.Method = ir.Const{Value: c.intern(method)}, ""
	e.Args.Fixed = append([]ir.Expr{ir.Const{Value: c.intern(made[0])}}, e.Args.Fixed...)
	return e, true
}
