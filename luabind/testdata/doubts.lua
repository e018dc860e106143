-- Warnings as values: in results, in comparisons and from dmg.quietly.
local B = require("dmg.paper").models.B
local priced = B:with{costs = {inspection = 0.02}}

local function doubts_of(work) return select(3, dmg.quietly(work)) end

do -- No unit in the data has passed 1000.
  local ages, event = {30, 150, 380, 520, 640, 730, 800, 860, 910, 940, 970, 990}, {}
  for k = 1, 512 do ages[k], event[k] = ages[k] or 1000, k <= 12 and 1 or 0 end
  local m = dmg.model{lifetime = dmg.fit.dist{data = ages, event = event}, costs = {preventive = 1, failure = 5}}
  local best, messages, doubts = dmg.quietly(function() return m:optimize{} end)
  equal(#best.doubts, 2)
  for k, doubt in ipairs(best.doubts) do
    equal(doubt.text, best.warnings[k])
    equal(doubt.kind, doubts[k].kind)
    equal(doubt.about, "data")
    contains(messages[k], "doubts.lua:", "model:optimize: " .. doubt.text)
  end
  equal(best.doubts[1].figures.oldest, 1000)
  equal(best.doubts[2].kind, "rival_family")
  contains(best.doubts[1].summary, "end at age 1000")

  best:save("best.csv")
  assert(not table.concat(dmg.read("best.csv"):columns(), " "):find("doubt"), "a row has only the texts")
  best:save("best.json")
  equal(dmg.read("best.json").doubts[1].figures.oldest, 1000)

  doubts = doubts_of(function() m:compare{{T = 100}, {name = "#1: odd", over = "T"}, replicates = 2} end)
  equal(doubts[1].row, 2)
  equal(doubts[1].text, best.warnings[1])
  equal(doubts[#doubts].kind, "few_replicates")
  equal(doubts[#doubts].row, nil)
  local sure = dmg.quietly(function() return m:bootstrap{replicates = 2} end)
  equal(#sure.doubts, #sure.warnings)
  assert(sure.doubts[1].small_sample and sure.doubts[1].figures.needed == 39)
end

do -- A script's own warnings, and those of a fit.
  local doubts = doubts_of(function()
    dmg.warn("plain")
    dmg.warn{text = "short log", kind = "mine", about = "data", figures = {rows = 3}}
    dmg.fit.dist{data = {3, 5}, family = "weibull"}
  end)
  assert(doubts[1].kind == "other" and doubts[1].about == nil and doubts[1].summary == "plain")
  assert(doubts[2].kind == "mine" and doubts[2].figures.rows == 3)
  equal(doubts[3].about, "data")
  fails(function() dmg.warn{text = "a", about = "cost"} end, "about must be")
  fails(function() dmg.warn{kind = "mine"} end, "text is missing")
end

do -- A comparison says what was searched, and which rows watch damage for free.
  local keys = {{}, {over = "Z"}, {Z = 15, inspect = 4}, {N = 9}, cycles = 2000}
  local compared = priced:compare(keys)
  equal(table.concat(compared.needs, ","), ",free watching,,")
  contains(compared, "free watching")
  for k, result in ipairs(compared:results()) do
    equal(result.free_watching, k == 2)
    equal(result.over and result.over[1], k == 2 and "Z" or nil)
    equal(result.rate, compared.rate[k])
  end
  keys[3] = {Z = function() return 15 end}
  compared = B:compare(keys)
  equal(compared:results()[3].policy.Z, keys[3].Z)
  assert(not tostring(compared):find("needs"), "inspections have no price")
  fails(function() compared:filter(function() return true end):results() end, "straight from model:compare")
end
