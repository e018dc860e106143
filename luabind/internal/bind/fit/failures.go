package fit

import (
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/strength"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/bind/parts"
)

var failureFitRecord = api.NewRecord(api.Type{
	Name: "failure_fit", Noun: "a fit to failures",
	Summary: "The parts of a model, fitted to ages at failure and counts of shocks, as a plain table.",
	Fields: []api.Param{
		{Name: "arrivals", Kind: parts.Dist.Kind(), Doc: "the exponential distribution of gaps"},
		{Name: "damage", Kind: parts.Dist.Kind(), Doc: "the fitted distribution of damages"},
		{Name: "strength", Kind: parts.StrengthKind, Doc: "the fitted curve, or the one that was given"},
		{Name: "loglik", Kind: api.Number, Doc: "the log-likelihood of all three"},
		{Name: "aic", Kind: api.Number, Doc: "2·parameters − 2·loglik; the less the better"},
		{Name: "warnings", Kind: api.Strings, Doc: "what the data leave open, or where they do not suit the model; they also go to standard error"},
	},
	Show: showFailureFit,
})

const ExampleFailures = `local units = dmg.fit.failures{
  time   = {21.4, 30.2, 25.9, 18.8, 27.5, 33.1, 24.0, 22.7, 28.9, 26.3, 19.9, 31.6},
  shocks = {14, 11, 12, 13, 17, 12, 9, 15, 13, 10, 12, 18},
  damage = "exponential", strength = dmg.strength.linear{initial = 50, rate = 1},
}
`

var fitFailuresFunc = api.Func{
	Name:    "dmg.fit.failures",
	Summary: "Poisson arrivals, damage and wear, fitted to ages at failure and counts of shocks alone.",
	Doc:     "Such data show damage only relative to strength, so the initial strength must be given. They say little of the damage's family.",
	Keys: slices.Concat([]api.Param{
		{Name: "time", Kind: markedAgesKind, Required: true, Doc: "each unit's age at failure, or when it was last seen working, as in \"1000+\""},
		{Name: "shocks", Kind: api.ListOf(api.Whole(0, 1e9), "a list of counts"), Required: true, Doc: "how many it had taken, counting a fatal one"},
	}, eventKeys("1 for a failure, and 0 for a unit that still worked; by default all 1"), []api.Param{
		familyParamOf("damage", "its family; by default gamma", fit.Gamma, fit.Exponential, fit.Weibull, fit.Lognormal),
		{Name: "strength", Kind: knownStrengthKind, Required: true, Doc: "a known strength that never rises, or `{family = \"exponential\", initial = 100}` or the like for `\"linear\"`, to fit its rate"},
	}),
	Returns: "dmg.failure_fit",
	Example: ExampleFailures + `print(units)
print(dmg.model{arrivals = units.arrivals, damage = units.damage, strength = units.strength, costs = {preventive = 1, failure = 6}})`,
	Run: fitFailures,
}

var markedAgesKind = cellsKind(`a finite number, 0 or more, or one marked as in "1000+"`, func(x float64, s status) bool {
	return x >= 0 && !math.IsInf(x, 0) && s != failedBefore
})

var knownStrengthKind = api.Kind{
	Type: "number|dmg.strength|function|table", Want: `a number above 0, a curve, or {family = "exponential", initial = 100}`,
	Accepts: func(v lua.LValue) bool {
		return api.Positive.Accepts(v) || api.Function.Accepts(v) || api.Table.Accepts(v) || api.TypeOf(v) == parts.Strength.Type
	},
}

func toFailureOptions(c *api.Call) fit.FailureOptions {
	o := fit.FailureOptions{Damage: toFamily(c.String("damage"))}
	if c.Table("strength") != nil {
		wear := c.Unpack("strength", c.Value("strength"), []api.Param{
			{Name: "family", Kind: api.Choice(string(fit.LinearWear), string(fit.ExponentialWear)), Required: true},
			{Name: "initial", Kind: api.Positive},
		})
		o.Wear, o.Initial = fit.Wear(wear.String("family")), wear.Number("initial")
		return o
	}
	curve, ok := api.Must(parts.HostOf(c).ToStrength(c.Value("strength"))).(strength.Curve)
	if !ok {
		c.Failf("strength must be the same for all units, but %s differs from one to the next", format.Brief(c.Value("strength")))
	}
	o.Strength = curve
	return o
}

