package fit

import (
	"fmt"
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fit"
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
}

var originClass = api.NewClass[origin](api.Type{
	Name: "origin", Noun: "the origin of a fit",
	Summary: "The data that a fit keeps for its plot and for `model:bootstrap`.",
})

// Fitted implements luamodel.Origin.
func (o origin) Fitted() (fit.Source, int) { return o.source, o.index }

func (o origin) String() string {
	if o.Strength != nil {
		return format.Counted(len(o.Strength.Data), "measurement")
	}
	data, late := o.Dist.Data, 0
	for _, observation := range data {
		if observation.Entry > 0 {
			late++
		}
	}
	text := format.Counted(len(data), "value")
	if censored := len(data) - o.Dist.Events(); censored > 0 {
		text += ", " + format.Thousands(censored) + " censored"
	}
	if late > 0 {
		text += ", " + format.Thousands(late) + " with late entry"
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
		s.Add(e.Name, "%s", estimateText(e))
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
	shown := make([]string, len(f.estimates))
	for k, e := range f.estimates {
		shown[k] = e.Name + " " + format.ToError(e.Value, e.SE/10)
	}
	return strings.Join(shown, ", ")
}

func estimateText(e fit.Estimate) string {
	show := func(x float64) string { return format.ToError(x, e.SE/10) }
	return fmt.Sprintf("%s (95%% interval %s to %s)", show(e.Value), show(e.CI[0]), show(e.CI[1]))
}

// sameLength demands that the lists that were given have one length, and returns it.
func sameLength(c *api.Call, first string, others ...string) int {
	n := len(c.List(first))
	for _, name := range others {
		if c.Has(name) && len(c.List(name)) != n {
			c.Failf("%s has %s but %s has %s; they must match row for row", first, format.Counted(n, "value"), name, format.Thousands(len(c.List(name))))
		}
	}
	return n
}

// warnOfDates is for keys that take ages, where dates would fit as lives of over a century.
func warnOfDates(c *api.Call, keys ...string) {
	for _, key := range keys {
		if c.Has(key) && data.HoldsDates(c.Table(key)) {
			c.Warnf("%s is a column of dates, which count days from 1899; for ages, make a list of each date less that on which its unit was new", key)
		}
	}
}
