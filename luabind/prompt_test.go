package luabind

import (
	"errors"
	"strings"
	"testing"
)

// TestPrompt types what new users type. Each entry must say the text on the stream named, and nothing on the others.
func TestPrompt(t *testing.T) {
	h := newHarness(t, Config{})
	h.run(t, embeddedModel+`best = m:evaluate{T = 30, cycles = 1000} topic = "weibull" recipe = require "dmg.recipes"`)
	for _, c := range []struct{ entry, printed, warned, failed string }{
		{entry: "help", printed: "recipes"},
		{entry: " ? ", printed: "dmg.dist."},
		{entry: "help optimize", printed: "restrict_z"},
		{entry: "help(optimize)", printed: "restrict_z"},
		{entry: "help(m:optimize)", printed: "restrict_z"},
		{entry: "?m.optimize", printed: "restrict_z"},
		{entry: "Weibull?", printed: "63.2%"},
		{entry: "help(topic)", printed: "63.2%"},
		{entry: "help best", printed: "mtbf"},
		{entry: "help table", printed: "table:filter"},
		{entry: `help "recipes"`, printed: "recipes.self_repair"},
		{entry: "help(recipe)", printed: `require "dmg.recipes"`},
		{entry: "help(recipe.self_repair)", printed: "regains a share"},
		{entry: "help modulated_damage", printed: "transitions = "},
		{entry: "help paper", printed: "paper.figures"},
		{entry: "help mtbf", printed: "between failures"},
		{entry: "help costs.failure", printed: "after failure"},
		{entry: "help censored", printed: "dmg.fit.dist"},
		{entry: "help examples", printed: "--examples"},
		{entry: "help exit", printed: "Ctrl-D"},
		{entry: "help margn", failed: `did you mean "margin"?`},
		{entry: "help(string.format)", failed: "string.format is Lua's own"},

		{entry: "clear", printed: "nil", warned: "Ctrl-L"},
		{entry: "q", printed: "nil", warned: "exit"},
		{entry: "unheard_of", printed: "nil"},
		{entry: "dmg.recipes", printed: "nil", warned: `require "dmg.recipes"`},
		{entry: "weibull{shape = 1}", failed: "(a nil value); did you mean dmg.dist.weibull?"},
		{entry: "dist.weibull{shape = 1}", failed: "dmg.dist"},
		{entry: "sqrt(2)", failed: "did you mean math.sqrt?"},
		{entry: "len({})", failed: "#x"},
		{entry: "m:evaluate(T=20)", failed: "write evaluate{T = ...}"},
		{entry: "keys = {over=T, cycles = 10}", warned: `T is not set, so over is left out; write over = "T"`},
		{entry: "keys = {N = 2, restrict_z = True}", warned: "write restrict_z = true"},
		{entry: "for _, T in ipairs{'Z'} do keys = {over = T} end"},

		{entry: "best.T", printed: "30"},
		{entry: "best.N", printed: "nil", warned: "its policy has no N: it is T = 30"},
		{entry: "best.N == nil and best.note == nil", printed: "true"},
		{entry: "best.cost", printed: "nil", warned: `a result has no field "cost", so that is nil; did you mean rate?`},
		{entry: "print(best.cost)", printed: "nil", warned: "did you mean rate?"},
		{entry: "best.note", printed: "nil", warned: "it has availability, "},
		{entry: "best.saving", printed: "nil"},
	} {
		h.stdout.Reset()
		h.warnings = nil
		failure := ""
		if err := h.Eval(h.ctx, c.entry); err != nil {
			failure = err.Error()
		}
		for _, stream := range [][2]string{{h.stdout.String(), c.printed}, {strings.Join(h.warnings, "\n"), c.warned}, {failure, c.failed}} {
			if got, want := stream[0], stream[1]; !strings.Contains(got, want) || want == "" && got != "" {
				t.Errorf("%s: got %.300q, want %q", c.entry, got, want)
			}
		}
	}
	if page := h.run(t, `help "margin"`); strings.Count(page, "replace once") != 1 || !strings.Contains(page, "model:project") {
		t.Errorf("help repeats itself, or omits a function:\n%s", page)
	}
}

func TestExitCommands(t *testing.T) {
	h := newHarness(t, Config{})
	for entry, code := range map[string]int{"exit": 0, "quit": 0, " quit() ": 0, "exit(3)": 3, "exit 4": 4} {
		if exit, ok := errors.AsType[*ExitError](h.Eval(h.ctx, entry)); !ok || exit.Code != code {
			t.Errorf("%s: got %v", entry, exit)
		}
	}
	for _, entry := range []string{"local exit = 5", "help = 6", "exit", "help"} {
		if err := h.Eval(h.ctx, entry); err != nil {
			t.Fatal(err)
		}
	}
	if got := h.stdout.String(); got != "5\n6\n" {
		t.Errorf("the user's own variables gave %q", got)
	}
}
