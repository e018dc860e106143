// Package translate runs Lua callbacks as Go closures over float64, which give the
// bits that the Lua VM would give at a small part of its cost.
//
// Translated code never touches the Lua state. It reads a copy of what it reaches,
// and a run that changes the copy ends with World.Commit. So a run can always start
// again, and the code is made on the best assumptions: that nothing shared changes,
// and that operators meet only numbers. When one fails, it is noted in Findings and
// the run starts again. The last resort is to give up and leave the run to the VM,
// which is also how a Lua error gets its message.
package translate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/lua51"
)

// An Obstacle is a line that keeps a callback off a faster route.
type Obstacle struct {
	// Callback is the one that reaches the line.
	Callback *lua.LFunction
	ir.Place
	// Reason is a clause, such as "it prints".
	Reason string
}

func (o *Obstacle) String() string { return library.Place(o.File, o.Line) + ": " + o.Reason }

// Findings are what the attempts at a run have shown so far.
type Findings struct {
	// Shares is set if a callback changes what all units share, so that they must
	// run in order. GaveUp is set if the run needs the VM.
	Shares, GaveUp *Obstacle
	// Unloaded names a module that must be loaded before the next attempt.
	Unloaded string

	changing   map[location]bool
	overloaded bool
}

// A location is a variable, or a table with a string as key, or nil for any key.
type location struct {
	variable *lua.Upvalue
	table    *lua.LTable
	key      lua.LValue
}

// A Run is one attempt.
type Run struct {
	Context context.Context
	// Stopped is set soon after Context ends. Loops and calls poll it.
	Stopped *atomic.Bool
	// Serial is set if it has one goroutine, and so may change what units share.
	Serial bool
	// Restart ends it, and returns the error with which a callback unwinds.
	Restart func() error
}

// A World is the Lua state as a Run sees it. It is safe for concurrent use, unless that is Serial.
type World struct {
	run Run
	lib *library.Library
	// heap is that of all machines, if the run is serial.
	heap *heap
	// What pairs and ipairs return.
	pairsStep, ipairsStep ir.Value

	mu       sync.Mutex
	findings *Findings
	// ended is set once the findings call for another attempt.
	ended bool
	// Caveat is a line that would need the VM, if it were reached.
	Caveat *Obstacle

	values    map[lua.LValue]ir.Value
	objects   []*object
	variables map[*lua.Upvalue]*ir.Value
	// changed lists the tables and streams to commit.
	changed []*object
	// newKeys counts the strings that callbacks have made and used as keys.
	machines, newKeys int
}

// NewWorld starts an attempt, which adds to findings.
func NewWorld(lib *library.Library, findings *Findings, run Run) *World {
	w := &World{
		run: run, lib: lib, findings: findings,
		values: map[lua.LValue]ir.Value{}, variables: map[*lua.Upvalue]*ir.Value{},
	}
	for _, s := range commonTexts {
		w.intern(lua.LString(s))
	}
	w.pairsStep, w.ipairsStep = w.intern(lua51.PairsStep), w.intern(lua51.IpairsStep)
	if w.run.Serial {
		w.heap = newHeap(w)
	}
	return w
}

// commonTexts have the same values in every World.
var commonTexts []string

func text(s string) ir.Value {
	k := slices.Index(commonTexts, s)
	if k < 0 {
		k, commonTexts = len(commonTexts), append(commonTexts, s)
	}
	return sharedValue(ir.Text, k)
}

// What is from before the run has an odd index, and what a callback makes an even one.
func sharedValue(kind ir.Kind, k int) ir.Value { return ir.Make(kind, uint64(2*k+1)) }

// An origin is what an object from before the run has besides.
type origin struct {
	value           lua.LValue
	loaded, changed bool
	// pinned lists the keys of a table whose values are built into code.
	pinned []ir.Value
}

// Two keys that no table has, which stand for its metatable and for all keys but strings.
var metaKey, listKey = ir.Again, ir.Leave

// importValue returns the value that stands for v.
func (w *World) importValue(v lua.LValue) ir.Value {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.intern(v)
}

// plain converts a number, a boolean or nil.
func plain(v lua.LValue) ir.Value {
	switch v := v.(type) {
	case lua.LNumber:
		if !ir.IsNumber(float64(v)) { // a NaN from a file may have any bits
			return math.NaN()
		}
		return float64(v)
	case lua.LBool:
		return ir.Bool(bool(v))
	}
	return ir.Nil
}

// The methods from here on need the lock, but for load and learn.

func (w *World) intern(v lua.LValue) ir.Value {
	kind := ir.Userdata
	switch v.(type) {
	case lua.LNumber, lua.LBool, *lua.LNilType:
		return plain(v)
	case lua.LString:
		kind = ir.Text
	case *lua.LTable:
		kind = ir.Table
	case *lua.LFunction:
		kind = ir.Function
	}
	x, ok := w.values[v]
	if !ok {
		x = sharedValue(kind, len(w.objects))
		w.values[v], w.objects = x, append(w.objects, &object{origin: &origin{value: v}})
	}
	return x
}

// shared returns the object of a kind from before the run that x stands for, or nil.
func (w *World) shared(kind ir.Kind, x ir.Value) *object {
	index := ir.IndexOf(kind, x)
	if ir.KindOf(x) != kind || index%2 == 0 {
		return nil
	}
	o := w.objects[index/2]
	if o.origin.loaded {
		return o
	}
	o.origin.loaded = true
	switch v := o.origin.value.(type) {
	case *lua.LTable:
		o.meta = w.intern(v.Metatable)
		for k := range v.Len() {
			o.list = append(o.list, w.intern(v.RawGetInt(k+1)))
		}
		for _, key := range lua51.Keys(v) {
			o.add(w.intern(key), w.intern(v.RawGetH(key)))
		}
	case *lua.LFunction:
		o.function = w.newFunction(v)
	default:
		o.data = newData(v)
	}
	return o
}

func (w *World) load(kind ir.Kind, x ir.Value) *object {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.shared(kind, x)
}

// learn ends the attempt, once note has added to the findings. What other workers
// find while they stop is ignored, as it may come of the stopping.
func (w *World) learn(note func(*Findings)) error {
	w.mu.Lock()
	if !w.ended {
		note(w.findings)
	}
	w.ended = true
	w.mu.Unlock()
	return w.run.Restart()
}

// noteChange reports whether it is news that the run changes a location.
func (f *Findings) noteChange(where location, why *Obstacle) bool {
	if f.Shares == nil {
		f.Shares = why
	}
	if f.changing == nil {
		f.changing = map[location]bool{}
	}
	known := f.changing[where]
	f.changing[where] = true
	return !known
}

// locate names the place of a key in a table from before the run.
func (w *World) locate(table *object, key ir.Value) location {
	where := location{table: table.origin.value.(*lua.LTable)}
	name := w.shared(ir.Text, key)
	if name != nil {
		where.key = name.origin.value
	}
	return where
}

// storing says why a store under key into table needs the units in order.
func storing(where location, callback *lua.LFunction, at *ir.Place) *Obstacle {
	reason := "it changes a table that all units share"
	if where.table == callback.Env && where.key != nil {
		reason = fmt.Sprintf("it assigns to the global %s, which all units share", where.key)
	}
	return &Obstacle{callback, *at, reason}
}
