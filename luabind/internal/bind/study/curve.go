package study

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/table"
)

func GridKeys(overDoc string) []api.Param {
	return slices.Concat(varyingKeys(overDoc), []api.Param{luamodel.MethodParam()},
		runKeys(api.Param{Name: "cycles", Kind: api.Whole(100, mostCycles), Doc: "how many units to simulate; by default 100,000"}))
}

func CurveKeys() []api.Param { return GridKeys("the trigger to vary; by default T") }

func curveFuncs() []api.Func {
	return []api.Func{
		{
			Name:    "model:curve",
			Summary: "The cost rate against one trigger, from one pass over the same histories.",
			Doc: "The columns are the trigger, rate, se, and lo and hi of the 95% band. " +
				"Without a discount there are also mean_time and p_failure. Where few cycles fail, hi allows for those that chance may have hidden.",
			Keys:    CurveKeys(),
			Returns: "dmg.table",
			Example: parts.ExampleModel + `print(m:curve{T = {10, 15, 20, 25}})
print(m:curve{over = "Z", T = 24, points = 5})`,
			Run: func(c *api.Call) lua.LValue { return data.NewTable(c, curveTable(curveOf(c))) },
		},
		{
			Name:    "model:surface",
			Summary: "The cost rate on a grid of up to three triggers, for any number of failure costs, from one pass.",
			Doc: "There is a row for each policy, with its triggers and rate, and with failure_cost if several are given. " +
				"The least of many noisy rates is biased low, so evaluate a winner on another seed.",
			Keys: append(GridKeys("the triggers to vary; by default T and Z"),
				api.Param{Name: "failure_costs", Kind: api.ListOf(api.NonNegative, "a list of costs"), Doc: "price the grid at each of these, in place of the model's"},
				api.Param{Name: "best", Kind: api.Bool, Doc: "keep only the cheapest row for each failure cost"},
			),
			Returns: "dmg.table",
			Example: parts.ExampleModel + `print(m:surface{T = {20, 25}, Z = {18, 21, 24}})
print(m:surface{over = {"T", "Z"}, failure_costs = {2, 6, 20}, best = true})`,
			Run: func(c *api.Call) lua.LValue {
				return data.NewTable(c, surfaceTable(c, PriceGrid(c, AxesOf(c, "T", "Z"))))
			},
		},
	}
}

// curveOf answers a call with curveKeys.
func curveOf(c *api.Call) CostGrid {
	axes := AxesOf(c, "T")
	if len(axes) > 1 {
		c.Failf("a curve varies one trigger, but got %s and %s; use surface", axes[0].Trigger, axes[1].Trigger)
	}
	g := PriceGrid(c, axes)
	g.vetCheapest(c, g.model.Costs.Failure)
	return g
}

func curveTable(g CostGrid) *table.Table {
	rows := data.NewRows(g.Seed, g.Axes[0].Trigger, "rate", "se", "lo", "hi", "mean_time", "p_failure")
	for _, p := range g.Points {
		lo, hi := p.Band()
		rows.Add(p.At[0], p.Rate, p.se, lo, hi, p.meanTime, p.pFailure)
	}
	if g.model.Discount > 0 {
		rows.Columns = rows.Columns[:len(rows.Columns)-2]
	}
	return rows.Table
}

func surfaceTable(c *api.Call, g CostGrid) *table.Table {
	const mostRows = 2_000_000
	costs := c.Numbers("failure_costs")
	if costs == nil {
		costs = []float64{g.model.Costs.Failure}
	}
	if !c.Bool("best") && len(costs)*len(g.Points) > mostRows {
		c.Failf("the table would have over %s rows; use fewer values, or best = true", format.Thousands(mostRows))
	}
	g.vetCheapest(c, slices.Max(costs)) // the dearest failures are the rarest
	names := []string{"failure_cost"}
	for _, a := range g.Axes {
		names = append(names, a.Trigger)
	}
	rows := data.NewRows(g.Seed, append(names, "rate")...)
	for _, cost := range costs {
		c.Check(c.Context().Err())
		points := g.Points
		if c.Bool("best") {
			points = []GridPoint{g.cheapest(cost)}
		}
		for _, p := range points {
			cells := []any{cost}
			for _, x := range p.At {
				cells = append(cells, x)
			}
			rows.Add(append(cells, g.rateAt(p, cost))...)
		}
	}
	if !c.Has("failure_costs") {
		rows.Columns = rows.Columns[1:]
	}
	return rows.Table
}
