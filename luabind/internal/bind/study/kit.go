package study

import (
	"cmp"
	"context"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
	"dmgsh/engine/study"
	"dmgsh/internal/numeric"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	luamodel "dmgsh/luabind/internal/bind/model"
)

// kit gives the Lua in stdlib what the public methods do not.
var kit = []api.Func{
	{
		Name: "model:compare", Summary: "Compares the listed policies.",
		Items: &api.Param{Name: "policy", Kind: api.Table,
			Doc: "a result, or a table of triggers, which may also hold a `name` and, to be optimised first, `over`"},
		Keys: append([]api.Param{luamodel.MethodParam(), replicatesParam}, sampleKeys()...), Run: compare,
	},
	{
		Name: "model:is_lifetime", Summary: "Says whether the model states a lifetime, in place of shocks and strength.",
		Run: func(c *api.Call) lua.LValue { return lua.LBool(isLifetimeModel(c)) },
	},
	{
		Name: "model:axes", Summary: "Gives the axes that a curve or a surface would have, and the text of its fixed triggers if any.",
		Args: []api.Param{{Name: "usual", Kind: api.Strings}}, Keys: gridKeys(""), Run: axes,
	},
	{
		Name: "model:units", Summary: "Gives histories with their strengths, and whether all share one curve.",
		Keys: historiesKeys, Run: units,
	},
	{
		Name: "model:limits", Summary: "Gives the curves of total against age at which a table of waits replaces, for a few times since the last shock.",
		Args: []api.Param{{Name: "rule", Kind: api.Table}, {Name: "oldest", Kind: api.NonNegative}}, Run: limits,
	},
	{
		Name: "lifetime:interval", Summary: "Gives the ends of the 95% interval of a simulated survival.",
		Args: []api.Param{{Name: "t", Kind: api.Real}},
		Run: func(c *api.Call) lua.LValue {
			lo, hi := livesClass.Self(c).curve.(*sim.Lives).SurvivalInterval(c.Number("t"))
			return luamodel.NewInterval(c, lo, hi)
		},
	},
}

func axes(c *api.Call) lua.LValue {
	grid, list := gridOf(c, c.Strings("usual")...), c.L.NewTable()
	filled := solveStudy(c, func(ctx context.Context, m model.Model, g study.Grid, o study.Options) ([]study.Axis, error) {
		return study.FillAxes(ctx, m, g.Base, g.Axes, o)
	}, grid)
	for k, a := range filled {
		info, given := a.Trigger.Info(), grid.Axes[k]
		if given.Values != nil {
			a.Bounds.Lo, a.Bounds.Hi = a.Values[0], a.Values[len(a.Values)-1]
		}
		list.Append(field.Set(c.L.NewTable(),
			field.Of("trigger", lua.LString(a.Trigger)), field.Of("label", lua.LString(cmp.Or(info.Label, string(a.Trigger)))),
			field.Of("whole", lua.LBool(info.Measures == model.Shocks)), field.Number("never", a.Trigger.Never()),
			field.Of("range", api.NewList(c.L, a.Bounds.Lo, a.Bounds.Hi)), field.Of("given", lua.LBool(given.Values != nil || given.Bounds.Hi > 0)),
		))
	}
	if fixed := grid.Base.String(); fixed != (model.Policy{}).String() {
		c.Also(lua.LString(fixed))
	}
	return list
}

func limits(c *api.Call) lua.LValue {
	waits, oldest, list := luamodel.ToWaits(c, c.Table("rule")), c.Number("oldest"), c.L.NewTable()
	for k, since := range luamodel.SinceValues(waits) {
		if k == 1 || k > 4 || since >= oldest { // four curves are enough
			continue
		}
		ages, totals := numeric.Spaced(since, oldest, 120, false), []float64{}
		for _, age := range ages {
			totals = append(totals, waits.Limit(age, since))
		}
		list.Append(field.Set(c.L.NewTable(),
			field.Number("since", since), field.Of("x", api.NewList(c.L, ages...)), field.Of("y", api.NewList(c.L, totals...))))
	}
	return list
}

func units(c *api.Call) lua.LValue {
	path := func(readings []sim.Reading) lua.LValue {
		x, y := c.L.NewTable(), c.L.NewTable()
		for _, r := range readings {
			x.Append(lua.LNumber(r.Age))
			y.Append(lua.LNumber(r.Value))
		}
		return field.Set(c.L.NewTable(), field.Of("x", x), field.Of("y", y))
	}
	list := c.L.NewTable()
	histories := historiesOf(c)
	for _, h := range histories {
		steps := c.L.NewTable()
		for _, s := range h.Steps {
			steps.Append(field.Set(c.L.NewTable(),
				field.Of("event", lua.LString(s.Event)), field.Number("age", s.Age), field.Number("total", s.Total), field.Number("reading", s.Reading)))
		}
		list.Append(field.Set(c.L.NewTable(),
			field.Of("steps", steps), field.Of("strength", path(h.Strength)),
			field.Number("age", h.End), field.Of("cause", lua.LString(h.Cause)),
		))
	}
	_, shared := luamodel.Class.Self(c).Build(c).Strength.(strength.Curve)
	c.Also(lua.LBool(shared && !histories[0].Coupled))
	return list
}
