package study

import (
	"context"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/table"
)

const mostHistories = 10_000

var historiesKeys = slices.Concat(luamodel.PolicyOrKeys(), runKeys(
	api.Param{Name: "units", Kind: api.Whole(1, mostHistories), Default: lua.LNumber(10), Doc: "how many units"},
))

var historiesFuncs = []api.Func{{
	Name:    "model:histories",
	Summary: "The lives of a few units: the first that evaluate would see on that seed.",
	Doc: `Each "shock", "inspection" and "repair" is a row with that event, and so is the end of each life: "failure", "T", "N", "Z" or "rule". ` +
		`A hidden failure begins at a row "down". ` +
		"The columns are unit, event, shock (how many so far), time, size (what the event added to the total), total and, with inspections, reading.",
	Keys:    historiesKeys,
	Returns: "dmg.table",
	Example: parts.ExampleModel + "print(m:histories{units = 2, N = 4})",
	Run:     func(c *api.Call) lua.LValue { return data.NewTable(c, historiesTable(historiesOf(c), c.Seed())) },
}}

// historiesOf answers a call with historiesKeys.
func historiesOf(c *api.Call) []sim.History {
	policy, units := luamodel.ToPolicy(luamodel.GivenPolicy(c)), c.Int("units")
	if isLifetimeModel(c) && luamodel.Class.Self(c)["repairs"] == nil && policy.Rule == nil && !model.InspectionInterval.Fires(policy) {
		c.Failf("a lifetime model has no shocks or damage to follow; draw lives with m.lifetime:sample(rng)")
	}
	histories := Solve(c, func(ctx context.Context, m model.Model, o sim.Options) ([]sim.History, error) {
		o.Cycles = units
		return sim.Histories(ctx, m, policy, o)
	})
	c.Warn(histories[0].Doubts...)
	return histories
}

func historiesTable(histories []sim.History, seed uint64) *table.Table {
	rows := data.NewRows(&seed, "unit", "event", "shock", "time", "size", "total", "reading")
	inspected := false
	for k, h := range histories {
		unit, last := float64(k+1), sim.Step{}
		for _, step := range h.Steps {
			reading := math.NaN() // an empty cell
			if step.Event == "inspection" {
				reading, inspected = step.Reading, true
			}
			if step.Event != "wear" {
				rows.Add(unit, step.Event, float64(step.Shocks), step.Age, step.Total-last.Total, step.Total, reading)
			}
			last = step
		}
		rows.Add(unit, h.Cause, float64(last.Shocks), h.End, 0.0, last.Total, math.NaN())
	}
	if !inspected {
		rows.Columns = rows.Columns[:len(rows.Columns)-1]
	}
	return rows.Table
}
