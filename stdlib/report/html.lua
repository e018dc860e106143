--- The markup and the style of a report. A plain string is always text, and is escaped.
local table = require "table" -- a script may well have a global of that name

local html = {}

---@class dmg.report.markup
---@field markup string

---@alias dmg.report.content string|dmg.report.markup|false|dmg.report.content[] false stands for nothing

local ESCAPES = {["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;", ["'"] = "&#39;"}

local function escaped(text) return (text:gsub("[%z\1-\8\11-\31\127]", " "):gsub("[&<>\"']", ESCAPES)) end

---@param content dmg.report.content?
---@return string
local function rendered(content)
  if not content then return "" end
  if type(content) ~= "table" then return escaped(tostring(content)) end
  if content.markup then return content.markup end
  local parts = {}
  for k = 1, table.maxn(content) do parts[k] = rendered(content[k]) end
  return table.concat(parts)
end

local INLINE = {b = true, td = true, th = true}

--- An element. Its name may have a class, as in "p.note".
---@param name string
---@param ... dmg.report.content
---@return dmg.report.markup
function html.tag(name, ...)
  local tag, class = name:match("^(%w+)%.?([%w-]*)$")
  local opening = class == "" and tag or ('%s class="%s"'):format(tag, class)
  return {markup = ("<%s>%s</%s>%s"):format(opening, rendered{...}, tag, INLINE[tag] and "" or "\n")}
end

--- A table. The first `names` columns are set to the left, and a row with `chosen = true` stands out.
---@param heads string[]
---@param rows dmg.report.content[][]
---@param names integer? 1 by default
---@return dmg.report.markup
function html.table(heads, rows, names)
  local function row(cells, tag)
    local line = {}
    for k = 1, #heads do line[k] = html.tag(k <= (names or 1) and tag or tag .. ".number", cells[k]) end
    return html.tag(cells.chosen and "tr.chosen" or "tr", line)
  end
  local body = {}
  for k, cells in ipairs(rows) do body[k] = row(cells, "td") end
  return html.tag("table", html.tag("thead", row(heads, "th")), html.tag("tbody", body))
end

--- A figure that fills the width it is given.
---@param svg string from a plot with svg = true
---@param description string for those who cannot see it
---@param caption dmg.report.content?
---@return dmg.report.markup
function html.figure(svg, description, caption)
  local box, drawing = svg:match('^<svg[^>]-(viewBox="[^"]*")[^>]*>(.*)$')
  local picture = {markup = ('<svg role="img" aria-label="%s" %s>%s'):format(escaped(description), box, drawing)}
  return html.tag("figure", picture, caption and html.tag("figcaption", caption))
end

local STYLE = [[
@page { size: A4; margin: 16mm 18mm;
  @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif } }
body { font: 10.5pt/1.45 "Liberation Sans", Arial, Helvetica, sans-serif; color: #222; background: #fff;
  max-width: 174mm; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { font-size: 20pt; line-height: 1.2; margin: 0 0 .6em }
h2 { font-size: 13pt; margin: 1.5em 0 .4em; padding-bottom: .15em; border-bottom: 1px solid #bbb; break-after: avoid }
h3 { font-size: 10.5pt; margin: 1em 0 .3em; break-after: avoid }
p, ul { margin: .5em 0 }
h2 + p { break-after: avoid }
.advice, .caution { padding: .6em .9em; border-left: 4px solid #0072b2; background: #eef5fa }
.advice { font-size: 13pt; line-height: 1.35 }
.caution { border-color: #d55e00; background: #fdf2ea }
.note, figcaption { font-size: 9pt; color: #555 }
table { width: 100%; margin: .6em 0; border-collapse: collapse; font-size: 9.5pt }
th, td { padding: .25em .5em; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
th { border-color: #666; vertical-align: bottom }
td:first-child { overflow-wrap: anywhere }
.number { text-align: right; font-variant-numeric: tabular-nums }
.chosen { font-weight: bold; background: #eef5fa }
figure { margin: .6em 0 }
svg { display: block; width: 100%; height: auto }
.pairs { display: grid; grid-template-columns: 1fr 1fr; gap: 0 1em }
pre { font-size: 8.5pt; white-space: pre-wrap; overflow-wrap: anywhere; padding: .6em; background: #f5f5f5 }
figure, tr, li, pre, .advice, .caution, .whole { break-inside: avoid }
@media print { body { max-width: none; margin: 0; padding: 0; print-color-adjust: exact } }
]]

--- The whole file. Its security policy lets the page load and run nothing.
---@param title string
---@param body dmg.report.content
---@return string
function html.page(title, body)
  return table.concat({
    '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
    [[<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">]],
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    "<title>" .. escaped(title) .. "</title>", "<style>\n" .. STYLE .. "</style>\n</head>\n<body>",
    rendered(body) .. "</body>\n</html>\n",
  }, "\n")
end

return html
