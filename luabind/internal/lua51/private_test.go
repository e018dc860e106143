package lua51

import (
	"reflect"
	"strings"
	"testing"

	lua "github.com/yuin/gopher-lua"
)

func TestAnotherLibraryIsRefusedAtTheStart(t *testing.T) {
	kept := pcField
	defer func() { pcField = kept }()
	for _, path := range [][]string{{"frame", "PC"}, {"frame", "Fn"}, {"Name", "Pc"}} {
		pcField = private[lua.Debug](reflect.Int, path...)
		got := newSession(t, Options{}).run("print('started') error('x')")
		if !strings.HasPrefix(got, "error: this program was built with a gopher-lua that has no int Debug."+strings.Join(path, ".")) {
			t.Errorf("%v: %s", path, got)
		}
	}
}

func TestAnotherMaxArrayIndexIsRefused(t *testing.T) {
	defer func() { lua.MaxArrayIndex = MaxArrayIndex + 1 }()
	lua.MaxArrayIndex = 100
	newSession(t, Options{}).expect("print('started')", "error: lua.MaxArrayIndex must stay at 4194304, but this program has set it to 100")
}

func TestClearedKeysAreDropped(t *testing.T) {
	for _, key := range []string{"'job' .. i", "i + 0.5", "-i", "{}"} {
		s := newSession(t, Options{})
		s.expect(`t = setmetatable({10, nil, 30, name = 100}, {__index = {hidden = 7}})
			local sum, last = 0, "none"
			for i = 1, 3000 do
				local key = `+key+`
				t[key] = 1
				t[last], last = nil, key
				for _, v in pairs(t) do sum = sum + v end
			end
			return sum, t.hidden, (next(t, 3))`, "423000 7 name")
		if n := keysField.of(s.L.GetGlobal("t").(*lua.LTable)).Len(); n > 200 {
			t.Errorf("%s: a traversal passes over %d keys", key, n)
		}
	}
}

func TestATraversalMayClearKeysAroundAnother(t *testing.T) {
	s := newSession(t, Options{})
	s.expect(`local t, visits = {first = 0}, 0
		for i = 1, 1000 do t["k" .. i] = i end
		for k, v in pairs(t) do
			assert(v == visits)
			if v > 0 then t[k] = nil end
			visits = visits + 1
			assert(next(t) == "first")
		end
		return visits, next(t, "first")`, "1001 nil")
	s.expect("next({a = 1, b = 2}, 'c')", "error: test:1: invalid key to 'next'")
	s.expect("next({}, 'c')", "error: test:1: invalid key to 'next'")
}
