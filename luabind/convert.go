package luabind

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/strength"
	"dmgsh/luabind/internal/api"
)

// What each part of a model accepts. The converters below do the checking.
var (
	arrivalsKind = api.Kind{
		Type: "dmg.dist|dmg.arrivals|function|dmg.per_unit",
		Want: "a distribution of gaps, a dmg.arrivals process, function(rng, i, t) or dmg.per_unit",
	}
	damageKind = api.Kind{
		Type: "dmg.dist|dmg.damage|function|dmg.per_unit",
		Want: "a distribution, a dmg.damage process, function(rng, i, t, total) or dmg.per_unit",
	}
	strengthKind = api.Kind{
		Type: "number|dmg.strength|function|dmg.per_unit",
		Want: "a number above 0, a dmg.strength curve, function(t) or dmg.per_unit",
	}
)

func (rt *Runtime) toArrivals(v lua.LValue) (arrivals.Process, error) {
	if fn, ok := v.(*lua.LFunction); ok {
		return scriptedArrivals{function: rt.host.NewFunc(fn, arrivalsRole)}, nil
	}
	switch value := api.Unwrap(v).(type) {
	case dist.Dist:
		return arrivals.Renewal{Gaps: value}, nil
	case arrivals.Process:
		return value, nil
	case perUnit:
		return unitArrivals{newUnitPart(rt, value, arrivalsRole, rt.toArrivals)}, nil
	}
	return nil, wrongPart("arrivals", arrivalsKind, v)
}

func (rt *Runtime) toDamage(v lua.LValue) (damage.Process, error) {
	if fn, ok := v.(*lua.LFunction); ok {
		return scriptedDamage{function: rt.host.NewFunc(fn, damageRole)}, nil
	}
	switch value := api.Unwrap(v).(type) {
	case dist.Dist:
		return damage.IID{Dist: value}, nil
	case damage.Process:
		return value, nil
	case perUnit:
		return unitDamage{newUnitPart(rt, value, damageRole, rt.toDamage)}, nil
	}
	return nil, wrongPart("damage", damageKind, v)
}

func (rt *Runtime) toStrength(v lua.LValue) (strength.Process, error) {
	if fn, ok := v.(*lua.LFunction); ok {
		return strength.Func(rt.numberFunc(strengthRole.Name, fn, strengthRole.Result)), nil
	}
	if api.Positive.Accepts(v) {
		return strength.Constant(v.(lua.LNumber)), nil
	}
	switch value := api.Unwrap(v).(type) {
	case strength.Process:
		return value, nil
	case perUnit:
		return unitStrength{newUnitPart(rt, value, strengthRole, rt.toStrength)}, nil
	}
	return nil, wrongPart("strength", strengthKind, v)
}

func wrongPart(name string, kind api.Kind, v lua.LValue) error {
	remedy := ""
	switch {
	case name != "strength" && v.Type() == lua.LTNumber:
		remedy = fmt.Sprintf("; for a fixed amount write dmg.dist.constant{value = %s}", api.Describe(v))
	case name == "strength" && api.TypeOf(v) == distClass.Type:
		remedy = "; for a random strength write dmg.per_unit(function(rng) return d:sample(rng) end)"
	}
	return fmt.Errorf("%s must be %s, got %s%s", name, kind.Want, api.Describe(v), remedy)
}

// amountKind accepts what toDist converts.
func amountKind() api.Kind { return api.Either(api.NonNegative, distClass.Kind()) }

// toDist converts a number or a distribution, and gives nil for nil.
func toDist(v lua.LValue) dist.Dist {
	if x, ok := v.(lua.LNumber); ok {
		return dist.Constant{Value: float64(x)}
	}
	d, _ := api.Unwrap(v).(dist.Dist)
	return d
}
