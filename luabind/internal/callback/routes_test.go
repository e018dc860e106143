package callback_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"dmgsh/luabind/internal/callback"
)

// shock wraps the body of a damage function.
func shock(body string) string { return "return function(rng, i, t, total) " + body + " end" }

var translatable = []string{
	"return 3", "return dists[math.random(2)]", "return flag or function() return 1 end", "return math.huge",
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
	shock("return derived:times(t) + Base:times(level) + ops[i % 3 + 1](t)"),
	shock("return dists[i % 2 + 1]:sample(rng) * dists[2].shape + dists[1]:quantile(1 / (i + 1))"),
	shock("return dmg.dist.gamma{shape = 2, scale = t}:sample(rng) + dmg.strength.linear{initial = 9, rate = 1}:at(t)"),
	shock(`if flag then print(i) end if i > 9 then error("late " .. i) end return assert(t, "no time")`),
	shock("return 1 / (-total) + 1 / (0 * -i)"),
	shock("local half = function(x) return x * half end return half(t)"),

	// Tables.
	"local past = {} return function(_, i, t) past[i] = t return #past end",
	"local past = {} return function(rng) table.insert(past, rng:normal()) table.sort(past) return past[1] end",
	"local past = {} return function(rng) table.insert(past, 1, {x = rng:normal()})\n" +
		"table.sort(past, function(a, b) return a.x + rng:uniform() > b.x end) return past[1].x + (table.remove(past, 3) and table.getn(past) or 0) end",
	"local q = {} return function(_, i, t) q[#q + 1] = t if i > 2 then q[i - 2] = nil end return #q + table.maxn(q) end",
	shock("local sum = 0 for key, r in pairs(rates) do sum = sum * 0.7 + r + #tostring(key) end return sum"),
	shock("local w, sum = {t, a = 1, [0.5] = 2, total, [1] = 9, [7] = 3}, 0 w.a = nil w.b = 4 w.a = 5\n" +
		"for key, x in next, w do sum = sum * 3 + x w[key] = nil end return sum + (next(w) and 1 or 0)"),
	shock("local w, sum = {}, 0 for k = 1, 400 do w[-k], w[3 - k - 0.5], w[3.5 - k] = k, k, nil w[2 - k] = nil for _ in pairs(w) do break end end\n" +
		"w[-5], w[-399.5] = 1, 2 for _, x in pairs(w) do sum = sum * 0.9 + x end return sum"),
	shock("local w = {[-0 * i] = 1} for k = 1, 20 do w[-k] = k end return w[0] + w[-i] + math.atan2(next(w), -1)"),
	shock("local step, w, k = ipairs(list) local _, x = step(w, k + i % 3) return x + select(2, pairs(rates)(rates))"),
	shock("local w = {both(t)} return sum(unpack(w)) + sum(unpack(list, 2, 3)) + select(-1, unpack{i, t}) + #{sum(), unpack{}}"),
	shock("local w = {} rawset(w, w, t) return rawget(w, w) + (rawequal(w, {}) and 1 or 0)"),
	// What is made and dropped is reused, and what is kept is not.
	"local chain return function(_, i) for k = 1, 300 do local w = {k, function() return k end}\n" +
		"if k % 50 == 0 then chain = {chain, w, 'x' .. k} end end\n" +
		"local sum, link = 0, chain while link do sum, link = sum + link[2][2]() + #link[3], link[1] end return sum end",
	// Objects.
	"local o = setmetatable({k = rng:uniform()}, Base) return function(_, _, t) return o:add(t):times(2) end",
	"local Own = {} Own.__index = Own function Own:get() return self.x end local o = setmetatable({x = rng:uniform()}, Own)\n" +
		"return function() return getmetatable(o) == Own and o:get() end",
	shock("local v = -(2 * vec(t) + vec(total) * 3) v.y = 1 return v(1) + #v + v.y + v.other + #(v .. 1) + #('a' .. v)"),
	shock("local a, b = vec(t), vec(3.9) return (a < b and 1 or 0) + (a >= b and 2 or 0) + (a == b and 4 or 0) + (a ~= t and 8 or 0)"),
	// Functions.
	"local f = ops[1] return function(_, i) local x, g = i, f f = function() return x end return g(1) end",
	"return function(...) return select('#', ...) + select(3, ...) end", "return function(_, _, _, _, none) return none or 1 end",
	shock("local function f(n) return n < 2 and 1 or n * f(n - 1) end return f(i)"),
	shock("local fs = {} for k = 1, 3 do fs[k] = function() k = k + 1 return k end end return fs[1]() * fs[1]() + fs[3]()"),
	shock("local function upto(n) local k = 0 return function() k = k + 1 if k <= n then return k, -k end end end\n" +
		"for a, b, c in upto(i) do t = t * a + b + (c or 1) end return t"),
	shock("local function f() t = t + 1 return 1 end local w = {[t] = f()} w[t], total = f(), t w[t] = f() return t + f() + w[t - 1] + next(w)"),
	shock("local function draw(r) return r:normal() end return draw(rng) + rng.uniform(rng) + select(2, pcall(draw, rng))"),
	shock("return require('laws').square(t) + require('ma' .. 'th').pi"),
	// Numbers, strings and dmg's objects.
	shock("local a, b = math.modf(t) local c, d = math.frexp(t) return math.ldexp(c, d) + a * b + math.log(t, 2) + math.log(t, nil) + math.max(unpack(list))"),
	shock(`return tonumber(("%.1f"):format(t)) + #("x" .. i) + "2" * i + rates["ca" .. "lm"] + #table.concat(list, "-")`),
	shock(`local s = ("ab"):rep(i % 2 + 1) return (s == "ab" and 1 or 0) + (s < "aba" and 2 or 0) + s:find("b")`),
	shock(`return #type(rng) + #type(i) + #type(nil) + #type(dists[1]) + #type(type) + #type(flag)`),
	shock("return dmg.dist.gamma{shape = 2, scale = 3}:cdf(t) + sum(dmg.dist.constant{value = 1}:mean()) + dists[1]:sd() + dists[2]:hazard(t)"),
	shock("local keys = {mean = t} return dmg.dist.exponential(keys):pdf(1) + dmg.dist.exponential{mean = t, rate = nil}:survival(1)"),
	"return dmg.strength.linear{initial = dists[math.random(2)], rate = 1}",
	shock("return dmg.rng(i):uniform() + dists[2]:sample(dmg.rng(3))"),
	shock("return dmg.dist.mixture{{half, dists[1]}, {half, dmg.dist.constant{value = t}}}:sample(rng)"),
	shock("local d = dmg.dist.gamma{shape = t, scale = 2} return d.shape + d.parameters.scale + dists[i % 2 + 1].shape + #d.name"),
	shock("local a, b for _ = 1, 2 do a, b = dmg.dist.constant{value = 1}, a end return a == b and 0 or a:mean()"),
}

