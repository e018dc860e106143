package study

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/optimize"
	"dmgsh/engine/search"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/idle"
	"dmgsh/luabind/internal/lua51"
)

var minimumRecord = api.NewRecord(api.Type{
	Name: "minimum", Noun: "a minimum",
	Summary: "The best point that dmg.minimize met.",
	Fields: []api.Param{
		{Name: "at", Kind: api.Table, Doc: "the value of each variable, by name"},
		{Name: "value", Kind: api.Real, Doc: "the objective there"},
		{Name: "search", Kind: minimizerKind, Doc: "how it was found"},
		{Name: "evaluations", Kind: api.Count, Doc: "how many times the objective was called"},
		{Name: "stopped", Kind: api.String, Doc: "why the search ended"},
	},
	Show: showMinimum,
})

var (
	minimizerKind = api.Choice(optimize.Grid, optimize.Anneal)
	variablesKind = api.Either(api.String, api.Strings)
)

// variableKeys are those that searchVariables reads.
var variableKeys = []api.Param{
	{Name: "bounds", Kind: api.Table, Required: true, Doc: "the finite range {lo, hi} of each variable, by name"},
	{Name: "integer", Kind: variablesKind, Doc: "the variables that take whole numbers only"},
	{Name: "log", Kind: variablesKind, Doc: "the variables to search by ratios, for a range of several orders of magnitude"},
}

var minimizeFuncs = []api.Func{{
	Name:    "dmg.minimize",
	Summary: "The least value of any function of bounded variables.",
	Doc: "The objective gets a table of the variables by name, once for each point. " +
		"Returning NaN or `math.huge` rules a point out. It need not be smooth, but it should give the same value each time: " +
		"`m:evaluate` does, as it keeps to one seed. Only the warnings that it gives at the best point are shown.",
	Keys: slices.Concat([]api.Param{
		{Name: "objective", Kind: api.Function, Required: true, Doc: "takes the variables, and returns the number to minimise"},
	}, variableKeys, []api.Param{
		{Name: "search", Kind: minimizerKind, Default: lua.LString(optimize.Grid), Doc: "a sequential grid, for up to 8 variables, or simulated annealing"},
		{Name: "start", Kind: api.Table, Doc: "a point to try first, by name"},
		{Name: "tolerance", Kind: api.Positive, Default: lua.LNumber(1e-7), Doc: "the last step, as a fraction of each range"},
		{Name: "evaluations", Kind: api.Whole(1, 1e7), Doc: "the most calls of the objective; by default 100,000 for a grid, and 2,000 for each variable for annealing, which uses them all"},
		{Name: "points", Kind: api.Whole(2, 1e7), Doc: "the values of each variable in the first grid"},
		{Name: "seed", Kind: api.Seed, Doc: "fixes the moves of annealing; by default the session's seed"},
	}),
	Returns: "dmg.minimum",
	Example: `local best = dmg.minimize{
  objective = function(v) return (v.x - 2.5) ^ 2 + (v.n - v.x - 1.2) ^ 2 end,
  bounds = {x = {0, 10}, n = {1, 20}}, integer = "n",
}
print(best)
print(best.at.x, best.at.n, best.value)`,
	Run: minimize,
}}

func minimize(c *api.Call) lua.LValue {
	variables := searchVariables(c)
	report, end := c.Progress()
	defer end()
	options := search.Options{
		Start: searchStart(c, variables), Tolerance: c.Number("tolerance"), Evaluations: c.Int("evaluations"),
		Points: c.Int("points"), Seed: c.Seed(), Progress: report,
	}
	run := search.Grid
	if c.String("search") == string(optimize.Anneal) {
		run = search.Anneal
		if c.Has("points") {
			c.Failf(`points is for search = "grid"; annealing takes evaluations`)
		}
	}
	var watch idle.Watch
	objective, warnings := withBestWarnings(c.Session, watched(&watch, variables, luaObjective(c, variables)))
	found := api.Must(run(c.Context(), objective, variables, options))
	for _, w := range *warnings {
		c.Session.Tell(w)
	}
	for _, name := range watch.Idle() {
		c.Warnf("the variable %s never changed the objective, so its value means nothing; check that the function reads it by that name", name)
	}
	if found.Stopped == search.Exhausted {
		c.Warnf("the search was cut short after %d evaluations; allow more, or raise the tolerance", found.Evaluations)
	}
	return field.Set(minimumRecord.New(c),
		field.Of("at", namedPoint(c.L, variables, found.X)),
		field.Number("value", found.Value),
		field.Of("search", c.Value("search")),
		field.Number("evaluations", float64(found.Evaluations)),
		field.Of("stopped", lua.LString(found.Stopped)),
	)
}

