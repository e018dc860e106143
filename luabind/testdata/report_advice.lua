-- What a report recommends, and when it says that it is unsure.
local function page(m, keys)
  keys.file = "plan.html"
  local result, _, doubts = dmg.quietly(function() return m:report(keys) end)
  local file = assert(io.open("plan.html", "rb"))
  local text = file:read("*a")
  file:close()
  return text, result, doubts
end

local function section(text, heading) return text:match("<h2>" .. heading .. "</h2>(.-)</section>") or "" end

local IN_DOUBT, NO_WARNINGS = "This recommendation is in doubt", "There were no warnings"
local aging = dmg.model{lifetime = dmg.dist.weibull{shape = 2.5, scale = 1000}, costs = {preventive = 1, failure = 5}}

do -- Pricing a plan again settles a doubt about its rate, but none about the policy.
  local function given(about)
    local best = aging:optimize{}
    best.warnings, best.doubts = {"raise cycles"}, {{kind = "mine", about = about, text = "raise cycles", summary = "For you."}}
    return page(aging, {policy = best})
  end
  contains(given("rate"), NO_WARNINGS)
  local text, result, doubts = given("policy")
  contains(section(text, "Recommendation"), IN_DOUBT)
  equal(section(text, "Warnings"):match("<li>(.-)</li>"), "For you.")
  contains(section(text, "Model and method"), "raise cycles")
  assert(not text:find(NO_WARNINGS))
  assert(#doubts == 1 and doubts[1].kind == "mine" and result.doubts[1].about == "policy")
  contains(doubts[1].text, "raise cycles")
  text = given("data")
  assert(text:find("For you.") and not text:find(IN_DOUBT))
end

do -- A failed unit costs nothing to leave down, so the rival "by age" is ever cheaper, and its search ends on a bound.
  local text = page(aging:with{inspection = {hidden = true}}, {policy = {T = 500}, today = {T = 400}})
  contains(section(text, "Recommendation"), "at age 500", IN_DOUBT)
  contains(section(text, "Warnings"), "by age: ")
end

do -- The first shock comes at 1.2349, and breaks one unit in a million. Rounding T up to 1.235 would cost 11 times as much.
  local m = dmg.model{
    arrivals = dmg.dist.constant{value = 1.2349}, damage = dmg.dist.exponential{mean = 1}, strength = math.log(1e6),
    costs = {preventive = 1, failure = 1e7},
  }
  local plan = require("dmg.report.plan")(aging, {})
  equal(plan:rounded(m, {T = 1.23489}).T, 1.23489)
  equal(plan:rounded(m, {T = 1.20001}).T, 1.2)
  m = m:with{costs = {failure = function() return 1e7 end}} -- which only a simulation takes
  equal(plan:rounded(m, {T = 1.23489}).T, 1.23489)
end
