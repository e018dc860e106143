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

const mostPeriods = 10_000

var projectFuncs = []api.Func{{
	Name:    "model:project",
	Summary: "The replacements, failures and cost to expect in each period of a finite horizon.",
	Doc: "It starts with new units. Each row has period, from, to, replacements (failures included), failures and cost; " +
		"the standard error of each, as in cost_se; and cost_sd, how far the real cost may stray. " +
		"There are also present_cost, inspections and repairs where they apply. For the horizon as a whole, ask for one period.",
	Keys: slices.Concat([]api.Param{
		{Name: "horizon", Kind: api.Positive, Required: true, Doc: "how far ahead to look"},
		{Name: "periods", Kind: api.Whole(1, mostPeriods), Default: lua.LNumber(10), Doc: "into how many equal parts to cut it"},
		{Name: "fleet", Kind: api.Count, Default: lua.LNumber(1), Doc: "how many independent units are in service"},
		{Name: "arrivals", Kind: api.Choice("restart", "calendar"), Default: lua.LString("restart"),
			Doc: "whether shocks start afresh with each new unit, or run on in calendar time; for Poisson arrivals it is all one"},
	}, luamodel.PolicyOrKeys(), runKeys(cyclesParam("how many times to simulate the horizon; by default 10,000"))),
	Returns: "dmg.table",
	Example: parts.ExampleModel + "print(m:project{horizon = 100, periods = 5, fleet = 40, T = 22, Z = 20})",
	Run:     project,
}}

func project(c *api.Call) lua.LValue {
	policy := luamodel.ToPolicy(luamodel.GivenPolicy(c))
	horizon := sim.Horizon{
		Length: c.Number("horizon"), Periods: c.Int("periods"), Fleet: c.Int("fleet"), Calendar: c.String("arrivals") == "calendar",
	}
	p := Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (sim.Projection, error) {
		return sim.Project(ctx, m, policy, horizon, o)
	})
	c.Warn(p.Doubts...)
	unused := map[string]bool{
		"present_cost": !isDiscounted(c),
		"inspections":  !model.InspectionInterval.Fires(policy) && policy.Rule == nil,
		"repairs":      luamodel.Class.Self(c)["repairs"] == nil,
	}
	return data.NewTable(c, projectionTable(p, unused))
}

func projectionTable(p sim.Projection, unused map[string]bool) *table.Table {
	rows := data.NewRows(&p.Seed, "period", "from", "to", "replacements", "failures", "cost",
		"replacements_se", "failures_se", "cost_se", "cost_sd", "present_cost", "inspections", "repairs")
	for k, period := range p.Periods {
		rows.Add(float64(k+1), period.From, period.To, period.Replacements.Mean, period.Failures.Mean, period.Cost.Mean,
			period.Replacements.SE, period.Failures.SE, period.Cost.SE, period.Cost.SD, period.PresentCost.Mean,
			period.Inspections.Mean, period.Repairs.Mean)
	}
	rows.Columns = slices.DeleteFunc(rows.Columns, func(c table.Column) bool { return unused[c.Name] })
	return rows.Table
}
