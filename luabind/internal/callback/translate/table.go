package translate

import (
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/lua51"
)

type entry struct{ key, value ir.Value }

// mostUnindexed is how many entries are quicker to search in turn.
const mostUnindexed = 8

// position returns the place of key among the entries, or -1.
func (o *object) position(key ir.Value) int {
	if len(o.index) == 0 {
		for k, e := range o.entries {
			if ir.Same(e.key, key) || e.key == key {
				return k
			}
		}
		return -1
	}
	for slot := o.hash(key); ; slot = (slot + 1) & (len(o.index) - 1) {
		k := int(o.index[slot]) - 1
		if k < 0 || ir.Same(o.entries[k].key, key) || o.entries[k].key == key {
			return k
		}
	}
}

func (o *object) hash(key ir.Value) int {
	const golden = 0x9e3779b97f4a7c15
	unsigned := math.Float64bits(key) << 1 // 0 and −0 are one key
	return int((unsigned ^ unsigned>>32) * golden >> (64 - bits.TrailingZeros(uint(len(o.index)))))
}

// add appends an entry with a new key.
func (o *object) add(key, value ir.Value) {
	o.entries = append(o.entries, entry{key, value})
	count := len(o.entries)
	if count <= mostUnindexed {
		return
	}
	first := count - 1
	if 2*count > len(o.index) {
		size := 2 << bits.Len(uint(count))
		o.index, first = slices.Grow(o.index[:0], size)[:size], 0
		clear(o.index)
	}
	for k := first; k < count; k++ {
		slot := o.hash(o.entries[k].key)
		for o.index[slot] != 0 {
			slot = (slot + 1) & (len(o.index) - 1)
		}
		o.index[slot] = int32(k + 1)
	}
}

// field is get for a key that is not in the list.
func (o *object) field(key ir.Value) ir.Value {
	k := o.position(key)
	if k < 0 {
		return ir.Nil
	}
	return o.entries[k].value
}

// item returns the place of key in the list, if it is within its length.
func (o *object) item(key ir.Value) (k int, ok bool) {
	k = int(key) - 1
	return k, uint(k) < uint(len(o.list)) && float64(k+1) == key
}

func isListKey(key ir.Value) bool {
	return key >= 1 && key <= lua51.MaxArrayIndex && key == float64(int(key))
}

// get is rawget. The key must be no NewText.
func (o *object) get(key ir.Value) ir.Value {
	if k, ok := o.item(key); ok {
		return o.list[k]
	}
	return o.field(key)
}

func (o *object) trim() {
	for len(o.list) > 0 && ir.IsNil(o.list[len(o.list)-1]) {
		o.list = o.list[:len(o.list)-1]
	}
}

const longestGap = 1000

// endsAlone reports whether the VM's # may differ from the length of the list, as it
// does if a long gap comes before the last item.
func (o *object) endsAlone() bool {
	n := len(o.list)
	if n <= longestGap || !ir.IsNil(o.list[n-2]) {
		return n == lua51.MaxArrayIndex
	}
	return n == lua51.MaxArrayIndex || !slices.ContainsFunc(o.list[n-1-longestGap:n-1], func(x ir.Value) bool { return !ir.IsNil(x) })
}

// length is # without metamethods.
func (f *frame) length(o *object) int {
	if o.endsAlone() {
		f.giveUp("it takes the length of a list that has a long gap, or millions of items")
	}
	return len(o.list)
}

// asKey gives a string that a callback made its one value.
func (f *frame) asKey(key ir.Value) ir.Value {
	o := f.heap.peek(ir.NewText, key)
	if o == nil {
		return key
	}
	const mostKeys, longest = 200_000, 200
	w, s := f.heap.world, o.data.lua.(lua.LString)
	w.mu.Lock()
	_, known := w.values[s]
	if !known {
		w.newKeys += 1 + len(s)/longest
	}
	key, tooMany := w.intern(s), w.newKeys > mostKeys
	w.mu.Unlock()
	if tooMany {
		f.giveUp("it makes very many strings to use as keys")
	}
	return key
}

// set is rawset.
func (f *frame) set(o *object, key, value ir.Value) {
	key = f.asKey(key)
	if ir.IsNil(key) || ir.IsNumber(key) && math.IsNaN(key) {
		f.giveUp("a key is nil or NaN")
	}
	f.willChange(o, key)
	if isListKey(key) {
		for len(o.list) < int(key) && !ir.IsNil(value) {
			o.list = append(o.list, ir.Nil)
		}
		if k, ok := o.item(key); ok {
			o.list[k] = value
			o.trim()
		}
		return
	}
	k := o.position(key)
	if k >= 0 {
		o.entries[k].value = value
	} else if !ir.IsNil(value) {
		o.add(key, value)
	}
}

// willChange must come before each change to a table or a stream.
func (f *frame) willChange(o *object, key ir.Value) {
	if o.origin != nil {
		f.willChangeShared(o, key)
	}
}

func (f *frame) willChangeShared(o *object, key ir.Value) {
	w := f.heap.world
	if !w.run.Serial || o.origin.pins(key) {
		panic(w.learn(func(found *Findings) {
			if o.data != nil {
				found.noteChange(location{}, f.obstacle("it draws from an rng that all units share"))
				return
			}
			where := w.locate(o, key)
			found.noteChange(where, storing(where, f.m.callback, f.at))
		}))
	}
	if !o.origin.changed {
		o.origin.changed, w.changed = true, append(w.changed, o)
	}
}

// startTraversal drops cleared keys when the VM does, as that decides the place of one that is set again.
func (f *frame) startTraversal(o *object) {
	count := len(o.entries)
	if count <= lua51.FewKeys || o.origin != nil && !o.origin.changed {
		return
	}
	last, _ := f.text(o.entries[count-1].key)
	if strings.HasPrefix(last, lua51.TraversalMark) {
		return
	}
	live := slices.DeleteFunc(slices.Clone(o.entries), func(e entry) bool { return ir.IsNil(e.value) })
	if lua51.MostlyCleared(count, len(live), len(o.list)) {
		o.entries, o.index = o.entries[:0], o.index[:0]
		for _, e := range live {
			o.add(e.key, e.value)
		}
	}
	o.add(f.asKey(f.newText(lua51.TraversalMark+strconv.Itoa(len(o.entries)))), ir.Nil)
}

// A cursor is how far pairs has come: through the list, and then the entries.
type cursor struct{ items, entries int }

// next returns a key of Nil at the end.
func (o *object) next(c *cursor) (key, value ir.Value) {
	for c.entries == 0 && c.items < len(o.list) {
		c.items++
		if !ir.IsNil(o.list[c.items-1]) {
			return float64(c.items), o.list[c.items-1]
		}
	}
	for c.entries < len(o.entries) {
		e := o.entries[c.entries]
		c.entries++
		if !ir.IsNil(e.value) {
			return e.key, e.value
		}
	}
	return ir.Nil, ir.Nil
}
