package fit

import (
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/parts"
)

const ExampleLives = `local hours  = {310, 440, 520, 610, 670, 700, 760, 830, 910, 980, 1000, 1000}
local failed = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0}
`

var distFields = fitFields(
	api.Param{Name: "events", Kind: api.Count, Doc: "of a fit: how many of its values were not censored"},
	api.Param{Name: "rejected", Kind: api.Table, Doc: "of a fit with no family given: by family, why it could not be fitted"},
)

func fitDistFuncs() []api.Func {
	return []api.Func{
		{
			Name:    "dmg.fit.dist",
			Summary: "A distribution fitted by maximum likelihood, with right censoring and late entry.",
			Doc: "The result serves wherever a distribution does, and also has `loglik`, `aic`, `se` and `ci`. " +
				"With no family it is the one with the least AIC, and has the `ranking` of all.",
			Formula: "loglik = Σ observed log pdf(x) + Σ censored log survival(x) − Σ log survival(entry)",
			Keys:    append(observationKeys(), familyParam("family", "by default the one with the least AIC")),
			Returns: "dmg.dist",
			Example: ExampleLives + `local life = dmg.fit.dist{data = hours, event = failed, family = "weibull"}
print(life)
print(life.shape, life.ci.shape, life:quantile(0.1))`,
			Run: fitDist,
		},
		{
			Name:    "dmg.fit.kaplan_meier",
			Summary: "The Kaplan-Meier estimate of survival, which assumes no family.",
			Doc: "The columns are time, survival, lo and hi (a 95% interval), at_risk and events. " +
				"If every unit entered late, survival is conditional on reaching the first entry.",
			Formula: "survival(t) = Π (1 − events/at_risk), over the times up to t",
			Keys:    observationKeys(),
			Returns: "dmg.table",
			Example: ExampleLives + "print(dmg.fit.kaplan_meier{data = hours, event = failed})",
			Run:     kaplanMeier,
		},
	}
}

var eventKind = api.Kind{
	Type: "0|1|boolean", Want: "1 or true for an observed value, or 0 or false for a censored one",
	Accepts: func(v lua.LValue) bool { return v == lua.LNumber(0) || v == lua.LNumber(1) || v.Type() == lua.LTBool },
}

func observationKeys() []api.Param {
	return []api.Param{
		{Name: "data", Kind: api.Numbers, Required: true, Doc: "the values, such as ages at failure or at the end of observation"},
		{Name: "event", Kind: api.ListOf(eventKind, "a list of 1 and 0"), Doc: "for each value, 1 if it was observed and 0 if the true one is greater; by default all 1"},
		{Name: "entry", Kind: api.ListOf(api.NonNegative, "a list of ages"), Doc: "for each value, the age at which observation began; by default all 0"},
	}
}

func familyParam(name, doc string) api.Param {
	var names []string
	for _, family := range fit.Families() {
		names = append(names, string(family))
	}
	kind := api.Choice(names...)
	kind.Accepts = func(v lua.LValue) bool { return slices.Contains(fit.Families(), toFamily(v.String())) }
	return api.Param{Name: name, Kind: kind, Doc: doc}
}

// toFamily also takes a name as books print it, such as "Log-logistic".
func toFamily(name string) fit.Family {
	return fit.Family(strings.ToLower(strings.NewReplacer("-", "", "_", "", " ", "").Replace(name)))
}

// toObservations reads the observationKeys of c.
func toObservations(c *api.Call) []fit.Observation {
	warnOfDates(c, "data", "entry")
	data := make([]fit.Observation, sameLength(c, "data", "event", "entry"))
	for k, x := range c.Numbers("data") {
		data[k].Value = x
	}
	for k, event := range c.List("event") {
		data[k].Censored = event == lua.LNumber(0) || event == lua.LFalse
	}
	for k, age := range c.Numbers("entry") {
		data[k].Entry = age
	}
	return data
}

func fitDist(c *api.Call) lua.LValue {
	f := api.Must(fit.Dist(c.Context(), toObservations(c), toFamily(c.String("family"))))
	for _, warning := range f.Warnings {
		c.Warnf("%s", warning)
	}
	return newFittedDist(c, origin{source: &f, Dist: &f})
}

func asFitted(f fit.DistFit) fitted { return fitted{string(f.Family), f.Parameters, f.LogLik, f.AIC} }

func newFittedDist(c *api.Call, from origin) lua.LValue {
	f := from.Dist
	var ranking []fitted
	for _, other := range f.Ranking {
		ranking = append(ranking, asFitted(other))
	}
	p := newFittedPart(c, f.Dist, asFitted(*f), ranking, len(f.Data), from)
	p.Extras = append(p.Extras, field.Number("events", float64(f.Events())))
	if gamma, ok := f.Dist.(dist.Gamma); ok {
		p.Extras = append(p.Extras, field.Number("rate", 1/gamma.Scale))
	}
	s := asFitted(*f).summary(from)
	addRanking(&s, ranking)
	if len(ranking) > 0 {
		rejected := c.L.NewTable()
		for _, r := range f.Rejected {
			field.Set(rejected, field.Of(string(r.Family), lua.LString(r.Reason.Error())))
			s.Add("no fit", "%s", r.Reason)
		}
		p.Extras = append(p.Extras, field.Of("rejected", rejected))
	}
	p.Describe = func() string { return parts.MeanText(f.Dist) + "\n" + s.String() }
	return parts.Dist.New(c.Session, p)
}

func kaplanMeier(c *api.Call) lua.LValue {
	rows := data.NewRows(nil, "time", "survival", "lo", "hi", "at_risk", "events")
	observations := toObservations(c)
	c.WarnAll(fit.AgeWarnings(observations))
	for _, s := range api.Must(fit.KaplanMeier(observations)) {
		rows.Add(s.Time, s.Survival, s.CI[0], s.CI[1], float64(s.AtRisk), float64(s.Events))
	}
	return data.NewTable(c, rows.Table)
}
