package study

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/study"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/bind/parts"
)

var curveFuncs = []api.Func{
	{
		Name:    "model:curve",
		Summary: "The cost rate against one trigger, from one pass over the same histories.",
		Doc: "The columns are the trigger, rate, se, and lo and hi of the 95% band. " +
			"Without a discount there are also mean_time and p_failure. Where few cycles fail, hi allows for those that chance may have hidden.",
		Keys:    gridKeys("the trigger to vary; by default T"),
		Returns: "dmg.table",
		Example: parts.ExampleModel + `print(m:curve{T = {10, 15, 20, 25}})
print(m:curve{over = "Z", T = 24, points = 5})`,
		Run: curve,
	},
	{
		Name:    "model:surface",
		Summary: "The cost rate on a grid of up to three triggers, for any number of failure costs, from one pass.",
		Doc: "There is a row for each policy, with its triggers and rate, and with failure_cost if several are given. " +
			"The least of many noisy rates is biased low, so evaluate a winner on another seed.",
		Keys: append(gridKeys("the triggers to vary; by default T and Z"),
			api.Param{Name: "failure_costs", Kind: api.ListOf(api.NonNegative, "a list of costs"), Doc: "price the grid at each of these, in place of the model's"},
			api.Param{Name: "best", Kind: api.Bool, Doc: "keep only the cheapest row for each failure cost"},
		),
		Returns: "dmg.table",
		Example: parts.ExampleModel + `print(m:surface{T = {20, 25}, Z = {18, 21, 24}})
print(m:surface{over = {"T", "Z"}, failure_costs = {2, 6, 20}, best = true})`,
		Run: surface,
	},
}

func curve(c *api.Call) lua.LValue {
	grid := gridOf(c, "T")
	trigger := grid.Axes[0].Trigger
	if len(grid.Axes) > 1 {
		c.Failf("a curve varies one trigger, but got %s and %s; use surface", trigger, grid.Axes[1].Trigger)
	}
	rates := solveStudy(c, study.Surface, grid)
	c.Warn(rates.Doubts...)
	rows := data.NewRows(data.SeedOf(rates.Method, c.Seed()), string(trigger), "rate", "se", "lo", "hi", "mean_time", "p_failure")
	for _, p := range rates.Points {
		rows.Add(trigger.Get(p.Policy), p.Rate, p.SE, p.CI[0], p.CI[1], p.MeanTime, p.PFailure)
	}
	if isDiscounted(c) {
		rows.Columns = rows.Columns[:len(rows.Columns)-2]
	}
	return data.NewTable(c, rows.Table)
}

func surface(c *api.Call) lua.LValue {
	const mostRows = 2_000_000
	grid := gridOf(c, "T", "Z")
	grid.FailureCosts = c.Numbers("failure_costs")
	rates := solveStudy(c, study.Surface, grid)
	if !c.Bool("best") && len(rates.FailureCosts)*len(rates.Points) > mostRows {
		c.Failf("the table would have over %s rows; use fewer values, or best = true", format.Thousands(mostRows))
	}
	c.Warn(rates.Doubts...)
	names := []string{"failure_cost"}
	for _, a := range rates.Axes {
		names = append(names, string(a.Trigger))
	}
	rows := data.NewRows(data.SeedOf(rates.Method, c.Seed()), append(names, "rate")...)
	for k, cost := range rates.FailureCosts {
		c.Check(c.Context().Err())
		points := rates.Points
		if c.Bool("best") {
			points = []study.Point{rates.Cheapest(k)}
		}
		for _, p := range points {
			cells := []any{cost}
			for _, a := range rates.Axes {
				cells = append(cells, a.Trigger.Get(p.Policy))
			}
			rows.Add(append(cells, rates.Rate(p, k))...)
		}
	}
	if !c.Has("failure_costs") {
		rows.Columns = rows.Columns[1:]
	}
	return data.NewTable(c, rows.Table)
}