func TestWhatRunsOnAllWorkers(t *testing.T) {
	for _, body := range translatable {
		route, reason, _ := compareRoutes(t, body, shocks)
		if route != callback.Parallel {
			t.Errorf("%s\ntakes route %d because %s", body, route, reason)
		}
	}
}

func TestWhatIsTranslatedOnOneThread(t *testing.T) {
	for _, statement := range []string{
		"calls = calls + 1", "level = 2", "fresh = i", "_G['lev' .. 'el'] = level + 1", "half = half * 0.9 t = ops[1](t)",
		"shared.count = 1", "bump(shared)", "bump(i > 3 and shared or {count = 0})", "shared.count = nil",
		"shared.new = 1 shared.gone = t", "shared[t] = 1 shared[t] = nil shared[i % 3 + 0.5] = t",
		"local alias = shared.list alias[i] = t", "local box = {shared} box[1].count = shared.count + 1",
		"local box = {[shared] = true} next(box).count = 1", "rawset(shared, 'count', 1)", "t = #list + (list[1] or 0) table.remove(list)",
		"table.insert(shared.list, {t, rows[1], shared.list[1]})", "table.sort(list)", "pcall(bump, shared)",
		"stash = {stash, name = 'unit ' .. i} stash.self = stash for _ = 1, 200 do local _ = {} end",
		"stash = stash or dmg.dist.gamma{shape = t, scale = 1} t = stash:sample(rng)", "t = derived.k derived:add(1)",
		"t = derived:times(t) setmetatable(derived, {__index = {times = math.max, k = 1}}) setmetatable(derived, Base)",
		"t = (shared.k or 0) setmetatable(shared, i % 2 == 0 and Base or nil)",
		"t = (derived.count or 0) rawset(({Base})[1], 'count', i)",
		"local _ = counting.x", "local _ = counting + 1", "counting()", "local _ = counting < counting", "local _ = ('x'):tally()",
		"t = stream:uniform()", "t = dists[1]:sample(stream)", "t = custom:sample(rng) + level",
	} {
		route, reason, _ := compareRoutes(t, shock(statement+" return t"), shocks)
		if route != callback.Serial {
			t.Errorf("%s\ntakes route %d because %s", statement, route, reason)
		}
	}
}

