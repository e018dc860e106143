package study

import (
	"context"
	"fmt"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/study"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/field"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/table"
)

var replicatesParam = api.Param{
	Name: "replicates", Kind: api.Whole(2, 1e6),
	Doc: "resample the model's fits so many times, for the 95% intervals rate_lo to rate_hi and saving_lo to saving_hi",
}

// resultsKey is where the metatable of a comparison keeps what its cells cannot hold.
const resultsKey = "__results"

var compareFuncs = []api.Func{{
	Name:    "table:results",
	Summary: "The full result of each row of a comparison, with `over` and `free_watching`.",
	Returns: "dmg.result[]",
	Example: parts.ExampleModel + `local best = m:compare{{}, {over = "Z"}, cycles = 5000}:results()[2]
print(best.policy, best.over[1], best.mtbf)`,
	Run: func(c *api.Call) lua.LValue {
		results := c.L.GetMetaField(c.Self, resultsKey)
		if results == lua.LNil {
			c.Failf("only a table that comes straight from model:compare has results; take them before you filter it")
		}
		return field.CopyTo(c.L, results, 1)
	},
}}

func compare(c *api.Call) lua.LValue {
	if c.Has("replicates") {
		luamodel.Class.Self(c).FitsToResample(c)
	}
	candidates, given := candidatesOf(c)
	rows, results := solveStudy(c, study.Compare, candidates), c.L.NewTable()
	for k, row := range rows {
		c.WarnOfRow(k+1, row.Name, row.Doubts...)
		result := field.Set(luamodel.NewQuietResult(given[k], row.Result), field.Of("free_watching", lua.LBool(row.FreeWatching)))
		if row.Over != nil {
			field.Set(result, field.Of("over", api.NewStrings(c.L, lists.Strings(row.Over)...)))
		}
		results.Append(result)
	}
	t := comparisonTable(rows)
	if c.Has("replicates") {
		t.Columns, t.Seed = append(t.Columns, resampledColumns(c, rows)...), new(c.Seed())
	}
	if slices.ContainsFunc(rows, func(r study.Row) bool { return r.FreeWatching }) {
		t.Columns = append(t.Columns, table.Texts("needs", lists.Map(rows, needs)))
	}
	compared := data.NewTable(c, t)
	compared.Metatable.(*lua.LTable).RawSetString(resultsKey, results)
	return compared
}

func needs(r study.Row) string {
	if r.FreeWatching {
		return "free watching"
	}
	return ""
}

func resampledColumns(c *api.Call, rows []study.Row) []table.Column {
	replicates := c.Int("replicates")
	r := solveStudy(c, func(ctx context.Context, m model.Model, rows []study.Row, o study.Options) (study.Resampled, error) {
		return study.Resample(ctx, m, rows, replicates, o)
	}, rows)
	c.Warn(append(r.Doubts, luamodel.Class.Self(c).BuriedFitWarnings(c)...)...)
	out := data.NewRows(nil, "rate_lo", "rate_hi", "saving_lo", "saving_hi")
	for k := range rows {
		out.Add(r.Rates[k][0], r.Rates[k][1], r.Savings[k][0], r.Savings[k][1])
	}
	return out.Columns
}

// candidatesOf also gives the keys of each, which hold its Lua functions.
func candidatesOf(c *api.Call) (list []study.Candidate, calls []*api.Call) {
	keys := append(luamodel.PolicyKeys(), api.Param{Name: "name", Kind: api.String}, overOrAnyParam(""))
	for k, item := range c.Items {
		if api.TypeOf(item) == luamodel.Result.Type {
			item = field.TableIn(item.(*lua.LTable), "policy")
		}
		given := c.Unpack(fmt.Sprintf("policy %d", k+1), item, keys)
		candidate := study.Candidate{Name: given.String("name"), Policy: fixedTriggers(given)}
		if given.Has("over") {
			candidate.Over = freeTriggers(given)
		}
		list, calls = append(list, candidate), append(calls, given)
	}
	return list, calls
}

func comparisonTable(rows []study.Row) *table.Table {
	// Scripts rely on these four columns. Another trigger gets one where a row has it.
	triggers, names := []model.Trigger{model.T, model.N, model.Z, model.Margin}, []string{"policy"}
	for _, t := range model.Triggers() {
		if !slices.Contains(triggers, t) && slices.ContainsFunc(rows, func(r study.Row) bool { return t.Fires(r.Policy) }) {
			triggers = append(triggers, t)
		}
	}
	for _, t := range triggers {
		names = append(names, string(t))
	}
	out := data.NewRows(data.SeedOf(rows[0].Method, rows[0].Seed), append(names, "rate", "se", "saving", "excess", "excess_se", "p_failure")...)
	for _, r := range rows {
		cells := []any{r.Name}
		for _, t := range triggers {
			x := t.Get(r.Policy)
			if x == t.Never() {
				x = math.NaN() // an empty cell
			}
			cells = append(cells, x)
		}
		out.Add(append(cells, r.Rate, r.SE, r.Saving, r.Excess, r.ExcessSE, r.P.Failure)...)
	}
	return out.Table
}
