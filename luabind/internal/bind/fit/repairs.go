package fit

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/bind/parts"
)

var repairFields = []api.Param{
	{Name: "lifetime", Kind: parts.Dist.Kind(), Doc: "of a fit to repairs: the life of a new unit, which the fit itself also stands for"},
	{Name: "share", Kind: api.Probability, Doc: "of a fit to repairs: the share of the effective age that one removes"},
	mcfField,
}

var fitRepairsFunc = api.Func{
	Name:    "dmg.fit.repairs",
	Summary: "A Weibull lifetime, and the share of its effective age that a repair removes, fitted to a log of repairs.",
	Doc: "Every unit is watched from new. A share of 0 is minimal repair, the power-law process, and 1 is renewal. " +
		"In a model, give the result as `lifetime`, with `repairs = {failure = fit.share}`.",
	Keys: slices.Concat([]api.Param{
		{Name: "unit", Kind: unitsKind, Doc: "which unit each row is of; by default all the same"},
		{Name: "time", Kind: agesKind, Required: true, Doc: "its age then"},
	}, eventKeys(`1 or "repair" for a failure that was repaired, and 0 or "end" for the end of the unit's observation; by default all 1`), []api.Param{
		{Name: "share", Kind: api.Probability, Doc: "the share, if it is known; by default it is fitted"},
	}),
	Returns: "dmg.dist",
	Example: `local pumps = dmg.fit.repairs{
  unit  = {1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 3, 4},
  time  = {11, 19, 24, 31, 35, 40, 14, 21, 30, 34, 36, 9, 20, 26, 28, 8},
  event = {1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 1, 0, 0},
}
print(pumps)
print(pumps.share, pumps.ci.share, pumps.mcf[3])
pumps:plot{}`,
	Run: fitRepairs,
}

// readRepairs also knows the words "repair" and "end", which mean one thing only in such a log.
func readRepairs(c *api.Call, n int) []bool {
	var repaired []bool
	for _, v := range c.List("event") {
		word := toWord(v)
		if word == "repair" || word == "end" {
			repaired = append(repaired, word == "repair")
		}
	}
	if len(repaired) == n && !c.Has("failed") {
		return repaired
	}
	return readEvents(c, n)
}

func fitRepairs(c *api.Call) lua.LValue {
	warnOfDates(c, "time")
	log := make([]fit.Repair, sameLength(c, "time", "unit", "event"))
	names, repaired := unitNames(c, len(log)), readRepairs(c, len(log))
	for k, age := range c.Numbers("time") {
		log[k] = fit.Repair{Unit: names[k], Age: age, End: !repaired[k]}
	}
	var o fit.RepairOptions
	if c.Has("share") {
		o.Share = new(c.Number("share"))
	}
	f, err := fit.Repairs(c.Context(), log, o)
	checkRows(c, err)
	warnOfData(c, f.Warnings)

	shown := fitted{string(fit.Weibull), f.Parameters, f.LogLik, f.AIC}
	if o.Share != nil {
		shown.estimates = append(slices.Clip(f.Parameters), fit.Estimate{Name: "share", Value: f.Share, CI: [2]float64{f.Share, f.Share}})
	}
	text := format.Counted(f.Repairs, "repair") + " of " + format.Counted(f.Units, "unit") + ", watched up to age " + format.Parameter(f.Oldest)
	life := newRecordsPart[dist.Dist](c, f.Lifetime, shown, nil, f.Repairs, origin{source: &f, Records: &records{&f, shown.title(), text}})
	// The share is no parameter of the Weibull.
	life.Params, life.Extras = life.Params[:2], append(life.Extras, life.Params[2], field.Of("mcf", newMeanCounts(c, f.MeanCounts)))
	whole := *life
	whole.Extras = append(slices.Clip(life.Extras), field.Of("lifetime", parts.Dist.New(c.Session, life)))
	return parts.Dist.New(c.Session, &whole)
}
