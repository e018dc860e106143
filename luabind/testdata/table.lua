-- dmg.table, dmg.read and dmg.save as scripts see them.
local function write(path, text)
  local file = assert(io.open(path, "wb"))
  file:write(text)
  file:close()
end

write("log.csv", "Pump log\n\nUnit;Date;Peak Load;Failed\n"
  .. "A;31.01.2024;1,5;TRUE\nB;02.02.2024 12:00;;FALSE\n"
  .. "C;05.02.2024;2,25;FALSE\n")
local log = warns(function() return dmg.read("log.csv") end, "log.csv", '"Peak Load" has 1 empty cell, first in row 5')

-- Columns are plain lists, found in any letter case, and an empty cell keeps its place.
equal(#log, 3)
equal(#log.peak_load, 3)
equal(log.peak_load, log["Peak Load"])
equal(log.peak_load[3], 2.25)
assert(log.peak_load[2] ~= log.peak_load[2])
equal(log.date[2] - dmg.date("2024-01-31"), 2.5)
equal(log.failed[2], false)
equal(log[3].unit, "C")
equal(log[4], nil)
local names = {}
for name in pairs(log) do names[#names + 1] = name end
equal(table.concat(names, "|"), "Unit|Date|Peak Load|Failed")
equal(table.concat(log:columns(), "|"), "Unit|Date|Peak Load|Failed")
fails(function() return log.units end, "table.lua:", 'did you mean "Unit"')
fails(function() return log[1].dates end, 'did you mean "Date"')

local visited = ""
for i, row in log:rows() do visited = visited .. i .. row.unit end
equal(visited, "1A2B3C")
local running = log:filter(function(row) return not row.failed end)
equal(tostring(running), [[
Unit  Date                 Peak Load  Failed
B     2024-02-02 12:00:00          -  false
C     2024-02-05                2.25  false]])

-- What is saved reads back, with columns that the script has added.
log.note = {"=cmd()", "007", "é"}
for _, path in ipairs{"out.csv", "out.TSV", "out.json"} do
  log:save(path)
  equal(tostring(dmg.read(path)), tostring(log), path)
end
log.note[4] = "one too many"
fails(function() log:save("out.csv") end, '"Unit" has 3 values and "note" has 4')
equal(#dmg.read("out.csv"), 3)

local m = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5}, damage = dmg.dist.exponential{mean = 2},
  strength = 20, costs = {preventive = 1, failure = 6},
}
local result = m:evaluate{T = 15, cycles = 2000, seed = 9}
result:save("result.json")
local back = dmg.read("result.json")
equal(back.rate, result.rate)
equal(back.ci[2], result.ci[2])
equal(m:evaluate{policy = back.policy, cycles = back.cycles, seed = back.seed}.rate, result.rate)
contains(io.open("result.json"):read("*a"), '"dmgsh_seed": 9', '"dmgsh_version": "' .. dmg.version)
result:save("result.csv")
local row = dmg.read("result.csv")[1]
equal(row.ci_lo, result.ci[1])
equal(row.p_failure, result.p.failure)
equal(row.N, math.huge)
equal(dmg.table{result, result}.T[2], 15)
dmg.save("model.json", m)
equal(dmg.read("model.json").damage.mean, 2)

local loop = {}
loop.again = loop
fails(function() dmg.save("x.json", loop) end, "a table holds itself")
fails(function() dmg.save("x.json", print) end, "value must be a result, a table or plain data")
fails(function() dmg.save("x.xlsx", {}) end, "path must end in .csv, .tsv or .json")
fails(function() dmg.save("nowhere/x.csv", {}) end, "its folder does not exist")
fails(function() dmg.read("absent.csv") end, "dmg.read: absent.csv: ")
fails(function() dmg.read("log.csv", {date = "dmy"}) end, 'did you mean "dates"')
fails(function() dmg.date("01/02/2024") end, "several ways")
fails(function() dmg.table{x = {1, nil, 3}} end, 'row 2 of column "x"')
fails(function() dmg.table{x = 1} end, 'column "x" must be a list')
fails(function() dmg.table{{x = 1}, y = {2}} end, "not both")
