package luabind

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/callback"
)

var routes = map[string]callback.Route{"parallel": callback.Parallel, "serial": callback.Serial, "interpreted": callback.Interpreted}

// effort multiplies the work of the slower tests. CI raises it.
func effort() int {
	n, _ := strconv.Atoi(os.Getenv("DMGSH_CALLBACK_EFFORT"))
	return max(n, 1)
}

const loadScripted = `cases = dofile(fixture("scripted/models.lua"))
function evaluate(case, cycles)
  local keys = {cycles = cycles}
  for name, value in pairs(case[3]) do keys[name] = value end
  return case[2]:evaluate(keys)
end
`

func TestScriptedModelsHaveTheirRates(t *testing.T) {
	newHarness(t, Config{}).run(t, loadScripted+`
equal(#cases, 12)
for _, case in ipairs(cases) do
  agrees(evaluate(case, 50000), case[4], case[5], case[1])
  local explained = case[2]:explain(case[3])
  assert(not explained:find("Lua"), explained)
  equal(explained:find("rises") ~= nil, case.rises == true, case[1])
end`)
}

func TestScriptedModelsGiveTheSameBits(t *testing.T) {
	script := loadScripted + fmt.Sprintf(`
for _, case in ipairs(dofile(fixture("scripted/rules.lua"))) do cases[#cases + 1] = case end
for _, case in ipairs(cases) do
  if case.rises then case[2] = case[2]:with{resolution = 0.1} end -- sooner scanned on the VM
  local r = evaluate(case, %d)
  print(case[1], ("%%.17g %%.17g %%.17g"):format(r.rate, r.se, r.p.failure))
end`, 300*effort())
	want := newHarness(t, Config{Workers: 1}).run(t, script)
	for name, route := range routes {
		for _, workers := range []int{2, 7} {
			if route != callback.Parallel && workers == 2 && effort() == 1 {
				continue // it has one thread anyway
			}
			h := newHarness(t, Config{Workers: workers})
			h.host.Fastest = route
			if got := h.run(t, script); got != want {
				t.Errorf("%s on %d workers gives\n%s\nwant\n%s", name, workers, got, want)
			}
		}
	}
}

// A translated rule is not asked about the shocks that it is known to pass over. On the VM it is.
func TestRulesGiveTheSameBitsWhereShocksAreSkipped(t *testing.T) {
	const script = `local Z, T = 14, 17
local m = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5}, damage = dmg.dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 35, rate = 1}, repairs = {preventive = 0.5},
  costs = {preventive = 1, N = 1.2, Z = 1.4, failure = 6, repair = 0.1, inspection = 0.05},
}
for _, rule in ipairs{
  function(_, u) if u.total >= Z then return "replace" end return "replace", T end,
  function(_, u) if u.total > Z or T <= u.age then return "replace", u.age + u.gap + u.size end end,
  function(_, u) if u.age == 0 then return "replace", T elseif not (u.shocks < 6.5) then return "replace" end end,
  function(_, u) if u.event == "shock" and u.total >= Z then return "repair" end end,
  function(_, u) if u.shocks == 3 and u.event == "shock" then return "inspect", u.age + 1 end end,
  function(_, u) if u.event ~= "shock" then return "inspect", u.age + 5 elseif u.age > 9 then return "replace", T + u.age end end,
} do
  for k, policy in ipairs{{}, {T = T, N = 7}, {margin = 6}, {Z = 16}, {T = 20}} do
    policy.rule, policy.cycles = rule, 150
    local r = m:with{inspection = {hidden = k == 5}, downtime = {cost = 1}, discount = k == 3 and 0.02 or 0}:evaluate(policy)
    print(("%.17g %.17g %.17g %.17g"):format(r.rate, r.se, r.p.rule, r.p.failure))
  end
end`
	var outputs [2]string
	for k, route := range []callback.Route{callback.Parallel, callback.Interpreted} {
		h := newHarness(t, Config{Workers: 2, Warn: func(string) {}})
		h.host.Fastest = route
		outputs[k] = h.run(t, script)
	}
	if outputs[0] != outputs[1] {
		t.Errorf("translated, they give\n%s\nwant\n%s", outputs[0], outputs[1])
	}
}

