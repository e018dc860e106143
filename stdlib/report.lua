--- The page that `m:report` writes. To change it, print this file with `dmgsh --example dmg.report`,
--- edit your copy, and call its `write`. Or add to, or take from, the list `report.sections`.
local table = require "table" -- a script may well have a global of that name
local html = require "dmg.report.html"
local new_plan = require "dmg.report.plan"
local words = require "dmg.report.words"

local tag, number, percent = html.tag, words.number, words.percent

local report = {}

local Z95 = 1.96
local RATE = "cost per unit time"
local FAILURE_COST_FACTORS = {0.25, 0.5, 1, 2, 4}
local FREE_WATCHING = "needs the damage to be known at all times without paying for inspections"
local WIDTH = 6.85 -- inches of an A4 page

local function section(heading, ...) return tag("section", tag("h2", heading), ...) end

--- A section that stays on one printed page.
local function short_section(heading, ...) return tag("section.whole", tag("h2", heading), ...) end

local function left_out(what, reason) return tag("p.note", what, " could not be worked out: ", reason, ".") end

--- Sets several figures two abreast. draw gets an item and the keys for its plot.
local function figures(items, draw)
  local drawn, several = {}, #items > 1
  for k, item in ipairs(items) do
    drawn[k] = draw(item, {svg = true, width = several and 4 or WIDTH, height = several and 3 or 2.9})
  end
  return tag(several and "div.pairs" or "div", drawn)
end

local function range(show, lo, hi) return show(lo) .. " to " .. show(hi) end

--- What the saving is measured from.
---@param plan dmg.report.plan
local function baseline_text(plan)
  local first = plan.rows[1]
  if first == plan.today then return "today’s policy (" .. words.triggers_of(first.policy) .. ")" end
  if not next(first.policy) then return "running to failure" end
  return "the best policy " .. first.name .. " alone (" .. words.triggers_of(first.policy) .. ")"
end

--- The widest of the 95% intervals of the saving.
---@param plan dmg.report.plan
local function saving_interval(plan)
  local saving, reach = plan.chosen.saving, Z95 * (plan.saving_se or 0)
  local data = plan.resampled or {saving_lo = saving, saving_hi = saving}
  return math.min(saving - reach, data.saving_lo), math.min(math.max(saving + reach, data.saving_hi), 1)
end

---@param plan dmg.report.plan
local function saving_sentence(plan)
  local chosen, baseline = plan.chosen, plan.baseline
  local cost = "It costs " .. number(chosen.rate) .. " per unit time"
  if not baseline then
    local rest = chosen == plan.today and "; it is today’s policy, so nothing changes." or "."
    if not plan.options.policy and plan.tried > 1 then rest = ", and no other policy tried is clearly cheaper." end
    return cost .. rest
  end
  local against = number(baseline.rate) .. " for " .. baseline_text(plan)
  if chosen.saving < 0 then
    local more = baseline.rate > 0 and percent(-chosen.saving) .. " more" or "more"
    return {cost, ", which is ", tag("b", more), " than the ", against, "."}
  end
  return {cost, " against ", against, ": ", tag("b", "a saving of ", percent(chosen.saving)), "."}
end

---@param plan dmg.report.plan
local function how_sure(plan)
  local said, chosen, data = {}, plan.chosen, plan.resampled
  local function say(...) table.insert(said, {...}) end
  if data then
    local saving = plan.baseline and {"the saving is ", range(percent, data.saving_lo, data.saving_hi), ", and "}
    say("The model was fitted to data, and other data might have given another. Allowing for that, ",
      tag("b", saving, "the cost is ", range(number, data.rate_lo, data.rate_hi)),
      " (95% intervals, from ", words.counted(plan.replicates, "bootstrap resample"), "). ")
  end
  local ci = plan.result.ci
  if plan.result.method == "direct" then
    say("The costs are computed, so there is no simulation error. ")
  elseif plan.saving_se then
    local reach = Z95 * plan.saving_se
    local interval = "puts the saving at " .. range(percent, chosen.saving - reach, math.min(chosen.saving + reach, 1))
    if reach < 0.001 then interval = "moves the saving by less than 0.1 of a percentage point" end
    say("Both policies were simulated on the same ", words.counted(plan.result.cycles, "unit"),
      ", and the error of that ", interval, " (95% interval). ")
  else
    say("Simulation error alone puts the cost at ", range(number, ci[1], ci[2]), " (95% interval). ")
  end
  if plan.baseline and chosen.saving >= 0 and saving_interval(plan) <= 0 then
    say(tag("b", "So it is not certain that there is any saving. "))
  end
  say(data and "The costs, and any part that was not fitted, are taken as exact."
    or "The model and its costs are taken as exact: an error in them is not counted.")
  return tag("p", tag("b", "How sure is that? "), said)
