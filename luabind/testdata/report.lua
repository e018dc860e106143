-- What a report says is read from its file.
local function read(path)
  local file = assert(io.open(path, "rb"))
  local text = file:read("*a")
  file:close()
  return text
end

local function page(m, keys)
  keys.file, keys.cycles = "plan.html", keys.cycles or 1000
  local result, warnings = dmg.quietly(function() return m:report(keys) end)
  local text = read("plan.html")
  assert(not text:find("could not"), text:match("[^>]*could not[^<]*"))
  assert(not text:find("%f[%a]nan%f[%A]") and not text:find("%f[%a]nil%f[%A]") and not text:find("table: "), "a stray value")
  return text, result, warnings
end

local function numbers(text, pattern)
  local found = {text:match(pattern)}
  assert(found[1], pattern .. " is not on the page")
  for k, x in ipairs(found) do found[k] = tonumber(x) end
  return unpack(found)
end

-- ReliaWiki's age replacement: T = 493 costs 0.003462, and running to failure 5 / 887.26.
local aging = dmg.model{lifetime = dmg.dist.weibull{shape = 2.5, scale = 1000}, costs = {preventive = 1, failure = 5}}
do
  local text, result, warnings = page(aging, {seed = 7})
  near(result.rate, 0.003462, 1e-3)
  equal(#warnings, 0)
  contains(text, "Replace each unit at age 493", "costs 0.00346", "0.00564 for running to failure", "a saving of 38.6%",
    "Policies compared", "Cost curve", "dmgsh " .. dmg.version, "seed 7", "shape = 2.5", "There were no warnings")
  local dearer = aging:with{costs = {failure = 20}}:optimize{}
  near(numbers(text, "20 %(× 4%)</td><td>T = ([%d.]+)"), dearer.policy.T, 2e-3) -- to three digits
  near(numbers(text, "20 %(× 4%)</td><td>[^<]*</td><td[^>]*>([%d.]+)"),
    aging:with{costs = {failure = 20}}:evaluate{T = 493}.rate, 1e-3)
  equal(text, (page(aging, {seed = 7})))
  contains(page(aging, {policy = {T = 100}}), "at age 100", "more</b> than the 0.00564", "would cost")
  contains(page(aging, {policy = {T = 493}, today = {T = 493}}), "so nothing changes")
  contains(page(aging:with{lifetime = dmg.dist.exponential{mean = 10}}, {}),
    "only when it has failed", "costs 0.500", "no other policy tried is clearly cheaper")
  contains(page(aging:with{lifetime = dmg.dist.constant{value = 100}}, {}), "at age 99.9") -- not rounded over the cliff
end

do -- Users' text stays text, and the page loads nothing.
  local evil = [[</title></svg><script>alert("&amp;")</script> 100%s]]
  local shown = "&lt;/title&gt;&lt;/svg&gt;&lt;script&gt;"
  local best = aging:optimize{}
  best.warnings[1] = evil
  local text, _, warnings = page(aging, {
    title = evil, policy = best, today = {T = 200, name = evil}, units = {unit = {evil, "young"}, age = {600, 10}},
  })
  contains(text, "<title>" .. shown, "<h1>" .. shown, "<li>" .. shown, "&amp;amp;", "Read the warning below",
    "Act now on 1 of the 2 units", "100%s</td><td>replace", "young</td><td>keep")
  assert(text:find("<text[^>]*>&lt;/title"), "the name is not in the chart")
  for _, markup in ipairs{"<script", " id=", "href", "src=", "url(", "://", "<?xml"} do
    assert(not text:find(markup, 1, true), markup)
  end
  contains(warnings[1], "report.lua:", evil)
end

do -- The interval from the data is the bootstrap's, and the warnings of a fit are kept.
  local hours = {410, 560, 690, 750, 880, 940, 1020, 1130, 1290, 1510}
  local m = aging:with{lifetime = dmg.fit.dist{data = hours, family = "weibull"}}
  local sure = dmg.quietly(function() return m:bootstrap{replicates = 40} end)
  local text = page(m, {replicates = 40})
  local lo, hi = numbers(text, "the saving is ([%d.]+)%% to ([%d.]+)%%")
  near(lo, 100 * sure.ci.saving[1], 2e-3)
  near(hi, 100 * sure.ci.saving[2], 2e-3)
  contains(text, "The fits over their data", "Kaplan-Meier", "10 values")
  local few, warnings = dmg.quietly(function() return dmg.fit.dist{data = {3, 5}, family = "weibull"} end)
  equal(#few.origin:warnings(), #warnings)
  dmg.quietly(function() aging:with{lifetime = few}:report{file = "few.html", replicates = 2} end)
  contains(read("few.html"), "fit of lifetime: " .. few.origin:warnings()[1]:sub(1, 20))

  -- A simulated resample agrees with a computed one.
  local function resampled(method) return m:compare{{}, {T = 500}, replicates = 40, method = method, cycles = 20000} end
  local computed, simulated = resampled("direct"), resampled("simulate")
  near(simulated.saving_lo[2], computed.saving_lo[2], 0.05)
  near(simulated.rate_hi[2], computed.rate_hi[2], 0.05)
  fails(function() aging:compare{replicates = 40} end, "no data to resample")
end

local shocks = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5}, damage = dmg.dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 20, rate = 1}, costs = {preventive = 1, failure = 6},
}

do -- The simulation's interval is as wide as the savings on other seeds are spread.
  local simulated = shocks:with{damage = function(rng) return 2 * rng:exponential() end} -- which cannot be computed
  local sum, squares, runs = 0, 0, 60
  for seed = 1, runs do
    local saving = dmg.quietly(function() return simulated:compare{{}, {T = 8}, cycles = 1000, seed = seed} end).saving[2]
    sum, squares = sum + saving, squares + saving ^ 2
  end
  local text = page(simulated, {policy = {T = 8}})
  local lo, hi = numbers(text, "puts the saving at ([%d.]+)%% to ([%d.]+)%%")
  near((hi - lo) / 100 / (2 * 1.96), math.sqrt((squares - sum ^ 2 / runs) / (runs - 1)), 3 / math.sqrt(2 * runs))
  contains(text, "by margin", "by shock count", "this plan (recommended)")
end

contains(page(shocks:with{costs = {failure = function(u) return 6 + u.age / 10 end}}, {
  cycles = 200, policy = {rule = function(_, u) if u.total > 8 then return "replace" end end},
}), "Follow the rule", "u.total &gt; 8", "6 + u.age / 10", "× 4")
contains(page(aging:with{repairs = {failure = 0}}, {}), "at age 44", "no saving is given") -- 1000 / 7.5^0.4
contains(page(aging:with{inspection = {hidden = true}, downtime = {cost = 0.1}, costs = {inspection = 0.1}}, {cycles = 200}),
  "Inspect each unit", "the best policy by age alone")

do -- A report that fails leaves the old one.
  dmg.write("old.html", "old")
  for text, keys in pairs{
    ["unknown key \"t\""] = {policy = {t = 1}}, ["units has no column age"] = {units = {unit = {"a"}}},
    ["must be a number above 0"] = {today = {T = -1}}, ["seed must be"] = {seed = 0.5},
  } do
    keys.file = "old.html"
    fails(function() aging:report(keys) end, "report.lua:", text)
  end
  equal(read("old.html"), "old")
  fails(function() aging:report{file = "plan.lua"} end, "must end in .html")
  fails(function() aging:report{file = "none/plan.html"} end, "folder does not exist")
end
