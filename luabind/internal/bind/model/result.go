package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
)

var Result = api.NewRecord(api.Type{
	Name: "result", Noun: "a result",
	Summary: "The long-run performance of one policy, as a plain table.",
	Fields: []api.Param{
		{Name: "policy", Kind: policyRecord.Kind(), Doc: "the triggers that can fire"},
		{Name: "rate", Kind: api.Number, Doc: "the cost per unit time"},
		{Name: "se", Kind: api.Number, Doc: "its standard error, or the direct method's error estimate"},
		{Name: "ci", Kind: Interval.Kind(), Doc: "its 95% interval; where few cycles failed, the upper end allows for those that chance may have hidden"},
		{Name: "p", Kind: sharesRecord.Kind(), Doc: "the share of cycles that end each way"},
		{Name: "breakdown", Kind: breakdownRecord.Kind(), Doc: "the parts of the rate, by kind of cost"},
		{Name: "inspections", Kind: api.Number, Doc: "the mean number in a cycle"},
		{Name: "repairs", Kind: api.Number, Doc: "the mean number in a cycle, those at failure included"},
		{Name: "mean_time", Kind: api.Number, Doc: "the mean length of a cycle, downtime included"},
		{Name: "mtbf", Kind: api.Number, Doc: "the mean time between failures; infinite if no cycle failed"},
		{Name: "availability", Kind: api.Number, Doc: "the share of time that is not downtime"},
		{Name: "cycles", Kind: api.Count, Doc: "how many were simulated; 0 for the direct method"},
		{Name: "seed", Kind: api.Seed, Doc: "the seed that repeats this result"},
		{Name: "method", Kind: MethodParam().Kind, Doc: "how it was computed"},
		{Name: "estimator", Kind: api.String, Doc: `of a simulation: "plain", "controls", "chances" or "importance"`},
		{Name: "warnings", Kind: api.Strings, Doc: "why the figures may not deserve trust; they also go to standard error"},
		DoubtsField,
		{Name: "over", Kind: api.Strings, Doc: "of a row of a comparison: the triggers that were searched, if any"},
		{Name: "free_watching", Kind: api.Bool, Doc: "of a row of a comparison: whether it needs the damage to be known without inspections, though the model prices them"},
		{Name: "run_to_failure", Kind: api.Number, Doc: "of an optimum: the rate with no preventive replacement, unless units last too long to tell, or failures are hidden or repaired"},
		{Name: "saving", Kind: api.Number, Doc: "of an optimum: the fraction of that rate which it saves"},
		{Name: "parameters", Kind: api.Table, Doc: "from `tune`: the best value of each parameter, by name"},
		{Name: "on_bound", Kind: api.Strings, Doc: "of an optimum: the triggers or parameters that a bound holds back"},
		{Name: "search", Kind: SearchParam().Kind, Doc: "of an optimum: how it was found"},
		{Name: "evaluations", Kind: api.Count, Doc: "of an optimum: how many policies were priced"},
		{Name: "stopped", Kind: api.String, Doc: "of an optimum: why the search ended"},
		{Name: "simple", Kind: api.Kind{Type: "{triggers: dmg.simple, margin: dmg.simple}", Want: "a table", Accepts: api.Table.Accepts}, Doc: "of the best of all policies: the best T, N and Z, and the best margin"},
	},
	Doc:       "A trigger of its policy also reads as a field: `best.T` is `best.policy.T`.",
	Index:     triggerOfResult,
	Synonyms:  resultSynonyms,
	Misplaced: "give its .policy",
	Show:      showResult,
})

var sharesRecord = api.NewRecord(api.Type{
	Name: "shares", Noun: "a table of shares",
	Summary: "The share of cycles that end each way. They sum to 1.",
	Fields: []api.Param{
		{Name: "T", Kind: api.Probability, Doc: "at age T"},
		{Name: "N", Kind: api.Probability, Doc: "at shock N"},
		{Name: "Z", Kind: api.Probability, Doc: "at damage Z, or at the margin"},
		{Name: "rule", Kind: api.Probability, Doc: "as the rule asks"},
		{Name: "failure", Kind: api.Probability, Doc: "by failure"},
	},
	Show: func(_ *api.Call, p *lua.LTable) string { return sharesText(p, &lua.LTable{}) },
})

// NewResult converts r and shows its warnings. given is as for NewPolicy.
func NewResult(given *api.Call, r model.Result) *lua.LTable {
	given.Warn(r.Doubts...)
	return NewQuietResult(given, r)
}

// NewQuietResult is NewResult for a result whose warnings the caller shows.
func NewQuietResult(given *api.Call, r model.Result) *lua.LTable {
	c := given
	result := Result.New(c)
	if r.Estimator != "" {
		result.RawSetString("estimator", lua.LString(r.Estimator))
	}
	field.Set(result,
		field.Of("policy", NewPolicy(given, r.Policy)),
		field.Number("rate", r.Rate),
		field.Number("se", r.SE),
		field.Of("ci", NewInterval(c, r.CI[0], r.CI[1])),
		field.Of("p", field.Set(sharesRecord.New(c),
			field.Number("T", r.P.T), field.Number("N", r.P.N), field.Number("Z", r.P.Z),
			field.Number("rule", r.P.Rule), field.Number("failure", r.P.Failure))),
		field.Of("breakdown", newBreakdown(c, r.Breakdown)),
		field.Number("inspections", r.Inspections),
		field.Number("repairs", r.Repairs),
		field.Number("mean_time", r.MeanTime),
		field.Number("mtbf", r.MTBF),
		field.Number("availability", r.Availability),
		field.Number("cycles", float64(r.Cycles)),
		field.Number("seed", float64(r.Seed)),
		field.Of("method", lua.LString(r.Method)),
	)
	return field.Set(result, WarningFields(c, r.Doubts)...)
}

