package study

import (
	"context"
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

func historiesKeys() []api.Param {
	return slices.Concat(luamodel.PolicyOrKeys(), runKeys(
		api.Param{Name: "units", Kind: api.Whole(1, mostHistories), Default: lua.LNumber(10), Doc: "how many units"},
	))
}

func historiesFuncs() []api.Func {
	return []api.Func{{
		Name:    "model:histories",
		Summary: "The lives of a few units: the first that evaluate would see on that seed.",
		Doc: "Each shock is a row with event \"shock\", and so is the end of each life, with event \"failure\", \"T\", \"N\" or \"Z\". " +
			"The columns are unit, event, shock (how many so far), time, size (of this shock) and total.",
		Keys:    historiesKeys(),
		Returns: "dmg.table",
		Example: parts.ExampleModel + "print(m:histories{units = 2, N = 4})",
		Run:     func(c *api.Call) lua.LValue { return data.NewTable(c, historiesTable(historiesOf(c), c.Seed())) },
	}}
}

// historiesOf answers a call with historiesKeys.
func historiesOf(c *api.Call) []sim.History {
	if isLifetimeModel(c) {
		c.Failf("a lifetime model has no shocks or damage to follow; draw lives with m.lifetime:sample(rng)")
	}
	policy, units := luamodel.ToPolicy(luamodel.GivenPolicy(c)), c.Int("units")
	histories := Solve(c, func(ctx context.Context, m model.Model, o sim.Options) ([]sim.History, error) {
		o.Cycles = units
		return sim.Histories(ctx, m, policy, o)
	})
	c.WarnAll(histories[0].Warnings)
	return histories
}

func historiesTable(histories []sim.History, seed uint64) *table.Table {
	rows := data.NewRows(&seed, "unit", "event", "shock", "time", "size", "total")
	for k, h := range histories {
		unit, total := float64(k+1), 0.0
		for i, shock := range h.Shocks {
			rows.Add(unit, "shock", float64(i+1), shock.Age, shock.Value-total, shock.Value)
			total = shock.Value
		}
		rows.Add(unit, h.Cause, float64(len(h.Shocks)), h.End, 0.0, total)
	}
	return rows.Table
}
