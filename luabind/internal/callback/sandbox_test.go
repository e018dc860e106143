package callback_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/callback"
	"dmgsh/luabind/internal/lua51"
)

var randomCallbacks = flag.Int("callbacks", 50, "how many random callbacks to try")

func TestMain(m *testing.M) {
	api.Declare(parts.Module)
	m.Run()
}

// surroundings is what the callbacks of these tests capture. state() spells out
// all of it, with the order of pairs and which tables are the same.
const surroundings = `
os, io, debug, dofile, loadfile = nil
local shared = {count = 0, list = {}, gone = 1, kept = 2}
shared.gone = nil
local half, flag, calls, stash = 0.5, false, 0
local list, rates = {0.25, 2, -3, 1e3}, {calm = 1, storm = 4.5, [0] = 7, [2.5] = 8}
local rows = {{x = 1, y = 2}, {x = 3, y = -4}, {x = 0.5}}
local dists = {dmg.dist.gamma{shape = 2, scale = 1}, dmg.dist.weibull{shape = 2, scale = 3}}
local stream = dmg.rng(1)
local function clamp(x, low, high) return math.max(low, math.min(x, high)) end
local function both(x) if x > 0 then return x, -x end return 1 - x, 2 end
local function bump(t) t.count = t.count + 1 return t.count end
local function peek(u, name) return u[name] end
local function sum(x, ...) if select("#", ...) == 0 then return x or 0 end return x + sum(...) end
local ops = {function(x) return x + half end, function(x) return x * x end, math.cos}
local Base = {k = 3}
Base.__index = Base
function Base:times(x) return self.k * x end
function Base:add(x) self.k = self.k + x return self end
local derived = setmetatable({k = 5}, {__index = Base})
local Vec = {}
local function vec(x) return setmetatable({x = x}, Vec) end
function Vec.__add(a, b) return vec(a.x + b.x) end
function Vec.__mul(a, b) return vec(type(a) == "number" and a * b.x or a.x * b) end
function Vec.__unm(a) return vec(-a.x) end
function Vec.__lt(a, b) return a.x < b.x end
function Vec.__eq(a, b) return math.floor(a.x) == math.floor(b.x) end
function Vec.__len(a) return a.x end
function Vec.__call(a, x) return a.x - x, x end
function Vec.__concat(a, b) return type(a) .. type(b) end
function Vec.__index(a, key) return #tostring(key) + a.x end
function Vec.__newindex(a, key, x) rawset(a, key, 2 * x) end
level = 1.5
local function count() level = level + 1 return 1 end
local counting = setmetatable({}, {__index = count, __add = count, __call = count, __tostring = count, __lt = count})
local custom = dmg.dist.custom{sample = count}
string.tally = count
local pairs, type, tostring, rawget, getmetatable, concat, format = pairs, type, tostring, rawget, getmetatable, table.concat, string.format
function state()
  local words, seen = {}, {}
  local function spell(v)
    if type(v) == "table" and not seen[v] then
      seen[v] = #words
      for key, item in pairs(v) do spell(key) spell(item) end
      spell(getmetatable(v))
    elseif type(v) == "function" or type(v) == "table" then v = seen[v] or "function" end
    words[#words + 1] = type(v) == "number" and (v ~= v and "nan" or format("%.17g", v)) or type(v) == "table" and "end" or tostring(v)
  end
  spell{shared, half, flag, calls, stash, list, rates, rows, Base, derived, level, rawget(_G, "fresh"), stream:uniform()}
  return concat(words, " ")
end
`

// A sandbox runs the body of a dmg.per_unit function, which cannot reach files.
type sandbox struct {
	parts.Host
	state   *lua51.State
	factory *lua.LFunction
}

