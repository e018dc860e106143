package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/direct"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/field"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/table"
)

func compareFuncs() []api.Func {
	return []api.Func{{
		Name:    "model:compare",
		Summary: "Policies side by side, on the same histories.",
		Doc: "With no list it compares running to failure with the best T, the best N, the best Z, the best of all three, and the best margin. " +
			"Each row has the policy, its rate and se, its saving over the first row, " +
			"its excess over the cheapest row with the standard error of that difference, and the share of cycles that fail.",
		Items: &api.Param{Name: "policy", Kind: api.Table,
			Doc: "a result, or a table of triggers, which may also hold a `name` and, to be optimised first, `over`"},
		Keys:    slices.Concat([]api.Param{luamodel.MethodParam()}, sampleKeys()),
		Returns: "dmg.table",
		Example: parts.ExampleModel + `print(m:compare{{name = "today", T = 15}, {over = "T"}, {margin = 8}, cycles = 20000})`,
		Run:     compare,
	}}
}

// A contender is a row of a comparison.
type contender struct {
	name   string
	policy model.Policy
	over   []optimize.Trigger // to be optimised
}

// A contest is contenders, evaluated.
type contest struct {
	results []model.Result
	// differenceSE is the standard error of the difference of two rates.
	differenceSE func(i, j int) float64
}

func compare(c *api.Call) lua.LValue {
	contenders, method, fits := contendersOf(c), MethodOf(c), luamodel.Class.Self(c).Fits(c)
	outcome := Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (contest, error) {
		policies, doubts := make([]model.Policy, len(contenders)), make([][]string, len(contenders))
		searches := make([]*optimize.Options, len(contenders))
		for k, entry := range contenders {
			if policies[k] = entry.policy; entry.over == nil {
				continue
			}
			options := optimize.Options{Over: entry.over, Fixed: entry.policy, Method: method, Sim: stage(o, k, len(contenders)+1)}
			best, err := optimize.Best(ctx, m, options)
			if err != nil {
				return contest{}, fmt.Errorf("%s: %w", entry.name, err)
			}
			policies[k], doubts[k], searches[k] = best.Policy, best.Warnings, &options
		}
		outcome, err := holdContest(ctx, m, policies, method, stage(o, len(contenders), len(contenders)+1))
		if err != nil {
			return outcome, err
		}
		for k := range outcome.results {
			if doubts[k] != nil { // the search's, which include those of its final estimate
				outcome.results[k].Warnings = doubts[k]
			}
		}
		row, ofData, err := fits.DoubtsOfCheapest(ctx, m, outcome.results, searches, o)
		outcome.results[row].Warnings = append(outcome.results[row].Warnings, ofData...)
		return outcome, err
	})
	for k, r := range outcome.results {
		for _, warning := range r.Warnings {
			c.Warnf("%s: %s", contenders[k].name, warning)
		}
	}
	return data.NewTable(c, outcome.table(contenders))
}

// stage makes o report its progress as that of part k of n.
func stage(o sim.Options, k, n int) sim.Options {
	report := o.Progress
	o.Progress = func(done float64) { report((float64(k) + done) / float64(n)) }
	return o
}

func contendersOf(c *api.Call) (list []contender) {
	if len(c.Items) == 0 {
		return usualContenders(IsLifetimeModel(c))
	}
	keys := append(luamodel.PolicyKeys(), api.Param{Name: "name", Kind: api.String}, overParam(""))
	for k, item := range c.Items {
		if api.TypeOf(item) == luamodel.Result.Type {
			item = field.TableIn(item.(*lua.LTable), "policy")
		}
		given := c.Unpack(fmt.Sprintf("policy %d", k+1), item, keys)
		entry := contender{policy: luamodel.ToPolicy(given)}
		if entry.name = entry.policy.String(); given.Has("over") {
			entry.over = freeTriggers(given)
			entry.name = bestOf(entry.over...).name
		}
		entry.name = cmp.Or(given.String("name"), entry.name)
		list = append(list, entry)
	}
	return list
}

func usualContenders(onlyAge bool) []contender {
	list := []contender{
		{name: "run to failure"}, bestOf(optimize.T), bestOf(optimize.N), bestOf(optimize.Z),
		bestOf(optimize.T, optimize.N, optimize.Z), bestOf(optimize.Margin),
	}
	if onlyAge {
		return list[:2]
	}
	return list
}

func bestOf(over ...optimize.Trigger) contender {
	name := "best " + string(over[0])
	for _, trigger := range over[1:] {
		name += ", " + string(trigger)
	}
	return contender{name: name, over: over}
}

func holdContest(ctx context.Context, m model.Model, policies []model.Policy, method model.Method, o sim.Options) (contest, error) {
	if method == model.Direct {
		results, err := evaluateDirectly(ctx, m, policies, o.Progress)
		return contest{results, func(i, j int) float64 { return math.Hypot(results[i].SE, results[j].SE) }}, err
	}
	comparison, err := sim.Compare(ctx, m, policies, o)
	if err != nil {
		return contest{}, err
	}
	return contest{comparison.Results, func(i, j int) float64 {
		_, se := comparison.Difference(i, j)
		return se
	}}, nil
}

func evaluateDirectly(ctx context.Context, m model.Model, policies []model.Policy, report func(float64)) ([]model.Result, error) {
	solver, err := direct.NewSolver(m)
	if err != nil {
		return nil, err
	}
	results := make([]model.Result, len(policies))
	for k, policy := range policies {
		if results[k], err = solver.Evaluate(ctx, policy); err != nil {
			return nil, err
		}
		report(float64(k+1) / float64(len(policies)))
	}
	return results, nil
}

func (outcome contest) table(contenders []contender) *table.Table {
	first, cheapest := outcome.results[0], 0
	for k, r := range outcome.results {
		if r.Rate < outcome.results[cheapest].Rate {
			cheapest = k
		}
	}
	rows := data.NewRows(data.SeedOf(first.Method, first.Seed),
		slices.Concat([]string{"policy"}, luamodel.Triggers, []string{"rate", "se", "saving", "excess", "excess_se", "p_failure"})...)
	for k, r := range outcome.results {
		cells := []any{contenders[k].name}
		for _, x := range luamodel.TriggerValues(r.Policy) {
			if !luamodel.Fires(x) {
				x = math.NaN() // an empty cell
			}
			cells = append(cells, x)
		}
		saving, excessSE := 0.0, 0.0
		if r.Rate != first.Rate {
			saving = 1 - r.Rate/first.Rate
		}
		if k != cheapest {
			excessSE = outcome.differenceSE(k, cheapest)
		}
		rows.Add(append(cells, r.Rate, r.SE, saving, r.Rate-outcome.results[cheapest].Rate, excessSE, r.P.Failure)...)
	}
	return rows.Table
}
