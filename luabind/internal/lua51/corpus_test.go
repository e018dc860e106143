package lua51

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	lua "github.com/yuin/gopher-lua"
)

// A session is a State with its output caught.
type session struct {
	*State
	t   testing.TB
	out *strings.Builder
}

func newSession(t testing.TB, options Options) session {
	out := new(strings.Builder)
	options.Stdout = out
	s := session{New(options), t, out}
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	return s
}

// finish calls what was loaded, and returns its output and results, or its error.
func (s session) finish(fn *lua.LFunction, err error) string {
	s.out.Reset()
	var results []lua.LValue
	if err == nil {
		results, err = s.Call(s.t.Context(), fn)
	}
	if err != nil {
		return s.out.String() + "error: " + err.Error()
	}
	texts := make([]string, len(results))
	for i, result := range results {
		texts[i] = plainText(result)
	}
	return s.out.String() + strings.Join(texts, " ")
}

func (s session) run(source string) string { return s.finish(s.Load([]byte(source), "test")) }

func (s session) expect(source, want string) {
	s.t.Helper()
	if got := s.run(source); got != want {
		s.t.Errorf("%s\n got: %s\nwant: %s", source, got, want)
	}
}

func (s session) load(source string) *lua.LFunction {
	s.t.Helper()
	fn, err := s.Load([]byte(source), "test")
	if err != nil {
		s.t.Fatal(err)
	}
	return fn
}

// Each NAME.out is what "lua5.1 NAME.lua" printed; .ci/checks/lua.sh keeps it so.
func TestCorpusPrintsWhatLuaPrints(t *testing.T) {
	t.Chdir("testdata/corpus")
	scripts, _ := filepath.Glob("*.lua")
	if len(scripts) == 0 {
		t.Fatal("no scripts")
	}
	for _, script := range scripts {
		t.Run(script, func(t *testing.T) {
			want, err := os.ReadFile(strings.TrimSuffix(script, "lua") + "out")
			if err != nil {
				t.Fatal(err)
			}
			s := newSession(t, Options{})
			compareLines(t, s.finish(s.LoadFile(script)), string(want))
		})
	}
}

func compareLines(t *testing.T, got, want string) {
	t.Helper()
	gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Errorf("line %d\n got: %q\nwant: %q", i+1, gotLines[i], wantLines[i])
		}
	}
	if len(gotLines) != len(wantLines) {
		t.Errorf("got %d lines, want %d", len(gotLines), len(wantLines))
	}
}
