--- model:compare, with the policies that it compares by default.
local kit = ...

--- The lists of triggers that are worth optimising on m. An empty one runs to failure.
---@param m dmg.model
---@return string[][] basic
---@return string[][] combined those that join an age limit, inspections and repairs
local function usual_searches(m)
  local hidden, repairs = m.inspection and m.inspection.hidden, m.repairs or {}
  local lifetime, shocks, level = kit.is_lifetime(m), m.arrivals or m.sources, m.strength and "margin" or "Z"
  local reads, mends = m.costs.inspection and not lifetime, repairs.preventive and m.costs.repair
  local basic, combined = {}, {}
  local function add(list, suits, ...)
    if suits then table.insert(list, {...}) end
  end
  add(basic, not hidden and not repairs.failure)
  add(basic, true, "T")
  if hidden then -- only T or an inspection ends the cycle of a failed unit
    add(basic, not lifetime and not m.costs.inspection, "T", level)
    add(basic, m.costs.inspection, "inspect")
    add(basic, m.costs.inspection, "T", "inspect")
  else
    add(basic, shocks, "N")
    add(basic, shocks or m.wear, "Z")
    add(basic, shocks, "T", "N", "Z")
    add(basic, m.strength, "margin")
  end
  add(basic, reads, level, "inspect")
  add(basic, mends, hidden and "T" or level, "repair")

  add(combined, reads and shocks and not hidden, "T", "N") -- the most that can be done without looking
  add(combined, reads, "T", level, "inspect")
  add(combined, mends and not hidden and not reads, "T", "repair")
  add(combined, mends and reads, "T", "inspect", "repair")
  add(combined, mends and reads, level, "inspect", "repair")
  return basic, combined
end

---@param keys dmg.model.compare.keys
---@param searches string[][]
local function append(keys, searches)
  for _, over in ipairs(searches) do table.insert(keys, {over = over[1] and over}) end
end

---@param m dmg.model
---@param keys dmg.model.compare.keys
---@return dmg.table
local function compare(m, keys)
  if #keys > 0 then return kit.compare(m, keys) end
  local basic, combined = usual_searches(m)
  append(keys, basic)
  if #combined == 0 then return kit.compare(m, keys) end
  append(keys, combined)
  local ok, all = pcall(kit.compare, m, keys)
  if ok then return all end

  -- The user asked for none of these by name, so one that fails need not cost them the rest.
  for k = #keys, #basic + 1, -1 do keys[k] = nil end
  local compared = kit.compare(m, keys)
  dmg.warn{
    kind = "untried_policies", about = "policy",
    text = "the policies that join an age limit, inspections and repairs are left out, and may cost less; list those "
      .. "that you want, since one failed: " .. tostring(all):gsub("^.-:%d+: [%w.:]+: ", "", 1),
    summary = "Plans that combine an age limit, inspections and repairs could not be worked out. One may be cheaper.",
  }
  return compared
end

return {
  ["model:compare"] = {
    summary = "Policies side by side, on the same histories.",
    doc = "With no list it compares running to failure with the best T, the best N, the best Z, the best of all "
      .. "three, and the best margin, as far as the model has them; and with the best inspections and repairs, alone, "
      .. "together and with an age limit, if it has their costs. Each row has the policy, its rate and se, its saving "
      .. "over the first row, its excess over the cheapest row with the standard error of that difference, and the "
      .. "share of cycles that fail. Where the model prices inspections, the column `needs` marks the policies that "
      .. "watch damage without them. `table:results` gives the rows in full.",
    keys = {"model:compare"},
    returns = "dmg.table",
    example = 'print(m:compare{{name = "today", T = 15}, {over = "T"}, {margin = 8}, cycles = 20000})',
    run = compare,
  },
}
