package luabind

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback"
)

// effort multiplies the work of the slower tests. CI raises it.
func effort() int {
	n, _ := strconv.Atoi(os.Getenv("DMGSH_CALLBACK_EFFORT"))
	return max(n, 1)
}

// surroundings is what the callbacks of these tests capture.
const surroundings = `
local shared = {count = 0, list = {}}
local half, flag, calls = 0.5, false, 0
local list, rates = {0.25, 2, -3, 1e3}, {calm = 1, storm = 4.5, [0] = 7, [2.5] = 8}
local rows = {{x = 1, y = 2}, {x = 3, y = -4}, {x = 0.5}}
local dists = {dmg.dist.gamma{shape = 2, scale = 1}, dmg.dist.weibull{shape = 2, scale = 3}}
local function clamp(x, low, high) return math.max(low, math.min(x, high)) end
local function both(x) if x > 0 then return x, -x end return 1 - x, 2 end
local function bump(t) t.count = t.count + 1 return t.count end
local ops = {function(x) return x + half end, function(x) return x * x end}
local Base = {k = 3}
function Base:times(x) return self.k * x end
local derived = setmetatable({k = 5}, {__index = Base})
level = 1.5
function changes() return calls + shared.count + #shared.list + (level - 1.5) end
`

// A sandbox runs the body of a dmg.per_unit function, which cannot reach files.
type sandbox struct {
	*Runtime
	factory *lua.LFunction
}

func newSandbox(ctx context.Context, body string) (*sandbox, error) {
	s := &sandbox{Runtime: New(Config{Stdout: io.Discard, Stderr: io.Discard, Stdin: strings.NewReader("")})}
	err := s.RunString(ctx, "setup", `dmg = {dist = dmg.dist, strength = dmg.strength, rng = dmg.rng}
os, io, debug, package, require, module, dofile, loadfile = nil`)
	if err == nil {
		err = s.RunString(ctx, "test.lua", surroundings+"factory = function(rng)\n"+body+"\nend")
	}
	var ok bool
	if s.factory, ok = s.state.L.GetGlobal("factory").(*lua.LFunction); err == nil && !ok {
		err = fmt.Errorf("no factory")
	}
	return s, err
}

// play lists what a few units and shocks give, errors included.
func (s *sandbox) play() (outcomes []string) {
	role := callback.Role{Name: "damage", Stream: true, Numbers: 3, Result: callback.Number, Form: callback.Factory}
	instance, r := s.host.NewFunc(s.factory, role).NewInstance(), new(rng.Stream)
	note := func(step func() any) (ok bool) {
		defer func() {
			if !ok {
				err := recover().(error)
				if _, isBug := err.(interface{ RuntimeError() }); isBug { //nolint:errorlint // a bug is never wrapped
					panic(err)
				}
				outcomes = append(outcomes, err.Error())
			}
		}()
		outcomes = append(outcomes, fmt.Sprintf("%#v %v", step(), *r))
		return true
	}
	for unit := range 4 {
		r.Seed(uint64(unit))
		var part lua.LValue
		ok := note(func() any {
			if part, _ = instance.Make(r); api.Unwrap(part) != nil {
				return api.Unwrap(part)
			}
			return part
		})
		for i := 1.0; ok && part == nil && i <= 5; i++ {
			ok = note(func() any { return instance.Call(r, i, i*1.25, (i-1)*0.7) })
		}
	}
	return outcomes
}

func (s *sandbox) outcomes(ctx context.Context, fastest callback.Route) (outcomes []string) {
	s.host.Fastest = fastest
	_ = s.host.Run(ctx, func(context.Context, bool) error { outcomes = s.play(); return nil })
	return outcomes
}

func (s *sandbox) report(ctx context.Context) callback.Report {
	s.host.Fastest = callback.Translated
	reports, _, _ := s.host.Survey(ctx, func(context.Context) error { s.play(); return nil })
	return reports[0]
}

// compareRoutes returns the route that body takes, once it has made sure that
// the slower ones agree with it and that it was safe.
func compareRoutes(t *testing.T, body string) callback.Report {
	t.Helper()
	ctx := t.Context()
	s, err := newSandbox(ctx, body)
	if err != nil {
		t.Fatalf("%v in\n%s", err, body)
	}
	report := s.report(ctx)
	if report.Route == callback.Serial {
		return report
	}
	want := s.outcomes(ctx, callback.Serial)
	for _, route := range []callback.Route{callback.Translated, callback.Parallel} {
		if got := s.outcomes(ctx, route); !slices.Equal(got, want) {
			t.Fatalf("route %d gives\n%q\nwant\n%q\nfor\n%s", route, got, want, body)
		}
	}
	if err := s.RunString(ctx, "check", "assert(changes() == 0)"); err != nil {
		t.Fatalf("route %d changed shared state in\n%s", report.Route, body)
	}
	return report
}