func TestBadCallbacksSayTheSameOnEveryRoute(t *testing.T) {
	late := func(statement string) string {
		return "damage = function(rng, i)\nif i == 3 then " + statement + " end\nreturn 1 end"
	}
	const damage, third = "the damage function (test.lua:1) ", "(unit 1, shock 3)"
	for part, wants := range map[string][]string{
		late("return nil"):                        {damage + "returned nil, but must return a finite number, 0 or more", third},
		late("return"):                            {damage + "returned nil", third},
		late("return 0/0"):                        {damage + "returned nan", third},
		late("return -1.5"):                       {damage + "returned -1.5", third},
		late("return math.huge"):                  {damage + "returned inf", third},
		late(`return "2"`):                        {damage + `returned the string "2"`, third},
		late("return i > 1"):                      {damage + "returned true", third},
		late("return dmg.dist.constant{value=1}"): {damage + "returned a distribution", ":sample(rng)"},
		late(`error("no " .. i)`):                 {damage + "failed: test.lua:2: no 3", third},
		late(`assert(i < 3, "too many")`):         {damage + "failed: ", "too many", third},
		late("return missing * 2"):                {damage + "failed: test.lua:2: ", third},
		late("return math.random(0)"):             {damage + "failed: test.lua:2: ", "interval is empty"},
		late("return rng.uniform()"):              {damage + "failed: test.lua:2: ", "colon"},
		late("coroutine.yield(1)"):                {damage + "failed: ", "yield", third},
		late("return dmg.dist.gamma{shape = 3 - i, scale = 1}:sample(rng)"): {"test.lua:2: dmg.dist.gamma: shape must be", third},

		"arrivals = function(rng, i) return 3 - 2 * i end":   {"the arrivals function (test.lua:1) returned -1", "(unit 1, shock 2)"},
		"strength = function() end":                          {"the strength function (test.lua:1) returned nil at 0"},
		"strength = function() return 9 + math.random() end": {"the strength function (test.lua:1) calls math.random", "dmg.per_unit"},

		"damage = dmg.per_unit(function()\nreturn function() return -1 end end)":                                 {"the damage function (test.lua:2) returned -1"},
		"damage = dmg.per_unit(function() end)":                                                                  {damage, "got nil", "(unit 1, before shock 1)"},
		"damage = dmg.per_unit(function(rng) return rng:uniform() * 0 + 2 end)":                                  {damage, "dmg.dist.constant{value = 2}"},
		"strength = dmg.per_unit(function() return -3 end)":                                                      {"the strength function (test.lua:1)", "got -3"},
		"damage = dmg.per_unit(function(rng) return dmg.dist.normal{mean = rng:uniform(), sd = 1} end)":          {damage, "dmg.dist.truncated"},
		"damage = dmg.per_unit(function(rng) return dmg.strength.linear{initial = rng:uniform(), rate = 1} end)": {damage, "got a strength curve"},

		"damage = dmg.damage.indexed(function(i) return i end)":        {"(test.lua:1) returned 1 for i = 1, but must return a distribution"},
		"damage = dmg.dist.custom{sample = function() return -2 end}":  {"the sample function (test.lua:1) returned -2"},
		"damage = dmg.dist.custom{cdf = function(x) return 2 * x end}": {"the cdf function (test.lua:1) returned 2 at 1"},
	} {
		messages := map[string]bool{}
		for name, route := range routes {
			h := newHarness(t, Config{Workers: 3})
			h.host.Fastest = route
			h.run(t, strings.TrimPrefix(parts.ExampleModel, "local "))
			message := fmt.Sprint(h.RunString(h.ctx, "test.lua", "m:with{"+part+"}:evaluate{cycles = 500}"))
			messages[message] = true
			for _, want := range wants {
				if !strings.Contains(message, want) {
					t.Errorf("%s, %s: %q is not in: %s", part, name, want, message)
				}
			}
			h.run(t, "m:evaluate{cycles = 500}")
		}
		if len(messages) > 1 {
			t.Errorf("%s: the routes differ: %v", part, messages)
		}
	}
}

