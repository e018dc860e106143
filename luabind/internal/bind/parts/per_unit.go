package parts

import (
	"cmp"
	"errors"
	"math"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/callback"
)

// perUnit is a function that makes a part of a model for each new unit.
type perUnit struct{ factory *lua.LFunction }

func (p perUnit) String() string { return "per_unit(" + format.Brief(p.factory) + ")" }

var PerUnitClass = api.NewClass[perUnit](api.Type{
	Name: "per_unit", Noun: "a dmg.per_unit", Summary: "A part of a model, or a rule, that is made anew for each unit.",
})

var perUnitFuncs = []api.Func{{
	Name:    "dmg.per_unit",
	Summary: "Makes the arrivals, damage, strength, wear, test of failure, cost or rule of each new unit.",
	Doc: "This gives random strength, frailty and dependent shocks. " +
		"A function that it returns keeps the unit's state in the locals around it.",
	Args: []api.Param{{Name: "make", Required: true,
		Doc:  "called once for each new unit; returns anything else that the part accepts",
		Kind: api.Kind{Type: "fun(rng: dmg.rng): any", Want: "function(rng)", Accepts: api.Function.Accepts}}},
	Returns: "dmg.per_unit",
	Example: ExampleModel + `local varied = m:with{strength = dmg.per_unit(function(rng)
  return dmg.strength.linear{initial = 40 + 20 * rng:uniform(), rate = 1}
end)}
print(varied:evaluate{T = 25, Z = 22, cycles = 10000})`,
	Run: func(c *api.Call) lua.LValue { return PerUnitClass.New(c.Session, perUnit{c.Function("make")}) },
}}

// A process makes samplers of type S.
type process[S any] interface {
	Validate() error
	NewSampler() S
}

// A unitPart is a dmg.per_unit for one part of a model, whose samplers are S.
type unitPart[S any] struct {
	scripted
	factory *callback.Func
	convert func(lua.LValue) (process[S], error)
}

// newUnitPart takes the role and the converter that the part has for any value.
func newUnitPart[S any, P process[S]](host Host, p perUnit, role callback.Role, convert func(lua.LValue) (P, error)) unitPart[S] {
	role.Factory = true
	return unitPart[S]{
		factory: host.NewFunc(p.factory, role),
		convert: func(v lua.LValue) (process[S], error) { return convert(v) },
	}
}

// units makes one unit after another, on one goroutine.
type units[S any] struct {
	unitPart[S]
	function *callback.Instance
	// known keeps the samplers of objects that many units may get.
	known map[*lua.LUserData]S
	depth int // of dmg.per_unit within dmg.per_unit
}

func (p unitPart[S]) units() units[S] {
	return units[S]{unitPart: p, function: p.factory.NewInstance(), known: map[*lua.LUserData]S{}}
}

func (u *units[S]) nestIn(depth int) { u.depth = depth + 1 }

// next makes a unit. It returns the sampler of the unit's part, or nil if that is
// a function, which u.function now calls.
func (u *units[S]) next(r *rng.Stream) (sampler S) {
	const mostKnown = 64
	v, lasting := u.function.Make(r)
	if v == nil {
		return sampler
	}
	object, _ := v.(*lua.LUserData)
	if sampler, ok := u.known[object]; ok {
		return sampler
	}
	made, err := u.check(v)
	if err != nil && !lasting {
		_, err = u.check(u.function.Lasting()) // the message describes the Lua object
	}
	if err != nil {
		panic(u.function.Errorf("returned what cannot be used: %w", err))
	}
	sampler = made.NewSampler()
	if inner, ok := any(sampler).(interface{ nestIn(int) }); ok {
		inner.nestIn(u.depth)
	}
	if lasting && object != nil {
		if len(u.known) == mostKnown {
			clear(u.known)
		}
		u.known[object] = sampler
	}
	return sampler
}

