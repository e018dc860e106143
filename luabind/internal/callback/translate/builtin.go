package translate

import (
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/lua51"
)

// A builtin stands in for a Go function of Lua or dmg, and has a frame of its own.
// Its results may take the place of args.
type builtin func(f *frame, args []ir.Value) []ir.Value

// The tables are filled in init, as their functions lead back to them.
var (
	builtins   map[string]builtin
	operations map[string]func(f *frame, x, y ir.Value) ir.Value
)

func init() {
	operations = operators()
	builtins = map[string]builtin{
		"assert": baseAssert, "pcall": basePcall, "select": baseSelect, "unpack": baseUnpack, "type": baseType,
		"next": baseNext, "pairs": basePairs, "ipairs": baseIpairs, "require": baseRequire,
		"getmetatable": baseGetmetatable, "setmetatable": baseSetmetatable,
		"table.insert": tableInsert, "table.remove": tableRemove, "table.sort": tableSort,
		"math.random": mathRandom, "math.modf": mathModf, "math.frexp": mathFrexp,
		"error": func(f *frame, args []ir.Value) []ir.Value { return give(args, f.giveUp("it raises an error")) },
		"rawget": func(f *frame, args []ir.Value) []ir.Value {
			return give(args, f.table(at(args, 0)).get(f.asKey(f.given(args, 1))))
		},
		"rawset": func(f *frame, args []ir.Value) []ir.Value {
			f.set(f.table(at(args, 0)), at(args, 1), f.given(args, 2))
			return args[:1]
		},
		"rawequal": func(f *frame, args []ir.Value) []ir.Value {
			return give(args, ir.Bool(f.rawEqual(at(args, 0), f.given(args, 1))))
		},
		"table.getn": func(f *frame, args []ir.Value) []ir.Value {
			return give(args, float64(f.length(f.table(at(args, 0)))))
		},
	}
	addMath(builtins)
	addMethods(builtins)
}

// builtinFor returns nil for a function that only the VM may call.
func builtinFor(fn *lua.LFunction, name string) builtin {
	switch {
	case fn == lua51.PairsStep:
		return baseNext
	case fn == lua51.IpairsStep:
		return nextItem
	case name == "table.concat" || name == "table.maxn":
		return delegate(fn, true)
	case name == "string.gmatch" || name == "string.gfind" || name == "string.dump":
		return nil
	case name == "tostring" || name == "tonumber" || name == "dmg.rng" || strings.HasPrefix(name, "string."):
		return delegate(fn, false)
	}
	return builtins[name]
}

// give is the one result x.
func give(args []ir.Value, x ir.Value) []ir.Value { return append(args[:0], x) }

// given is argument k, which may be nil but not absent.
func (f *frame) given(args []ir.Value, k int) ir.Value {
	if k >= len(args) {
		f.giveUp("an argument is missing")
	}
	return args[k]
}

// whole cuts argument k to a whole number, as the library does.
func (f *frame) whole(args []ir.Value, k int) int {
	x := f.number(at(args, k))
	if !(math.Abs(x) < 1<<30) {
		f.giveUp("an argument is out of range")
	}
	return int(x)
}

func (f *frame) wholeOr(args []ir.Value, k, otherwise int) int {
	if ir.IsNil(at(args, k)) {
		return otherwise
	}
	return f.whole(args, k)
}

func baseAssert(f *frame, args []ir.Value) []ir.Value {
	if !ir.IsTrue(at(args, 0)) {
		f.giveUp("an assertion fails")
	}
	return args
}

// basePcall has nothing to catch, as an error gives up.
func basePcall(f *frame, args []ir.Value) []ir.Value {
	const deepest = 150 // the VM allows 200 protected calls within one another
	if f.depth > deepest {
		f.giveUp("its calls nest very deeply")
	}
	f.call(f.given(args, 0), ir.AllResults, args[1:]...)
	return append(give(args, ir.True), f.next.values...)
}

var countWord = text("#")