// searchVariables lists the variables by name, so that their order is always the same.
func searchVariables(c *api.Call) (variables []search.Variable) {
	c.Table("bounds").ForEach(func(key, value lua.LValue) {
		name, named := key.(lua.LString)
		if !named {
			c.Failf("bounds must name each variable, as in bounds = {x = {0, 1}}")
		}
		ends, _ := api.List(value)
		if len(ends) != 2 || !api.Numbers.Accepts(value) {
			c.Failf("bounds.%s must be {lo, hi}, two finite numbers, got %s", name, api.Describe(value))
		}
		variables = append(variables, search.Variable{
			Name: string(name), Lo: float64(ends[0].(lua.LNumber)), Hi: float64(ends[1].(lua.LNumber)),
			Integer: slices.Contains(c.Strings("integer"), string(name)), Log: slices.Contains(c.Strings("log"), string(name)),
		})
	})
	if variables == nil {
		c.Failf("bounds is empty; name a variable, as in bounds = {x = {0, 1}}")
	}
	slices.SortFunc(variables, func(a, b search.Variable) int { return strings.Compare(a.Name, b.Name) })
	for _, key := range []string{"integer", "log"} {
		for _, name := range c.Strings(key) {
			needVariable(c, key, lua.LString(name))
		}
	}
	return variables
}

func needVariable(c *api.Call, key string, name lua.LValue) {
	if c.Table("bounds").RawGet(name) == lua.LNil {
		c.Failf("%s has %s, which is not a variable in bounds", key, api.Describe(name))
	}
}

func searchStart(c *api.Call, variables []search.Variable) (start []float64) {
	if !c.Has("start") {
		return nil
	}
	c.Table("start").ForEach(func(name, _ lua.LValue) { needVariable(c, "start", name) })
	for _, v := range variables {
		value := c.Table("start").RawGetString(v.Name)
		c.Check(api.Number.Check("start."+v.Name, value))
		start = append(start, float64(value.(lua.LNumber)))
	}
	return start
}

func luaObjective(c *api.Call, variables []search.Variable) search.Objective {
	return func(x []float64) (float64, error) {
		result := lua51.CallOne(c.L, c.Value("objective"), newParameters(c, variables, x))
		value, ok := result.(lua.LNumber)
		if !ok {
			return 0, fmt.Errorf("the objective must return a number, but gave %s at %s; return math.huge to rule a point out",
				api.Describe(result), format.Unbraced(namedPoint(c.L, variables, x)))
		}
		return float64(value), nil
	}
}

// watched tells watch of each point at which f is called.
func watched(watch *idle.Watch, variables []search.Variable, f search.Objective) search.Objective {
	names := lists.Map(variables, func(v search.Variable) string { return v.Name })
	text := func(x float64) string { return strconv.FormatUint(math.Float64bits(x), 36) }
	return func(x []float64) (float64, error) {
		value, err := f(x)
		if err == nil {
			watch.Add(names, lists.Map(x, text), text(value))
		}
		return value, err
	}
}

// withBestWarnings keeps only the warnings that f gives at its least value. Those of the
// points that a search passes by would bury them.
func withBestWarnings(s *api.Session, f search.Objective) (search.Objective, *[]api.Warning) {
	least, kept := math.Inf(1), new([]api.Warning)
	return func(x []float64) (value float64, err error) {
		given := s.Quietly(func() { value, err = f(x) })
		if value < least {
			least, *kept = value, given
		}
		return value, err
	}, kept
}

func showMinimum(_ *api.Call, r *lua.LTable) string {
	var values []string
	field.TableIn(r, "at").ForEach(func(name, value lua.LValue) {
		values = append(values, name.String()+" = "+format.Parameter(float64(lua.LVAsNumber(value))))
	})
	slices.Sort(values)
	var s format.Summary
	s.Add("minimum", "%s", format.Significant(field.NumberIn(r, "value"), format.MostDigits))
	s.Add("at", "%s", strings.Join(values, ", "))
	s.Add("search", "%s, %s evaluations: %s", r.RawGetString("search"), format.Thousands(int(field.NumberIn(r, "evaluations"))), r.RawGetString("stopped"))
	return s.String()
}