func (u *units[S]) check(v lua.LValue) (process[S], error) {
	const deepest = 16
	if u.depth > deepest {
		return nil, errors.New("one dmg.per_unit returns another without end")
	}
	made, err := u.convert(v)
	if err != nil {
		return nil, err
	}
	return made, made.Validate()
}

type unitArrivals struct{ unitPart[arrivals.Sampler] }

func (p unitArrivals) NewSampler() arrivals.Sampler {
	if p.factory.TakesAll() {
		return &unitGapsByDamage{unitGaps: unitGaps{units: p.units()}}
	}
	return &unitGaps{units: p.units()}
}

type unitGaps struct {
	units[arrivals.Sampler]
	arrivals.Sampler // of the present unit
}

func (s *unitGaps) Reset(r *rng.Stream) {
	s.Sampler = cmp.Or[arrivals.Sampler](s.next(r), s.function)
	s.Sampler.Reset(r)
}

// unitGapsByDamage is for units of which some may have a function that takes the total.
type unitGapsByDamage struct {
	unitGaps
	byDamage arrivals.DamageSampler // of the present unit, or nil
}

func (s *unitGapsByDamage) Reset(r *rng.Stream) {
	s.Sampler = cmp.Or[arrivals.Sampler](s.next(r), gapsByDamage{s.function})
	s.Sampler.Reset(r)
	s.byDamage, _ = s.Sampler.(arrivals.DamageSampler)
}

func (s *unitGapsByDamage) GapAt(r *rng.Stream, i int, t, total float64) float64 {
	if s.byDamage == nil {
		return s.Gap(r, i, t)
	}
	return s.byDamage.GapAt(r, i, t, total)
}

type unitDamage struct{ unitPart[damage.Sampler] }

func (p unitDamage) NewSampler() damage.Sampler { return &unitDamages{units: p.units()} }

type unitDamages struct {
	units[damage.Sampler]
	damage.Sampler // of the present unit
}

func (s *unitDamages) Reset(r *rng.Stream) {
	s.Sampler = cmp.Or[damage.Sampler](s.next(r), s.function)
	s.Sampler.Reset(r)
}

type unitStrength struct{ unitPart[strength.Sampler] }

func (p unitStrength) NewSampler() strength.Sampler { return &unitCurves{units: p.units()} }

// unitCurves is also the curve of a unit that has a function.
type unitCurves struct {
	units[strength.Sampler]
	stream *rng.Stream
	// The first question about the unit with its answer, and the latest age asked.
	firstAge, firstValue, lastAge float64
	wentBack                      bool
}

func (s *unitCurves) Next(r *rng.Stream) strength.Curve {
	if other := s.next(r); other != nil {
		return other.Next(r)
	}
	s.stream, s.firstAge, s.wentBack = r, math.NaN(), false
	return s
}

// At catches a function that draws anew for each question, or that counts on ages
// coming in order: either would make the search for a crossing meaningless.
func (s *unitCurves) At(t float64) float64 {
	before := *s.stream
	value := s.function.Call(s.stream, t, 0, 0)
	if math.IsNaN(s.firstAge) {
		s.firstAge, s.firstValue, s.lastAge = t, value, t
	}
	goesBack := t < s.lastAge && !s.wentBack
	s.lastAge, s.wentBack = t, s.wentBack || goesBack
	if (goesBack || *s.stream != before) && !s.function.Serial() {
		if again := s.function.Call(s.stream, s.firstAge, 0, 0); again != s.firstValue {
			panic(s.function.Errorf("returned %s and later %s at %s, but must give one strength for each age, "+
				"in whatever order it is asked; draw what is random before it, or keep what it drew",
				api.FormatNumber(s.firstValue), api.FormatNumber(again), api.FormatNumber(s.firstAge)))
		}
	}
	return value
}

// Wrapped lets a checkpoint tell one dmg.per_unit from another.
func (p perUnit) Wrapped() lua.LValue { return p.factory }
