package luabind

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// tutorials gives each page's script, and checks that run after it and see its locals.
var tutorials = map[string]struct{ script, checks string }{
	"tutorial.md":             {"tutorial.lua", shocksRecovered},
	"tutorial-inspections.md": {"readings.lua", wearRecovered},
}

const shocksRecovered = `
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

const wearRecovered = `
for key, value in pairs(lossPerYear) do
  assert(wall.ci[key].lo < value and value < wall.ci[key].hi, key .. " is " .. wall[key])
end
local truth = pipe:with{strength = dmg.strength.gamma{initial = 6, shape = lossPerYear.shape, scale = lossPerYear.scale}}
local cost = truth:evaluate{inspect = plan.policy.inspect, margin = plan.policy.margin, method = "simulate", cycles = 20000}
assert(math.abs(cost.rate - plan.rate) < 0.1 * plan.rate, "the true cost is " .. cost.rate)
assert(#advice == 30)
for _, row in advice:rows() do
  local risk = dmg.dist.gamma{shape = 2 * wall.shape, scale = wall.scale}:survival(row.strength)
  assert(math.abs(row.risk - risk) < 4 * math.sqrt((risk * (1 - risk) + 1 / 2000) / 2000), row.unit .. " has the risk " .. risk)
  assert((row.action == "replace") == (row.strength <= plan.policy.margin), row.unit)
end
assert(io.open("readings.png")):close()
`

var (
	textBlock   = regexp.MustCompile("(?ms)^```text\n(.*?)^```$")
	outputBlock = regexp.MustCompile("(?ms)^```output\n(.*?)^```$")
	numeral     = regexp.MustCompile(`(\d+(?:\.\d+)?)(%?)`)
)

func TestTutorials(t *testing.T) {
	for name, tutorial := range tutorials {
		t.Run(name, func(t *testing.T) {
			checkTutorial(t, filepath.Join(root, "docs", name), readText(t, filepath.Join(root, "scripts", tutorial.script)), tutorial.checks)
		})
	}
}

func isTutorialScript(name string) bool {
	for _, tutorial := range tutorials {
		if tutorial.script == name {
			return true
		}
	}
	return false
}

func checkTutorial(t *testing.T, path, script, checks string) {
	page := readText(t, path)
	for _, block := range textBlock.FindAllStringSubmatch(page, -1) {
		if !strings.Contains(script, block[1]) {
			t.Errorf("the page quotes lines that the script lacks:\n%s", block[1])
		}
	}
	h := newHarness(t, Config{})
	printed := strings.Split(strings.TrimSpace(h.run(t, script+checks)), "\n\n")
	if len(h.warnings) > 0 {
		t.Errorf("the script warns: %q", h.warnings)
	}
	pasted := outputBlock.FindAllStringSubmatch(page, -1)
	if len(pasted) != len(printed) {
		t.Fatalf("the page shows %d outputs, but the script prints %q", len(pasted), printed)
	}
	for k, block := range pasted {
		switch output := printed[k] + "\n"; {
		case readsAlike(block[1], output):
		case *update:
			page = strings.Replace(page, block[1], output, 1)
			if err := os.WriteFile(path, []byte(page), 0o644); err != nil {
				t.Fatal(err)
			}
		default:
			t.Errorf("the page is stale; run go generate ./luabind. The script prints\n%s", output)
		}
	}
}

// readsAlike lets numbers differ by 3%, and percentages by a point, as a flat
// optimum can move with a machine's rounding.
func readsAlike(a, b string) bool {
	if numeral.ReplaceAllString(a, "#") != numeral.ReplaceAllString(b, "#") {
		return false
	}
	others := numeral.FindAllStringSubmatch(b, -1)
	for k, match := range numeral.FindAllStringSubmatch(a, -1) {
		x, _ := strconv.ParseFloat(match[1], 64)
		y, _ := strconv.ParseFloat(others[k][1], 64)
		room := 0.03 * x
		if match[2] == "%" {
			room = 1
		}
		if math.Abs(x-y) > room {
			return false
		}
	}
	return true
}
