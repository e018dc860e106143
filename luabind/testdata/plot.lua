-- What each plot shows is read from its text, or from the labels in an SVG.
local function read(path)
  local file = assert(io.open(path, "rb"))
  local text = file:read("*a")
  file:close()
  return text
end

local function plotted(keys) return printed(function() dmg.plot(keys) end) end

local function shown(object, method, keys) return printed(function() object[method](object, keys) end) end

local function number_after(text, label) return tonumber(text:match(label .. "([%d.e-]+)")) end

-- Series
contains(plotted{1, 4, 9, title = "squares", xlabel = "n", ylabel = "n²"}, "squares", "n²", "10 ┤")
equal(plotted{1, 4, 9}, plotted{x = {1, 2, 3}, y = function(x) return x * x end})
equal(plotted{1, 4, 9}, plotted{from = 1, to = 3, {y = {1, 4, 9}}})
equal(plotted{y = {1, 2, false, 4}}, plotted{y = {1, 2, 0 / 0, 4}})
assert(not plotted{1, 2}:find("\27"), "colour where there is no terminal")
contains(plotted{
  from = 1, to = 1000, xlog = true,
  {y = math.log, label = "ln"}, {y = 3, label = "level"}, {x = 10, label = "ten"}, {x = 100, y = 2, label = "here"},
}, "⠒⠒⠒ ln", "╌╌╌ level", "┊┊┊ ten", "★ here", "1000")
contains(plotted{{x = {"new", "old"}, y = {1, 2}, low = {0, 1}, high = {2, 3}}, {x = {"used"}, y = {5}}},
  "new", "old", "used", "■")
equal(plotted{x = {1, 2}, y = {1, 2, 3}, z = {{11, 12, 13}, {21, 22, 23}}},
  plotted{x = {1, 2}, y = {1, 2, 3}, z = function(x, y) return 10 * x + y end})

for ending, magic in pairs{png = "\137PNG", svg = "<?xml", pdf = "%PDF"} do
  equal(plotted{1, 2, file = "a." .. ending, width = 2, height = 2}, "")
  equal(read("a." .. ending):sub(1, #magic), magic)
end
dmg.mkdir("deep/er")
dmg.mkdir("deep/er")
dmg.plot{1, 2, title = "<b> & co", file = "deep/er/a.svg"}
contains(read("deep/er/a.svg"), "&lt;b&gt; &amp; co")
fails(function() dmg.mkdir("a.svg/b") end, "dmg.mkdir", "a.svg")
contains(plotted{x = {"pump", "fan"}, y = {12.5, 1 / 3}, style = "bars"}, "pump ┤█", "█ 12.5", "█ 0.3333")
contains(plotted{x = {"pump"}, y = {2}, text = {"two"}, style = "bars"}, "█ two")
dmg.plot{1, 2, file = "a.png", width = 2, height = 3, dpi = 100}
equal(read("a.png"):sub(17, 24), "\0\0\0\200\0\0\1\44") -- 200 by 300 pixels
dmg.plot{1, 2, file = "b.svg"}
equal(dmg.plot{1, 2, svg = true}, read("b.svg"):match("<svg.*"))
warns(function() plotted{{y = {1, 2}}, {y = {}, label = "none"}} end, 'series "none" has no point')

for text, keys in pairs{
  ["nothing to plot; write"] = {},
  ["no point has a finite"] = {y = {}},
  ["x has 1 values but y has 2"] = {x = {1}, y = {1, 2}},
  ["y[2] must be a number"] = {y = {1, "two"}},
  ["no nil in it"] = {y = {1, nil, 3}},
  ["needs x, or from and to"] = {y = math.sin},
  ["gave nil at x = 0"] = {from = 0, to = 1, y = function() end},
  ["from and to go together"] = {from = 0, y = math.sin},
  ["series[1].y is missing"] = {{x = {1}}},
  ['did you mean "label"'] = {{y = {1}, lable = "a"}},
  ["low and high go together"] = {y = {1}, low = {0}},
  ["a log axis cannot show 0"] = {0, 1, ylog = true},
  ["lower limit must be below"] = {0, 1, xmin = 2, xmax = 1},
  ["ends in .png, .svg or .pdf"] = {1, file = "a.xyz"},
  ["folder does not exist"] = {1, file = "none/a.png"},
  ["at most 50 million pixels"] = {1, file = "a.png", dpi = 2400},
  ["text goes only with bars"] = {y = {1}, text = {"a"}},
  ["but text has 2"] = {x = {"a"}, y = {1}, text = {"a", "b"}, style = "bars"},
  ["not logarithmic"] = {1, 2, style = "bars", xlog = true},
  ["inches from 2 to 30"] = {1, width = 800},
  ["z[2] needs one number for each"] = {x = {1, 2}, y = {1}, z = {{1}, {}}},
  ["finite and rising"] = {x = {2, 1}, y = {1}, z = {{1}, {2}}},
} do
  fails(function() dmg.plot(keys) end, "plot.lua:", "dmg.plot:", text)
end
equal(io.open("a.xyz"), nil)

-- Tables
local function grid(rows) return dmg.sweep{grid = {a = rows, b = {1, 2, 3}}, run = function(p) return p.a * p.b end} end
contains(shown(grid{2, 6}, "plot"), "a = 2", "a = 6", "20 ┤", "  b\n")
contains(shown(grid{2, 6}, "plot", {x = "a"}), "b = 1", "b = 3")
contains(shown(grid{1, 2, 3, 4, 5, 6, 7, 8, 9}, "plot"), "██ ≥")
local log = dmg.table{unit = {"pump", "fan", "pump"}, hours = {3, 1, 2}, wear = {30, 10, 20}, wear_se = {5, 5, 5}}
contains(shown(log, "plot", {x = "hours", y = "wear"}), "pump", "fan", "░", "40 ┤")
contains(shown(log, "plot", {x = "unit", y = {"hours", "wear"}}), "● hours", "■ wear")
fails(function() log:plot{y = "waer"} end, "table:plot", 'did you mean "wear"')
fails(function() log:plot{y = "unit"} end, '"unit" holds text')
fails(function() log:plot{x = "unit", y = "wear_se", z = "wear"} end, "row 3 repeats")
fails(function() dmg.table{x = {}}:plot() end, "no rows")
local file = assert(io.open("log.csv", "w"))
file:write("day,size\n2024-01-31,1\n2024-02-10,2\n")
file:close()
contains(shown(dmg.read("log.csv"), "plot"), "days since 2024-01-31", " 10")

-- Models. The optima are the paper's B at failure cost 6, and ReliaWiki's age replacement.
local m = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5}, damage = dmg.dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 50, rate = 1}, costs = {preventive = 1, failure = 6},
}
local scripted = m:with{damage = function(rng) return 2 * rng:exponential() end}
for _, model in ipairs{m, scripted} do
  local curve = shown(model, "plot_curve", {cycles = 10000})
  contains(curve, "95% band", "run to failure", "replacement age T")
  near(number_after(curve, "★ best: T = "), 16.153, 0.05)
  near(number_after(curve, ", rate "), 0.070973, 0.03)
  local map = shown(model, "plot_surface", {cycles = 10000, points = 21})
  near(number_after(map, ", Z = "), 21.85, 0.1)
  contains(map, "·★·")
  contains(shown(model, "plot_histories", {units = 3}), "strength", "× failure", "50 ┤")
  contains(shown(model, "plot_survival", {cycles = 1000}), "95% band", "mean life 25.")
