package translate

import (
	"math"

	"dmgsh/luabind/internal/callback/ir"
)

// An object is a table, a function, a cell, a string or a userdata.
type object struct {
	// list holds a table's values under 1, 2, ..., and ends with one that is not nil.
	// For a closure it holds what that has captured.
	list []ir.Value
	// entries holds the other keys in the order of their first use. Like the VM, it
	// keeps the place of one whose value is nil. index, if set, is a hash table of them.
	entries []entry
	index   []int32
	// meta is a table's metatable, or a cell's value.
	meta     ir.Value
	function *function
	data     *data
	// origin is nil for what a callback made.
	origin *origin
	marked bool
}

// A heap finds the objects of values, for one goroutine. It reuses those that
// callbacks have made and dropped, so that a run in its stride allocates nothing.
type heap struct {
	_     [cacheLine]byte
	world *World
	// objects has nil for those from before the run that it has yet to meet.
	objects []*object
	// own counts the even indexes so far, and free lists those to reuse.
	own  int
	free []uint64
	// room is how many objects may be made before a collection is due.
	room int
	// busy counts the calls into the engine that are under way. Those may run other
	// callbacks, while values that only Go's stack holds are in use.
	busy     int
	machines []*Machine
	marking  []ir.Value
	views    uint64
	// fields keeps those of the distributions and processes from before the run, and
	// joined some results of the .. operator. Each is by the bits of two values.
	fields map[[2]uint64]ir.Value
	joined map[[2]uint64]ir.Value
	_      [cacheLine]byte
}

// cacheLine keeps what two workers write from sharing one.
const cacheLine = 64

const (
	leastRoom = 128
	// mostUncollected bounds what one call may make, as none of that is reused until it ends.
	mostUncollected = 1 << 20
)

func newHeap(w *World) *heap {
	return &heap{world: w, room: leastRoom, fields: map[[2]uint64]ir.Value{}, joined: map[[2]uint64]ir.Value{}}
}

// peek is find for the objects that the heap has met. It is small enough to be inlined.
func (h *heap) peek(kind ir.Kind, x ir.Value) *object {
	index := ir.IndexOf(kind, x)
	if index < uint64(len(h.objects)) {
		return h.objects[index]
	}
	return nil
}

// find returns nil if x is not of this kind.
func (h *heap) find(kind ir.Kind, x ir.Value) *object {
	o := h.peek(kind, x)
	if o == nil && ir.KindOf(x) == kind {
		o = h.world.load(kind, x)
		h.place(ir.IndexOf(kind, x), o)
	}
	return o
}

func (h *heap) place(index uint64, o *object) {
	for uint64(len(h.objects)) <= index {
		h.objects = append(h.objects, nil)
	}
	h.objects[index] = o
}

// newObject returns an empty object.
func (f *frame) newObject(kind ir.Kind) (*object, ir.Value) {
	h := f.heap
	h.room--
	if len(h.free) == 0 {
		if h.room < -mostUncollected {
			f.giveUp("it makes over a million tables, functions and strings in one call")
		}
		h.place(uint64(2*h.own), new(object))
		h.free = append(h.free, uint64(2*h.own))
		h.own++
	}
	index := h.free[len(h.free)-1]
	h.free = h.free[:len(h.free)-1]
	o := h.objects[index]
	o.list, o.entries, o.index, o.meta = o.list[:0], o.entries[:0], o.index[:0], ir.Nil
	return o, ir.Make(kind, index)
}

// isOwn reports whether x is an object that a callback made.
func isOwn(x ir.Value) bool {
	kind := ir.KindOf(x)
	return kind >= ir.NewText && kind <= ir.Cell && math.Float64bits(x)%2 == 0
}

// collect frees what no unit and no shared variable leads to. It is called between calls.
func (h *heap) collect() {
	if h.busy > 0 {
		return
	}
	for _, m := range h.machines {
		h.mark(m.unit)
	}
	work := len(h.machines)
	if h.world.run.Serial {
		for _, x := range h.world.variables {
			h.mark(*x)
		}
		for _, o := range h.world.changed {
			work += h.markWithin(o)
		}
	}
	for len(h.marking) > 0 {
		x := h.marking[len(h.marking)-1]
		h.marking = h.marking[:len(h.marking)-1]
		work += h.markWithin(h.peek(ir.KindOf(x), x))
	}
	h.free = h.free[:0]
	for k := range h.own {
		o := h.objects[2*k]
		if !o.marked {
			h.free = append(h.free, uint64(2*k))
		}
		o.marked = false
	}
	// Each object that is made pays for a few steps of the next collection.
	h.room = max(leastRoom, len(h.free), work/4)
}

func (h *heap) mark(x ir.Value) {
	if !isOwn(x) {
		return
	}
	o := h.peek(ir.KindOf(x), x)
	if !o.marked {
		o.marked, h.marking = true, append(h.marking, x)
	}
}

// markWithin returns the work that it took.
func (h *heap) markWithin(o *object) int {
	h.mark(o.meta)
	for _, x := range o.list {
		h.mark(x)
	}
	for _, e := range o.entries {
		h.mark(e.key)
		h.mark(e.value)
	}
	return 4 + len(o.list) + len(o.entries)
}
