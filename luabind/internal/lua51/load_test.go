package lua51

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

type loader func(source []byte, name string) (*lua.LFunction, error)

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		t.Fatal(err)
	}
}

func TestEveryLoaderReadsScriptsAsPeopleSaveThem(t *testing.T) {
	const script = "-- Größe in µm, “quoted”\nlocal a, b = 1, 2\na, b = b, a\nreturn a .. b .. #[[\nx\ny]] .. debug.getinfo(1).currentline"
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(script)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, source := range map[string]string{
		"plain":          script,
		"BOM":            "\ufeff" + script,
		"CRLF":           strings.ReplaceAll(script, "\n", "\r\n"),
		"CR":             strings.ReplaceAll(script, "\n", "\r"),
		"#!":             "#!/usr/bin/env dmgsh " + script,
		"BOM and #!":     "\ufeff#!/usr/bin/env dmgsh " + script,
		"Ctrl-Z":         script + "\r\n\x1a",
		"Windows-1252":   encode(charmap.Windows1252),
		"UTF-16":         encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 BE":      encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16, no BOM": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-32":         encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			writeFile(t, "saved.lua", source)
			s := newSession(t, Options{Stdin: strings.NewReader(source), Modules: fstest.MapFS{"inner.lua": {Data: []byte(source)}}})
			s.L.SetGlobal("source", lua.LString(source))
			const want = "2136"
			for _, load := range []loader{s.Load, s.LoadEntry} {
				if got := s.finish(load([]byte(source), "test")); got != want {
					t.Errorf("got %s", got)
				}
			}
			for _, code := range []string{
				"loadstring(source)()", "loadfile('saved.lua')()", "dofile('saved.lua')", "dofile()", "require 'saved'", "require 'inner'",
				"load(coroutine.wrap(function() coroutine.yield(source) end))()",
			} {
				s.expect("return "+code, want)
			}
		})
	}
}

func TestSyntaxErrorsSayWhatToDo(t *testing.T) {
	s := newSession(t, Options{})
	for source, want := range map[string]string{
		"\nx = “a”":                    `2: unexpected curly quote “ (U+201C): type a straight quote (")`,
		"x = ‘a’":                      "1: unexpected curly quote ‘ (U+2018): type a straight quote (')",
		"x = \x93a\x94":                `1: unexpected curly quote “ (byte 0x93, U+201C in Windows-1252): type a straight quote (")`,
		"x = \"a”":                     `1: unfinished string near '"a”': it has the curly quote ” (U+201D): type a straight quote (")`,
		"x = −1":                       "1: unexpected Unicode minus sign − (U+2212): type a hyphen (-)",
		"x = 1e−3":                     "1: malformed number near '1e': it has the Unicode minus sign − (U+2212): type a hyphen (-)",
		"x =\u00a01":                   "1: unexpected no-break space (U+00A0): type an ordinary space",
		"λ = 1":                        "1: unexpected letter λ (U+03BB): names may use only A to Z, a to z, digits and _",
		"x = a != b":                   "1: unexpected exclamation mark ! (U+0021): Lua has ~= and not",
		"\x1bLuaQ":                     "1: unexpected escape character (U+001B): this is compiled Lua or a terminal's colour code, not source text",
		"x = 7 // 2":                   "1: syntax error near '/': comments start with --, and math.floor(a / b) divides to a whole number",
		"x = 2 ** 3":                   "1: syntax error near '*': a power is written a ^ b",
		"x += 1":                       "1: syntax error near '+': Lua has no +=; write x = x + 1",
		"if x = 1 then end":            "1: syntax error near '=': equality is written ==",
		"if x\nprint(1) end":           "2: syntax error near 'print': 'then' expected",
		"t = {\na = 1\nb = 2}":         "3: syntax error near 'b': is a comma missing before it?",
		"f({a = 1)":                    "1: syntax error near ')': '}' expected (to close '{' at line 1)",
		"m:evaluate(T=20)":             "1: syntax error near '=': named parameters go in braces; write evaluate{T = ...}",
		"function g() f(1, a = 2) end": "1: syntax error near '=': named parameters go in braces; write f{a = ...}",
		"function f(a = 1) end":        "1: syntax error near '='",
		"if (x = 1) then end":          "1: syntax error near '='",
		"f{over = ['T']}":              `1: syntax error near '[': a list is written in braces, as in {"T", "Z"}`,
		"f{'T': 20}":                   "1: syntax error near ':': a table is written {key = value}",
		"f{T: 20}":                     "1: syntax error near '20': a table is written {key = value}",
		"x = 3 # three":                "1: syntax error near '#': comments start with --",
		"print x":                      "1: syntax error near 'x': write print(...), with parentheses",
		"import dmg":                   `1: syntax error near 'dmg': dmg is there already, and other modules load by require "name"`,
		"def f(x): return x":           "1: syntax error near 'f': a function is written function f(x) return ... end",
		"f(lambda t: t)":               "1: syntax error near 't': a function is written function(x) return ... end",
		"goto continue":                "1: syntax error near 'continue': Lua 5.1 has no goto",
		"for i = 1, 2 do\nf()\n":       "2: 'end' expected (to close 'for' at line 1) near '<eof>'",
		"x = 1\n--[[\nunfinished":      "2: unfinished long comment near '<eof>'",
		"x = = 1\ny = “a”":             "1: syntax error near '='",
	} {
		s.expect(source, "error: test:"+want)
	}
}

