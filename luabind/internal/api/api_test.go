package api

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/lua51"
)

var errHuge = errors.New("raise Options.MaxShocks")

var shape = NewRecord(Type{Name: "shape", Noun: "a shape", Fields: []Param{{Name: "area"}, {Name: "colour"}}})

var square = Func{
	Name: "dmg.square",
	Keys: []Param{
		{Name: "side", Kind: Positive, Required: true, Doc: "its side"},
		{Name: "border", Kind: Table, Keys: []Param{{Name: "width", Kind: NonNegative, Default: lua.LNumber(0)}}},
	},
	Run: func(c *Call) lua.LValue {
		side := c.Number("side") + 2*c.Sub("border").Number("width")
		if side > 1000 {
			c.Check(errHuge)
		}
		if side > 100 {
			c.Warnf("check it with model.Simulate")
		}
		t := shape.New(c)
		t.RawSetString("area", lua.LNumber(side*side))
		return t
	},
}

// unread fails the test that makes the package read its script.
type unread struct{}

func (unread) Open(string) (fs.File, error) { return nil, errors.New("the script was read") }

func TestMain(m *testing.M) {
	Declare(Module{
		Types: []*Type{shape.Type}, Funcs: []Func{square}, Kit: Kit,
		Scripts: []Script{
			{FS: os.DirFS("testdata"), Path: "shapes.lua", Setup: "-- setup\n", Names: []string{"dmg.tiles", "shape:ratio"}},
			{FS: unread{}, Path: "unread.lua", Names: []string{"shape:never"}},
		},
	})
	m.Run()
}

// run returns the first result of source, and its warnings.
func run(t *testing.T, source string) (result string, warnings []string, err error) {
	t.Helper()
	state := lua51.New(lua51.Options{})
	(&Session{Warn: func(message string) { warnings = append(warnings, message) }}).Open(state.L)
	chunk, err := state.Load([]byte(source), "user.lua")
	if err != nil {
		t.Fatal(err)
	}
	values, err := state.Call(t.Context(), chunk)
	return append(values, lua.LNil)[0].String(), warnings, err
}

func TestCalls(t *testing.T) {
	for source, want := range map[string]string{
		"return dmg.square{side = 2, border = {width = 1}}.area":    "16",
		"return dmg.square{side = 2}.colour":                        "nil",
		"return dmg.square{side = 2}.unrelated, dmg.unrelated":      "nil",
		"return dmg.tiles(3, {side = 2})":                           "12",
		`return dmg.tiles(3, {side = 2, cut = "half"})`:             "6",
		"return dmg.square{side = 4}:ratio(dmg.square{side = 2})":   "4",
		`math, select = 1, "mine"; return dmg.tiles(1, {side = 3})`: "9",
	} {
		if got, warnings, err := run(t, source); got != want || err != nil || warnings != nil {
			t.Errorf("%s: got %s, %q, %v; want %s", source, got, warnings, err, want)
		}
	}
}

func TestSlips(t *testing.T) {
	for source, want := range map[string]string{
		"dmg.square{}":                              "dmg.square: side is missing (its side); give a finite number above 0",
		"dmg.square{sied = 1}":                      `dmg.square: unknown key "sied"; did you mean "side"?`,
		`dmg.square{side = "2"}`:                    `dmg.square: side must be a finite number above 0, got the string "2"; convert it with tonumber`,
		"dmg.square{side = 0/0}":                    "dmg.square: side must be a finite number above 0, got nan",
		"dmg.square{2}":                             "dmg.square: parameters go by name, not by position",
		"dmg.square(2)":                             "dmg.square: parameters go by name, in braces",
		"dmg.square({side = 1}, 2)":                 "dmg.square: got an argument too many, 2",
		"dmg:square{side = 1}":                      "dmg.square: call it with a dot, not a colon",
		"dmg.square{side = 1, border = {width=-1}}": "dmg.square: border.width must be",
		"dmg.squar{}":                               `dmg: unknown name "squar"; did you mean "square"?`,
		"print(dmg.square{side = 1}.aera)":          `shape: unknown field or method "aera"; did you mean "area"?`,
		"dmg.tiles(1, {})":                          "dmg.tiles: side is missing (of one tile)",
		"dmg.tiles(0.5, {side = 1})":                "dmg.tiles: count must be a whole number",
		`dmg.tiles(1, {side = 1, cut = "hlaf"})`:    `dmg.tiles: cut must be "whole" or "half", got the string "hlaf"; did you mean "half"?`,
		"dmg.tiles(101, {side = 1})":                "dmg.tiles: too many tiles",
		"dmg.tiles(1, {side = 2000})":               "dmg.tiles: raise max_shocks",
		"dmg.square{side = 1}:ratio(2)":             "shape:ratio: other must be a shape, got 2",
		"dmg.square{side = 1}.ratio(2)":             "shape:ratio: call it on a shape with a colon",
	} {
		if _, _, err := run(t, "\n"+source); err == nil || !strings.HasPrefix(err.Error(), "user.lua:2: "+want) {
			t.Errorf("%s: got %v, want %s", source, err, want)
		}
	}
}

func TestErrorKeepsItsCause(t *testing.T) {
	if _, _, err := run(t, "dmg.tiles(1, {side = 2000})"); !errors.Is(err, errHuge) {
		t.Errorf("got %v", err)
	}
}

func TestWarningNamesTheUsersCall(t *testing.T) {
	_, got, err := run(t, "dmg.tiles(1, {side = 200})\npcall(dmg.tiles, 101, {side = 1})\ndmg.square{side = 200}")
	want := []string{`user.lua:1: dmg.tiles: check it with method = "simulate"`, `user.lua:3: dmg.square: check it with method = "simulate"`}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestScriptDescribesItsFunction(t *testing.T) {
	f := funcs["dmg.tiles"].described()
	if f.Usage() != "dmg.tiles(count, {side = ..., border = ..., ...})" || f.Summary == "" || !strings.HasPrefix(f.Example, "-- setup\nprint") {
		t.Errorf("got %s: %+v", f.Usage(), f)
	}
	if square.Keys[0].Doc != "its side" {
		t.Error("the script changed the keys that it took over")
	}
}
