package fit

import (
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
)

const ExampleLives = `local hours  = {310, 440, 520, 610, 670, 700, 760, 830, 910, 980, 1000, 1000}
local failed = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0}
`

var distFields = fitFields(
	api.Param{Name: "events", Kind: api.Count, Doc: "of a fit: how many of its units failed"},
	api.Param{Name: "rejected", Kind: api.Table, Doc: "of a fit with no family given: by family, why it could not be fitted"},
)

var fitDistFuncs = []api.Func{
	{
		Name:    "dmg.fit.dist",
		Summary: "A distribution fitted by maximum likelihood, to exact, censored or grouped values.",
		Doc: "The result serves wherever a distribution does, and also has `loglik`, `aic`, `se` and `ci`. " +
			"With no family it is the one with the least AIC, and has the `ranking` of all. " +
			"With covariates it is a regression, whose method `given` makes a distribution. " +
			"With a fixed shape and no failures it is the shortest life that the data allow, with 95% confidence.",
		Formula: "loglik = Σ count·(log of pdf(x), survival(x) or survival(lower) − survival(upper), less log survival(entry))",
		Keys: append(observationKeys(),
			familyParam("family", "by default the one with the least AIC"),
			api.Param{Name: "fixed", Kind: api.Table, Doc: "parameters of the family that are known, such as {shape = 2}"},
			api.Param{Name: "covariates", Kind: api.Table, Doc: "by name, lists of numbers or categories that act on the logarithm of the time scale"}),
		Returns: "dmg.dist|dmg.regression",
		Example: ExampleLives + `local life = dmg.fit.dist{data = hours, event = failed, family = "weibull"}
print(life)
print(life.shape, life.ci.shape, life:quantile(0.1))`,
		Run: fitDist,
	},
	{
		Name:    "dist:bounds",
		Summary: "The 95% interval of a fit's quantile, such as its B10 life, or of its survival.",
		Doc:     "It holds the values that the likelihood-ratio test accepts. For a fit with no failures it is one-sided.",
		Keys: []api.Param{
			{Name: "quantile", Kind: api.Numeric("a share between 0 and 1, such as 0.1", func(x float64) bool { return x > 0 && x < 1 }),
				Doc: "bound the age by which this share has failed"},
			{Name: "survival", Kind: api.Number, Doc: "bound the share that outlives this age"},
		},
		Returns: "dmg.interval",
		Example: ExampleLives + `local life = dmg.fit.dist{data = hours, event = failed, family = "weibull"}
print(life:bounds{quantile = 0.1}, life:bounds{survival = 500})`,
		Run: bounds,
	},
	{
		Name:    "dmg.fit.kaplan_meier",
		Summary: "The Kaplan-Meier estimate of survival, which assumes no family.",
		Doc: "The columns are time, survival, lo and hi (a 95% interval), at_risk and events. " +
			"For data with intervals it is Turnbull's estimate: each fall lies between the column from and time, and the counts are expected ones. " +
			"If every unit entered late, survival is conditional on reaching the first entry.",
		Formula: "survival(t) = Π (1 − events/at_risk), over the times up to t",
		Keys:    observationKeys(),
		Returns: "dmg.table",
		Example: ExampleLives + "print(dmg.fit.kaplan_meier{data = hours, event = failed})",
		Run:     kaplanMeier,
	},
}

func familyParam(name, doc string) api.Param { return familyParamOf(name, doc, fit.Families()...) }

func familyParamOf(name, doc string, families ...fit.Family) api.Param {
	kind := api.Choice(families...)
	kind.Accepts = func(v lua.LValue) bool { return slices.Contains(families, toFamily(v.String())) }
	return api.Param{Name: name, Kind: kind, Doc: doc}
}

// toFamily also takes a name as books print it, such as "Log-logistic".
func toFamily(name string) fit.Family {
	plain := strings.ToLower(strings.NewReplacer("-", "", "_", "", " ", "").Replace(name))
	if plain == "powerlaw" {
		return fit.PowerLaw
	}
	return fit.Family(plain)
}

