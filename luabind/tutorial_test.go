package luabind

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// recovered runs after the tutorial, and sees its locals.
const recovered = `
for name, fitted in pairs{arrivals = shocks.arrivals, damage = shocks.damage, strength = wear} do
  assert(fitted.family == truth[name].name, name .. " was fitted as " .. fitted.family)
  for key, value in pairs(truth[name].parameters) do
    assert(math.abs(fitted[key] - value) < 3 * fitted.se[key], name .. "." .. key .. " is " .. fitted[key])
  end
end
assert(#lives:filter(function(row) return row.event == "failure" end) == 0, "a unit was not watched until the stop")
local cost = truth:evaluate(plan.best.policy).rate
assert(plan.ci.rate.lo < cost and cost < plan.ci.rate.hi, "the true cost is " .. cost)
assert(cost < 1.03 * truth:optimize{over = "Z"}.rate, "the recommendation is poor")
assert(io.open("cost.png")):close()
`

var textBlock = regexp.MustCompile("(?ms)^```text\n(.*?)^```$")

func TestTutorialRecoversItsModel(t *testing.T) {
	script := readText(t, filepath.Join(root, "scripts", "tutorial.lua"))
	for _, block := range textBlock.FindAllStringSubmatch(readText(t, filepath.Join(root, "docs", "tutorial.md")), -1) {
		if !strings.Contains(script, block[1]) {
			t.Errorf("docs/tutorial.md quotes lines that the script lacks:\n%s", block[1])
		}
	}
	newHarness(t, Config{}).run(t, script+recovered)
}