func TestWhatIsLeftToTheVM(t *testing.T) {
	for statement, want := range map[string]string{
		"calls = calls + 1 if i > 3 then print(i) end": "it prints",
		"coroutine.wrap(function() end)()":             "coroutine.wrap",
		"loadstring('level = 2')()":                    "loadstring",
		"math.randomseed(1)":                           "math.randomseed",
		"package.loaded.laws = nil require 'laws'":     "cannot be loaded",
		"pcall(error, i)":                              "raises an error",
		"require 'broken'":                             "cannot be loaded",
		"t = rows[i].x":                                "not a table",
		"t = math.sqrt(rows)":                          "not a number",
		"tostring(counting)":                           "other than numbers",
		"string.gsub('a', 'a', count)":                 "other than numbers",
		"dmg.dist.custom{sample = count}":              "a function",
		"dmg.dist.gamma{shape = -t, scale = 1}":        "dmg.dist.gamma raises",
		"local w = {[2000] = 1} t = #w":                "long gap",
		"t = (function(...) return arg.n end)(1)":      "table arg",

		"local function f(n) return n > 0 and 1 + f(n - 1) or 0 end t = f(2100)": "very deeply",
	} {
		route, reason, _ := compareRoutes(t, shock(statement+" return t"), shocks)
		if route != callback.Interpreted || !strings.Contains(reason, want) {
			t.Errorf("%s\ntakes route %d because %s; want the VM because of %q", statement, route, reason, want)
		}
	}
}

// Only at the end of the run is it found that these cannot be stored.
func TestWhatCannotBeCommittedIsDoneAgain(t *testing.T) {
	for _, statement := range []string{"stash = function() return i end", "stash = rng", "function Base:f() end"} {
		compareRoutes(t, shock("calls = calls + 1 "+statement+" return calls"), shocks)
	}
}

func TestRoutesAgreeOnRandomCallbacks(t *testing.T) {
	taken := map[callback.Route]int{}
	for seed := range *randomCallbacks {
		g := &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 5))}
		route, _, _ := compareRoutes(t, g.factory(), shocks)
		taken[route]++
	}
	t.Log(taken)
	if taken[callback.Parallel] < *randomCallbacks/3 || taken[callback.Serial] < *randomCallbacks/10 {
		t.Errorf("the callbacks do not try both translated routes: %v", taken)
	}
}

// FuzzTranslator holds whatever is translated against the VM.
func FuzzTranslator(f *testing.F) {
	for k := 0; k < len(translatable); k += 4 {
		f.Add(translatable[k])
	}
	f.Fuzz(func(t *testing.T, body string) {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		route, _, err := survey(ctx, body, shocks)
		if err != nil || route == callback.Interpreted {
			return
		}
		got, _ := play(ctx, body, shocks, callback.Parallel)
		want, _ := play(ctx, body, shocks, callback.Interpreted)
		if ctx.Err() == nil && !slices.Equal(got, want) {
			t.Errorf("translated, it gives\n%q\nwant\n%q", got, want)
		}
	})
}
