-- Every table and figure of the paper.
-- Run it as: dmgsh all.lua [folder]. The tables are printed, and saved with the
-- figures in the folder, which by default is "out".
-- luacheck: globals arg
arg[1] = arg[1] or "out" -- each script reads it
dmg.mkdir(arg[1])

print([[
Nanda, Bhuyan and Dewanji: Optimal Replacement Policy under Cumulative Damage Model
and Strength Degradation with Applications. Beside each printed policy and cost rate
stand the rate that this policy really has, and the best policy that we find.
]])

local here = arg[0]:match("^.*[/\\]") or ""
local scripts = {"table1", "table2", "table3", "table4", "table5", "table6", "table7", "case_mailbox", "case_battery"}

for _, name in ipairs(scripts) do
  -- A copy beside this script, which you may have changed, goes before the one built into dmgsh.
  local copy = io.open(here .. name .. ".lua")
  if copy then
    copy:close()
    dofile(here .. name .. ".lua")
  else
    require("dmg.scripts.paper." .. name)
  end
end
