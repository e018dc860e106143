package parts

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback"
	"dmgsh/luabind/internal/lua51"
)

// How the engine calls a Lua function for each part of a model.
var (
	arrivalsRole = callback.Role{Name: "arrivals", PerUnit: true, Shape: callback.Shape{Stream: true, Numbers: 3}, Result: callback.NonNegative}
	damageRole   = callback.Role{Name: "damage", PerUnit: true, Shape: callback.Shape{Stream: true, Numbers: 3}, Result: callback.NonNegative}
	strengthRole = callback.Role{Name: "strength", PerUnit: true, Shape: ofNumber, Result: callback.Number}

	ofNumber = callback.Shape{Numbers: 1}
)

// A Host makes the engine's parts and functions from a script's.
type Host struct{ *callback.Host }

// NewHost gives session its Host.
func NewHost(state *lua51.State, session *api.Session) Host {
	host := Host{callback.NewHost(state, session, callback.Classes{
		Stream: func(r *rng.Stream) *lua.LUserData { return rngClass.New(session, r) },
		View:   func(u *callback.View) *lua.LUserData { return unitClass.New(session, u) },
	})}
	session.Host = host
	return host
}

// HostOf returns the Host of the call's session.
func HostOf(c *api.Call) Host { return c.Session.Host.(Host) }

// numberFunc makes a Go function of one number from a Lua one. Messages call it name.
func (host Host) numberFunc(name string, fn *lua.LFunction, result callback.Range) func(float64) float64 {
	return host.inRole(fn, callback.Role{Name: name, Shape: ofNumber, Result: result})
}

func (host Host) inRole(fn *lua.LFunction, role callback.Role) func(float64) float64 {
	f := host.NewFunc(fn, role)
	return func(x float64) float64 { return f.Call(nil, x, 0, 0) }
}

// MovingTrigger is N or Z as a function of age.
func (host Host) MovingTrigger(name string, fn *lua.LFunction) func(float64) float64 {
	return host.numberFunc(name, fn, callback.Number)
}

// scripted is a part that is valid as it stands: a function shows its faults
// when it is called.
type scripted struct{}

func (scripted) Validate() error { return nil }

type scriptedArrivals struct {
	scripted
	function *callback.Func
}

// Stateless and its like let the engine start a unit in service from its facts alone.
// A function that does keep state makes the run serial.
func (scriptedArrivals) Stateless() bool { return true }

func (p scriptedArrivals) NewSampler() arrivals.Sampler {
	if p.function.TakesAll() {
		return gapsByDamage{p.function.NewInstance()}
	}
	return p.function.NewInstance()
}

// gapsByDamage is the sampler of a function that takes the total.
type gapsByDamage struct{ *callback.Instance }

func (s gapsByDamage) GapAt(r *rng.Stream, i int, t, total float64) float64 {
	return s.Call(r, float64(i), t, total)
}

type scriptedDamage struct {
	scripted
	function *callback.Func
}

func (scriptedDamage) Stateless() bool { return true }

func (p scriptedDamage) NewSampler() damage.Sampler { return p.function.NewInstance() }

// indexedDamage asks its function anew in each run, as what that reads may have changed.
type indexedDamage struct {
	scripted
	process func() damage.Process
}

func (p indexedDamage) NewSampler() damage.Sampler { return p.process().NewSampler() }

var scriptedFuncs = []api.Func{{
	Name:    "dmg.damage.indexed",
	Summary: "Independent damages whose distribution depends on the shock's number.",
	Doc:     "The function runs once for each number that a run reaches, not once for each shock.",
	Args: []api.Param{{Name: "distribution", Required: true, Doc: "gives the distribution of shock i, from 1",
		Kind: api.Kind{Type: "fun(i: integer): dmg.dist", Want: "function(i)", Accepts: api.Function.Accepts}}},
	Returns: "dmg.damage",
	Example: `print(dmg.damage.indexed(function(i)
  return dmg.dist.weibull{shape = 5, scale = 10 * 1.5 ^ (i - 1)}
end))`,
	Run: func(c *api.Call) lua.LValue {
		host := HostOf(c)
		f := host.NewFunc(c.Function("distribution"), callback.Role{Name: "indexed damage", Shape: ofNumber})
		return newDamage(c, indexedDamage{process: callback.PerRun(host.Host, func() damage.Process {
			return damage.Indexed(func(i int) dist.Dist { return distributionAt(f, i) })
		})})
	},
}}

func distributionAt(f *callback.Func, i int) dist.Dist {
	v := f.Value(float64(i))
	d, ok := api.Unwrap(v).(dist.Dist)
	if !ok {
		panic(f.Errorf("returned %s for i = %d, but must return a distribution", api.Describe(v), i))
	}
	if err := dist.ValidateNonNegative(d); err != nil {
		panic(f.Errorf("returned for i = %d what cannot be used: %w", i, err))
	}
	return d
}