func baseSelect(f *frame, args []ir.Value) []ir.Value {
	if ir.Same(at(args, 0), countWord) {
		return give(args, float64(len(args)-1))
	}
	first := f.whole(args, 0)
	if first < 0 {
		first += len(args)
	}
	if first < 1 {
		f.giveUp("an argument is out of range")
	}
	return append(args[:0], args[min(first, len(args)):]...)
}

func baseUnpack(f *frame, args []ir.Value) []ir.Value {
	const most = 10_000
	o := f.table(at(args, 0))
	first, last := f.wholeOr(args, 1, 1), f.wholeOr(args, 2, f.length(o))
	if last-first > most {
		f.giveUp("it unpacks a very long list")
	}
	args = args[:0]
	for k := first; k <= last; k++ {
		args = append(args, o.get(float64(k)))
	}
	return args
}

var (
	numberWord, nilWord, booleanWord, threadWord = text("number"), text("nil"), text("boolean"), text("thread")

	typeWords = [...]ir.Value{
		ir.Text: text("string"), ir.NewText: text("string"), ir.Table: text("table"), ir.Function: text("function"),
		ir.Userdata: text("userdata"), ir.StreamValue: text("userdata"), ir.ViewValue: text("userdata"),
	}
)

func baseType(f *frame, args []ir.Value) []ir.Value {
	x := f.given(args, 0)
	switch kind := ir.KindOf(x); {
	case ir.IsNumber(x):
		return give(args, numberWord)
	case ir.IsNil(x):
		return give(args, nilWord)
	case kind == ir.Plain:
		return give(args, booleanWord)
	case kind == ir.Userdata && !isOwn(x) && f.heap.find(kind, x).origin.value.Type() == lua.LTThread:
		return give(args, threadWord)
	default:
		return give(args, typeWords[kind])
	}
}

func baseNext(f *frame, args []ir.Value) []ir.Value {
	o, key := f.table(at(args, 0)), f.asKey(at(args, 1))
	var passed cursor
	switch {
	case ir.IsNil(key):
		f.startTraversal(o)
	case isListKey(key):
		passed.items = int(key)
	default:
		passed.entries = o.position(key) + 1
		if passed.entries == 0 {
			f.giveUp("it gives next a key that the table does not have")
		}
	}
	key, value := o.next(&passed)
	if ir.IsNil(key) {
		return give(args, key)
	}
	return append(args[:0], key, value)
}

func basePairs(f *frame, args []ir.Value) []ir.Value {
	f.table(at(args, 0))
	return append(args[:0], f.heap.world.pairsStep, args[0], ir.Nil)
}

func baseIpairs(f *frame, args []ir.Value) []ir.Value {
	f.table(at(args, 0))
	return append(args[:0], f.heap.world.ipairsStep, args[0], 0)
}

func nextItem(f *frame, args []ir.Value) []ir.Value {
	key := float64(f.whole(args, 1) + 1)
	value := f.table(args[0]).get(key)
	if ir.IsNil(value) {
		return args[:0]
	}
	return append(args[:0], key, value)
}

func baseRequire(f *frame, args []ir.Value) []ir.Value {
	w := f.heap.world
	name, _ := f.text(at(args, 0))
	if name == "" {
		f.giveUp("it requires a module that has no name")
	}
	module := f.table(w.importValue(w.lib.Loaded())).get(f.asKey(args[0]))
	if ir.IsTrue(module) {
		return give(args, module)
	}
	panic(w.learn(func(found *Findings) {
		found.Unloaded, found.GaveUp = name, f.obstacle("it requires "+name+", which cannot be loaded")
	}))
}

func baseGetmetatable(f *frame, args []ir.Value) []ir.Value {
	o, shown := f.table(at(args, 0)), f.metafield(args[0], protectEvent)
	if ir.IsNil(shown) {
		shown = o.meta
	}
	return give(args, shown)
}

func baseSetmetatable(f *frame, args []ir.Value) []ir.Value {
	o, meta := f.table(at(args, 0)), f.given(args, 1)
	if !ir.IsNil(meta) && ir.KindOf(meta) != ir.Table || !ir.IsNil(f.metafield(args[0], protectEvent)) {
		f.giveUp("it sets a metatable that it may not")
	}
	f.willChange(o, metaKey)
	o.meta = meta
	return args[:1]
}
