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

var (
	textBlock   = regexp.MustCompile("(?ms)^```text\n(.*?)^```$")
	outputBlock = regexp.MustCompile("(?ms)^```output\n(.*?)^```$")
	numeral     = regexp.MustCompile(`(\d+(?:\.\d+)?)(%?)`)
)

func TestTutorial(t *testing.T) {
	path := filepath.Join(root, "docs", "tutorial.md")
	page := readText(t, path)
	script := readText(t, filepath.Join(root, "scripts", "tutorial.lua"))
	for _, block := range textBlock.FindAllStringSubmatch(page, -1) {
		if !strings.Contains(script, block[1]) {
			t.Errorf("docs/tutorial.md quotes lines that the script lacks:\n%s", block[1])
		}
	}
	printed := strings.Split(strings.TrimSpace(newHarness(t, Config{}).run(t, script+recovered)), "\n\n")
	pasted := outputBlock.FindAllStringSubmatch(page, -1)
	if len(pasted) != len(printed) {
		t.Fatalf("docs/tutorial.md shows %d outputs, but the script prints %q", len(pasted), printed)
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
			t.Errorf("docs/tutorial.md is stale; run go generate ./luabind. The script prints\n%s", output)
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
