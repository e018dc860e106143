package fit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/bootstrap"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	luastudy "dmgsh/luabind/internal/bind/study"
	"dmgsh/luabind/internal/table"
)

var bootstrapRecord = api.NewRecord(api.Type{
	Name: "bootstrap", Noun: "a bootstrap",
	Summary: "A recommended policy with the uncertainty that its data leave, as a plain table.",
	Fields: []api.Param{
		{Name: "best", Kind: luamodel.Result.Kind(), Doc: "the optimum of the model as fitted, whose policy is the recommendation"},
		{Name: "ci", Kind: api.Table, Doc: "95% intervals: `rate` and `saving` of the recommendation; `best_rate` and each searched trigger of the true optimum"},
		{Name: "absent", Kind: api.Table, Doc: "for each searched trigger, the share of replicates whose best policy lacks it"},
		{Name: "regret", Kind: api.NonNegative, Doc: "in 95% of the replicates, the recommendation costs at most this fraction more than the best"},
		{Name: "replicates", Kind: data.Table.Kind(), Doc: "a row for each, with those figures"},
		{Name: "failed", Kind: api.Count, Doc: "how many resamples gave no model, and are left out"},
		{Name: "resampled", Kind: api.Strings, Doc: "the parts of the model that were fitted anew"},
		{Name: "seed", Kind: api.Seed, Doc: "the seed that repeats this result"},
		{Name: "warnings", Kind: api.Strings, Doc: "why the intervals or the recommendation may not deserve trust; they also go to standard error"},
		luamodel.DoubtsField,
	},
	Show: showBootstrap,
})

const exampleBootstrap = ExampleLives + `local life = dmg.fit.dist{data = hours, event = failed, family = "weibull"}
local m = dmg.model{lifetime = life, costs = {preventive = 1, failure = 5}}
`

var bootstrapFuncs = []api.Func{
	{
		Name:    "model:bootstrap",
		Summary: "The best policy, with intervals for it and its cost that carry the uncertainty of the model's fits.",
		Doc: "Each replicate resamples the data behind every part that came straight from `dmg.fit`, fits it again, and optimises. " +
			"An absent trigger counts as `math.huge` in an interval, and an absent margin as 0. The other keys are those of `model:optimize`.",
		Keys: append(luastudy.OptimizeKeys(), api.Param{
			Name: "replicates", Kind: api.Whole(2, 1e6), Default: lua.LNumber(bootstrap.DefaultReplicates), Doc: "how many times to resample",
		}),
		Returns: "dmg.bootstrap",
		Example: exampleBootstrap + "local sure = m:bootstrap{replicates = 40}\nprint(sure)\nprint(sure.ci.T, sure.regret)",
		Run:     runBootstrap,
	},
	data.SaveMethod("bootstrap", exampleBootstrap+`m:bootstrap{replicates = 40}:save("plan.json")`),
}

func runBootstrap(c *api.Call) lua.LValue {
	spec := luamodel.Class.Self(c)
	slots := spec.FitsToResample(c)
	options := bootstrap.Options{Replicates: c.Int("replicates"), Optimize: luastudy.OptimizeOptions(c)}
	r := luastudy.Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (bootstrap.Result, error) {
		options.Optimize.Sim = o
		return slots.Bootstrap(ctx, m, options)
	})
	r.Doubts = append(r.Doubts, spec.BuriedFitWarnings(c)...)
	resampled := make([]string, len(slots))
	for k, slot := range slots {
		resampled[k] = slot.Place.Name
	}
	return field.Set(newBootstrap(c, r, options.Optimize.Over), field.Of("resampled", api.NewStrings(c.L, resampled...)))
}