func fitFailures(c *api.Call) lua.LValue {
	warnOfDates(c, "time")
	units := make([]fit.Failure, sameLength(c, "time", "shocks", "event"))
	shocks, events, working := c.Numbers("shocks"), readEvents(c, len(units)), 0
	for k, v := range c.List("time") {
		age, mark, _ := parseCell(v)
		if mark == censored && events[k] && c.Has("event") {
			checkRows(c, &fit.RowError{Index: k, Err: markedFailure(v)})
		}
		units[k] = fit.Failure{Age: age, Shocks: int(shocks[k]), Censored: mark == censored || !events[k]}
		if units[k].Censored {
			working++
		}
	}
	f, err := fit.Failures(c.Context(), units, toFailureOptions(c))
	checkRows(c, err)

	gaps, damage, wear := failureParts(&f)
	from := &records{&f, "shock " + gaps.parametersText() + "; " + damage.title(), format.Counted(len(units), "unit")}
	if working > 0 {
		from.data += ", " + format.Thousands(working) + " censored"
	}
	curve := c.Value("strength")
	if f.Options.Strength == nil {
		from.title += "; wear " + valueText(f.Wear, f.Wear.Value)
		curve = parts.Strength.New(c.Session, newRecordsPart(c, f.Strength.(strength.Process), wear, nil, len(units), origin{source: &f, index: 2, Records: from}))
	}
	newDist := func(d dist.Dist, shown fitted, index int) lua.LValue {
		p := newRecordsPart(c, d, shown, nil, len(units), origin{source: &f, index: index, Records: from})
		if gamma, ok := d.(dist.Gamma); ok {
			p.Extras = append(p.Extras, field.Number("rate", 1/gamma.Scale))
		}
		return parts.Dist.New(c.Session, p)
	}
	return field.Set(failureFitRecord.New(c),
		field.Of("arrivals", newDist(f.Gaps, gaps, 0)), field.Of("damage", newDist(f.Damage, damage, 1)), field.Of("strength", curve),
		field.Number("loglik", f.LogLik), field.Number("aic", f.AIC), field.Of("warnings", warnOfData(c, f.Warnings)),
	)
}

// failureParts all have the likelihood of the whole.
func failureParts(f *fit.FailureFit) (gaps, damage, wear fitted) {
	initial := fit.Estimate{Name: "initial", Value: f.Options.Initial, CI: [2]float64{f.Options.Initial, f.Options.Initial}}
	return fitted{string(fit.Exponential), []fit.Estimate{f.Rate}, f.LogLik, f.AIC},
		fitted{string(f.Options.Damage), f.DamageParameters, f.LogLik, f.AIC},
		fitted{string(f.Options.Wear), []fit.Estimate{initial, f.Wear}, f.LogLik, f.AIC}
}

func showFailureFit(c *api.Call, t *lua.LTable) string {
	from, _ := OriginOf(c, t.RawGetString("damage"))
	f, ok := from.source.(*fit.FailureFit)
	if !ok { // the script has changed the table
		return "damage " + format.Brief(t.RawGetString("damage"))
	}
	var s format.Summary
	s.Add("arrivals", "Poisson, rate %s", estimateText(f.Rate))
	s.Add("damage", "%s%s", f.Options.Damage, parts.MeanText(f.Damage))
	for _, e := range f.DamageParameters {
		s.Add("", "%s %s", e.Name, estimateText(e))
	}
	if f.Options.Strength == nil {
		s.Add("strength", "%s from %s, rate %s", f.Options.Wear, format.Parameter(f.Options.Initial), estimateText(f.Wear))
	} else {
		s.Add("strength", "%s, as given", format.Brief(t.RawGetString("strength")))
	}
	s.Add("fit", "log-likelihood %.2f, AIC %.2f", f.LogLik, f.AIC)
	s.Add("data", "%s; no damage was measured, so its scale is that of the given strength", from)
	return s.String()
}