func showResult(c *api.Call, r *lua.LTable) string {
	rate, se, policy := field.NumberIn(r, "rate"), field.NumberIn(r, "se"), field.TableIn(r, "policy")
	simulated := r.RawGetString("method") == lua.LString(model.Simulate)
	var s format.Summary
	s.Add("policy", "%s", PolicyText(policy))
	if parameters, ok := r.RawGetString("parameters").(*lua.LTable); ok {
		s.Add("parameters", "%s", parametersText(parameters))
	}
	if ci := field.TableIn(r, "ci"); simulated && impliedError(ci) > 0 {
		s.Add("cost rate", "%s", WithInterval(rate, ci))
	} else {
		s.Add("cost rate", "%s", format.ToError(rate, se))
	}
	if r.RawGetString("saving") != lua.LNil {
		s.Add("saving", "%s", savingText(r))
	}
	addSimple(&s, r)
	s.Add("cycles end by", "%s", sharesText(field.TableIn(r, "p"), policy))
	s.Add("mean cycle", "%s", cycleText(r, simulated))
	addUpkeep(&s, r)
	if availability := field.NumberIn(r, "availability"); availability < 1 {
		s.Add("availability", "%s", format.Percent(availability))
	}
	switch {
	case simulated:
		text := SimulationText(int(field.NumberIn(r, "cycles")), uint64(field.NumberIn(r, "seed")))
		if estimator := r.RawGetString("estimator"); estimator != lua.LNil && estimator != lua.LString(model.Plain) {
			text += ", with " + estimator.String()
			if estimator == lua.LString(model.Importance) {
				text += " sampling"
			}
		}
		s.Add("method", "%s", text)
	case se > 0:
		s.Add("method", "direct, with an error of about %s", format.Significant(se, 1))
	default:
		s.Add("method", "direct")
	}
	if r.RawGetString("stopped") != lua.LNil {
		s.Add("search", "%s", searchText(r))
	}
	if r.RawGetString("simple") != lua.LNil {
		return s.String() + ruleText(c, policy)
	}
	return s.String()
}

func parametersText(parameters *lua.LTable) string {
	var shown []string
	parameters.ForEach(func(name, value lua.LValue) {
		shown = append(shown, fmt.Sprintf("%s = %.*g", name, model.TriggerDigits, float64(lua.LVAsNumber(value))))
	})
	slices.Sort(shown)
	return strings.Join(shown, ", ")
}

func SimulationText(cycles int, seed uint64) string {
	return fmt.Sprintf("%s simulated cycles, seed %d", format.Thousands(cycles), seed)
}

// sharesText lists failure, and the triggers that are in the policy or fired.
func sharesText(p, policy *lua.LTable) string {
	var shown []string
	for _, name := range []string{"T", "N", "Z", "rule"} {
		label := name
		if name == "Z" && policy.RawGetString("margin") != lua.LNil {
			label = "margin"
			if policy.RawGetString("Z") != lua.LNil {
				label = "Z or margin"
			}
		}
		if share := field.NumberIn(p, name); share > 0 || label != name || policy.RawGetString(name) != lua.LNil {
			shown = append(shown, label+" "+format.Percent(share))
		}
	}
	return strings.Join(append(shown, "failure "+format.Percent(field.NumberIn(p, "failure"))), ", ")
}

func cycleText(r *lua.LTable, simulated bool) string {
	length, mtbf := field.NumberIn(r, "mean_time"), field.NumberIn(r, "mtbf")
	lengthText, mtbfText := format.Significant(length, 4), format.Significant(mtbf, 4)
	if simulated {
		cycles := field.NumberIn(r, "cycles")
		lengthText = format.ToError(length, length/math.Sqrt(cycles)) // a rough error is enough to pick the digits
		mtbfText = format.ToError(mtbf, mtbf/math.Sqrt(cycles*length/mtbf))
	}
	switch {
	case mtbf == length:
		return lengthText
	case math.IsInf(mtbf, 1):
		return lengthText + ", with no failures"
	}
	return lengthText + ", with " + mtbfText + " between failures"
}

func savingText(r *lua.LTable) string {
	saving, rate := field.NumberIn(r, "saving"), format.Significant(field.NumberIn(r, "run_to_failure"), 3)
	switch {
	case saving == 0:
		return "none over running to failure"
	case saving < 0:
		return fmt.Sprintf("none: it costs %s more than running to failure (%s)", format.Percent(math.Abs(saving)), rate)
	}
	return fmt.Sprintf("%s over running to failure (%s)", format.Percent(saving), rate)
}

func searchText(r *lua.LTable) string {
	text := fmt.Sprintf("%s, %s policies: %s", r.RawGetString("search"), format.Thousands(int(field.NumberIn(r, "evaluations"))), r.RawGetString("stopped"))
	held, _ := api.List(r.RawGetString("on_bound"))
	for _, trigger := range held {
		text += fmt.Sprintf("; %s lies on a bound", trigger)
	}
	return text
}

func SearchParam() api.Param {
	return api.Param{
		Name: "search", Kind: api.Choice(optimize.Surface, optimize.Grid, optimize.Anneal, optimize.Race),
		Default: lua.LString(optimize.Surface), Doc: "price whole grids in one pass, walk a sequential grid, anneal, or race policies on ever more cycles, as is done where one pass cannot serve",
	}
}

func MethodParam() api.Param {
	return api.Param{
		Name: "method", Kind: api.Choice(model.Simulate, model.Direct),
		Doc: `"direct" integrates, with no simulation; the default is "simulate", but "direct" for a lifetime model`,
	}
}
