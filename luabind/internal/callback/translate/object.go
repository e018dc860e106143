package translate

import (
	"math"
	"slices"
	"sync/atomic"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/callback/library"
)

// data is a string, or a userdata such as a distribution.
type data struct {
	// lua is nil for what a Build has made, until luaOf calls the constructor.
	lua lua.LValue
	// value is the engine's, and dist or stream the same if it is one.
	value  any
	dist   dist.Dist
	stream *rng.Stream

	madeBy *constructor
	keys   [maxKeys]float64
}

// maxKeys is how many keys a constructor with a Build may have.
const maxKeys = 5

func newData(v lua.LValue) *data {
	d := &data{lua: v, value: api.Unwrap(v)}
	d.dist, _ = d.value.(dist.Dist)
	if r, ok := d.value.(*rng.Stream); ok && r != nil {
		d.stream = new(*r) // the original stays as it is until it is exported
	}
	return d
}

func (f *frame) newData(kind ir.Kind, d data) ir.Value {
	o, x := f.newObject(kind)
	if o.data == nil {
		o.data = new(data)
	}
	*o.data = d
	return x
}

// A constructor is a function of dmg that makes a distribution or a process.
type constructor struct {
	fn       *lua.LFunction
	declared *api.Func
	names    []ir.Value // of its keys
}

func (w *World) constructor(fn *lua.LFunction, declared *api.Func) builtin {
	byLua := delegate(fn, true)
	if declared.Build == nil || len(declared.Keys) > maxKeys {
		return byLua
	}
	c := &constructor{fn: fn, declared: declared}
	for _, key := range declared.Keys {
		c.names = append(c.names, w.intern(lua.LString(key.Name)))
	}
	return func(f *frame, args []ir.Value) []ir.Value {
		parameters := f.heap.find(ir.Table, at(args, 0))
		if len(args) != 1 || parameters == nil || len(parameters.list) > 0 || !ir.IsNil(parameters.meta) {
			return byLua(f, args)
		}
		x := f.newData(ir.Userdata, data{madeBy: c, keys: [maxKeys]float64{math.NaN(), math.NaN(), math.NaN(), math.NaN(), math.NaN()}})
		if !c.build(f.heap.peek(ir.Userdata, x).data, parameters) {
			return byLua(f, args)
		}
		return give(args, x)
	}
}

// build skips Lua, and reports whether the parameters were good numbers.
func (c *constructor) build(d *data, parameters *object) bool {
	for _, e := range parameters.entries {
		k := slices.IndexFunc(c.names, func(name ir.Value) bool { return ir.Same(name, e.key) })
		if k < 0 || math.IsNaN(e.value) {
			return false
		}
		d.keys[k] = e.value
	}
	value := c.declared.Build(d.keys[:len(c.names)])
	d.value = value
	d.dist, _ = value.(dist.Dist)
	return value != nil && value.Validate() == nil
}

func (f *frame) luaOf(d *data) lua.LValue {
	if d.lua == nil {
		parameters := &lua.LTable{Metatable: lua.LNil}
		for k, key := range d.madeBy.declared.Keys {
			if !math.IsNaN(d.keys[k]) {
				parameters.RawSetString(key.Name, lua.LNumber(d.keys[k]))
			}
		}
		d.lua = f.callLua(d.madeBy.fn, parameters)[0]
	}
	return d.lua
}

// isWrittenOut reports whether args are one table of plain constants.
func isWrittenOut(args ir.List) bool {
	if len(args.Fixed) != 1 || args.Open != nil {
		return false
	}
	table, isTable := args.Fixed[0].(ir.NewTable)
	return isTable && table.Values.Open == nil && !slices.ContainsFunc(slices.Concat(table.Keys, table.Values.Fixed), func(e ir.Expr) bool {
		known, isKnown := e.(ir.Const)
		return e != nil && !(isKnown && (ir.IsNumber(known.Value) || ir.KindOf(known.Value) <= ir.Text))
	})
}

// constructOnce runs a call that always makes the same, and after that gives copies.
func constructOnce(construct code, signature ir.Signature) code {
	var made atomic.Pointer[data]
	return func(f *frame) ir.Value {
		d := made.Load()
		if d == nil {
			d = newData(f.luaOf(f.heap.peek(ir.Userdata, construct(f)).data))
			made.Store(d)
		}
		return f.result(f.newData(ir.Userdata, *d), signature)
	}
}

