package fit

import (
	"fmt"
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fit"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
)

// fitFields are those that every fitted part has, followed by its own.
func fitFields(own ...api.Param) []api.Param {
	return append([]api.Param{
		{Name: "family", Kind: api.String, Doc: "of a fit: the family that was fitted"},
		{Name: "loglik", Kind: api.Number, Doc: "of a fit: its log-likelihood"},
		{Name: "aic", Kind: api.Number, Doc: "of a fit: 2·parameters − 2·loglik; the less the better"},
		{Name: "se", Kind: api.Table, Doc: "of a fit: the standard error of each parameter, by name"},
		{Name: "ci", Kind: api.Table, Doc: "of a fit: the 95% interval of each parameter, by name"},
		{Name: "n", Kind: api.Count, Doc: "of a fit: how many values it rests on"},
		{Name: "ranking", Kind: data.Table.Kind(), Doc: "of a fit with no family given: the families by rising AIC"},
		{Name: "origin", Kind: originClass.Kind(), Doc: "of a fit: its data"},
	}, own...)
}

// An origin is the fit that a part came from, and which of its parts it is.
type origin struct {
	source fit.Source
	index  int
	// One of these is that part's own fit, for its plot.
	Dist     *fit.DistFit
	Strength *fit.StrengthFit
	Records  *records
	// warnings are those of the call that made the fit.
	warnings *[]string
}

var originClass = api.NewClass[origin](api.Type{
	Name: "origin", Noun: "the origin of a fit",
	Summary: "The data that a fit keeps for its plot and for `model:bootstrap`.",
})

var originWarningsFunc = api.Func{
	Name:    "origin:warnings",
	Summary: "The warnings that were given when the fit was made.",
	Returns: "string[]",
	Example: ExampleLives + `local life = dmg.fit.dist{data = hours, event = failed, family = "weibull"}
print(#life.origin:warnings())`,
	Run: func(c *api.Call) lua.LValue { return api.NewStrings(c.L, *originClass.Self(c).warnings...) },
}

// Fitted implements luamodel.Origin.
func (o origin) Fitted() (fit.Source, int) { return o.source, o.index }

func (o origin) String() string {
	if o.Records != nil {
		return o.Records.data
	}
	if o.Strength != nil {
		return format.Counted(len(o.Strength.Data), "measurement")
	}
	var censored, intervals, late int
	for _, row := range o.Dist.Data {
		if row.IsInterval() {
			intervals += row.Units()
		} else if row.Censored {
			censored += row.Units()
		}
		if row.Entry > 0 {
			late += row.Units()
		}
	}
	text := format.Counted(o.Dist.Units(), "value")
	for k, n := range []int{intervals, censored, late} {
		if n > 0 {
			text += ", " + format.Thousands(n) + []string{" in intervals", " censored", " with late entry"}[k]
		}
	}
	return text
}

// OriginOf returns where v came from, if it is a fit.
func OriginOf(c *api.Call, v lua.LValue) (origin, bool) {
	from, ok := luamodel.OriginOf(c, v).(origin)
	return from, ok
}

// A fitted is what the fits of distributions and of curves have in common.
type fitted struct {
	family      string
	estimates   []fit.Estimate
	logLik, aic float64
}

// newFittedPart makes a part that reads and prints as its constructor's would,
// and has the fit's fields besides. ranking may be empty.
func newFittedPart[T any](c *api.Call, value T, f fitted, ranking []fitted, n int, from origin) *parts.Part[T] {
	p := &parts.Part[T]{Value: value, Name: f.family}
	from.warnings = c.Warned()
	se, ci := c.L.NewTable(), c.L.NewTable()
	for _, e := range f.estimates {
		p.Params = append(p.Params, field.Number(e.Name, e.Value))
		field.Set(se, field.Number(e.Name, e.SE))
		field.Set(ci, field.Of(e.Name, luamodel.NewInterval(c, e.CI[0], e.CI[1])))
	}
	p.Extras = []field.Field{
		field.Of("family", lua.LString(f.family)), field.Number("loglik", f.logLik), field.Number("aic", f.aic),
		field.Of("se", se), field.Of("ci", ci), field.Number("n", float64(n)), field.Of("origin", originClass.New(c.Session, from)),
	}
	if len(ranking) > 0 {
		rows := data.NewRows(nil, "family", "aic", "delta", "loglik")
		for _, other := range ranking {
			rows.Add(other.family, other.aic, other.behind(ranking[0]), other.logLik)
		}
		p.Extras = append(p.Extras, field.Of("ranking", data.NewTable(c, rows.Table)))
	}
	return p
}

// behind is the excess of AIC over the best. Both are −Inf for curves that fit exactly.
func (f fitted) behind(best fitted) float64 {
	if f.aic == best.aic {
		return 0
	}
	return f.aic - best.aic
}

// summary has the estimates, the likelihood and the data.
func (f fitted) summary(from origin) format.Summary {
	var s format.Summary
	for _, e := range f.estimates {
		text := estimateText(e)
		if from.Dist != nil && from.Dist.IsFixed(e.Name) {
			text += " (fixed)"
		}
		s.Add(e.Name, "%s", text)
	}
	if math.IsInf(f.logLik, 1) {
		s.Add("fit", "exact")
	} else {
		s.Add("fit", "log-likelihood %.2f, AIC %.2f", f.logLik, f.aic)
	}
	s.Add("data", "%s", from)
	return s
}

// addRanking lists the families, each with its excess of AIC and its parameters.
func addRanking(s *format.Summary, ranking []fitted) {
	label := "by AIC"
	for _, f := range ranking {
		s.Add(label, "%-11s  %+8.1f  %s", f.family, f.behind(ranking[0]), f.parametersText())
		label = ""
	}
}

func (f fitted) parametersText() string {
	shown := lists.Map(f.estimates, func(e fit.Estimate) string { return e.Name + " " + valueText(e, e.Value) })
	return strings.Join(shown, ", ")
}

// title heads a plot.
func (f fitted) title() string { return f.family + ": " + f.parametersText() }

// Title names the family and the parameters of the fit that o is.
func (o origin) Title() string {
	if o.Records != nil {
		return o.Records.title
	}
	if o.Strength != nil {
		return fitted{family: string(o.Strength.Wear), estimates: o.Strength.Parameters}.title()
	}
	if o.Dist.Conditions != nil {
		return asFitted(*o.Dist).title() + " at " + conditionsText(o.Dist.Conditions)
	}
	if o.Dist.LowerBound {
		return asFitted(*o.Dist).title() + " (a lower bound)"
	}
	return asFitted(*o.Dist).title()
}

// valueText shows x to the digits that e deserves.
func valueText(e fit.Estimate, x float64) string {
	if math.IsInf(e.SE, 1) {
		return format.Significant(x, 4)
	}
	return format.ToError(x, e.SE/10)
}

func estimateText(e fit.Estimate) string {
	value := valueText(e, e.Value)
	switch {
	case math.IsInf(e.SE, 1) && e.CI[0] == e.Value:
		return "at least " + value + ", with 95% confidence"
	case math.IsInf(e.SE, 1):
		return "at most " + value + ", with 95% confidence"
	case e.SE == 0:
		return value
	}
	return fmt.Sprintf("%s (95%% interval %s to %s)", value, valueText(e, e.CI[0]), valueText(e, e.CI[1]))
}