func fitDist(c *api.Call) lua.LValue {
	lives := readLives(c)
	o := fit.DistOptions{Family: toFamily(c.String("family")), Fixed: map[string]float64{}, Covariates: lives.readCovariates(c)}
	for name, v := range byName(c, "fixed", "{shape = 2}") {
		c.Check(api.Number.Check("fixed."+name, v))
		o.Fixed[name] = float64(v.(lua.LNumber))
	}
	f, err := fit.DistWith(c.Context(), lives.data, o)
	checkRows(c, lives.inCall(err))
	for k, r := range f.Rejected {
		f.Rejected[k].Reason = inFile(c, lives.inCall(r.Reason))
	}
	warnOfData(c, f.Warnings)
	if f.Dist == nil {
		return newRegression(c, &f)
	}
	return newFittedDist(c, origin{source: &f, Dist: &f})
}

// asFitted has the estimates that f prints.
func asFitted(f fit.DistFit) fitted {
	if f.Dist == nil {
		return fitted{string(f.Family), covariateEstimates(f), f.LogLik, f.AIC}
	}
	return fitted{string(f.Family), f.Parameters, f.LogLik, f.AIC}
}

// newLifePart has the fields of from.Dist, and the summary to print.
func newLifePart[T any](c *api.Call, value T, from origin) (*parts.Part[T], format.Summary) {
	f := from.Dist
	ranking := lists.Map(f.Ranking, asFitted)
	p := newFittedPart(c, value, fitted{string(f.Family), f.Parameters, f.LogLik, f.AIC}, ranking, f.Units(), from)
	p.Extras = append(p.Extras, field.Number("events", float64(f.Events())))
	s := asFitted(*f).summary(from)
	if f.Conditions != nil {
		s.Add("given", "%s", conditionsText(f.Conditions))
	}
	addRanking(&s, ranking)
	if len(ranking) > 0 && f.Ranking[0].Family != f.Family {
		s.Add("", "the %s reaches below 0, so a model would refuse it", f.Ranking[0].Family)
	}
	if len(ranking) > 0 {
		rejected := c.L.NewTable()
		for _, r := range f.Rejected {
			field.Set(rejected, field.Of(string(r.Family), lua.LString(r.Reason.Error())))
			s.Add("no fit", "%s", r.Reason)
		}
		p.Extras = append(p.Extras, field.Of("rejected", rejected))
	}
	return p, s
}

func newFittedDist(c *api.Call, from origin) lua.LValue {
	d := from.Dist.Dist
	p, s := newLifePart(c, d, from)
	if gamma, ok := d.(dist.Gamma); ok {
		p.Extras = append(p.Extras, field.Number("rate", 1/gamma.Scale))
	}
	p.Describe = func() string { return parts.MeanText(d) + "\n" + s.String() }
	return parts.Dist.New(c.Session, p)
}

func bounds(c *api.Call) lua.LValue {
	from, ok := OriginOf(c, c.Self)
	if !ok || from.Dist == nil {
		c.Failf("%s did not come from dmg.fit.dist, so it has no data to take bounds from", format.Brief(c.Self))
	}
	key, of := c.OneOf("quantile", "survival"), from.Dist.QuantileBounds
	if key == "survival" {
		of = from.Dist.SurvivalBounds
	}
	ends := api.Must(of(c.Context(), c.Number(key)))
	return luamodel.NewInterval(c, ends[0], ends[1])
}

func kaplanMeier(c *api.Call) lua.LValue {
	lives := readLives(c)
	steps, err := fit.KaplanMeier(lives.data)
	checkRows(c, lives.inCall(err))
	warnOfData(c, fit.AgeWarnings(lives.data))
	columns := []string{"time", "survival", "lo", "hi", "at_risk", "events"}
	if slices.ContainsFunc(lives.data, fit.Observation.IsInterval) {
		columns = append(columns, "from")
	}
	rows := data.NewRows(nil, columns...)
	for _, s := range steps {
		rows.Add([]any{s.Time, s.Survival, s.CI[0], s.CI[1], float64(s.AtRisk), float64(s.Events), s.Time - s.Width}[:len(columns)]...)
	}
	return data.NewTable(c, rows.Table)
}
