package fit

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fit"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/parts"
)

// records describes a fit to readings, repairs, a power law's shocks or bare failures.
type records struct {
	// Fit is a pointer to the engine's.
	Fit         any
	title, data string
}

var (
	agesKind = api.ListOf(api.NonNegative, "a list of ages")
	mcfField = api.Param{
		Name: "mcf", Kind: data.Table.Kind(),
		Doc: "of a fit to repairs or a power law: the mean cumulative function, as time, mean, se, lo, hi, at_risk and events",
	}
)

// newRecordsPart is a fitted part that prints with its estimates.
func newRecordsPart[T any](c *api.Call, value T, f fitted, ranking []fitted, n int, from origin) *parts.Part[T] {
	p := newFittedPart(c, value, f, ranking, n, from)
	s := f.summary(from)
	addRanking(&s, ranking)
	p.Describe = func() string { return "\n" + s.String() }
	return p
}

func newMeanCounts(c *api.Call, counts []fit.MeanCount) lua.LValue {
	rows := data.NewRows(nil, "time", "mean", "se", "lo", "hi", "at_risk", "events")
	for _, m := range counts {
		rows.Add(m.Age, m.Mean, m.SE, m.CI[0], m.CI[1], float64(m.AtRisk), float64(m.Events))
	}
	return data.NewTable(c, rows.Table)
}
