--- The warnings of a report, each said once, for the engineer and for the one who signs.
local table = require "table" -- a script may well have a global of that name

---@class dmg.report.notes
---@field main string[] the engineer's texts of those that bear on the recommendation
---@field side string[] and of the rest
---@field by_text table<string, dmg.doubt>
---@field said table<string[], table<string, boolean>> for each list, what it has said
local Notes = {}
Notes.__index = Notes

--- A policy is priced several times over, so one doubt comes back with other figures.
---@param doubt dmg.doubt
---@param heading string?
---@param of_policy boolean
local function identity(doubt, heading, of_policy)
  local gist = doubt.summary or doubt.text
  if doubt.about == "data" then return gist end -- the data are the same under any heading
  if not of_policy then return (heading or "") .. "\0" .. doubt.text end
  return (heading or "") .. "\0" .. (doubt.about == "rate" and doubt.kind ~= "other" and doubt.kind or gist)
end

--- Adds a doubt to a list, unless that or the main one has it.
---@param list string[] main or side
---@param doubt dmg.doubt only its text is needed
---@param heading string? what it is about
---@param one_of_many boolean? others of its kind may be about other things, such as other units
function Notes:add(list, doubt, heading, one_of_many)
  local id, before = identity(doubt, heading, not one_of_many), heading and heading .. ": " or ""
  if self.said[list][id] or self.said[self.main][id] then return end
  local text = before .. doubt.text
  table.insert(list, text)
  self.said[list][id] = true
  self.by_text[text] = {
    kind = doubt.kind or "other", about = doubt.about, small_sample = doubt.small_sample or false,
    figures = doubt.figures or {}, text = text, summary = before .. (doubt.summary or doubt.text),
  }
end

--- The doubts behind a list, to which a section may have added texts of its own.
---@param list string[]
---@return dmg.doubt[]
function Notes:doubts(list)
  local doubts = {}
  for k, text in ipairs(list) do doubts[k] = self.by_text[text] or {kind = "other", text = text, summary = text} end
  return doubts
end

---@return dmg.report.notes
return function()
  local main, side = {}, {}
  return setmetatable({main = main, side = side, by_text = {}, said = {[main] = {}, [side] = {}}}, Notes)
end
