package effects

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback/library"
)

// A value stands for some Lua values. It is a shared *lua.LTable, *lua.LFunction
// or *lua.LUserData (a distribution or a process), a *table or *function that the
// callback makes, or one of the types below.
type value any

type (
	// plain is nil, a boolean, a number or a string.
	plain struct{}
	// object is the unit's rng, or an rng, a distribution or a process that the
	// callback makes.
	object struct{}
	// method is a Go function that turns its arguments into plain values.
	method struct{}
	// foreign is any other userdata or coroutine. It may be passed around, not used.
	foreign struct{ noun string }
	// iterator is the function that pairs or ipairs returns.
	iterator struct{}
)

// values is a set, in the order of insertion so that every analysis goes alike.
type values struct {
	list []value
	has  map[value]bool // nil while the list is short
}

func of(list ...value) *values {
	s := new(values)
	for _, v := range list {
		s.add(v)
	}
	return s
}

func (s *values) add(v value) {
	const short = 16
	if s.has[v] || s.has == nil && slices.Contains(s.list, v) {
		return
	}
	if s.list = append(s.list, v); s.has != nil {
		s.has[v] = true
	} else if len(s.list) > short {
		s.has = map[value]bool{}
		for _, v := range s.list {
			s.has[v] = true
		}
	}
}

// merge adds from to s, and returns s.
func (a *analysis) merge(s, from *values) *values {
	a.work(len(from.list))
	for _, v := range from.list {
		s.add(v)
	}
	return s
}

// widen is merge for a set that lasts from pass to pass.
func (a *analysis) widen(s, from *values) {
	before := len(s.list)
	a.merge(s, from)
	a.grew = a.grew || len(s.list) > before
}

// abstract returns the value that stands for v.
func abstract(v lua.LValue) value {
	switch v := v.(type) {
	case *lua.LNilType, lua.LBool, lua.LNumber, lua.LString:
		return plain{}
	case *lua.LTable, *lua.LFunction:
		return v
	case *lua.LUserData:
		if library.IsValue(v) {
			return v
		}
	}
	return foreign{api.Describe(v)}
}

func isFunction(v value) bool {
	switch v.(type) {
	case *lua.LFunction, *function:
		return true
	}
	return false
}

// A tuple is a list of arguments or results: those in known places, and then any
// number from rest, which may be nil.
type tuple struct {
	first []*values
	rest  *values
}

func single(s *values) tuple { return tuple{first: []*values{s}} }

func (t tuple) at(k int) *values {
	switch {
	case k < len(t.first):
		return t.first[k]
	case t.rest != nil:
		return of(append([]value{plain{}}, t.rest.list...)...)
	}
	return of(plain{})
}

func (t tuple) from(k int) tuple { return tuple{t.first[min(k, len(t.first)):], t.rest} }

// all is every value in t.
func (a *analysis) all(t tuple) *values {
	s := a.merge(of(), t.at(len(t.first)))
	for _, item := range t.first {
		a.merge(s, item)
	}
	return s
}

// mostResults is how many results of a function are told apart.
const mostResults = 4

func newResults() tuple {
	t := tuple{rest: of()}
	for range mostResults {
		t.first = append(t.first, of())
	}
	return t
}

// collect merges from into a tuple from newResults.
func (a *analysis) collect(results, from tuple, merge func(s, from *values)) {
	for k, s := range results.first {
		merge(s, from.at(k))
	}
	merge(results.rest, a.all(from.from(mostResults)))
}
