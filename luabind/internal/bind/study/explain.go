package study

import (
	"context"
	"slices"
	"strings"
	"time"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/sim"
	"dmgsh/internal/trait"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/callback"
)

const shortCycle, explainPatience = 256, 500 * time.Millisecond

var explainFuncs = []api.Func{{
	Name:    "model:explain",
	Summary: "Says how each part of the model runs, which line keeps a Lua function off the fastest route, and which methods apply.",
	Doc: "The functions are translated and run on all workers, or on one thread if one changes what units share, " +
		"or else they run on the Lua VM. For a Lua strength curve it also says " +
		"whether that rises, and the resolution of the search for its first crossing. " +
		"The last lines say whether simulation, the direct method and the one-pass surface take the model and policy, and if not, why. " +
		"It simulates a few units to find out, and leaves the script's variables as they were.",
	Keys:    luamodel.PolicyKeys(),
	Returns: "string",
	Example: parts.ExampleModel + `print(m:with{damage = function(rng) return 2 * rng:exponential() end}:explain())`,
	Run:     explain,
}}

func explain(c *api.Call) lua.LValue {
	spec := luamodel.Class.Self(c)
	var found sim.Inspection
	var traits trait.Set
	survey := func(ctx context.Context, o sim.Options) (callback.Survey, error) {
		return parts.HostOf(c).Survey(ctx, func(ctx context.Context, serial bool) (err error) {
			o.Serial = serial
			m, policy := spec.Build(c), luamodel.ToPolicy(c)
			traits = trait.Of(&m, policy)
			found, err = sim.Inspect(ctx, m, policy, o)
			return err
		})
	}
	// Only long cycles get a time limit, so that the text for short ones never depends on the machine.
	short := simOptions(c)
	short.MaxShocks = shortCycle
	surveyed, err := survey(c.Context(), short)
	tooSlow := false
	if err != nil {
		ctx, cancel := context.WithTimeout(c.Context(), explainPatience)
		defer cancel()
		surveyed, err = survey(ctx, simOptions(c))
		tooSlow = err != nil && ctx.Err() != nil && c.Context().Err() == nil
	}
	if !tooSlow {
		c.Check(err)
	}

	var s format.Summary
	reports, complete := surveyed.Reports, surveyed.Route != callback.Interpreted
	for _, name := range []string{"arrivals", "damage", "sources", "strength", "lifetime"} {
		named := func(r callback.Report) bool { return r.Name == name }
		if spec[name] != nil && !slices.ContainsFunc(reports, named) {
			addBuiltIn(&s, name, spec[name])
		}
		for _, r := range reports {
			if named(r) {
				addRoute(&s, r, surveyed.Route)
			}
		}
		reports = slices.DeleteFunc(reports, named)
	}
	for _, r := range reports { // those nested in a part, and moving triggers
		addRoute(&s, r, surveyed.Route)
	}
	if tooSlow {
		s.Add("resolution", "not measured here, as the cycles are slow to simulate; set T or N")
	} else {
		addSearch(&s, spec["strength"], found, complete)
	}
	addMethods(&s, traits, found)
	return lua.LString(s.String())
}

// addMethods says which methods take the model and policy, and why the others do not.
func addMethods(s *format.Summary, traits trait.Set, found sim.Inspection) {
	const takes, byDefault = "takes this model and policy", ", and is the default"
	simulate, direct, surface := takes+byDefault, takes, "prices many policies like this one in one pass"
	if trait.DirectIsDefault(traits) {
		simulate, direct = takes, takes+byDefault
	}
	if found.Rises || found.ZRises {
		direct = "stops if a cycle can reach an age at which the curve rises"
	}
	if reason := trait.Direct.Refusal(traits); reason != "" {
		direct = "does not apply: " + reason
	}
	if reason := trait.Surface.Refusal(traits); reason != "" {
		surface = "does not apply: " + reason
	}
	s.Add("simulate", "%s", simulate)
	s.Add("direct", "%s", direct)
	s.Add("surface", "%s", surface)
}

func addBuiltIn(s *format.Summary, name string, part lua.LValue) {
	if text := format.Brief(part); strings.Contains(text, "function at ") {
		s.Add(name, "built in, around Lua functions that are listed on their own")
	} else {
		s.Add(name, "built in: %s", text)
	}
}

var routeNames = [...]string{
	callback.Parallel:    "translated, on all workers",
	callback.Serial:      "translated, on one thread",
	callback.Interpreted: "Lua VM, on one thread",
}

func addRoute(s *format.Summary, r callback.Report, route callback.Route) {
	s.Add(r.Name, "%s (%s)", routeNames[route], r.Place)
	switch {
	case r.Obstacle != nil:
		s.Add("", "  because of %s", r.Obstacle)
	case route != callback.Parallel:
		s.Add("", "  because another function may change what it reads")
	}
	if r.Caveat != nil {
		s.Add("", "  the run moves to the Lua VM if it reaches %s", r.Caveat)
	}
}

// addSearch shows how curves that are only functions are searched.
func addSearch(s *format.Summary, strength lua.LValue, found sim.Inspection, complete bool) {
	_, mayBeFunction := parts.PerUnitClass.From(strength)
	mayBeFunction = mayBeFunction || strength != nil && strength.Type() == lua.LTFunction
	switch {
	case !complete && mayBeFunction:
		s.Add("resolution", "finer than a thousandth of a typical life, unless the model sets it")
		s.Add("", "  not measured here, as that would run the functions")
	case found.Resolution > 0:
		if found.Rises {
			s.Add("curve", "the strength rises at times, so it is scanned for the first crossing")
		} else if mayBeFunction {
			s.Add("curve", "the strength was not seen to rise")
		}
		if found.ZRises {
			s.Add("curve", "Z rises at times, so it is scanned for the first crossing")
		}
		if found.NRises {
			s.Add("curve", "N rises at times, so it is scanned for the first crossing")
		}
		s.Add("resolution", "%s; a briefer dip may be missed", format.Significant(found.Resolution, 3))
	}
}
