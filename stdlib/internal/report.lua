--- Declares model:report, which the module dmg.report carries out.
local kit = ...

---@param m dmg.model
---@param keys dmg.model.report.keys
---@return dmg.result
local function report(m, keys)
  if not keys.file:lower():find("%.html?$") then kit.fail(("file must end in .html, got %q"):format(keys.file)) end
  return require("dmg.report").write(m, keys)
end

return {
  ["model:report"] = {
    summary = "Writes one HTML page that explains a recommendation to the person who signs it.",
    doc = "The page has the saving and how sure it is, the policies compared, the cost curve, other failure costs, "
      .. "the fits over their data, the units to act on, the warnings, and what is needed to repeat it. "
      .. "It returns the result of the policy. To adapt the page, copy it: `dmgsh --example dmg.report`.",
    keys = {
      {name = "file", kind = "string", required = true, doc = "the .html file to write"},
      {name = "title", kind = "string", doc = "the heading"},
      {name = "policy", kind = "table",
        doc = "a result, or triggers and perhaps a `name`; by default the cheapest that `m:compare{}` finds"},
      {name = "today", kind = "table",
        doc = "the policy in use, to measure the saving from; by default running to failure"},
      {name = "units", kind = "table", doc = "the units in service, as for `m:advise`"},
      {name = "horizon", kind = "positive", doc = "the time that their risk is for, as for `m:advise`"},
      {name = "replicates", kind = "count", doc = "how many times to resample the model's fits; by default 200"},
      {name = "cycles", kind = "count", doc = "how many units to simulate; by default 100,000"},
      {name = "seed", kind = "non_negative", doc = "by default the session's seed"},
      {name = "max_shocks", kind = "count",
        doc = "give up on a cycle with more shocks than this; by default 10 million"},
    },
    returns = "dmg.result",
    example = 'm:report{file = "plan.html", title = "Feed pumps", today = {T = 20}, cycles = 5000}',
    run = report,
  },
}
