--- model:compare, with the policies that it compares by default.
local kit = ...

--- The lists of triggers that are worth optimising on m. An empty one runs to failure.
---@param m dmg.model
---@return string[][]
local function usual_searches(m)
  local hidden, repairs = m.inspection and m.inspection.hidden, m.repairs or {}
  local lifetime, shocks, level = kit.is_lifetime(m), m.arrivals or m.sources, m.strength and "margin" or "Z"
  local searches = {}
  local function add(suits, ...)
    if suits then table.insert(searches, {...}) end
  end
  add(not hidden and not repairs.failure)
  add(true, "T")
  if hidden then -- only T or an inspection ends the cycle of a failed unit
    add(not lifetime and not m.costs.inspection, "T", level)
    add(m.costs.inspection, "inspect")
    add(m.costs.inspection, "T", "inspect")
  else
    add(shocks, "N")
    add(shocks or m.wear, "Z")
    add(shocks, "T", "N", "Z")
    add(m.strength, "margin")
  end
  add(m.costs.inspection and not lifetime, level, "inspect")
  if repairs.preventive and m.costs.repair then add(true, hidden and "T" or level, "repair") end
  return searches
end

---@param m dmg.model
---@param keys dmg.model.compare.keys
---@return dmg.table
local function compare(m, keys)
  if #keys == 0 then
    for k, over in ipairs(usual_searches(m)) do keys[k] = {over = over[1] and over} end
  end
  return kit.compare(m, keys)
end

return {
  ["model:compare"] = {
    summary = "Policies side by side, on the same histories.",
    doc = "With no list it compares running to failure with the best T, the best N, the best Z, the best of all "
      .. "three, and the best margin, as far as the model has them; and with the best inspections and repairs, if it "
      .. "has their costs. Each row has the policy, its rate and se, its saving over the first row, its "
      .. "excess over the cheapest row with the standard error of that difference, and the share of cycles that fail.",
    keys = {"model:compare"},
    returns = "dmg.table",
    example = 'print(m:compare{{name = "today", T = 15}, {over = "T"}, {margin = 8}, cycles = 20000})',
    run = compare,
  },
}