// shock wraps the body of a damage function.
func shock(body string) string { return "return function(rng, i, t, total) " + body + " end" }

var translatable = []string{
	"return 3", "return dists[math.random(2)]", "return changes", "return math.huge",
	"return dmg.dist.gamma{shape = 1 + rng:uniform(), rate = 2}",
	"return dmg.strength.wiener{initial = 1 + rng:uniform(), rate = 2, sigma = half}",
	"local d = dmg.dist.exponential{mean = rng:uniform()} return function() return d:sample(rng) + d:mean() + d:cdf(1) end",
	"if rng:uniform() < half then return function() return 1 end end return dists[1]",
	"local f if rng:normal() > 0 then f = function(_, i) return i end else f = function() return 0 end end return f",
	"local s = {n = 0} return function() s.n, s.last = s.n + 1, s.n return s.n + s.last end",
	"local last return function(_, _, t) local gap = last and t - last or 0 last = t return gap end",
	`local mode = "calm" return function(rng) mode = rng:uniform() < half and "storm" or "calm" return rates[mode] end`,
	"local function counter() local n = 0 return function() n = n + 1 return n end end\n" +
		"local a, b = counter(), counter() return function() a() return a() * 10 + b() end",
	"local own = {count = 0} return function() return bump(own) end",
	shock("return list[i] or rates[i / 2] or rates[-0 * i]"),
	shock("local a, b = i, t a, b = b, a + b return a - b"),
	shock("local a, b, c = both(t - 3) return c or a * b"),
	shock("return math.max(both(t - 3)) + math.min((both(t)))"),
	shock("local sum = 0 for k, row in ipairs(rows) do sum = sum + k * row.x + (row.y or 0) end return sum"),
	shock("local sum = 0 for k = i, 0, -0.1 do sum = sum + k k = 9 end return sum"),
	shock("local w = {t, total, 3} return w[i] or #w + #list"),
	shock("repeat local u = rng:uniform() t = t * u until u < half return t"),
	shock("for k = 1, 9 do while true do if k > i then return k end break end end"),
	shock("return derived:times(t) + Base:times(level) + ops[i % 2 + 1](t)"),
	shock("return dists[i % 2 + 1]:sample(rng) * dists[2].shape + dists[1]:quantile(1 / (i + 1))"),
	shock("return dmg.dist.gamma{shape = 2, scale = t}:sample(rng) + dmg.strength.linear{initial = 9, rate = 1}:at(t)"),
	shock(`if flag then print(i) end if i > 9 then error("late " .. i) end return assert(t, "no time")`),
	shock("return 1 / (-total) + 1 / (0 * -i)"),
	shock("local half = function(x) return x * half end return half(t)"),
}

func TestWhatIsTranslated(t *testing.T) {
	for _, body := range translatable {
		if report := compareRoutes(t, body); report.Route != callback.Translated {
			t.Errorf("%s\nis not translated: %v", body, report.Obstacle)
		}
	}
}

func TestWhatRunsInParallel(t *testing.T) {
	for body, reason := range map[string]string{
		"local past = {} return function(_, i, t) past[i] = t return #past end":                                "computed key",
		"local past = {} return function(_, _, t) table.insert(past, t) table.sort(past) return past[1] end":   "table.insert",
		"local f = ops[1] return function(_, i) local x, g = i, f f = function() return x end return g(1) end": "keeps a function",
		"local o = setmetatable({k = rng:uniform()}, getfenv == nil or nil) return function() return o.k end":  "setmetatable",
		shock("local function f(n) return n < 2 and 1 or n * f(n - 1) end return f(i)"):                        "recursive",
		shock("local sum = 0 for _, r in pairs(rates) do sum = sum + r end return sum"):                        "ipairs",
		shock(`return tonumber(("%.1f"):format(t))`):                                                           "method format",
		shock(`return #("x" .. i)`):                                                      "joins strings",
		shock(`return "2" * i`):                                                          "as a number",
		shock("return select(2, pcall(error, i, 0))"):                                    "pcall",
		shock("return dmg.rng(i):uniform()"):                                             "dmg.rng",
		shock("return (function(...) return select('#', ...) end)(i, t)"):                "varying number",
		shock("local function f() t = t + 1 return 1 end return t + f()"):                "other side",
		shock("return dmg.dist.mixture{{half, dists[1]}, {half, dists[2]}}:sample(rng)"): "other than numbers",
		shock("return rows[i].x"):                                                        "not a table",
	} {
		report := compareRoutes(t, body)
		if report.Route != callback.Parallel || !strings.Contains(report.Obstacle.Reason, reason) {
			t.Errorf("%s\ntakes route %d because %v; want parallel because of %q", body, report.Route, report.Obstacle, reason)
		}
	}
}

