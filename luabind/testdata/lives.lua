local fit = dmg.fit

local function read(text, options)
  local file = assert(io.open("lives.csv", "w"))
  file:write(text)
  file:close()
  return dmg.read("lives.csv", options)
end

local function few(keys)
  keys.family = "weibull"
  return warns(function() return fit.dist(keys) end, "fewer than 10")
end

-- The expected values are those of R's survreg.
local function same(life, shape, scale)
  near(life.shape, shape, 1e-5)
  near(life.scale, scale, 1e-5)
end

do -- Status as people type it, with counts.
  local spellings = {{"F", "S"}, {"f", "C"}, {"Failed", "SUSPENDED"}, {"failure", "right-censored"}, {"Yes", "no"}, {"TRUE", "FALSE"}}
  for _, words in ipairs(spellings) do
    local t = read((("hours,state,qty\n100,F,1\n250,F,2\n300,F,0\n400,F,3\n500,S,40\n"):gsub("[FS]", {F = words[1], S = words[2]})))
    local life = few{data = t.hours, event = t.state, count = t.qty}
    same(life, 1.701454, 1585.154)
    equal(life.n, 46)
    equal(life.events, 6)
  end
  local hours, count, modes = {100, 250, 400, 500, 500}, {1, 2, 3, 30, 10}, {"Wear-out", "wearout", "Crack", "Surge", ""}
  same(few{data = hours, count = count, event = modes, failed = {"Wearout", "crack"}}, 1.701454, 1585.154)
  same(few{data = hours, count = count, event = {2, 2, 2, 1, 0}, failed = 2}, 1.701454, 1585.154)
  fails(function() fit.dist{data = hours, event = modes} end, "event[1]", '"Wear-out"', "failed = ")
  fails(function() fit.dist{data = {1, 2}, event = {"F", "T"}} end, "event[2]", "failed = ")
  fails(function() fit.dist{data = hours, event = modes, failed = "Krack"} end, 'did you mean "Crack"')
  local function curve(event) return fit.kaplan_meier{data = {1, 2, 3}, event = event, failed = "F"} end
  warns(function() curve{"F", "Failed", "S"} end, 'event[2] is the string "Failed", which counts as censored')
  warns(function() curve{"F", "", "S"} end, "event[2] is an empty cell")
  curve{"F", "", ""}
  fails(function() fit.dist{data = hours, failed = "Crack"} end, "event is missing")
  fails(function() fit.dist{data = {1, 2}, count = {1, 0.5}} end, "count[2]", "whole number")

  local t = read("hours,censored\n100,no\n250,no\n300,yes\n")
  fails(function() fit.dist{data = t.hours, event = t.censored} end, 'failed = "no"')
  equal(few{data = t.hours, event = t.censored, failed = "no"}.events, 2)
  t = read("hours,Suspended?\n100,0\n250,1\n300,1\n")
  warns(function() fit.kaplan_meier{data = t.hours, event = t["Suspended?"]} end, "if it means the opposite")
end

do -- Marks in a cell.
  local t = read("hours\n120\n340\n560\n700\n1000+\n>1000\n")
  same(few{data = t.hours}, 1.29808, 884.479)
  near(few{data = {"<100", 150, "300+"}}.loglik, few{lower = {0, 150, 300}, upper = {100, 150, math.huge}}.loglik)
  near(few{data = {"<100", 150, "300+"}}.loglik, few{data = {100, 150, 300}, event = {"Left", "Failed", "Right"}}.loglik)
  fails(function() fit.dist{data = {5, "9+"}, event = {1, 1}} end, "row 2: 9+ is marked as censored")
  fails(function() fit.dist{data = {5, "about 9"}} end, "data[2]", '"about 9"')
end

do -- Inspections.
  local life, keys
  for _, open in ipairs{"inf", "", ">300", "300+"} do
    local t = read("from,to,qty\n0,100,2\n100,200,5\n200,300,8\n300," .. open .. ",15\n")
    keys = {lower = t.from, upper = t.to, count = t.qty}
    life = fit.dist{lower = t.from, upper = t.to, count = t.qty, family = "weibull"}
    same(life, 2.199217, 355.4969)
    near(life.loglik, -35.40358, 1e-6)
  end
  contains(life, "30 values, 15 in intervals, 15 censored")
  local turnbull = fit.kaplan_meier(keys)
  near(turnbull.survival[2], 23 / 30, 1e-7)
  equal(turnbull.from[2], 100)

  local b10 = life:bounds{quantile = 0.1}
  near(life:bounds{survival = b10.lo}.lo, 0.9, 1e-5)
  assert(b10.lo < life:quantile(0.1) and life:quantile(0.1) < b10.hi)
  near(life:hazard(life.scale), life.shape / life.scale)
  contains(printed(function() life:plot{} end), "Turnbull", "shape 2.20, scale 355")
  contains(printed(function() life:plot_probability{paper = "lognormal"} end), "lognormal paper", "95% bounds")
  fails(function() life:plot_probability{ymax = 100} end, "between 0 and 100")
  fails(function() dmg.dist.exponential{mean = 1}:bounds{quantile = 0.1} end, "did not come from dmg.fit.dist")

  -- A million times the units leave a thousandth of the doubt.
  keys.count, keys.family = {2e6, 5e6, 8e6, 15e6}, "weibull"
  local plan = dmg.model{lifetime = fit.dist(keys), costs = {preventive = 1, failure = 5}}:bootstrap{replicates = 40}
  assert(plan.ci.rate.lo < plan.ci.rate.hi and plan.ci.rate.hi < 1.002 * plan.ci.rate.lo, tostring(plan))

  fails(function() fit.dist{lower = {1, 5}, upper = {2, 0}} end, "row 2: upper 0 is below lower 5", "leave upper empty")
  fails(function() fit.dist{lower = {1, 5}, upper = {2, ">4"}} end, "row 2: upper >4 is below lower 5")
  fails(function() fit.dist{lower = {1, 5}} end, "go together")
  fails(function() fit.dist{} end, "data is missing")