end

---@param plan dmg.report.plan
local function cheaper_policy(plan)
  local best = plan.chosen
  for _, row in ipairs(plan.rows) do
    if row.rate < best.rate then best = row end
  end
  local gain = 1 - best.rate / plan.chosen.rate
  return gain > 0.01 and best ~= plan.baseline and tag("p",
    "The policy “", best.name, "” (", words.triggers_of(best.policy), ") would cost ",
    percent(gain), " less than this one",
    best.unwatched and {", but ", FREE_WATCHING}, ".")
end

---@param plan dmg.report.plan
local function outcomes(plan)
  local r, facts, parts = plan.result, {}, {}
  local function add(name, text) table.insert(facts, {name, text}) end
  add("Mean time from one replacement to the next", number(r.mean_time))
  add("Mean time between failures", r.mtbf < math.huge and number(r.mtbf, 2) or "no failure was seen")
  if r.inspections > 0 then add("Inspections in a unit’s life", number(r.inspections)) end
  if r.repairs > 0 then add("Repairs in a unit’s life", number(r.repairs)) end
  if r.availability < 1 then add("Availability", percent(r.availability)) end
  for _, kind in ipairs{"preventive", "failure", "inspection", "repair", "running", "downtime"} do
    if r.breakdown[kind] > 0 then table.insert(parts, kind .. " " .. percent(r.breakdown[kind] / r.rate)) end
  end
  if #parts > 0 then add("Where the cost goes", table.concat(parts, ", ")) end
  return html.table({"What to expect", ""}, facts)
end

---@param plan dmg.report.plan
local function recommendation(plan)
  local takes_damage = plan.m.arrivals or plan.m.sources or plan.m.wear
  local warned = #plan.warnings > 1 and #plan.warnings .. " warnings" or "warning"
  return short_section("Recommendation",
    tag("p.advice", tag("b", words.instruction(plan.chosen.policy, takes_damage), ". "), saving_sentence(plan)),
    #plan.warnings > 0 and tag("p.caution",
      plan.in_doubt and tag("b", "This recommendation is in doubt: a cheaper policy may have been missed. "),
      "Read the ", warned, " below before signing."),
    plan.chosen.unwatched and tag("p.caution", "This plan ", FREE_WATCHING, "."),
    how_sure(plan), cheaper_policy(plan), outcomes(plan),
    tag("p.note", "Times, damage and costs are in the model’s own units. ",
      "A cost is for one unit in service, in the long run",
      (plan.m.discount or 0) > 0 and ", discounted at the rate " .. words.exact(plan.m.discount), "."))
end

---@param doubts dmg.doubt[]
---@param wording "summary"|"text"
local function bullets(doubts, wording)
  local items = {}
  for k, doubt in ipairs(doubts) do items[k] = tag("li", doubt[wording]) end
  return tag("ul", items)
end

---@param plan dmg.report.plan
local function warnings(plan)
  return #plan.warnings > 0 and section("Warnings", bullets(plan.notes:doubts(plan.warnings), "summary"))
end