func newSandbox(ctx context.Context, body string) (*sandbox, error) {
	s := &sandbox{state: lua51.New(lua51.Options{Modules: fstest.MapFS{
		"laws.lua":   {Data: []byte("return {square = function(x) return x * x end, fourth = function(_, _, _, x) return x end}")},
		"broken.lua": {Data: []byte("error('no laws')")},
	}})}
	session := &api.Session{Workers: 1, Warn: func(string) {}}
	session.Open(s.state.L)
	s.Host = parts.NewHost(s.state, session)
	results, err := s.run(ctx, strings.ReplaceAll(surroundings, "\n", " ")+"return function(rng) "+body+"\nend")
	if err != nil {
		return nil, err
	}
	s.factory, _ = slices.Concat(results, []lua.LValue{nil})[0].(*lua.LFunction)
	if s.factory == nil {
		return nil, errors.New("no factory")
	}
	return s, nil
}

func (s *sandbox) run(ctx context.Context, source string) ([]lua.LValue, error) {
	chunk, err := s.state.Load([]byte(source), "test.lua")
	if err != nil {
		return nil, err
	}
	return s.state.Call(ctx, chunk)
}

// A log lists what each step gave, errors included.
type log []string

func (l *log) note(r *rng.Stream, step func() any) (ok bool) {
	defer func() {
		if ok {
			return
		}
		err := recover().(error)
		if _, ok := errors.AsType[runtime.Error](err); ok {
			panic(err)
		}
		*l = append(*l, err.Error())
	}()
	*l = append(*l, fmt.Sprintf("%#v %v", step(), *r))
	return true
}

// A game takes a sandbox's factory through a few units.
type game func(*sandbox) log

// shocks uses it as damage.
func shocks(s *sandbox) (l log) {
	role := callback.Role{Name: "damage", Shape: callback.Shape{Stream: true, Numbers: 3}, Result: callback.Number, Factory: true}
	instance, r := s.NewFunc(s.factory, role).NewInstance(), new(rng.Stream)
	for unit := range 4 {
		r.Seed(uint64(unit))
		var part lua.LValue
		ok := l.note(r, func() any {
			part, _ = instance.Make(r)
			if api.Unwrap(part) != nil {
				return api.Unwrap(part)
			}
			return part
		})
		for i := 1.0; ok && part == nil && i <= 5; i++ {
			ok = l.note(r, func() any { return instance.Call(r, i, i*1.25, (i-1)*0.7) })
		}
	}
	return l
}

// play returns what two runs on a route give, and the state that each leaves.
func play(ctx context.Context, body string, g game, fastest callback.Route) (all log, err error) {
	s, err := newSandbox(ctx, body)
	if err != nil {
		return nil, err
	}
	s.Fastest = fastest
	for range 2 {
		var l log
		if err := s.Run(ctx, func(context.Context, bool) error { l = g(s); return nil }); err != nil {
			return nil, err
		}
		state, err := s.run(ctx, "return state()")
		all = append(append(all, l...), fmt.Sprint(state, err))
	}
	return all, nil
}

// survey returns the route that body takes, and the reason if that is not the fastest.
func survey(ctx context.Context, body string, g game) (route callback.Route, reason string, err error) {
	s, err := newSandbox(ctx, body)
	if err != nil {
		return 0, "", err
	}
	found, err := s.Survey(ctx, func(context.Context, bool) error { g(s); return nil })
	for _, report := range found.Reports {
		if report.Obstacle != nil {
			reason = report.Obstacle.Reason
		}
	}
	return found.Route, reason, err
}

// compareRoutes returns the route that body takes, and what it gives, once it has
// made sure that each route gives what the VM does and leaves the same state.
func compareRoutes(t *testing.T, body string, g game) (route callback.Route, reason string, want log) {
	t.Helper()
	route, reason, err := survey(t.Context(), body, g)
	if err == nil {
		want, err = play(t.Context(), body, g, callback.Interpreted)
	}
	if err != nil {
		t.Fatalf("%v in\n%s", err, body)
	}
	for _, fastest := range []callback.Route{callback.Parallel, callback.Serial} {
		got, err := play(t.Context(), body, g, fastest)
		if !slices.Equal(got, want) {
			same := 0
			for same < min(len(got), len(want))-1 && got[same] == want[same] {
				same++
			}
			t.Fatalf("route %d gives %v at step %d\n%q\nwant\n%q\nfor\n%s", fastest, err, same, got[same:][:min(1, len(got))], want[same], body)
		}
	}
	return route, reason, want
}
