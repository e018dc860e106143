package luabind

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/help"
)

var update = flag.Bool("update", false, "rewrite the generated files")

var root = filepath.Dir(filepath.Dir(testdata))

func TestGeneratedFiles(t *testing.T) {
	for name, want := range map[string]string{"reference.md": help.Reference(), "dmg.d.lua": help.Definitions()} {
		path := filepath.Join(root, "docs", name)
		if *update {
			if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if readText(t, path) != want {
			t.Errorf("docs/%s is stale; run go generate ./luabind", name)
		}
	}
	if _, err := newHarness(t, Config{}).state.Load([]byte(help.Definitions()), "dmg.d.lua"); err != nil {
		t.Error(err)
	}
}

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func TestEverythingIsDocumented(t *testing.T) {
	var checkParams func(owner string, params []api.Param)
	checkParams = func(owner string, params []api.Param) {
		for _, p := range params {
			if p.Doc == "" || p.Kind.Type == "" || p.Kind.Want == "" {
				t.Errorf("%s: %s needs a Doc and a Kind", owner, p.Name)
			}
			checkParams(owner, p.Keys)
		}
	}
	for _, f := range api.Funcs() {
		if f.Summary == "" || !strings.Contains(f.Example, f.ShortName()) {
			t.Errorf("%s needs a Summary and an Example that calls it", f.Name)
		}
		if strings.Contains(f.Name, ":") && f.Owner() == nil {
			t.Errorf("%s is a method of no declared type", f.Name)
		}
		checkParams(f.Name, slices.Concat(f.Args, f.Keys))
	}
	for _, typ := range api.Types() {
		if typ.Summary == "" || typ.Noun == "" {
			t.Errorf("type %s needs a Summary and a Noun", typ.Name)
		}
		checkParams(typ.Name, typ.Fields)
	}

	h := newHarness(t, Config{})
	var walk func(path string, group *lua.LTable)
	walk = func(path string, group *lua.LTable) {
		group.ForEach(func(key, v lua.LValue) {
			name := path + "." + key.String()
			if h.session.NameOf(v) != name && name != "dmg.version" {
				t.Errorf("%s is not declared", name)
			} else if inner, ok := v.(*lua.LTable); ok {
				walk(name, inner)
			}
		})
	}
	walk("dmg", h.session.Module)
}

func TestExamples(t *testing.T) {
	for _, f := range api.Funcs() {
		t.Run(f.Name, func(t *testing.T) {
			h := newHarness(t, Config{})
			h.run(t, f.Example)
			if len(h.warnings) > 0 {
				t.Errorf("the example warns: %q", h.warnings)
			}
			if page := h.run(t, fmt.Sprintf("help %q", f.Name)); !strings.Contains(page, f.Usage()) {
				t.Errorf("help gives %s", page)
			}
		})
	}
}

var luaBlock = regexp.MustCompile("(?ms)^ *```lua\n(.*?)^ *```$")

// TestManual runs each block of Lua in the README and the manual, alone.
func TestManual(t *testing.T) {
	for _, path := range slices.Concat(inRoot(t, "*.md"), inRoot(t, "docs/*.md")) {
		if name := filepath.Base(path); name == "reference.md" || name == "cookbook.md" {
			continue // TestExamples and TestCookbookFigures run their blocks
		}
		text := readText(t, path)
		for _, at := range luaBlock.FindAllStringSubmatchIndex(text, -1) {
			line := strings.Count(text[:at[2]], "\n")
			t.Run(fmt.Sprintf("%s:%d", filepath.Base(path), line), func(t *testing.T) {
				h := newHarness(t, Config{})
				if err := h.RunString(h.ctx, filepath.Base(path), strings.Repeat("\n", line)+text[at[2]:at[3]]); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

func TestScenarios(t *testing.T) {
	for _, path := range inRoot(t, "scripts/*.lua") {
		if isTutorialScript(filepath.Base(path)) {
			continue // TestTutorials runs it
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			h := newHarness(t, Config{})
			if err := h.RunFile(h.ctx, path); err != nil {
				t.Fatal(err)
			}
			if h.stdout.Len() == 0 || len(h.warnings) > 0 {
				t.Errorf("it printed %q and warned %q", h.stdout.String(), h.warnings)
			}
		})
	}
}

func inRoot(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(root, filepath.FromSlash(pattern)))
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

var cookbookRate = regexp.MustCompile(`(?s)print\((m:evaluate\{.*\})\) +--> ([0-9.]+)`)

// The cookbook's figures are independent ones, rounded to 3 or 4 digits.
func TestCookbookFigures(t *testing.T) {
	for _, block := range luaBlock.FindAllStringSubmatch(readText(t, filepath.Join(root, "docs", "cookbook.md")), -1) {
		if !cookbookRate.MatchString(block[1]) {
			t.Errorf("no figure in\n%s", block[1])
		}
		check := cookbookRate.ReplaceAllString(block[1], "local r = $1; assert(math.abs(r.rate - $2) < 4 * r.se + 1e-3 * $2, r.rate)")
		newHarness(t, Config{}).run(t, check)
	}
}
