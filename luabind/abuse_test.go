package luabind

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
)

// TestAbuse takes the call in each function's example and spoils one argument at
// a time. Each call must give a clear error or an answer with no NaN, or else
// stop promptly at its time limit. DMGSH_LONG=1 lets slow calls go further, and
// also puts what they return to use.
func TestAbuse(t *testing.T) {
	for _, f := range api.Funcs() {
		t.Run(f.Name, func(t *testing.T) {
			a := newAbuser(t, f)
			for k := range a.args {
				a.spoil(fmt.Sprintf("argument %d", k+1), func(v lua.LValue) []lua.LValue {
					return slices.Concat(a.args[:k], []lua.LValue{v}, a.args[k+1:])
				})
			}
			if f.TakesTable() {
				last := len(a.args) - 1
				a.spoilKeys("", a.args[last], f.Keys, func(keys lua.LValue) []lua.LValue { return append(a.args[:last:last], keys) })
			}
		})
	}
}

type abuser struct {
	*harness
	t       *testing.T
	f       *api.Func
	args    []lua.LValue // of a good call, with the object of a method first
	hostile *lua.LTable
	driver  lua.LValue
	limit   time.Duration
	long    bool
}

func newAbuser(t *testing.T, f *api.Func) *abuser {
	a := &abuser{harness: newHarness(t, Config{Workers: 1}), t: t, f: f, limit: 2 * time.Millisecond}
	a.long = os.Getenv("DMGSH_LONG") != ""
	if a.long {
		a.limit = 300 * time.Millisecond
	}
	if err := a.RunFile(a.ctx, filepath.Join(testdata, "lib", "abuse.lua")); err != nil {
		t.Fatal(err)
	}
	a.hostile, a.driver = a.state.L.GetGlobal("hostile").(*lua.LTable), a.state.L.GetGlobal("drive")
	a.captureCall()
	return a
}

// captureCall runs the example up to its call of the function.
func (a *abuser) captureCall() {
	original, captured := *a.f, errors.New("captured")
	defer func() { *a.f = original }()
	a.f.Shortcut = nil
	a.f.Run = func(c *api.Call) lua.LValue {
		count := len(a.f.Args)
		if c.Self != nil {
			count++
		}
		for k := range count {
			a.args = append(a.args, c.L.Get(k+1))
		}
		if a.f.TakesTable() {
			keys := c.L.Get(count + 1)
			if slices.Contains(api.Names(a.f.Keys), "cycles") {
				keys = a.with(keys, "cycles", lua.LNumber(100))
			}
			a.args = append(a.args, keys)
		}
		panic(captured)
	}
	if err := a.RunString(a.ctx, "example", a.f.Example); !errors.Is(err, captured) {
		a.t.Fatalf("the example did not get to its call: %v", err)
	}
}

// with copies a table of keys and sets one.
func (a *abuser) with(keys lua.LValue, name string, v lua.LValue) lua.LValue {
	changed := a.state.L.NewTable()
	if t, ok := keys.(*lua.LTable); ok {
		changed = field.CopyTo(a.state.L, t, 1).(*lua.LTable)
	}
	changed.RawSetString(name, v)
	return changed
}

func (a *abuser) spoilKeys(path string, good lua.LValue, keys []api.Param, argsWith func(lua.LValue) []lua.LValue) {
	for _, p := range keys {
		withKey := func(v lua.LValue) []lua.LValue {
			changed := a.with(good, p.Name, v)
			if p.Name == "precision" {
				changed = a.with(changed, "cycles", lua.LNil)
			}
			return argsWith(changed)
		}
		a.spoil(path+p.Name, withKey)
		inner := lua.LNil
		if t, ok := good.(*lua.LTable); ok {
			inner = t.RawGetString(p.Name)
		}
		a.spoilKeys(path+p.Name+".", inner, p.Keys, withKey)
	}
}

func (a *abuser) spoil(what string, argsWith func(lua.LValue) []lua.LValue) {
	values, _ := api.List(a.hostile)
	for _, v := range append(values, lua.LNil) {
		const hang = 20 * time.Second
		watchdog := time.AfterFunc(hang, func() {
			debug.SetTraceback("all")
			panic(fmt.Sprintf("%s ignores its time limit, given %s = %s", a.f.Name, what, format.Brief(v)))
		})
		if fault := a.try(argsWith(v)); fault != "" {
			a.t.Errorf("%s = %s: %s", what, format.Brief(v), fault)
		}
		watchdog.Stop()
	}
}

func (a *abuser) try(args []lua.LValue) (fault string) {
	ctx, cancel := context.WithTimeout(a.t.Context(), a.limit)
	defer cancel()
	a.stdout.Reset()
	owner := lua.LNil
	if a.f.Owner() != nil {
		owner = a.args[0]
	}
	results, err := a.state.Call(ctx, a.driver, append([]lua.LValue{lua.LString(a.f.Name), owner, lua.LBool(a.long)}, args...)...)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
	case err != nil:
		message := err.Error()
		if !strings.Contains(message, ":") || strings.Contains(message, "internal error") || strings.Contains(message, "%!") {
			return message
		}
	case a.f.Name != "dmg.quietly": // which returns whatever its function does
		return a.nanIn(results[0], "the result", 4)
	}
	return ""
}

// nanIn says where v holds a NaN. In a table of columns NaN is an empty cell,
// which only the engine's rates and errors may never be.
func (a *abuser) nanIn(v lua.LValue, path string, depth int) (fault string) {
	if x, ok := v.(lua.LNumber); ok && math.IsNaN(float64(x)) {
		return path + " is NaN"
	}
	if depth == 0 {
		return ""
	}
	for _, name := range api.FieldNames(v) {
		fault += a.nanIn(a.session.Field(a.state.L, v, name), path+"."+name, depth-1)
	}
	if t, ok := v.(*lua.LTable); ok {
		isColumns := api.TypeOf(t) == data.Table.Type
		t.ForEach(func(key, item lua.LValue) {
			mayBeEmpty := isColumns && (a.f.Owner() != luamodel.Class.Type || slices.Contains(luamodel.TriggerNames(), key.String()))
			if fault == "" && !mayBeEmpty {
				fault = a.nanIn(item, path+"."+key.String(), depth-1)
			}
		})
	}
	return fault
}
