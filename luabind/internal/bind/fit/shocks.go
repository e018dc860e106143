package fit

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/fit"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/bind/parts"
)

var shockFitRecord = api.NewRecord(api.Type{
	Name: "shock_fit", Noun: "a fit to a shock log",
	Summary: "Arrivals and damage fitted to a log, with tests of what that assumes, as a plain table.",
	Fields: []api.Param{
		{Name: "arrivals", Kind: api.Either(parts.Dist.Kind(), parts.Arrivals.Kind()), Doc: "the fitted distribution of gaps, or the power law"},
		{Name: "damage", Kind: parts.Dist.Kind(), Doc: "the fitted distribution of sizes, if they were given"},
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
		Summary: "Renewal or power-law arrivals and independent damage, fitted to a log of shocks in any order.",
		Doc: "It warns if the gaps have a trend or are correlated, as the arrivals are then not a renewal process, or if the sizes have a trend. " +
			"start and stop are each one time, a column of the log, or a table by unit, which may name units that took no shock.",
		Keys: []api.Param{
			{Name: "unit", Kind: unitsKind, Doc: "which unit took each shock; by default all the same"},
			{Name: "time", Kind: api.Numbers, Required: true, Doc: "when each shock came, as an age or a date"},
			{Name: "size", Kind: api.ListOf(api.NonNegative, "a list of numbers, 0 or more"), Doc: "the damage that each did; without it only the arrivals are fitted"},
			{Name: "start", Kind: momentKind, Doc: "when the first gap began, such as 0; without it that gap is left out, but a power law starts at 0"},
			{Name: "stop", Kind: momentKind, Doc: "when observation ended, which censors the last gap"},
			familyParamOf("arrivals", "the family of the gaps, by default the one with the least AIC; or a Poisson rate that is a power of age", append(fit.Families(), fit.PowerLaw)...),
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
	if c.Has("damage") && !c.Has("size") {
		c.Failf("damage names a family for the sizes, but size is missing")
	}
	o := fit.ShockOptions{
		Gaps: toFamily(c.String("arrivals")), Damage: toFamily(c.String("damage")), NoSizes: !c.Has("size"),
		MergeTies: c.String("ties") == "merge", Resolution: c.Number("resolution"),
	}
	if o.Gaps == fit.PowerLaw && !c.Has("start") && data.HoldsDates(c.Table("time")) {
		c.Failf("time is a column of dates, but a power law needs ages; give start, the date on which each unit was new")
	}
	log, rows := toShockLog(c)
	f, err := fit.Shocks(c.Context(), log, o)
	if ofShock, ok := errors.AsType[*fit.ShockError](err); ok {
		err = &fit.RowError{Index: rows[ofShock.Unit][ofShock.Index], Err: err}
	}
	checkRows(c, err)
	test := func(t fit.Test) lua.LValue {
		return field.Set(c.L.NewTable(), field.Number("z", t.Z), field.Number("p", t.P))
	}
	result := field.Set(shockFitRecord.New(c),
		field.Of("arrivals", newFittedArrivals(c, &f)),
		field.Number("units", float64(f.Units)), field.Number("shocks", float64(f.Shocks)), field.Number("ties", float64(f.Ties)),
		field.Of("trend", test(f.GapTrend)), field.Of("correlation", test(f.GapCorrelation)), field.Of("size_trend", test(f.SizeTrend)),
		field.Of("warnings", warnOfData(c, f.Warnings)),
	)
	if !o.NoSizes {
		field.Set(result, field.Of("damage", newFittedDist(c, origin{source: &f, index: 1, Dist: &f.Damage})))
	}
	if f.Resolution > 0 {
		field.Set(result, field.Number("resolution", f.Resolution))
	}
	return result
}

func newFittedArrivals(c *api.Call, f *fit.ShockFit) lua.LValue {
	law := f.PowerLaw
	if law == nil {
		return newFittedDist(c, origin{source: f, Dist: &f.Gaps})
	}
	shown := fitted{string(fit.PowerLaw), law.Parameters, law.LogLik, law.AIC}
	text := format.Counted(f.Shocks, "shock") + " on " + format.Counted(f.Units, "unit") + ", watched up to age " + format.Parameter(law.Oldest)
	p := newRecordsPart[arrivals.Process](c, law.Arrivals, shown, nil, f.Shocks, origin{source: f, Records: &records{law, shown.title(), text}})
	p.Extras = append(p.Extras, field.Of("mcf", newMeanCounts(c, law.MeanCounts)))
	return parts.Arrivals.New(c.Session, p)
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

// toShockLog also gives, by unit, the row that each shock came from.
func toShockLog(c *api.Call) (log []fit.UnitLog, rows map[string][]int) {
	names := unitNames(c, sameLength(c, "time", "size", "unit"))
	logs, rows, sizes := unitLogs{}, map[string][]int{}, make([]float64, len(names))
	copy(sizes, c.Numbers("size"))
	for k, time := range c.Numbers("time") {
		u := logs.of(names[k])
		u.Shocks = append(u.Shocks, fit.Shock{Time: time, Size: sizes[k]})
		rows[u.Name] = append(rows[u.Name], k)
	}
	starts, stops := momentsByUnit(c, "start", names, logs), momentsByUnit(c, "stop", names, logs)
	for _, name := range slices.Sorted(maps.Keys(logs)) {
		u := logs[name]
		u.Start, u.Stop = starts(name), stops(name)
		log = append(log, *u)
	}
	return log, rows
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
	from, _ := OriginOf(c, t.RawGetString("arrivals"))
	f, ok := from.source.(*fit.ShockFit)
	isMerged := ok && f.Merged
	switch tick := field.NumberIn(t, "resolution"); {
	case tick > 0:
		log += fmt.Sprintf("; %s, spread within ticks of %s", count("ties", "tie"), format.Parameter(tick))
	case field.NumberIn(t, "ties") > 0 && isMerged:
		log += "; " + count("ties", "tie") + ", merged"
	}
	s.Add("log", "%s", log)
	for _, name := range []string{"arrivals", "damage"} {
		addShockPart(c, &s, name, t.RawGetString(name))
	}
	p := func(name string) string { return fmt.Sprintf("p = %.2g", field.NumberIn(field.TableIn(t, name), "p")) }
	tests := fmt.Sprintf("gaps: trend %s, correlation %s", p("trend"), p("correlation"))
	if t.RawGetString("damage") != lua.LNil {
		tests += "; sizes: trend " + p("size_trend")
	}
	s.Add("tests", "%s", tests)
	return s.String()
}

func addShockPart(c *api.Call, s *format.Summary, name string, v lua.LValue) {
	from, _ := OriginOf(c, v)
	f, ofLog := from.source.(*fit.ShockFit)
	var estimates []fit.Estimate
	switch {
	case from.Dist != nil:
		s.Add(name, "%s%s%s", from.Dist.Family, parts.MeanText(from.Dist.Dist), runnerUpText(*from.Dist))
		estimates = from.Dist.Parameters
	case ofLog:
		s.Add(name, "%s", fit.PowerLaw)
		estimates = f.PowerLaw.Parameters
	case v != lua.LNil:
		s.Add(name, "%s", format.Brief(v))
	}
	for _, e := range estimates {
		s.Add("", "%s %s", e.Name, estimateText(e))
	}
}

func runnerUpText(f fit.DistFit) string {
	for _, other := range f.Ranking {
		if other.Family != f.Family {
			return fmt.Sprintf("; next by AIC: %s, %+.1f", other.Family, other.AIC-f.AIC)
		}
	}
	return ""
}
