package translate

import (
	"math"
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
	// value is the engine's, and dist, curve or stream the same if it is one.
	value  any
	dist   dist.Dist
	curve  strength.Curve
	stream *rng.Stream

	madeBy *constructor
	keys   [maxKeys]float64
}

// maxKeys is how many keys a constructor with a Build may have.
const maxKeys = 5

func newData(v lua.LValue) *data {
	d := &data{lua: v, value: api.Unwrap(v)}
	d.dist, _ = d.value.(dist.Dist)
	d.curve, _ = d.value.(strength.Curve)
	if r, ok := d.value.(*rng.Stream); ok && r != nil {
		d.stream = new(*r) // the original stays as it is until it is exported
	}
	return d
}

func (f *frame) newData(kind ir.Kind, d data) ir.Value {
	o, x := f.newObject(kind)
	*o.emptyData() = d
	return x
}

func (o *object) emptyData() *data {
	if o.data == nil {
		o.data = new(data)
	}
	*o.data = data{}
	return o.data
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
	for name, compute := range moments {
		to[name] = moment(text(name), compute)
	}
	for name, of := range functions {
		to[name] = method(1, func(f *frame, args []ir.Value) float64 {
			d := f.object(args[0])
			if !of.has(d) {
				f.giveUp("it calls " + name + " on an object that has no answer to it")
			}
			return of.compute(d, f.within(args[1], of.low, of.high))
		})
	}
}

var moments = map[string]func(dist.Dist) float64{"dist:mean": dist.Dist.Mean, "dist:sd": dist.Dist.SD}

// A numeric is a method of one number, from low to high.
type numeric struct {
	low, high float64
	has       func(*data) bool
	compute   func(d *data, x float64) float64
}

func ofDist(low, high float64, compute func(dist.Dist, float64) float64) numeric {
	return numeric{low, high, func(d *data) bool { return d.dist != nil }, func(d *data, x float64) float64 { return compute(d.dist, x) }}
}

var functions = map[string]numeric{
	"dist:pdf": ofDist(math.Inf(-1), math.Inf(1), dist.Dist.PDF), "dist:survival": ofDist(math.Inf(-1), math.Inf(1), dist.Dist.Survival),
	"dist:cdf": ofDist(math.Inf(-1), math.Inf(1), dist.Dist.CDF), "dist:hazard": ofDist(math.Inf(-1), math.Inf(1), dist.Hazard),
	"dist:quantile": ofDist(0, 1, dist.Dist.Quantile),
	"strength:at":   {0, math.MaxFloat64, func(d *data) bool { return d.curve != nil }, func(d *data, t float64) float64 { return d.curve.At(t) }},
}

// knownMethod returns quicker code than general for a method of an object from before the run.
func (c *compiler) knownMethod(d *data, name string, e ir.Call, general code) code {
	args := e.Args.Fixed[1:]
	of, isFunction := functions[name]
	switch {
	case name == "dist:sample" && d.dist != nil && len(args) == 1 && args[0].Type() == ir.Stream:
		return func(f *frame) ir.Value { return f.sample(d.dist, e.At) }
	case moments[name] != nil && len(args) == 0 && !c.run.Serial:
		var kept atomic.Pointer[float64]
		return func(f *frame) ir.Value {
			if kept.Load() == nil {
				kept.Store(new(general(f)))
			}
			return *kept.Load()
		}
	case isFunction && of.has(d) && len(args) == 1:
		x := c.operand(args[0])
		return func(f *frame) ir.Value {
			at := x.get(f)
			f.at = e.At
			f.heap.busy++
			y := of.compute(d, f.within(at, of.low, of.high))
			f.heap.busy--
			return f.sound(y)
		}
	}
	return general
}

// sound gives up where a method of dmg would refuse to return NaN.
func (f *frame) sound(x float64) float64 {
	if math.IsNaN(x) {
		f.giveUp("a method has no value")
	}
	return x
}

// method makes one that takes count arguments after the object.
func method(count int, compute func(f *frame, args []ir.Value) float64) builtin {
	return func(f *frame, args []ir.Value) []ir.Value {
		if len(args) != 1+count {
			f.giveUp("it gives a method too few or too many arguments")
		}
		f.heap.busy++
		x := compute(f, args)
		f.heap.busy--
		return give(args, f.sound(x))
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