func newBootstrap(c *api.Call, r bootstrap.Result, over []optimize.Trigger) *lua.LTable {
	ci, absent, columns := c.L.NewTable(), c.L.NewTable(), table.New()
	columns.Seed = new(c.Seed())
	column := func(name string, measure func(bootstrap.Replicate) float64) []float64 {
		values := lists.Map(r.Replicates, measure)
		columns.Columns = append(columns.Columns, table.Numbers(name, values))
		return values
	}
	interval := func(name string, measure func(bootstrap.Replicate) float64) []float64 {
		ends := r.Interval(measure)
		field.Set(ci, field.Of(name, luamodel.NewInterval(c, ends[0], ends[1])))
		return column(name, measure)
	}
	for _, trigger := range over {
		values := interval(string(trigger), func(r bootstrap.Replicate) float64 { return r.Trigger(trigger) })
		lacking := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return x != model.Trigger(trigger).Never() })
		field.Set(absent, field.Number(string(trigger), float64(len(lacking))/float64(len(values))))
	}
	interval("best_rate", func(r bootstrap.Replicate) float64 { return r.Best.Rate })
	interval("rate", func(r bootstrap.Replicate) float64 { return r.Rate })
	if !slices.ContainsFunc(r.Replicates, func(r bootstrap.Replicate) bool { return r.Best.RunToFailure == 0 }) {
		interval("saving", bootstrap.Replicate.Saving)
	}
	column("regret", bootstrap.Replicate.Regret)
	best := luastudy.NewOptimum(c, r.Best)
	c.Warn(r.Doubts...)
	t := field.Set(bootstrapRecord.New(c),
		field.Of("best", best), field.Of("ci", ci), field.Of("absent", absent),
		field.Number("regret", r.Quantile(bootstrap.Replicate.Regret, 0.95)),
		field.Of("replicates", data.NewTable(c, columns)), field.Number("failed", float64(r.Failed)),
		field.Number("seed", float64(c.Seed())),
	)
	return field.Set(t, luamodel.WarningFields(c, slices.Concat(r.Doubts, r.Best.Doubts))...)
}

func showBootstrap(_ *api.Call, t *lua.LTable) string {
	best, ci := field.TableIn(t, "best"), field.TableIn(t, "ci")
	var s format.Summary
	s.Add("policy", "%s", luamodel.PolicyText(field.TableIn(best, "policy")))
	s.Add("cost rate", "%s", luamodel.WithInterval(field.NumberIn(best, "rate"), field.TableIn(ci, "rate")))
	if ci.RawGetString("saving") != lua.LNil {
		lo, hi := luamodel.IntervalEnds(field.TableIn(ci, "saving"))
		s.Add("saving", "%s over running to failure (95%% interval %s to %s)", format.Percent(field.NumberIn(best, "saving")), format.Percent(lo), format.Percent(hi))
	}
	s.Add("regret", "at most %s dearer than the true best policy, in 95%% of replicates", format.Percent(field.NumberIn(t, "regret")))
	for _, name := range luamodel.TriggerNames() {
		if ci.RawGetString(name) != lua.LNil {
			lo, hi := luamodel.IntervalEnds(field.TableIn(ci, name))
			s.Add("true best "+name, "%s", triggerRangeText(lo, hi, field.NumberIn(field.TableIn(t, "absent"), name)))
		}
	}
	s.Add("true best rate", "%s", luamodel.IntervalText(field.TableIn(ci, "best_rate")))
	s.Add("method", "%s resampling %s, seed %d", format.Counted(data.RowCount(field.TableIn(t, "replicates")), "replicate"),
		strings.ReplaceAll(format.Unbraced(t.RawGetString("resampled")), `"`, ""), uint64(field.NumberIn(t, "seed")))
	return s.String()
}

func triggerRangeText(lo, hi, absent float64) string {
	show := func(x float64) string {
		if x == 0 || math.IsInf(x, 1) {
			return "never"
		}
		return fmt.Sprintf("%.*g", model.TriggerDigits, x)
	}
	text := show(lo)
	if lo != hi {
		text += " to " + show(hi)
	}
	if absent > 0 && absent < 1 {
		text += fmt.Sprintf("; absent in %s of replicates", format.Percent(absent))
	}
	return text
}
