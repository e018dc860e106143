package parts

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
)

var rngClass = api.NewClass[*rng.Stream](api.Type{
	Name: "rng", Noun: "a random stream", MethodsOnly: true,
	Summary: "A repeatable stream of random draws.",
	Doc:     "A model's functions get the unit's own stream as their first argument.",
})

var rngFuncs = []api.Func{
	{
		Name:    "dmg.rng",
		Summary: "A random stream. One seed always gives the same draws.",
		Args:    []api.Param{SeedParam()},
		Returns: "dmg.rng",
		Example: `local rng = dmg.rng(42)
print(rng:uniform(), dmg.dist.gamma{shape = 2, scale = 3}:sample(rng))`,
		Run: func(c *api.Call) lua.LValue { return rngClass.New(c.Session, rng.New(c.Seed())) },
	},
	standardDraw("uniform", "A uniform draw between 0 and 1, never either end.", (*rng.Stream).Uniform),
	standardDraw("normal", "A normal draw with mean 0 and standard deviation 1.", (*rng.Stream).Normal),
	standardDraw("exponential", "An exponential draw with mean 1.", (*rng.Stream).Exponential),
}

func SeedParam() api.Param {
	return api.Param{Name: "seed", Kind: api.Seed, Doc: "picks the random draws; by default the fixed one of `--seed`"}
}

func standardDraw(name, summary string, draw func(*rng.Stream) float64) api.Func {
	return api.Func{
		Name: "rng:" + name, Summary: summary, Returns: "number",
		Example: "print(dmg.rng(1):" + name + "())",
		Run:     func(c *api.Call) lua.LValue { return lua.LNumber(draw(rngClass.Self(c))) },
		Shortcut: func(L *lua.LState) lua.LValue {
			if r, ok := api.Unwrap(L.Get(1)).(*rng.Stream); ok && L.GetTop() == 1 {
				return lua.LNumber(draw(r))
			}
			return nil
		},
	}
}