func TestEntries(t *testing.T) {
	s := newSession(t, Options{})
	for _, step := range [][2]string{
		{"1 + 1, 'a'", "2 a"},
		{"= 3", "3"},
		{"local n = 1", ""},
		{"local function inc() n = n + 1 return inc end", ""},
		{"inc()(); n = n * 10", ""},
		{"n, _G.n, _G.inc", "30 nil nil"},
		{"local n = n + 1", ""}, // a new variable: inc keeps the old one
		{"inc() return n", "31"},
		{"local n = error('no', 0)", "error: no"},
		{"local kept = 1; error('late', 0); local lost = 2", "error: late"},
		{"lost = 5; do local inner = 1 end", ""},
		{"n, kept, _G.lost, inner", "31 1 5 nil"},
		{"local none", ""},
		{"none.x", "error: test:1: attempt to index local 'none' (a nil value)"},
		{"1 + )", "error: test:1: syntax error near ')'"},
	} {
		if got := s.finish(s.LoadEntry([]byte(step[0]), "test")); got != step[1] {
			t.Errorf("%s: got %q, want %q", step[0], got, step[1])
		}
	}
	if locals := s.Locals(); len(locals) != 4 || locals["n"] != lua.LNumber(31) {
		t.Errorf("locals: %v", locals)
	}
	s.expect("return n", "nil") // files do not see them
}

func TestIncomplete(t *testing.T) {
	s := newSession(t, Options{})
	for source, want := range map[string]bool{
		"#{1,": true, "#!/bin/dmgsh": false, "if x then": true, "x = {1,": true, "x = [[a": true, "--[[": true, "1 +": true, "x =": true, "function f()": true,
		"f(1,\n": true, "local": true, "x = 'a\\": true, "x = 'a\\\n": true, "repeat until": true, "for i = 1": true,
		"x": false, "": false, "x = 'ab": false, "x = 'ab\n": false, "x = )": false, "end": false, "if x then “": false, "x y": false,
	} {
		if _, err := s.LoadEntry([]byte(source), "test"); Incomplete(err) != want {
			t.Errorf("%q: %v", source, err)
		}
	}
}

func TestRequireAndArg(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "a;b")
	for name, text := range map[string]string{
		"near.lua": "count = (count or 0) + 1 return ...", "sub/init.lua": "return 'init'", "sub/deep.lua": "return 'deep'",
		"both.lua": "return 'disk'", "loop.lua": "require 'loop'", "flaky.lua": "assert(ready) return 'ready'", "bad.lua": "x = = 1",
	} {
		writeFile(t, filepath.Join(folder, name), text)
	}
	s := newSession(t, Options{Modules: fstest.MapFS{
		"both.lua":     {Data: []byte("return 'embedded'")},
		"dmg/tool.lua": {Data: []byte("return function() refuse() end")},
	}})
	s.L.Register("refuse", func(L *lua.LState) int { panic(errors.New("refused")) })
	s.SetScript(filepath.Join(folder, "main.lua"), []string{"x", "2"})
	s.expect("return #arg, arg[1], arg[2], arg[0]:sub(-8)", "2 x 2 main.lua")
	s.expect("return require 'near', require 'near', count, require 'sub', require 'sub.deep', require 'both'", "near near 1 init deep disk")
	s.expect("local ok = pcall(require, 'flaky') ready = true return ok, require 'flaky'", "false ready")
	s.expect("\nrequire 'dmg.tool'()", "error: test:2: refused")
	for name, want := range map[string]string{"loop": "requires itself", "absent": "module 'absent' not found", "bad": "bad.lua:1: syntax error"} {
		if got := s.run("require '" + name + "'"); !strings.Contains(got, want) {
			t.Errorf("%s: %s", name, got)
		}
	}
	if _, err := s.LoadFile(filepath.Join(folder, "absent.lua")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("missing file: %v", err)
	}
}

func TestFunctionsCanBeInspected(t *testing.T) {
	s := newSession(t, Options{})
	s.run("local k = 1\nt = {}\nfunction t:m(x)\nlocal function a() end local b = function() end return k * x end k = 2")
	method := s.L.GetField(s.L.GetGlobal("t"), "m").(*lua.LFunction)
	tree := Source(method.Proto)
	if tree.Line() != 3 || !slices.Equal(tree.ParList.Names, []string{"self", "x"}) {
		t.Errorf("line %d, parameters %v", tree.Line(), tree.ParList.Names)
	}
	if !IsLocalFunction(tree.Stmts[0].(*ast.LocalAssignStmt)) || IsLocalFunction(tree.Stmts[1].(*ast.LocalAssignStmt)) {
		t.Error("local functions are confused")
	}
	if name, _ := StdName(s.L.GetField(s.L.GetGlobal("math"), "exp").(*lua.LFunction)); name != "math.exp" {
		t.Errorf("math.exp is called %q", name)
	}
}
