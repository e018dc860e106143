package study

import (
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/study"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
)

// gridKeys say which triggers vary, over what, and which stay fixed.
func gridKeys(overDoc string) []api.Param {
	keys := append([]api.Param{overParam(overDoc)}, luamodel.PolicyKeys()...)
	for _, t := range model.Triggers() {
		p := &keys[slices.Index(api.Names(keys), string(t))]
		p.Kind = api.Either(p.Kind, api.ListOf(luamodel.NumberKind(t), "a list of values"))
		p.Doc += "; a list makes it vary"
	}
	keys = append(keys,
		boundsParam("the ranges of the triggers in over; by default those that units reach"),
		api.Param{Name: "points", Kind: api.Whole(2, 100_000), Default: lua.LNumber(study.DefaultPoints), Doc: "how many values of each trigger in over"},
		luamodel.MethodParam(),
	)
	return append(keys, runKeys(api.Param{Name: "cycles", Kind: api.Whole(100, mostCycles), Doc: "how many units to simulate; by default 100,000"})...)
}

// gridOf reads gridKeys. usual are the triggers to vary if the call names none.
func gridOf(c *api.Call, usual ...string) study.Grid {
	over := c.Strings("over")
	for _, name := range luamodel.TriggerNames() {
		if c.Table(name) != nil {
			over = append(over, name)
		}
	}
	if over == nil {
		over = usual
		if m := luamodel.Class.Self(c); len(over) > 1 && m["arrivals"] == nil && m["sources"] == nil && m["wear"] == nil && m["strength"] != nil {
			over = []string{"T", "margin"} // there is no damage for Z to watch
		}
	}
	grid, bounds := study.Grid{Base: luamodel.ToPolicy(c)}, boundsOf(c)
	for k, name := range over {
		if slices.Contains(over[:k], name) {
			continue
		}
		if c.Has(name) && (c.Table(name) == nil || len(c.List(name)) == 0) {
			c.Failf("%s is to vary, so it must be a list of values or left out, got %s", name, format.Brief(c.Value(name)))
		}
		grid.Axes = append(grid.Axes, study.Axis{
			Trigger: model.Trigger(name), Values: c.Numbers(name), Bounds: bounds[optimize.Trigger(name)], Points: c.Int("points"),
		})
	}
	for _, name := range c.Sub("bounds").Given() {
		hi := bounds[optimize.Trigger(name)].Hi
		if !slices.Contains(over, name) || c.Has(name) || math.IsInf(hi, 1) || hi == 0 {
			c.Failf("bounds.%s must be a finite range, of a trigger in over that has no list; got %s", name, format.Brief(c.Sub("bounds").Value(name)))
		}
	}
	return grid
}