end

do -- No failures, and a known shape.
  local life = warns(function()
    return fit.dist{data = {1000}, event = {"S"}, count = {30}, family = "weibull", fixed = {shape = 2}}
  end, "a lower bound")
  near(life.scale, 1000 * math.sqrt(30 / -math.log(0.05)))
  equal(life.ci.scale.hi, math.huge)
  near(life:bounds{survival = 1000}.lo, 0.05 ^ (1 / 30))
  contains(life, "2 (fixed)", "at least")
  contains(printed(function() life:plot{}; life:plot_probability{} end), "a lower bound")
  local m = dmg.model{lifetime = life, costs = {preventive = 1, failure = 20}}
  warns(function() m:optimize{} end, "a lower bound")
  fails(function() m:bootstrap{} end, "no unit failed")
end

do -- With an exponential life, each group's mean is that of its own values.
  local hours, site, volts = {}, {}, {}
  for k = 1, 19, 2 do
    hours[k], site[k], volts[k] = k, "north", 300
    hours[k + 1], site[k + 1], volts[k + 1] = 3 * (k + 1), "south", 200
  end
  local bySite = fit.dist{data = hours, covariates = {site = site}, family = "exponential"}
  near(bySite.intercept, math.log(10), 1e-8)
  near(bySite.coefficients.site.south, math.log(3.3), 1e-8)
  near(bySite.se.coefficients.site.south, math.sqrt(0.2), 1e-5)
  equal(bySite.coefficients.site.north, 0)
  near(bySite:given{site = "south"}:mean(), 33, 1e-8)
  fails(function() bySite:given{site = "east"} end, '"north" "south"')
  fails(function() bySite:given{} end, "site is missing")
  fails(function() dmg.model{lifetime = bySite, costs = {preventive = 1, failure = 5}} end, "given")

  local byVolts = fit.dist{data = hours, covariates = {volts = volts}, family = "exponential"}
  near(byVolts.coefficients.volts, -math.log(3.3) / 100, 1e-8)
  near(byVolts:given{volts = 250}:mean(), math.sqrt(330), 1e-8)
  local weibull = fit.dist{data = hours, covariates = {volts = volts}, family = "weibull"}
  local far = warns(function() return weibull:given{volts = 100} end, "outside the data")
  local m = dmg.model{lifetime = far, costs = {preventive = 1, failure = 9}}
  warns(function() m:optimize{} end, "volts = 100 lies outside")
  local plan = m:with{lifetime = weibull:given{volts = 250}}:bootstrap{replicates = 40}
  assert(plan.ci.rate.lo < plan.best.rate and plan.best.rate < plan.ci.rate.hi, tostring(plan))
  fails(function() fit.dist{data = {1, 2}, covariates = {volts = {1, "high"}}} end, "covariates.volts[2]", "all numbers or all categories")
end

do -- An error names the row of the file, through a filter and past a count of 0.
  local t = read("unit,hours,entry,qty,state\n\nA,10,0,0,F\nB,20,5,1,F\n\nC,30,40,1,F\nD,,0,1,?\n", {missing = {}})
  fails(function() fit.dist{data = t.hours} end, 'data[4] (lives.csv, row 7, column "hours") must be', "got an empty cell")
  fails(function() fit.dist{data = t.entry, event = t.state} end, 'lives.csv, row 7, column "state"')
  fails(function() fit.strength{age = t.entry, strength = t.hours} end, "lives.csv, row 7")
  local known = t:filter(function(row) return row.unit ~= "D" end)
  fails(function() fit.dist{data = known.hours, entry = known.entry, count = known.qty} end, "lives.csv, row 6: entry 40 is after")
  table.sort(known.entry, function(a, b) return a > b end)
  fails(function() fit.dist{data = {10, 20, 30}, entry = known.entry} end, "dmg.fit.dist: row 1: entry 40 is after")
end