end
equal(shown(m:with{strength = function(t) return 50 - t end}, "plot_histories"), shown(m, "plot_histories"))
contains(shown(m:with{strength = dmg.per_unit(function(rng) return 70 + rng:uniform() end)}, "plot_histories"), "80 ┤")
contains(shown(m, "plot_curve", {over = "N", method = "direct"}), "best: N = 8, rate 0.06960")
contains(shown(m, "plot_curve", {over = "Z", T = 24, cycles = 10000}), "Cost rate with T = 24")
contains(warns(function() return shown(m, "plot_curve", {T = {18, 20, 22}, method = "direct"}) end, "bound"),
  "best: T = 18,")
contains(shown(m, "plot_histories", {policy = {T = 20, Z = 18}, ylog = true}), "T = 20", "Z = 18", "replaced")
contains(shown(m, "plot_histories", {margin = 8, Z = function(t) return 36 - t end}), "strength − 8", "Z(t)")
contains(shown(m, "plot_survival", {cycles = 1000, xlog = true, ylog = true}), "0.01 ┤")
local compared = m:compare{{}, {name = "today", N = 8}, {name = "today", T = 1}, method = "direct"}
contains(shown(compared, "plot"), "run to failure ┤█", "today ┤█", "█ 0.0696", ", saves 70.", "% more")
do -- Failures at the rate 1 and the cost 1: a period's cost is Poisson with mean 100, and so has the sd 10.
  local steady = dmg.model{lifetime = dmg.dist.exponential{mean = 1}, costs = {preventive = 1, failure = 1}}
  local budget = steady:project{horizon = 2, periods = 2, fleet = 100, cycles = 4000}
  for _, column in ipairs{"cost", "failures"} do
    local text = shown(budget, "plot", {y = column, ymin = 0, ymax = 160})
    contains(text, "█ " .. column .. ", with the spread of the real outcome", "period, each of length 1")
    assert(text:find("120 ┤[^\n]*┬") and text:find("80 ┤[^\n]*┴"), text)
  end
end
fails(function() m:plot_curve{over = {"T", "Z"}} end, "model:plot_curve", "use plot_surface")
fails(function() m:plot_surface{over = "T"} end, "use plot_curve")

local aging = dmg.model{lifetime = dmg.dist.weibull{shape = 2.5, scale = 1000}, costs = {preventive = 1, failure = 5}}
contains(shown(aging, "plot_curve"), "best: T = 493.0", "rate 0.003462")
contains(shown(aging, "plot_survival"), "mean life 887")
contains(shown(aging:with{lifetime = dmg.dist.exponential{mean = 1000}}, "plot_curve"), "╌╌╌ best: no T, rate 0.005")
fails(function() aging:plot_histories() end, "use plot_survival")
contains(shown(dmg.fit.kaplan_meier{data = {1, 2, 3}}, "plot"), "survival")

do -- The presets are written in Lua, but need none of the user's globals.
  local before, library = shown(m, "plot_histories"), table
  rawset(_G, "table", m:curve{T = {10, 20}, method = "direct"})
  local after = shown(m, "plot_histories")
  rawset(_G, "table", library)
  equal(after, before)
end
fails(function() m:plot_curve{over = "N", bounds = {N = {1.2, 1.5}}} end, "plot.lua:", "model:plot_curve: N has no values")
contains(shown(m, "plot_surface", {over = {"Z", "margin"}, points = 4, method = "direct"}), "margin of strength over damage")
