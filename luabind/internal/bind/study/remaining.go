package study

import (
	"context"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
)

// factKeys are the keys of remaining, and the columns of advise.
var factKeys = []api.Param{
	{Name: "age", Kind: api.NonNegative, Doc: "its age; needed unless the other facts make it of no account"},
	{Name: "total", Kind: api.NonNegative, Doc: "its damage now"},
	{Name: "shocks", Kind: api.Whole(0, 1e15), Doc: "how many it has taken; for a lifetime that is repaired, its failures"},
	{Name: "since", Kind: api.NonNegative, Doc: "the time since the last of them"},
	{Name: "strength", Kind: api.NonNegative, Doc: "its strength, as measured now"},
}

// factsOf takes each of factKeys from value, which gives nil for one that is unknown.
func factsOf(value func(name string) *float64) sim.Facts {
	facts := sim.Facts{Age: value("age"), Total: value("total"), Since: value("since"), Strength: value("strength")}
	if shocks := value("shocks"); shocks != nil {
		facts.Shocks = new(int(*shocks))
	}
	return facts
}

var remainingFuncs = []api.Func{{
	Name:    "model:remaining",
	Summary: "The time from now until a unit in service fails, if it is left alone.",
	Doc: "What is not given is unknown, and is conditioned on the rest and on the unit's survival. " +
		"The result is exact for a lifetime model, unless its repairs leave the effective age in doubt.",
	Keys:    slices.Concat(factKeys, sampleKeys()),
	Returns: "dmg.lifetime",
	Example: parts.ExampleModel + `local left = m:remaining{age = 15, total = 22, cycles = 10000}
print(left.mean, left:quantile(0.1), 1 - left:survival(5))`,
	Run: remaining,
}}

func remaining(c *api.Call) lua.LValue {
	facts := factsOf(func(name string) *float64 {
		if !c.Has(name) {
			return nil
		}
		return new(c.Number(name))
	})
	var found *lives
	if exact := api.Must(sim.ExactRemaining(luamodel.Class.Self(c).Build(c), facts)); exact != nil {
		found = exactLives(exact)
	} else {
		found = simulatedLives(c, Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (*sim.Lives, error) {
			return sim.Remaining(ctx, m, facts, o)
		}))
	}
	found.remaining = true
	c.Warn(doubtsOfFits(c, facts)...)
	return livesClass.New(c.Session, found)
}

// doubtsOfFits gives those of the model's fits about the oldest of the units.
func doubtsOfFits(c *api.Call, units ...sim.Facts) []model.Warning {
	spec := luamodel.Class.Self(c)
	fits := spec.Fits(c)
	if len(fits) == 0 {
		return nil
	}
	var oldest float64
	for _, facts := range units {
		if facts.Age != nil {
			oldest = max(oldest, *facts.Age)
		}
	}
	return fits.CheckAge(spec.Build(c), oldest)
}
