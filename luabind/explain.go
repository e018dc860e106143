package luabind

import (
	"context"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback"
)

func init() {
	api.Declare(api.Func{
		Name:    "model:explain",
		Summary: "Says how each part of the model runs, and which line keeps a Lua function off the fastest route.",
		Doc: "A function is translated to native code, runs on the Lua VM with a state for each worker, " +
			"or runs on one thread in the script's own state. For a Lua strength curve it also says " +
			"whether that rises, and the resolution of the search for its first crossing. " +
			"It simulates a few units to find out, but calls no function that may have side effects.",
		Keys:    policyKeys(),
		Returns: "string",
		Example: exampleModel + `print(m:with{damage = function(rng) return 2 * rng:exponential() end}:explain())`,
		Run:     explain,
	})
}

func explain(c *api.Call) lua.LValue {
	spec := modelClass.Self(c)
	var found sim.Inspection
	reports, complete, err := runtimeOf(c).host.Survey(c.Context(), func(ctx context.Context) (err error) {
		found, err = sim.Inspect(ctx, spec.build(c), toPolicy(c), simOptions(c))
		return err
	})
	c.Check(err)

	var s summary
	for _, name := range []string{"arrivals", "damage", "sources", "strength", "lifetime"} {
		named := func(r callback.Report) bool { return r.Name == name }
		if spec[name] != nil && !slices.ContainsFunc(reports, named) {
			s.addBuiltIn(name, spec[name])
		}
		for _, r := range reports {
			if named(r) {
				s.addRoute(r, complete)
			}
		}
		reports = slices.DeleteFunc(reports, named)
	}
	for _, r := range reports { // those nested in a part, and moving triggers
		s.addRoute(r, complete)
	}
	s.addSearch(spec["strength"], found, complete)
	return lua.LString(s.String())
}

func (s *summary) addBuiltIn(name string, part lua.LValue) {
	if text := brief(part); strings.Contains(text, "function at ") {
		s.add(name, "built in, around Lua functions that are listed on their own")
	} else {
		s.add(name, "built in: %s", text)
	}
}

// addRoute shows r. Unless all functions are harmless, all take the serial route.
func (s *summary) addRoute(r callback.Report, harmless bool) {
	switch {
	case !harmless:
		s.add(r.Name, "one thread, in the script's own Lua state (%s)", r.Place)
	case r.Route == callback.Translated:
		s.add(r.Name, "translated to native code (%s)", r.Place)
	default:
		s.add(r.Name, "Lua VM, with a state for each worker (%s)", r.Place)
	}
	switch {
	case !harmless && r.Route != callback.Serial:
		s.add("", "  because another function may change what it reads")
	case r.Obstacle != nil:
		s.add("", "  because of %s", r.Obstacle)
	case r.Route != callback.Translated:
		s.add("", "  which costs little, as it runs once for each index")
	}
}

// addSearch shows how curves that are only functions are searched.
func (s *summary) addSearch(strength lua.LValue, found sim.Inspection, complete bool) {
	_, mayBeFunction := perUnitClass.From(strength)
	mayBeFunction = mayBeFunction || strength != nil && strength.Type() == lua.LTFunction
	switch {
	case !complete && mayBeFunction:
		s.add("resolution", "finer than a thousandth of a typical life, unless the model sets it")
		s.add("", "  not measured here, as that would run the functions")
	case found.Resolution > 0:
		if found.Rises {
			s.add("curve", "the strength rises at times, so it is scanned for the first crossing")
		} else if mayBeFunction {
			s.add("curve", "the strength was not seen to rise")
		}
		s.add("resolution", "%s; a briefer dip may be missed", significant(found.Resolution, 3))
	}
}
