package parts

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
	ArrivalsKind = api.Kind{
		Type: "dmg.dist|dmg.arrivals|function|dmg.per_unit",
		Want: "a distribution of gaps, a dmg.arrivals process, function(rng, i, t, total) or dmg.per_unit",
	}
	DamageKind = api.Kind{
		Type: "dmg.dist|dmg.damage|function|dmg.per_unit",
		Want: "a distribution, a dmg.damage process, function(rng, i, t, total) or dmg.per_unit",
	}
	StrengthKind = api.Kind{
		Type: "number|dmg.strength|function|dmg.per_unit",
		Want: "a number above 0, a dmg.strength curve, function(t) or dmg.per_unit",
	}
)

func (host Host) ToArrivals(v lua.LValue) (arrivals.Process, error) {
	if fn, ok := v.(*lua.LFunction); ok {
		return scriptedArrivals{function: host.NewFunc(fn, arrivalsRole)}, nil
	}
	switch value := api.Unwrap(v).(type) {
	case dist.Dist:
		return arrivals.Renewal{Gaps: value}, nil
	case arrivals.Process:
		return value, nil
	case perUnit:
		return unitArrivals{newUnitPart(host, value, arrivalsRole, host.ToArrivals)}, nil
	}
	return nil, wrongPart("arrivals", ArrivalsKind, v)
}

func (host Host) ToDamage(v lua.LValue) (damage.Process, error) {
	if fn, ok := v.(*lua.LFunction); ok {
		return scriptedDamage{function: host.NewFunc(fn, damageRole)}, nil
	}
	switch value := api.Unwrap(v).(type) {
	case dist.Dist:
		return damage.IID{Dist: value}, nil
	case damage.Process:
		return value, nil
	case perUnit:
		return unitDamage{newUnitPart(host, value, damageRole, host.ToDamage)}, nil
	}
	return nil, wrongPart("damage", DamageKind, v)
}

func (host Host) ToStrength(v lua.LValue) (strength.Process, error) {
	if fn, ok := v.(*lua.LFunction); ok {
		return strength.Func(host.inRole(fn, strengthRole)), nil
	}
	if api.Positive.Accepts(v) {
		return strength.Constant(v.(lua.LNumber)), nil
	}
	switch value := api.Unwrap(v).(type) {
	case strength.Process:
		return value, nil
	case perUnit:
		return unitStrength{newUnitPart(host, value, strengthRole, host.ToStrength)}, nil
	}
	return nil, wrongPart("strength", StrengthKind, v)
}

func wrongPart(name string, kind api.Kind, v lua.LValue) error {
	remedy := ""
	switch {
	case name != "strength" && v.Type() == lua.LTNumber:
		remedy = fmt.Sprintf("; for a fixed amount write dmg.dist.constant{value = %s}", api.Describe(v))
	case name == "strength" && api.TypeOf(v) == Dist.Type:
		remedy = "; for a random strength write dmg.per_unit(function(rng) return d:sample(rng) end)"
	}
	return fmt.Errorf("%s must be %s, got %s%s", name, kind.Want, api.Describe(v), remedy)
}

// AmountKind accepts what ToDist converts.
func AmountKind() api.Kind { return api.Either(api.NonNegative, Dist.Kind()) }

// ToDist converts a number or a distribution, and gives nil for nil.
func ToDist(v lua.LValue) dist.Dist {
	if x, ok := v.(lua.LNumber); ok {
		return dist.Constant{Value: float64(x)}
	}
	d, _ := api.Unwrap(v).(dist.Dist)
	return d
}

// A distSource is the value of an object that can stand for a distribution.
type distSource interface {
	AsDist(c *api.Call) lua.LValue
}

// LifetimeKind accepts a distribution, or what AsDist makes one of.
func LifetimeKind() api.Kind {
	return api.Either(Dist.Kind(), api.Kind{Type: "dmg.lifetime", Want: "the result of model:lifetime", Accepts: func(v lua.LValue) bool {
		_, ok := api.Unwrap(v).(distSource)
		return ok
	}})
}

// AsDist turns an object that stands for a distribution into one. Other values pass through.
func AsDist(c *api.Call, v lua.LValue) lua.LValue {
	if source, ok := api.Unwrap(v).(distSource); ok {
		return source.AsDist(c)
	}
	return v
}
