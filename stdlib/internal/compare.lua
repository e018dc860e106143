--- model:compare, with the policies that it compares by default.
local kit = ...

---@param m dmg.model
---@param keys dmg.model.compare.keys
---@return dmg.table
local function compare(m, keys)
  if #keys == 0 then
    keys[1], keys[2] = {}, {over = "T"}
    if not kit.is_lifetime(m) then
      keys[3], keys[4], keys[5], keys[6] = {over = "N"}, {over = "Z"}, {over = {"T", "N", "Z"}}, {over = "margin"}
    end
  end
  return kit.compare(m, keys)
end

return {
  ["model:compare"] = {
    summary = "Policies side by side, on the same histories.",
    doc = "With no list it compares running to failure with the best T, the best N, the best Z, the best of all "
      .. "three, and the best margin. Each row has the policy, its rate and se, its saving over the first row, its "
      .. "excess over the cheapest row with the standard error of that difference, and the share of cycles that fail.",
    keys = {"model:compare"},
    returns = "dmg.table",
    example = 'print(m:compare{{name = "today", T = 15}, {over = "T"}, {margin = 8}, cycles = 20000})',
    run = compare,
  },
}
