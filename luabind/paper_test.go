package luabind

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// A csvRow holds cells by column name.
type csvRow map[string]string

// number gives 0 for an empty cell.
func (r csvRow) number(name string) float64 {
	x, _ := strconv.ParseFloat(r[name], 64)
	return x
}

func readRows(t *testing.T, path string) (rows []csvRow) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(readText(t, path), "\ufeff"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := csvRow{}
		for k, name := range records[0] {
			row[name] = record[k]
		}
		rows = append(rows, row)
	}
	return rows
}

func writeScript(t *testing.T, name, source string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(source), 0o666); err != nil {
		t.Fatal(err)
	}
}

// TestPaper runs all.lua alone in an empty folder, and holds what it saves against
// independent values. It simulates few cycles, unless DMGSH_PAPER=full.
func TestPaper(t *testing.T) {
	h := newHarness(t, Config{})
	full, excess := os.Getenv("DMGSH_PAPER") == "full", 0.003
	if !full {
		excess = 0.02 // a search on few cycles misses the optimum by more
		h.run(t, `require("dmg.paper").options = {method = "simulate", cycles = 4000}`)
	}
	writeScript(t, "all.lua", readText(t, filepath.Join(root, "scripts", "paper", "all.lua")))
	if err := h.RunFile(t.Context(), "all.lua"); err != nil {
		t.Fatal(err)
	}
	if full && len(h.warnings)+h.stderr.Len() > 0 {
		t.Errorf("it warned: %q %s", h.warnings, &h.stderr)
	}

	references := map[string][]csvRow{}
	for _, row := range readRows(t, filepath.Join(root, "engine", "internal", "paper", "optima.csv")) {
		name := "table" + row["table"]
		if row["table"] == "case" {
			name = row["model"]
		}
		references[name] = append(references[name], row)
	}
	for name, want := range references {
		got := readRows(t, filepath.Join("out", name+".csv"))
		if len(got) != len(want) {
			t.Fatalf("%s has %d rows, want %d", name, len(got), len(want))
		}
		for k := range want {
			checkPaperRow(t, fmt.Sprintf("%s, row %d", name, k+1), got[k], want[k], excess)
		}
	}

	// In each case study one trigger alone comes within 0.3% of the joint optimum.
	checkFigures(t, "mailbox", "TNZ", "Z", references["mailbox"][0].number("best_rate"), 2*excess)
	checkFigures(t, "battery", "TN", "T", references["battery"][0].number("best_rate"), 2*excess)
	if figures, _ := filepath.Glob(filepath.Join("out", "figure[1-7]-*.png")); len(figures) != 7 {
		t.Errorf("the figures are %q", figures)
	}
	if out := h.stdout.String(); !strings.Contains(out, "Table 7") || full && strings.Count(out, "% too low") != 6 {
		t.Errorf("it should print every table, and remark on six rates that no policy attains:\n%s", out)
	}
}

func checkPaperRow(t *testing.T, name string, got, want csvRow, excess float64) {
	t.Helper()
	for ours, theirs := range map[string]string{
		"failure": "cost_failure", "printed_T": "T", "printed_N": "N", "printed_Z": "Z", "printed_rate": "printed_rate",
	} {
		if got["model"] != want["model"] || got.number(ours) != want.number(theirs) {
			t.Errorf("%s: model %s has %s = %s, want %s with %s", name, got["model"], ours, got[ours], want["model"], want[theirs])
		}
	}
	rate := want.number("rate")
	if room := 4*math.Hypot(got.number("its_se"), want.number("se")) + 1e-6*rate; math.Abs(got.number("its_rate")-rate) > room {
		t.Errorf("%s: the printed policy has the rate %s, want %g ± %.2g", name, got["its_rate"], rate, room)
	}
	best := want.number("best_rate")
	if room := 4*math.Hypot(got.number("se"), want.number("best_se")) + excess*best; math.Abs(got.number("rate")-best) > room {
		t.Errorf("%s: our best rate is %s, want %g ± %.2g", name, got["rate"], best, room)
	}
}

// checkFigures demands what the paper says of its figures: a dearer failure
// means earlier replacement and a higher rate, and one trigger is always the best.
func checkFigures(t *testing.T, name, letters, winner string, leastRate, tolerance float64) {
	t.Helper()
	rows := readRows(t, filepath.Join("out", name+"-figures.csv"))
	if got := rows[0].number("rate_" + winner); math.Abs(got/leastRate-1) > tolerance {
		t.Errorf("%s: the best %s has the rate %g, want about %g", name, winner, got, leastRate)
	}
	for trigger := range strings.SplitSeq(letters, "") {
		rate := "rate_" + trigger
		for k, row := range rows[1:] {
			if row.number(trigger) > rows[k].number(trigger) || row.number(rate) < rows[k].number(rate) || row.number(rate) < row.number("rate_"+winner) {
				t.Errorf("%s: %v cannot follow %v", name, row, rows[k])
			}
		}
		if rows[len(rows)-1].number(trigger) >= rows[0].number(trigger) {
			t.Errorf("%s: the best %s does not fall", name, trigger)
		}
	}
}

func TestPaperPrefersTheUsersCopies(t *testing.T) {
	h := newHarness(t, Config{})
	writeScript(t, "all.lua", readText(t, filepath.Join(root, "scripts", "paper", "all.lua")))
	writeScript(t, "table1.lua", `error("my copy, for " .. arg[1])`)
	if err := h.RunFile(h.ctx, "all.lua", "results"); err == nil || !strings.Contains(err.Error(), "my copy, for results") {
		t.Errorf("got %v", err)
	}
}

func TestPaperWithRowsOfOnesOwn(t *testing.T) {
	h := newHarness(t, Config{})
	h.run(t, `
local paper, direct = require "dmg.paper", {method = "direct"}
local mine = paper.models.C:with{strength = 10}
near(paper.each_trigger{options = direct, {model = mine, name = "mine", failure = 4, over = {"Z"}}}.rate[1], 0.071828178, 1e-6)
contains(printed(function() paper.each_trigger{options = direct, {model = "A", failure = 2, over = {"N"}, N = {10, 0.04}}} end),
  "0.040", "0.04377", "N 11", "printed 7% too low")
contains(printed(function()
  paper.figures{model = "C", name = "case", failure_costs = {2, 4}, options = direct, {over = "N", bounds = {1, 7}}}
end), "Figure 1. The case: best N", "Figure 2")
fails(function() paper.all_triggers{{model = "X", failure = 2}} end, "one of A to N", "got X")
fails(function() paper.all_triggers{{model = "A", falure = 2}} end, "row 1 has the unknown key falure")
fails(function() paper.all_triggers{{model = "A"}} end, "row 1 needs failure")
fails(function() paper.each_trigger{{model = "A", failure = 2, T = 3}} end, "{value, rate}")`)
	if !strings.Contains(h.stderr.String(), "failure cost of 2 the best N lies on a bound, 7") {
		t.Errorf("it warned %q", &h.stderr)
	}
}
