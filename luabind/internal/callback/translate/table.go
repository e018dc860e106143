package translate

import (
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/lua51"
)

// A record is a table that the callback makes. Each key that it ever has is
// known when translating, and each field is a variable.
type record struct {
	keys   []float64
	fields []*variable
	region int
}

func (r *record) find(key float64) int {
	return slices.IndexFunc(r.keys, func(k float64) bool { return rawEqual(k, key) })
}

func (r *record) get(key float64) expr {
	if k := r.find(key); k >= 0 {
		return r.fields[k].read()
	}
	return nilExpr
}

func (t *translator) recordField(r *record, key float64) *variable {
	v, _ := t.decode(key)
	if _, isString := v.(lua.LString); !isString && math.IsNaN(key) {
		panic(t.obstacle("it makes a key that is neither a number nor a string"))
	}
	k := r.find(key)
	if k < 0 {
		k, t.grew = len(r.keys), true
		r.keys, r.fields = append(r.keys, key), append(r.fields, &variable{slot: t.newSlot()})
	}
	r.fields[k].region = r.region
	return r.fields[k]
}

func (t *translator) table(node *ast.TableExpr) expr {
	r, h := create[record](t, node, 0)
	r.region = t.region
	var steps []stmt
	given, items := map[*variable]bool{}, 0.0
	set := func(key float64, value expr) {
		v := t.recordField(r, key)
		if given[v] {
			panic(t.obstacle("it gives a key twice"))
		}
		steps, given[v] = append(steps, t.initialize(v, value)), true
	}
	for k, field := range node.Fields {
		if field.Key != nil {
			key := t.expr(field.Key)
			if key.form != isConstant {
				panic(t.obstacle("it makes a table with a computed key"))
			}
			set(key.value, t.expr(field.Value))
			continue
		}
		values := t.list([]ast.Expr{field.Value})
		if k < len(node.Fields)-1 {
			values = values[:1]
		}
		for _, value := range values {
			items++
			set(items, value)
		}
	}
	for _, v := range r.fields {
		if !given[v] {
			steps = append(steps, t.initialize(v, nilExpr))
		}
	}
	return sequence(steps...).then(constant(h.value()))
}

func (t *translator) index(table, key expr) expr {
	return t.dispatch(table, "it indexes what is not a table", func(h handle) expr {
		name, known := t.decode(key.value)
		known = known && key.form == isConstant
		switch object := t.object(h).(type) {
		case *record:
			return indexRecord(object, key)
		case *lua.LTable:
			if known {
				return t.field(object, name)
			}
			return t.snapshot(object).index(key)
		case *lua.LUserData:
			if known && library.IsValue(object) {
				if v, ok := t.lib.Field(object, name); ok {
					return constant(t.encode(v))
				}
			}
		}
		panic(t.obstacle("it indexes %s", t.describe(h)))
	})
}

func indexRecord(r *record, key expr) expr {
	if key.form == isConstant {
		return r.get(key.value)
	}
	result, keys, fields := nilExpr.kind, slices.Clone(r.keys), []code(nil)
	for k, v := range r.fields {
		if fields = append(fields, v.read().code); key.kind.admits(keys[k]) {
			result = result.union(v.kind)
		}
	}
	run := key.code
	return expr{kind: result, code: func(m *Machine) float64 {
		x := run(m)
		for k, key := range keys {
			if rawEqual(key, x) {
				return fields[k](m)
			}
		}
		return nilHandle.value()
	}}
}

// admits reports whether a key of kind k may equal x.
func (k kind) admits(x float64) bool {
	if isNumber(x) {
		return k.numbers != none
	}
	return k.has(handleOf(x))
}

// field reads a table from before the run, through any tables in __index.
func (t *translator) field(table *lua.LTable, key lua.LValue) expr {
	const longestChain = 20
	for range longestChain {
		v := table.RawGet(key)
		if v != lua.LNil {
			return constant(t.encode(v))
		}
		fallback := library.Metafield(table, "__index")
		if fallback == lua.LNil {
			return nilExpr
		}
		var ok bool
		if table, ok = fallback.(*lua.LTable); !ok {
			break
		}
	}
	panic(t.obstacle("it reads %s through a metatable", key))
}

// A snapshot is a table from before the run, laid out for a computed key.
type snapshot struct {
	list []float64
	rest map[uint64]float64
	// numbered is the kind of the values under numbers.
	numbered kind
}

func (t *translator) snapshot(table *lua.LTable) *snapshot {
	if library.Metafield(table, "__index") != lua.LNil {
		panic(t.obstacle("it looks up a computed key in a table that has a metatable"))
	}
	if s := t.snapshots[table]; s != nil {
		return s
	}
	s := &snapshot{rest: map[uint64]float64{}}
	for v := table.RawGetInt(1); v != lua.LNil; v = table.RawGetInt(len(s.list) + 1) {
		s.list = append(s.list, t.encode(v))
	}
	library.Each(table, func(k, v lua.LValue) {
		key, value := t.encode(k), t.encode(v)
		if isNumber(key) {
			s.numbered = s.numbered.union(only(value))
		}
		if s.position(key) < 0 {
			s.rest[keyBits(key)] = value
		}
	})
	t.snapshots[table] = s
	return s
}

func keyBits(key float64) uint64 {
	if key == 0 {
		return 0 // for −0 too
	}
	return math.Float64bits(key)
}

func (s *snapshot) position(key float64) int {
	if key >= 1 && key <= float64(len(s.list)) && key == float64(int(key)) {
		return int(key) - 1
	}
	return -1
}

func (s *snapshot) get(key float64) float64 {
	if k := s.position(key); k >= 0 {
		return s.list[k]
	}
	if x, ok := s.rest[keyBits(key)]; ok {
		return x
	}
	return nilHandle.value()
}

func (s *snapshot) index(key expr) expr {
	var result kind
	if key.kind.numbers != none {
		result = s.numbered.union(nilExpr.kind)
	}
	for _, h := range key.kind.handles {
		result = result.union(only(s.get(h.value())))
	}
	return expr{kind: result, code: unary(s.get, key)}
}

func (t *translator) length(e expr) expr {
	return t.dispatch(e, "it takes the length of what is not a table", func(h handle) expr {
		switch object := t.object(h).(type) {
		case lua.LString:
			return constant(float64(len(object)))
		case *lua.LTable:
			if library.Metafield(object, "__len") == lua.LNil {
				return constant(float64(lua51.Len(object)))
			}
		case *record:
			if n, ok := object.length(); ok {
				return constant(n)
			}
		}
		panic(t.obstacle("it takes the length of %s, which may vary", t.describe(h)))
	})
}

// length is known if the numbered fields run from 1 up and are never nil.
func (r *record) length() (n float64, ok bool) {
	for k, key := range r.keys {
		if isNumber(key) {
			if n++; key != n || r.fields[k].kind.has(nilHandle) {
				return 0, false
			}
		}
	}
	return n, true
}