func TestWhatRunsSerially(t *testing.T) {
	for _, statement := range []string{
		"calls = calls + 1", "level = 2", "fresh = 1", "_G.level = 2", "function helper() end", "function Base:f() end",
		"shared.count = 1", "bump(shared)", "bump(i > 3 and shared or {count = 0})", "shared.count = nil",
		"local alias = shared.list alias[i] = t", "local box = {shared} box[1].count = 1",
		"local box = {} box[i] = shared for _, v in pairs(box) do v.count = 1 end",
		"local box = {[shared] = true} next(box).count = 1",
		"local a, b = {}, {} for _ = 1, 3 do a.count = 1 a, b = b, shared end",
		"local box = {} table.insert(box, shared) table.remove(box).count = 1",
		"local _, s = (function(...) return ... end)(1, shared) s.count = 1",
		"select(6, (function() return 1, 2, 3, 4, 5, shared end)()).count = 1",
		"select(2, pcall(error, shared)).count = 1", "select(2, unpack{1, shared}).count = 1", "assert(shared).count = 1",
		"rawset(shared, 'count', 1)", "rawget(shared, 'list')[1] = 1", "table.insert(shared.list, t)",
		"table.remove(list)", "table.sort(list)", "setmetatable(shared, nil)", "pcall(bump, shared)",
		"table.sort({2, 1}, function(a, b) calls = 1 return a < b end)",
		"string.gsub('a', 'a', function() calls = 1 end)", "local _ = ('a')['gs' .. 'ub']('a', 'a', function() calls = 1 end)",
		"for _ in function() calls = 1 end do end",
		"local _ = setmetatable({}, {__index = function() calls = 1 end}).x",
		"local _ = counting.x", "local _ = counting + 1", "counting()", "tostring(counting)", "local _ = counting < counting",
		"setmetatable({}, getmetatable(counting)).x = 1", "local _ = setmetatable({}, Counts).x",
		"local _ = setmetatable({}, Inherits).list table.insert(_, 1)", "local _ = ('x'):tally()",
		"print(i)", "local say = print say(i)", "stream:uniform()", "dists[1]:sample(stream)", "math.randomseed(1)",
		"custom.parameters.sample()", "dmg.dist.scaled{dist = custom, by = 2}.dist.parameters.sample()",
		"dmg.dist.custom{sample = function() calls = 1 end}", "coroutine.wrap(function() end)()",
		"loadstring('level = 2')()", "getfenv().level = 2", "collectgarbage()",
	} {
		s, err := newSandbox(t.Context(), shock(statement+" return 1"))
		if err == nil {
			err = s.RunString(t.Context(), "more", `local function count() level = level + 1 return 1 end
Counts, Inherits = {__index = count}, {__index = {list = {}}}
counting = setmetatable({}, {__index = count, __add = count, __call = count, __tostring = count, __lt = count})
stream, custom, string.tally = dmg.rng(1), dmg.dist.custom{sample = count}, count`)
		}
		if err != nil {
			t.Fatal(err)
		}
		if report := s.report(t.Context()); report.Route != callback.Serial {
			t.Errorf("%s takes route %d", statement, report.Route)
		}
	}
}

func TestRoutesAgreeOnRandomCallbacks(t *testing.T) {
	taken, total := map[callback.Route]int{}, 120*effort()
	for seed := range total {
		g := &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 5))}
		taken[compareRoutes(t, g.factory()).Route]++
	}
	if taken[callback.Translated] < total/2 || taken[callback.Parallel] == 0 || taken[callback.Serial] == 0 {
		t.Errorf("the callbacks no longer try each route: %v", taken)
	}
}

// FuzzTranslator holds whatever is translated against the VM.
func FuzzTranslator(f *testing.F) {
	for _, body := range translatable {
		f.Add(body)
	}
	f.Fuzz(func(t *testing.T, body string) {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		s, err := newSandbox(ctx, body)
		if err != nil || s.report(ctx).Route != callback.Translated {
			return
		}
		got, want := s.outcomes(ctx, callback.Translated), s.outcomes(ctx, callback.Serial)
		if ctx.Err() == nil && !slices.Equal(got, want) {
			t.Errorf("translated, it gives\n%q\nwant\n%q", got, want)
		}
	})
}
