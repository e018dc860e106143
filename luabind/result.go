package luabind

import (
	"fmt"
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/luabind/internal/api"
)

var stringsKind = api.ListOf(api.String, "a list of strings")

var resultRecord = api.NewRecord(api.Type{
	Name: "result", Noun: "a result",
	Summary: "The long-run performance of one policy, as a plain table.",
	Fields: []api.Param{
		{Name: "policy", Kind: policyRecord.Kind(), Doc: "the triggers that can fire"},
		{Name: "rate", Kind: api.Number, Doc: "the cost per unit time"},
		{Name: "se", Kind: api.Number, Doc: "its standard error, or the direct method's error estimate"},
		{Name: "ci", Kind: intervalRecord.Kind(), Doc: "its 95% interval; where few cycles failed, the upper end allows for those that chance may have hidden"},
		{Name: "p", Kind: sharesRecord.Kind(), Doc: "the share of cycles that end each way"},
		{Name: "mean_time", Kind: api.Number, Doc: "the mean length of a cycle, downtime included"},
		{Name: "mtbf", Kind: api.Number, Doc: "the mean time between failures; infinite if no cycle failed"},
		{Name: "availability", Kind: api.Number, Doc: "the share of time that is not downtime"},
		{Name: "cycles", Kind: api.Count, Doc: "how many were simulated; 0 for the direct method"},
		{Name: "seed", Kind: api.Seed, Doc: "the seed that repeats this result"},
		{Name: "method", Kind: methodParam().Kind, Doc: "how it was computed"},
		{Name: "warnings", Kind: stringsKind, Doc: "why the figures may not deserve trust; they also go to standard error"},
	},
	Misplaced: "give its .policy",
	Show:      showResult,
})

var intervalRecord = api.NewRecord(api.Type{
	Name: "interval", Noun: "an interval",
	Summary: "A list of two numbers, `{lo, hi}`.",
	Fields: []api.Param{
		{Name: "lo", Kind: api.Number, Doc: "the first"},
		{Name: "hi", Kind: api.Number, Doc: "the second"},
	},
	Index: func(_ *api.Call, t *lua.LTable, key lua.LValue) lua.LValue {
		return map[lua.LValue]lua.LValue{lua.LString("lo"): t.RawGetInt(1), lua.LString("hi"): t.RawGetInt(2)}[key]
	},
	Show: func(_ *api.Call, t *lua.LTable) string { return intervalText(t) },
})

var sharesRecord = api.NewRecord(api.Type{
	Name: "shares", Noun: "a table of shares",
	Summary: "The share of cycles that end each way. They sum to 1.",
	Fields: []api.Param{
		{Name: "T", Kind: api.Probability, Doc: "at age T"},
		{Name: "N", Kind: api.Probability, Doc: "at shock N"},
		{Name: "Z", Kind: api.Probability, Doc: "at damage Z, or at the margin"},
		{Name: "failure", Kind: api.Probability, Doc: "by failure"},
	},
	Show: func(_ *api.Call, p *lua.LTable) string { return sharesText(p, &lua.LTable{}) },
})

func init() {
	api.Declare(saveMethod("result", exampleModel+`m:evaluate{T = 20}:save("result.json")`))
}

// newResult converts r and shows its warnings. given is as for newPolicy.
func newResult(given *api.Call, r model.Result) *lua.LTable {
	c := given
	return setFields(resultRecord.New(c),
		field{"policy", newPolicy(given, r.Policy)},
		number("rate", r.Rate),
		number("se", r.SE),
		field{"ci", newInterval(c, r.CI[0], r.CI[1])},
		field{"p", setFields(sharesRecord.New(c),
			number("T", r.P.T), number("N", r.P.N), number("Z", r.P.Z), number("failure", r.P.Failure))},
		number("mean_time", r.MeanTime),
		number("mtbf", r.MTBF),
		number("availability", r.Availability),
		number("cycles", float64(r.Cycles)),
		number("seed", float64(r.Seed)),
		field{"method", lua.LString(r.Method)},
		field{"warnings", warnOf(c, r.Warnings)},
	)
}

func newInterval(c *api.Call, lo, hi float64) *lua.LTable {
	t := intervalRecord.New(c)
	t.RawSetInt(1, lua.LNumber(lo))
	t.RawSetInt(2, lua.LNumber(hi))
	return t
}