--- Explains the triggers that the rows use.
---@param plan dmg.report.plan
local function meanings(plan)
  local said = {}
  for _, trigger in ipairs(words.triggers) do
    local used = false
    for _, row in ipairs(plan.rows) do used = used or row.policy[trigger.key] end
    if used then table.insert(said, trigger.key .. " is " .. trigger.meaning) end
  end
  return #said > 0 and {"Here ", words.list(said, "and"), ". "}
end

---@param plan dmg.report.plan
local function policies(plan)
  if #plan.rows == 1 then
    local alone = "There is no other policy to compare it with, so no saving is given."
    return short_section("Policies compared",
      tag("p", plan.tried > 1 and "The search for a cheaper policy led to this one." or alone))
  end
  local bars = {x = {}, y = {}, text = {}, style = "bars", svg = true, width = WIDTH, ylabel = RATE}
  local lines, unwatched, used = {}, false, {}
  for k, row in ipairs(plan.rows) do
    local name = row.name .. (row == plan.chosen and " (recommended)" or "") .. (row.unwatched and " *" or "")
    bars.x[k], bars.y[k], bars.text[k] = used[name] and name .. " " or name, row.rate, number(row.rate)
    lines[k] = {
      name, next(row.policy) and words.triggers_of(row.policy), number(row.rate), k > 1 and percent(row.saving),
      percent(row.p_failure), chosen = row == plan.chosen,
    }
    unwatched, used[name] = unwatched or row.unwatched, true
  end
  bars.height = math.max(2, 0.75 + 0.24 * #lines)
  local heads = {"Policy", "Setting", "Cost", "Saving"}
  if not (plan.m.repairs and plan.m.repairs.failure) then table.insert(heads, "Units that fail") end
  return short_section("Policies compared",
    html.figure(dmg.plot(bars), "The cost of each policy"), html.table(heads, lines, 2),
    tag("p.note", "Each policy “by” something has its best setting. ", meanings(plan),
      "Savings are over ", baseline_text(plan), ".",
      unwatched and {" * It ", FREE_WATCHING, "."}))
end

--- The ends of the run of values around x whose rates are within 5% of the least, if x is among them.
local function flat_range(values, rates, x)
  local least, at = math.huge, nil
  for k, rate in ipairs(rates) do least, at = math.min(least, rate), values[k] == x and k or at end
  local function flat(k) return rates[k] and rates[k] <= 1.05 * least end
  if not at or not flat(at) then return nil end
  local first, last = at, at
  while flat(first - 1) do first = first - 1 end
  while flat(last + 1) do last = last + 1 end
  return first < last and range(words.exact, values[first], values[last])
end

---@param plan dmg.report.plan
local function curve_figure(plan, trigger, keys)
  local curve, reason, unsure = plan:curve(trigger.key)
  if not curve then return left_out("The curve of " .. trigger.key, reason) end
  local x, rate, values = plan.chosen.policy[trigger.key], plan.chosen.rate, curve[trigger.key]
  local line = {x = values, y = curve.rate, style = trigger.key == "N" and "midsteps" or "line", label = "cost"}
  if plan.result.method == "simulate" then line.low, line.high, line.label = curve.lo, curve.hi, "cost, 95% band" end
  keys.xlabel, keys.ylabel, keys.ymin = trigger.label, RATE, 0
  if rate > 0 and math.max(unpack(curve.rate)) > 3 * rate then keys.ymax = 3 * rate end
  keys[1], keys[2] = line, {x = x, y = rate, label = "recommended"}
  local flat = not unsure and flat_range(values, curve.rate, x)
  return html.figure(dmg.plot(keys), "The cost against the " .. trigger.label,
    flat and {"The values of ", trigger.key, " tried from ", flat, " cost within 5% of the least."}
    or unsure and "This curve is rough: its lowest costs are in doubt, and may be too low.")
end

---@param plan dmg.report.plan
local function cost_curves(plan)
  local varied, policy = {}, plan.chosen.policy
  for _, trigger in ipairs(words.triggers) do
    if type(policy[trigger.key]) == "number" then table.insert(varied, trigger) end
  end
  local lead = "How the cost changes if the setting is moved."
  if #varied > 1 then lead = "How the cost changes if one setting is moved and the others stay." end
  if #varied == 0 then varied, lead = {words.triggers[1]}, "What it would cost to replace at a fixed age as well." end
  return short_section("Cost curve", tag("p", lead),
    figures(varied, function(trigger, keys) return curve_figure(plan, trigger, keys) end))
end

---@param plan dmg.report.plan
local function sensitivity(plan)
  local heading, cost, lines, gap = "If a failure costs more or less", plan.m.costs.failure, {}, nil
  if cost == 0 then return short_section(heading, tag("p", "The model gives a failure no cost of its own.")) end
  local heads = {"Failure cost", "Best setting at that cost", "Cost of this plan", "Above the best by"}
  if plan.baseline then table.insert(heads, "Saving") end
  for k, factor in ipairs(FAILURE_COST_FACTORS) do
    local label = factor == 1 and "as assumed" or "× " .. factor
    if type(cost) == "number" then label = words.exact(factor * cost) .. " (" .. label .. ")" end
    local best, reason = plan:trying("failure cost " .. label, function() return plan:best_at(factor) end)
    local rate, saving = plan:rate_at(factor)
    lines[k] = {
      label, best and words.triggers_of(best.policy) or "–", number(rate), best and percent(best.excess) or "–",
      saving and percent(saving), chosen = factor == 1,
    }
    gap = gap or reason and left_out("The best setting", reason)
  end
  return short_section(heading,
    tag("p", "The cost of a failure is seldom known well. This is the sensitivity of the plan to it: what the plan ",
      "would cost if left as it is, beside the best policy of the same kind."),
    html.table(heads, lines, 2), gap)
end

local function cell(x) return type(x) == "number" and words.exact(x) or tostring(x) end

---@param plan dmg.report.plan
local function units(plan)
  if not plan.options.units then return false end
  local heading, most_kept = "Units to act on", 5
  local advice, reason = plan:advice()
  if not advice then return short_section(heading, left_out("The advice for each unit", reason)) end
  if #advice == 0 then return short_section(heading, tag("p", "No unit is in service.")) end
  local lines, kept, due = {}, 0, false
  for _, unit in advice:rows() do
    local acts = unit.action ~= "keep"
    kept = kept + (acts and 0 or 1)
    if acts or kept <= most_kept then
      table.insert(lines, {
        cell(unit.unit), unit.action, cell(unit.age), unit.risk < 0.001 and "under 0.1%" or percent(unit.risk),
        number(unit.remaining, 2), not acts and number(unit.due), chosen = acts,
      })
      due = due or not acts and unit.due < math.huge
    end
  end
  local horizon = words.exact(plan.options.horizon or advice.horizon[1])
  return section(heading,
    tag("p", "Act now on ", #advice - kept, " of the ", words.counted(#advice, "unit"), " in service. ",
      "The risk is the chance of a failure within a time of ", horizon, " if the unit is left alone.",
      kept > most_kept and {" Of those to keep, the ", most_kept, " most urgent are listed."}),
    html.table({"Unit", "Action", "Age", "Risk", "Mean life left", due and "Next action in" or nil}, lines, 2))
end

---@param plan dmg.report.plan
local function fits(plan)
  if #plan.fits == 0 then return false end
  local axes = {lifetime = "age", arrivals = "time between shocks", damage = "damage of a shock"}
  return short_section("The fits over their data", tag("p", "Each fitted curve should follow its data."),
    figures(plan.fits, function(fit, keys)
      local is_sample = tostring(fit.part.origin):find("^[%d,]+ values?") -- other fits label their own axes
      keys.xlabel = is_sample and axes[fit.place] or nil
      local svg, reason = plan:trying("plot of " .. fit.place, function() return fit.part:plot(keys) end)
      if not svg then return left_out("The plot of " .. fit.place, reason) end
      return html.figure(svg, "The fit of " .. fit.place, {tag("b", fit.place), ": ", tostring(fit.part.origin), "."})
    end))
end

--- The source of a Lua function, if its file can still be read.
local function source_of(fn)
  local info = debug.getinfo(fn, "S")
  local file = info.source:find("^@") and not info.source:find("^@/dev/") and io.open(info.source:sub(2))
  local lines, at = {}, 0
  if file then
    for line in file:lines() do
      at = at + 1
      if at >= info.linedefined and at <= info.lastlinedefined then table.insert(lines, line) end
    end
    file:close()
  end
  return #lines > 0 and table.concat(lines, "\n") or "function at " .. info.short_src .. ":" .. info.linedefined
end

--- Lists what a line of the model cannot show: its functions, and those of the policy.
---@param plan dmg.report.plan
local function scripted_parts(plan)
  local listed, names, parts = {}, {}, {}
  for _, key in ipairs{"arrivals", "damage", "strength", "fails", "wear"} do parts[key] = plan.m[key] end
  for key, cost in pairs(plan.m.costs) do parts["costs." .. key] = cost end
  for key, part in pairs(parts) do parts[key] = type(part) == "function" and source_of(part) or nil end
  for key, x in pairs(plan.chosen.policy) do
    if type(x) ~= "number" then parts["policy: " .. key] = type(x) == "function" and source_of(x) or tostring(x) end
  end
  for name in pairs(parts) do table.insert(names, name) end
  table.sort(names)
  for k, name in ipairs(names) do listed[k] = {tag("h3", name), tag("pre", parts[name])} end
  return listed
end

---@param plan dmg.report.plan
local function method(plan)
  local r, script = plan.result, type(rawget(_G, "arg")) == "table" and arg[0]
  local how = r.method == "direct" and "computed directly" or "from " .. words.counted(r.cycles, "simulated cycle")
  local side, details = #plan.side_warnings > 0, {}
  for _, doubt in ipairs(plan.notes:doubts(plan.warnings)) do
    if doubt.text ~= doubt.summary then table.insert(details, doubt) end
  end
  return short_section("Model and method",
    tag("p", "Made by dmgsh ", dmg.version, script and {" from the script ", script},
      ", with seed ", ("%.0f"):format(plan.seed), ". The costs are ", how,
      ". The same script, data, seed and version repeat every figure.",
      not side and #plan.warnings == 0 and " There were no warnings."),
    tag("pre", tostring(plan.m)), scripted_parts(plan),
    #details > 0 and {tag("h3", "The warnings in detail"), bullets(details, "text")},
    side and {
      tag("h3", "Warnings about the other policies and costs that were tried"),
      bullets(plan.notes:doubts(plan.side_warnings), "text"),
    })
end

--- The sections, in the order of the page. Each takes the plan, and returns its content or false.
---@type (fun(plan: dmg.report.plan): dmg.report.content)[]
report.sections = {recommendation, warnings, units, policies, cost_curves, sensitivity, fits, method}

-- These tell of warnings, so they wait for the other sections to give theirs.
local LAST = {[recommendation] = true, [warnings] = true, [method] = true}

--- Writes the report, and returns the result of its policy. The options are the keys of `m:report`.
---
---     report.write(m, {file = "plan.html", title = "Feed pumps"})
---@param m dmg.model
---@param options dmg.report.options
---@return dmg.result
function report.write(m, options)
  local plan, body, title = new_plan(m, options), {}, options.title or "Replacement plan"
  for _, late in ipairs{false, true} do
    for k, make in ipairs(report.sections) do
      if (LAST[make] or false) == late then body[k] = make(plan) or false end
    end
  end
  dmg.write(options.file, html.page(title, {tag("h1", title), body}))
  local result = plan.result
  result.warnings, result.doubts = plan.warnings, plan.notes:doubts(plan.warnings)
  for _, doubt in ipairs(result.doubts) do
    local shown = {}
    for key, value in pairs(doubt) do shown[key] = value end
    shown.text = "report: " .. doubt.text
    dmg.warn(shown)
  end
  return result
end

return report
