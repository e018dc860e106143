package fit

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fit"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/bind/parts"
)

var shockFitRecord = api.NewRecord(api.Type{
	Name: "shock_fit", Noun: "a fit to a shock log",
	Summary: "Arrivals and damage fitted to a log, with tests of what that assumes, as a plain table.",
	Fields: []api.Param{
		{Name: "arrivals", Kind: parts.Dist.Kind(), Doc: "the fitted distribution of gaps"},
		{Name: "damage", Kind: parts.Dist.Kind(), Doc: "the fitted distribution of sizes"},
		{Name: "units", Kind: api.Count, Doc: "how many the log has"},
		{Name: "shocks", Kind: api.Count, Doc: "how many the log has"},
		{Name: "ties", Kind: api.Count, Doc: "how many came at the time of the one before"},
		{Name: "resolution", Kind: api.Positive, Doc: "the tick within which times were spread, if they were"},
		{Name: "trend", Kind: api.Table, Doc: "`{z, p}` of the test for a trend in the gaps; z > 0 if they lengthen"},
		{Name: "correlation", Kind: api.Table, Doc: "`{z, p}` of the test for serial correlation of the gaps; z > 0 if shocks cluster"},
		{Name: "size_trend", Kind: api.Table, Doc: "`{z, p}` of the test for a trend in the sizes; z > 0 if they grow"},
		{Name: "warnings", Kind: api.Strings, Doc: "where the log does not suit the model; they also go to standard error"},
	},
	Show: showShockFit,
})

var unitKind = api.Either(api.Number, api.Kind{Type: "string", Want: "a name", Accepts: func(v lua.LValue) bool {
	return v.Type() == lua.LTString && v != lua.LString("")
}})

var unitsKind = api.ListOf(unitKind, "a list of names or numbers")

func fitShocksFuncs() []api.Func {
	momentKind := api.Either(api.Number, api.Table)
	return []api.Func{{
		Name:    "dmg.fit.shocks",
		Summary: "Renewal arrivals and independent damage, fitted to a log of shocks in any order.",
		Doc: "It warns if the gaps have a trend or are correlated, as the arrivals are then not a renewal process, or if the sizes have a trend. " +
			"start and stop are each one time, a column of the log, or a table by unit, which may name units that took no shock.",
		Keys: []api.Param{
			{Name: "unit", Kind: unitsKind, Doc: "which unit took each shock; by default all the same"},
			{Name: "time", Kind: api.Numbers, Required: true, Doc: "when each shock came, as an age or a date"},
			{Name: "size", Kind: api.ListOf(api.NonNegative, "a list of numbers, 0 or more"), Required: true, Doc: "the damage that each did"},
			{Name: "start", Kind: momentKind, Doc: "when the first gap began, such as 0; without it that gap is left out"},
			{Name: "stop", Kind: momentKind, Doc: "when observation ended, which censors the last gap"},
			familyParam("arrivals", "the family of the gaps; by default the one with the least AIC"),
			familyParam("damage", "the family of the sizes; by default the one with the least AIC"),
			{Name: "ties", Kind: api.Choice("spread", "merge"), Default: lua.LString("spread"),
				Doc: "take shocks at one time as separate ones within a tick of the clock, or as one of their total size"},
			{Name: "resolution", Kind: api.Positive, Doc: "the clock's tick; by default found from the gaps, if there are ties"},
		},
		Returns: "dmg.shock_fit",
		Example: parts.ExampleModel + `local log = m:histories{units = 20, T = 15}:filter(function(row) return row.event == "shock" end)
local shocks = dmg.fit.shocks{unit = log.unit, time = log.time, size = log.size, start = 0, stop = 15}
print(shocks)
print(m:with{arrivals = shocks.arrivals, damage = shocks.damage})`,
		Run: fitShocks,
	}}
}

func fitShocks(c *api.Call) lua.LValue {
	f := api.Must(fit.Shocks(c.Context(), toShockLog(c), fit.ShockOptions{
		Gaps: toFamily(c.String("arrivals")), Damage: toFamily(c.String("damage")),
		MergeTies: c.String("ties") == "merge", Resolution: c.Number("resolution"),
	}))
	test := func(t fit.Test) lua.LValue {
		return field.Set(c.L.NewTable(), field.Number("z", t.Z), field.Number("p", t.P))
	}
	result := field.Set(shockFitRecord.New(c),
		field.Of("arrivals", newFittedDist(c, origin{source: &f, Dist: &f.Gaps})),
		field.Of("damage", newFittedDist(c, origin{source: &f, index: 1, Dist: &f.Damage})),
		field.Number("units", float64(f.Units)), field.Number("shocks", float64(f.Shocks)), field.Number("ties", float64(f.Ties)),
		field.Of("trend", test(f.GapTrend)), field.Of("correlation", test(f.GapCorrelation)), field.Of("size_trend", test(f.SizeTrend)),
		field.Of("warnings", c.WarnAll(f.Warnings)),
	)
	if f.Resolution > 0 {
		field.Set(result, field.Number("resolution", f.Resolution))
	}
	return result
}