// objectField reads a field or a method of an rng, a distribution or a process.
func (f *frame) objectField(x, key ir.Value) ir.Value {
	w, o := f.heap.world, f.heap.find(ir.Userdata, x)
	// An object that the callback made has the methods of any other of its class.
	owner := x
	switch {
	case o == nil || o.data.stream != nil:
		owner = ir.True
	case o.origin == nil && o.data.dist != nil:
		owner = ir.False
	case o.origin == nil:
		owner = ir.Nil
	}
	id := [2]uint64{math.Float64bits(owner), math.Float64bits(key)}
	if value, ok := f.heap.fields[id]; ok {
		return value
	}
	name, isName := f.text(key)
	v := w.lib.Stream
	if !ir.Same(owner, ir.True) {
		v = f.luaOf(o.data)
	}
	if !isName || v != w.lib.Stream && !library.IsValue(v) {
		f.giveUp("it indexes " + api.Describe(v))
	}
	found, ok := w.lib.Field(v, lua.LString(name))
	if !ok {
		f.giveUp("it reads a field that " + api.Describe(v) + " does not have")
	}
	fn, isFunction := found.(*lua.LFunction)
	isMethod := isFunction && fn.IsG
	if found.Type() == lua.LTTable || isOwn(x) && (!isMethod || ir.IsNil(owner)) {
		return f.adopt(found)
	}
	return f.heap.remember(id, w.importValue(found))
}

func (h *heap) remember(id [2]uint64, value ir.Value) ir.Value {
	h.fields[id] = value
	return value
}

// stream gives up unless x is an rng that this callback may draw from.
func (f *frame) stream(x ir.Value) *rng.Stream {
	if ir.Same(x, f.m.ownStream) {
		return f.m.stream
	}
	o := f.heap.find(ir.Userdata, x)
	if o == nil || o.data.stream == nil {
		f.giveUp("it draws from what is not an rng, or from that of another function")
	}
	f.willChange(o, listKey)
	return o.data.stream
}

func addMethods(to map[string]builtin) {
	for name, draw := range map[string]func(*rng.Stream) float64{
		"uniform": (*rng.Stream).Uniform, "exponential": (*rng.Stream).Exponential, "normal": (*rng.Stream).Normal,
	} {
		to["rng:"+name] = method(0, func(f *frame, args []ir.Value) float64 { return draw(f.stream(args[0])) })
	}
	to["dist:sample"] = method(1, func(f *frame, args []ir.Value) float64 { return f.dist(args[0]).Sample(f.stream(args[1])) })
	to["dist:mean"], to["dist:sd"] = moment(text("dist:mean"), dist.Dist.Mean), moment(text("dist:sd"), dist.Dist.SD)
	for name, function := range map[string]func(dist.Dist, float64) float64{
		"pdf": dist.Dist.PDF, "cdf": dist.Dist.CDF, "survival": dist.Dist.Survival, "hazard": dist.Hazard,
	} {
		to["dist:"+name] = method(1, func(f *frame, args []ir.Value) float64 {
			return function(f.dist(args[0]), f.within(args[1], math.Inf(-1), math.Inf(1)))
		})
	}
	to["dist:quantile"] = method(1, func(f *frame, args []ir.Value) float64 { return f.dist(args[0]).Quantile(f.within(args[1], 0, 1)) })
	to["strength:at"] = method(1, func(f *frame, args []ir.Value) float64 {
		curve, ok := f.object(args[0]).value.(strength.Curve)
		if !ok {
			f.giveUp("it asks for the strength of what is not one curve")
		}
		return curve.At(f.within(args[1], 0, math.MaxFloat64))
	})
}

// method makes one that takes count arguments after the object. Like dmg's, it refuses to return NaN.
func method(count int, compute func(f *frame, args []ir.Value) float64) builtin {
	return func(f *frame, args []ir.Value) []ir.Value {
		if len(args) != 1+count {
			f.giveUp("it gives a method too few or too many arguments")
		}
		f.heap.busy++
		x := compute(f, args)
		f.heap.busy--
		if math.IsNaN(x) {
			f.giveUp("a method has no value")
		}
		return give(args, x)
	}
}

// moment remembers its answers where they cannot change, as one may take an integration.
func moment(key ir.Value, compute func(dist.Dist) float64) builtin {
	return method(0, func(f *frame, args []ir.Value) float64 {
		d := f.dist(args[0])
		if isOwn(args[0]) || f.heap.world.run.Serial {
			return compute(d)
		}
		id := [2]uint64{math.Float64bits(key), math.Float64bits(args[0])}
		if x, ok := f.heap.fields[id]; ok {
			return x
		}
		return f.heap.remember(id, compute(d))
	})
}

func (f *frame) object(x ir.Value) *data {
	o := f.heap.find(ir.Userdata, x)
	if o == nil {
		f.giveUp("it calls a method without its object")
	}
	return o.data
}

func (f *frame) dist(x ir.Value) dist.Dist {
	d := f.object(x).dist
	if d == nil {
		f.giveUp("a value is not a distribution")
	}
	return d
}

// within gives up on an argument that is out of range, or no number.
func (f *frame) within(x ir.Value, low, high float64) float64 {
	if !(x >= low && x <= high) {
		f.giveUp("an argument is out of range")
	}
	return x
}