func TestEndlessCallbacksStop(t *testing.T) {
	for _, part := range []string{
		"damage = function() while true do end end",
		"arrivals = function(rng) repeat until rng:uniform() > 1 end",
		"strength = function() for _ = 1, math.huge do end end",
		"damage = dmg.per_unit(function() while true do end end)",
		"damage = function() while true do pcall(function() while true do end end) end end",
	} {
		for name, route := range routes {
			h := newHarness(t, Config{Workers: 2})
			h.host.Fastest = route
			h.run(t, strings.TrimPrefix(parts.ExampleModel, "local "))
			// A busy machine may use up the time before the function starts.
			named := regexp.MustCompile(`the \w+ function \(test.lua:1\) was still running.*unit \d`)
			var err error
			for wait := 5 * time.Millisecond; wait < 2*time.Second && !named.MatchString(fmt.Sprint(err)); wait *= 4 {
				ctx, cancel := context.WithTimeout(h.ctx, wait)
				err = h.RunString(ctx, "test.lua", "m:with{"+part+"}:evaluate{}")
				cancel()
			}
			if !errors.Is(err, context.DeadlineExceeded) || !named.MatchString(err.Error()) {
				t.Errorf("%s, %s: got %v", part, name, err)
			}
			h.run(t, "m:evaluate{cycles = 500}")
		}
	}
}

// TestBuildMatchesRun holds each constructor's way round Lua against its way through.
func TestBuildMatchesRun(t *testing.T) {
	h := newHarness(t, Config{})
	values := []float64{math.NaN(), 0, -1, 0.3, 7, 5e-324, 1e-309, math.MaxFloat64, math.Inf(1), math.Inf(-1)}
	for _, f := range api.Funcs() {
		if f.Build == nil {
			continue
		}
		h.run(t, "constructor = "+f.Name)
		keys := make([]float64, len(f.Keys))
		for combination := range int(math.Pow(float64(len(values)), float64(len(keys)))) {
			given := h.state.L.NewTable()
			for k, key := range f.Keys {
				keys[k], combination = values[combination%len(values)], combination/len(values)
				if !math.IsNaN(keys[k]) {
					given.RawSetString(key.Name, lua.LNumber(keys[k]))
				}
			}
			// A family with many keys takes two at once, so one value will do to show that it refuses more.
			present := slices.DeleteFunc(slices.Clone(keys), math.IsNaN)
			if len(keys) > 3 && len(present) > 2 && slices.ContainsFunc(present, func(x float64) bool { return x != 7 }) {
				continue
			}
			var got, want any
			if results, err := h.state.Call(h.ctx, h.state.L.GetGlobal("constructor"), given); err == nil {
				want = api.Unwrap(results[0])
			}
			if built := f.Build(keys); built != nil && built.Validate() == nil {
				got = built
			}
			if got != want {
				t.Errorf("%s of %v: Build gives %v, and Run %v", f.Name, keys, got, want)
			}
		}
	}
}

// BenchmarkScripted times a cycle of each model, on one worker.
func BenchmarkScripted(b *testing.B) {
	for k := 1; k <= 12; k++ {
		for _, name := range []string{"parallel", "interpreted"} {
			b.Run(fmt.Sprint(k, "/", name), func(b *testing.B) {
				rt := New(Config{Workers: 1, Warn: func(string) {}})
				rt.host.Fastest = routes[name]
				rt.state.L.Register("fixture", fixturePath)
				script := loadScripted + fmt.Sprintf("evaluate(cases[%d], %d)", k, max(b.N, 2))
				if err := errors.Join(rt.RunString(b.Context(), "bench", script), rt.Close()); err != nil {
					b.Fatal(err)
				}
			})
		}
	}
}