func setFields(t *lua.LTable, fields ...field) *lua.LTable {
	for _, f := range fields {
		t.RawSetString(f.name, f.value)
	}
	return t
}

// numberIn and tableIn read a record that the script may have changed.
func numberIn(t *lua.LTable, name string) float64 {
	x, _ := t.RawGetString(name).(lua.LNumber)
	return float64(x)
}

func tableIn(t *lua.LTable, name string) *lua.LTable {
	if inner, ok := t.RawGetString(name).(*lua.LTable); ok {
		return inner
	}
	return &lua.LTable{}
}

func showResult(_ *api.Call, r *lua.LTable) string {
	rate, se, policy := numberIn(r, "rate"), numberIn(r, "se"), tableIn(r, "policy")
	simulated := r.RawGetString("method") == lua.LString(model.Simulate)
	var s summary
	s.add("policy", "%s", policyText(policy))
	if ci := tableIn(r, "ci"); simulated && impliedError(ci) > 0 {
		s.add("cost rate", "%s", withInterval(rate, ci))
	} else {
		s.add("cost rate", "%s", toError(rate, se))
	}
	if r.RawGetString("saving") != lua.LNil {
		s.add("saving", "%s", savingText(r))
	}
	s.add("cycles end by", "%s", sharesText(tableIn(r, "p"), policy))
	s.add("mean cycle", "%s", cycleText(r, simulated))
	if availability := numberIn(r, "availability"); availability < 1 {
		s.add("availability", "%s", percent(availability))
	}
	switch {
	case simulated:
		s.add("method", "%s", simulationText(int(numberIn(r, "cycles")), uint64(numberIn(r, "seed"))))
	case se > 0:
		s.add("method", "direct, with an error of about %s", significant(se, 1))
	default:
		s.add("method", "direct")
	}
	if r.RawGetString("stopped") != lua.LNil {
		s.add("search", "%s", searchText(r))
	}
	return s.String()
}

func simulationText(cycles int, seed uint64) string {
	return fmt.Sprintf("%s simulated cycles, seed %d", thousands(cycles), seed)
}

// z95 is the half-width of a 95% interval, in standard errors.
const z95 = 1.959963984540054

func withInterval(x float64, interval *lua.LTable) string {
	return fmt.Sprintf("%s (95%% interval %s)", toError(x, impliedError(interval)), intervalText(interval))
}

func intervalText(t *lua.LTable) string {
	lo, hi := intervalEnds(t)
	return toError(lo, impliedError(t)) + " to " + toError(hi, impliedError(t))
}

// impliedError is the standard error that would give an interval its width.
func impliedError(interval *lua.LTable) float64 {
	lo, hi := intervalEnds(interval)
	return (hi - lo) / (2 * z95)
}

func intervalEnds(t *lua.LTable) (lo, hi float64) {
	first, _ := t.RawGetInt(1).(lua.LNumber)
	second, _ := t.RawGetInt(2).(lua.LNumber)
	return float64(first), float64(second)
}

// sharesText lists failure, and the triggers that are in the policy or fired.
func sharesText(p, policy *lua.LTable) string {
	var shown []string
	for _, name := range []string{"T", "N", "Z"} {
		label := name
		if name == "Z" && policy.RawGetString("margin") != lua.LNil {
			if label = "margin"; policy.RawGetString("Z") != lua.LNil {
				label = "Z or margin"
			}
		}
		if share := numberIn(p, name); share > 0 || label != name || policy.RawGetString(name) != lua.LNil {
			shown = append(shown, label+" "+percent(share))
		}
	}
	return strings.Join(append(shown, "failure "+percent(numberIn(p, "failure"))), ", ")
}

func cycleText(r *lua.LTable, simulated bool) string {
	length, mtbf := numberIn(r, "mean_time"), numberIn(r, "mtbf")
	lengthText, mtbfText := significant(length, 4), significant(mtbf, 4)
	if simulated {
		cycles := numberIn(r, "cycles")
		lengthText = toError(length, length/math.Sqrt(cycles)) // a rough error is enough to pick the digits
		mtbfText = toError(mtbf, mtbf/math.Sqrt(cycles*length/mtbf))
	}
	switch {
	case mtbf == length:
		return lengthText
	case math.IsInf(mtbf, 1):
		return lengthText + ", with no failures"
	}
	return lengthText + ", with " + mtbfText + " between failures"
}
