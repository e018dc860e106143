package luabind

import (
	"bytes"
	"context"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	lua "github.com/yuin/gopher-lua"
)

// testdata is absolute, since the tests change folder.
var testdata, _ = filepath.Abs("testdata")

func TestMain(m *testing.M) {
	declareModules()
	m.Run()
}

// A harness is a Runtime in an empty folder, with its output kept.
type harness struct {
	*Runtime
	ctx            context.Context
	stdout, stderr bytes.Buffer
	warnings       []string
}

func newHarness(t *testing.T, config Config) *harness {
	t.Helper()
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	h := &harness{ctx: ctx}
	config.Stdin, config.Stdout, config.Stderr = strings.NewReader(""), &h.stdout, &h.stderr
	config.Warn = func(message string) { h.warnings = append(h.warnings, message) }
	h.Runtime = New(config)
	t.Cleanup(func() {
		cancel()
		if err := h.Close(); err != nil {
			t.Error(err)
		}
	})
	h.state.L.Register("printed", h.printed)
	h.state.L.Register("warns", h.warns)
	h.state.L.Register("fixture", fixturePath)
	if err := h.RunFile(ctx, filepath.Join(testdata, "lib", "checks.lua")); err != nil {
		t.Fatal(err)
	}
	return h
}

// run runs source, which must succeed, and returns what it printed.
func (h *harness) run(t *testing.T, source string) string {
	t.Helper()
	h.stdout.Reset()
	if err := h.RunString(h.ctx, "test.lua", source); err != nil {
		t.Fatal(err)
	}
	return h.stdout.String()
}

func (h *harness) printed(L *lua.LState) int {
	before := h.stdout.Len()
	L.Push(L.CheckFunction(1))
	L.Call(0, 0)
	L.Push(lua.LString(h.stdout.String()[before:]))
	return 1
}

func (h *harness) warns(L *lua.LState) int {
	before, texts := len(h.warnings), L.GetTop()
	L.Push(L.CheckFunction(1))
	L.Call(0, 1)
	got := slices.Clone(h.warnings[before:])
	h.warnings = h.warnings[:before]
	for k := 2; k <= texts; k++ {
		if !strings.Contains(strings.Join(got, "\n"), L.CheckString(k)) {
			L.RaiseError("no warning holds %q; got %q", L.CheckString(k), got)
		}
	}
	return 1
}

func fixturePath(L *lua.LState) int {
	L.Push(lua.LString(filepath.Join(testdata, L.CheckString(1))))
	return 1
}

// TestScripts runs each script in testdata. lib/checks.lua says what they can use.
func TestScripts(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(testdata, "*.lua"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scripts: %v", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".lua"), func(t *testing.T) {
			h := newHarness(t, Config{})
			if err := h.RunFile(h.ctx, path); err != nil {
				t.Error(err)
			}
			for _, warning := range h.warnings {
				t.Errorf("unexpected warning: %s", warning)
			}
		})
	}
}
