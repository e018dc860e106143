-- The checks that every script in testdata sees as globals. Go adds three more:
--   printed(fn)        gives what fn wrote to standard output
--   warns(fn, text...) demands a warning that holds each text, and gives fn's result
--   fixture(name)      gives the full path of a file in testdata
-- Each script runs in a fresh state, in an empty folder. A warning outside warns fails it.
local checks = {}

local function demand(ok, label, format, ...)
  if not ok then error((label and label .. ": " or "") .. format:format(...), 3) end
end

function checks.equal(got, want, label)
  demand(got == want, label, "got %s, want %s", tostring(got), tostring(want))
end

--- The tolerance is relative, or absolute where want is 0. It defaults to 1e-12.
function checks.near(got, want, tolerance, label)
  local room = (tolerance or 1e-12) * (want == 0 and 1 or math.abs(want))
  local ok = got == want or type(got) == "number" and room < math.huge and math.abs(got - want) <= room
  demand(ok, label, "got %s, want %s ± %s", tostring(got), tostring(want), tostring(room))
end

--- A result's rate is within four standard errors of a rate whose own error is se.
function checks.agrees(result, rate, se, label)
  local room = 4 * math.sqrt(result.se ^ 2 + (se or 0) ^ 2)
  demand(math.abs(result.rate - rate) <= room, label, "got rate %s, want %s ± %s",
    tostring(result.rate), tostring(rate), tostring(room))
end

--- The value prints with each of the plain texts in it.
function checks.contains(value, ...)
  for _, text in ipairs{...} do
    demand(tostring(value):find(text, 1, true), nil, "%q is not in:\n%s", text, tostring(value))
  end
end

--- fn raises an error that holds each of the plain texts. Gives the message.
function checks.fails(fn, ...)
  local ok, message = pcall(fn)
  demand(not ok, nil, "no error, want %q", tostring((...)))
  for _, text in ipairs{...} do
    demand(tostring(message):find(text, 1, true), nil, "%q is not in the error: %s", text, tostring(message))
  end
  return message
end

for name, check in pairs(checks) do rawset(_G, name, check) end