// unitLogs gathers a log by the names of its units.
type unitLogs map[string]*fit.UnitLog

func (logs unitLogs) of(name string) *fit.UnitLog {
	if logs[name] == nil {
		logs[name] = &fit.UnitLog{Name: name}
	}
	return logs[name]
}

// unitName is the same for 7 and "7", as a file may give either.
func unitName(v lua.LValue) string {
	if x, ok := v.(lua.LNumber); ok {
		return strconv.FormatFloat(float64(x), 'f', -1, 64)
	}
	return v.String()
}

// unitNames reads the key "unit". Without it, all n rows are of one unit with no name.
func unitNames(c *api.Call, n int) []string {
	names := make([]string, n)
	for k, unit := range c.List("unit") {
		names[k] = unitName(unit)
	}
	return names
}

func toShockLog(c *api.Call) []fit.UnitLog {
	names := unitNames(c, sameLength(c, "time", "size", "unit"))
	logs, sizes := unitLogs{}, c.Numbers("size")
	for k, time := range c.Numbers("time") {
		u := logs.of(names[k])
		u.Shocks = append(u.Shocks, fit.Shock{Time: time, Size: sizes[k]})
	}
	starts, stops := momentsByUnit(c, "start", names, logs), momentsByUnit(c, "stop", names, logs)
	var log []fit.UnitLog
	for _, name := range slices.Sorted(maps.Keys(logs)) {
		u := logs[name]
		u.Start, u.Stop = starts(name), stops(name)
		log = append(log, *u)
	}
	return log
}

// momentsByUnit reads the key "start" or "stop". It adds to logs any units that only the key names.
func momentsByUnit(c *api.Call, key string, names []string, logs unitLogs) func(unit string) *float64 {
	t := c.Table(key)
	switch {
	case !c.Has(key):
		return func(string) *float64 { return nil }
	case t == nil:
		return func(string) *float64 { return new(c.Number(key)) }
	}
	items, isList := api.List(t)
	isColumn := isList && len(items) == len(names)
	if !isColumn && !c.Has("unit") {
		c.Failf("%s must be one time, or a column as long as time; a table by unit needs the key unit", key)
	}
	moments := map[string]float64{}
	for k, v := t.Next(lua.LNil); k != lua.LNil; k, v = t.Next(k) {
		c.Check(unitKind.Check("each key of "+key, k))
		name := unitName(k)
		c.Check(api.Number.Check(fmt.Sprintf("%s[%s]", key, format.Brief(k)), v))
		if isColumn {
			name = names[int(k.(lua.LNumber))-1]
		}
		moment := float64(v.(lua.LNumber))
		if earlier, seen := moments[name]; seen && earlier != moment {
			c.Failf("%s is both %s and %s for one unit, %q", key, format.Parameter(earlier), format.Parameter(moment), name)
		}
		moments[logs.of(name).Name] = moment
	}
	return func(unit string) *float64 {
		moment, ok := moments[unit]
		if !ok {
			c.Failf("%s has no time for unit %q; give one for every unit", key, unit)
		}
		return &moment
	}
}

func showShockFit(c *api.Call, t *lua.LTable) string {
	count := func(name, noun string) string { return format.Counted(int(field.NumberIn(t, name)), noun) }
	var s format.Summary
	log := count("shocks", "shock") + " on " + count("units", "unit")
	switch tick := field.NumberIn(t, "resolution"); {
	case tick > 0:
		log += fmt.Sprintf("; %s, spread within ticks of %s", count("ties", "tie"), format.Parameter(tick))
	case field.NumberIn(t, "ties") > 0:
		log += "; " + count("ties", "tie") + ", merged"
	}
	s.Add("log", "%s", log)
	for _, name := range []string{"arrivals", "damage"} {
		from, ok := OriginOf(c, t.RawGetString(name))
		if !ok || from.Dist == nil {
			s.Add(name, "%s", format.Brief(t.RawGetString(name)))
			continue
		}
		s.Add(name, "%s%s%s", from.Dist.Family, parts.MeanText(from.Dist.Dist), runnerUpText(*from.Dist))
		for _, e := range from.Dist.Parameters {
			s.Add("", "%s %s", e.Name, estimateText(e))
		}
	}
	p := func(name string) string { return fmt.Sprintf("p = %.2g", field.NumberIn(field.TableIn(t, name), "p")) }
	s.Add("tests", "gaps: trend %s, correlation %s; sizes: trend %s", p("trend"), p("correlation"), p("size_trend"))
	return s.String()
}

func runnerUpText(f fit.DistFit) string {
	for _, other := range f.Ranking {
		if other.Family != f.Family {
			return fmt.Sprintf("; next by AIC: %s, %+.1f", other.Family, other.AIC-f.AIC)
		}
	}
	return ""
}
