--- Numbers and policies in the words of a report.
local table = require "table" -- a script may well have a global of that name

local words = {}

local function grouped(text)
  local sign, whole, rest = text:match("^(-?)(%d+)(.*)$")
  return sign .. whole:reverse():gsub("(%d%d%d)", "%1,"):reverse():gsub("^,", "") .. rest
end

--- A computed figure, to three digits unless more are asked for.
---@param x number
---@param digits integer?
---@return string
function words.number(x, digits)
  digits = digits or 3
  if x ~= x or math.abs(x) == math.huge then return "–" end
  if x == 0 then return "0" end
  local rounded = ("%." .. digits - 1 .. "e"):format(x)
  local exponent = tonumber(rounded:match("e(.*)"))
  if exponent < -7 or exponent > 11 then return rounded end
  return grouped(("%." .. math.max(digits - 1 - exponent, 0) .. "f"):format(tonumber(rounded)))
end

--- A figure with all its digits. A trigger that is rounded might cross a cliff.
---@param x number
---@return string
function words.exact(x) return ("%.15g"):format(x) end

---@param n integer
---@param noun string in the singular
---@return string
function words.counted(n, noun) return grouped(("%.0f"):format(n)) .. " " .. noun .. (n == 1 and "" or "s") end

--- A share, which shows as 0% or 100% only if it is that.
---@param share number
---@return string
function words.percent(share)
  local x = 100 * share
  if x ~= x or math.abs(x) == math.huge then return "–" end
  if x == 0 or math.abs(x - 100) < 1e-9 then return ("%.0f%%"):format(math.abs(x)) end
  if x > 0 and x < 1e-3 then return "under 0.001%" end
  if x > 99.9 and x < 100 then return "over 99.9%" end
  return math.abs(x) < 0.1 and words.number(x, 1) .. "%" or ("%.1f%%"):format(x)
end

--- "a, b or c"
---@param items string[]
---@param conjunction string
---@return string
function words.list(items, conjunction)
  if #items < 2 then return items[1] or "" end
  return table.concat(items, ", ", 1, #items - 1) .. " " .. conjunction .. " " .. items[#items]
end

--- The triggers in the order in which they are written, with what a report calls them.
words.triggers = {
  {key = "T", noun = "age", label = "replacement age T", meaning = "an age"},
  {key = "N", noun = "shock count", label = "replacement shock N", meaning = "a count of shocks"},
  {key = "Z", noun = "damage", label = "replacement damage Z", meaning = "a total damage"},
  {key = "margin", noun = "margin", label = "margin of strength over damage", meaning = "strength less damage"},
  {key = "inspect", noun = "inspection", label = "inspection interval", meaning = "the time between inspections"},
  {key = "repair", noun = "repair", label = "repair level", meaning = "the damage at which to repair"},
}

--- A policy as a script would give it, such as "T = 24, Z = 21.5".
---@param policy table
---@return string
function words.triggers_of(policy)
  local rest, parts = {}, {}
  for key, value in pairs(policy) do rest[key] = value end
  for _, trigger in ipairs(words.triggers) do
    local x = rest[trigger.key]
    if x then table.insert(parts, trigger.key .. (type(x) == "number" and " = " .. words.exact(x) or " by age")) end
    rest[trigger.key] = nil
  end
  if next(rest) then table.insert(parts, "a rule") end
  return #parts > 0 and table.concat(parts, ", ") or "run to failure"
end

--- A policy as an instruction, with no full stop.
---@param policy table
---@param takes_damage any false or nil for a unit that only loses strength
---@return string
function words.instruction(policy, takes_damage)
  local rest, steps, limits = {}, {}, {}
  for key, value in pairs(policy) do rest[key] = value end
  local function add(list, key, phrase)
    local x = rest[key]
    if x then table.insert(list, phrase:format(type(x) == "number" and words.exact(x) or "the limit for its age")) end
    rest[key] = nil
  end
  local when = policy.inspect and "when an inspection shows that its " or "when its "
  local damage = when .. "damage "
  add(steps, "inspect", "inspect each unit at intervals of %s")
  local function unit() return #steps > 0 and "it" or "each unit" end
  add(steps, "repair", "repair " .. unit() .. " " .. damage .. "has reached %s")
  add(limits, "T", "at age %s")
  add(limits, "N", type(policy.N) == "number" and "at shock number %s" or "when its count of shocks reaches %s")
  add(limits, "Z", damage .. "has reached %s")
  add(limits, "margin", when .. (takes_damage and "damage is within %s of its strength" or "strength is down to %s"))
  if #limits > 0 then
    local first = #limits > 1 and ", whichever comes first" or ""
    table.insert(steps, "replace " .. unit() .. " " .. words.list(limits, "or") .. first)
  elseif not next(rest) then
    table.insert(steps, "replace " .. unit() .. " only when it has failed")
  end
  if next(rest) then table.insert(steps, "follow the rule that is set out under “Model and method”") end
  if #steps > 1 then steps[#steps] = "and " .. steps[#steps] end
  return (table.concat(steps, ", "):gsub("^%l", string.upper))
end

return words
