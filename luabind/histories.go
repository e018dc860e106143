package luabind

import (
	"context"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/table"
)

const mostHistories = 10_000

func historiesKeys() []api.Param {
	return slices.Concat(policyOrKeys(), runKeys(
		api.Param{Name: "units", Kind: api.Whole(1, mostHistories), Default: lua.LNumber(10), Doc: "how many units"},
	))
}

func init() {
	api.Declare(api.Func{
		Name:    "model:histories",
		Summary: "The lives of a few units: the first that evaluate would see on that seed.",
		Doc: "Each shock is a row with event \"shock\", and so is the end of each life, with event \"failure\", \"T\", \"N\" or \"Z\". " +
			"The columns are unit, event, shock (how many so far), time, size (of this shock) and total.",
		Keys:    historiesKeys(),
		Returns: "dmg.table",
		Example: exampleModel + "print(m:histories{units = 2, N = 4})",
		Run:     func(c *api.Call) lua.LValue { return newTable(c, historiesTable(historiesOf(c), c.Seed())) },
	})
}

// historiesOf answers a call with historiesKeys.
func historiesOf(c *api.Call) []sim.History {
	if isLifetimeModel(c) {
		c.Failf("a lifetime model has no shocks or damage to follow; draw lives with m.lifetime:sample(rng)")
	}
	policy, units := toPolicy(givenPolicy(c)), c.Int("units")
	return solve(c, func(ctx context.Context, m model.Model, o sim.Options) ([]sim.History, error) {
		o.Cycles = units
		return sim.Histories(ctx, m, policy, o)
	})
}

func historiesTable(histories []sim.History, seed uint64) *table.Table {
	rows := newRows(&seed, "unit", "event", "shock", "time", "size", "total")
	for k, h := range histories {
		unit, total := float64(k+1), 0.0
		for i, shock := range h.Shocks {
			rows.add(unit, "shock", float64(i+1), shock.Age, shock.Value-total, shock.Value)
			total = shock.Value
		}
		rows.add(unit, h.Cause, float64(len(h.Shocks)), h.End, 0.0, total)
	}
	return rows.Table
}
