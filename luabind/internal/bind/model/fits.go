package model

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fit"
	"dmgsh/engine/fitted"
	"dmgsh/engine/model"
	"dmgsh/luabind/internal/api"
)

// An Origin is the value in the field "origin" of a part that was fitted.
type Origin interface {
	// Fitted returns the fit, and which of its parts this is.
	Fitted() (source fit.Source, index int)
}

// OriginOf returns where v came from, or nil if it is no fit.
func OriginOf(c *api.Call, v lua.LValue) Origin {
	if !slices.Contains(api.FieldNames(v), "origin") {
		return nil
	}
	from, _ := api.Unwrap(c.Session.Field(c.L, v, "origin")).(Origin)
	return from
}

// Fits finds the parts of the model that are fits.
func (spec Spec) Fits(c *api.Call) (slots fitted.Slots) {
	spec.eachPlace(func(place fitted.Place, v lua.LValue) {
		if from := OriginOf(c, v); from != nil {
			source, index := from.Fitted()
			slots = append(slots, fitted.Slot{Place: place, Source: source, Index: index})
		}
	})
	// A share is a plain number, so it is known for the fitted one by its value.
	repairs, _ := spec["repairs"].(*lua.LTable)
	for _, slot := range slots {
		log, ok := slot.Source.(*fit.RepairFit)
		if ok && log.FitsShare && slot.Place.Name == fitted.Lifetime.Name && repairs != nil && repairs.RawGetString("failure") == lua.LNumber(log.Share) {
			return append(slots, fitted.Slot{Place: fitted.RepairShare, Source: log})
		}
	}
	return slots
}

// FitsToResample is Fits for a call that needs one.
func (spec Spec) FitsToResample(c *api.Call) fitted.Slots {
	slots := spec.Fits(c)
	if len(slots) == 0 {
		c.Failf("no part of the model comes straight from dmg.fit, so there are no data to resample; pass a fit itself, as in dmg.model{lifetime = dmg.fit.dist{...}, ...}")
	}
	return slots
}

// BuriedFitWarnings are about the parts that are no fit, but hold one deeper down.
func (spec Spec) BuriedFitWarnings(c *api.Call) (warnings []model.Warning) {
	const depth = 4
	spec.eachPlace(func(place fitted.Place, v lua.LValue) {
		if OriginOf(c, v) == nil && holdsFit(c, v, depth) {
			warnings = append(warnings, model.Warning{
				Kind: "fit_held_fixed", About: model.AboutData,
				Text:    "the fit inside " + place.Name + " is held fixed, so the intervals leave out its uncertainty",
				Summary: "Part of the " + place.Name + " was fitted to data but is taken as exact, so the uncertainty is greater than stated.",
			})
		}
	})
	return warnings
}

func (spec Spec) eachPlace(visit func(fitted.Place, lua.LValue)) {
	visit(fitted.Arrivals, spec["arrivals"])
	visit(fitted.Damage, spec["damage"])
	sources, _ := api.List(spec["sources"])
	for k, v := range sources {
		visit(fitted.SourceArrivals(k), v.(*lua.LTable).RawGetString("arrivals"))
		visit(fitted.SourceDamage(k), v.(*lua.LTable).RawGetString("damage"))
	}
	visit(fitted.Strength, spec["strength"])
	visit(fitted.Lifetime, spec["lifetime"])
	if downtime, ok := spec["downtime"].(*lua.LTable); ok {
		visit(fitted.PreventiveDowntime, downtime.RawGetString("preventive"))
		visit(fitted.FailureDowntime, downtime.RawGetString("failure"))
	}
}

// holdsFit looks through the parameters of a part, and the variables that a function captures.
func holdsFit(c *api.Call, v lua.LValue, depth int) bool {
	isFit := OriginOf(c, v) != nil
	if isFit || depth == 0 {
		return isFit
	}
	var inner []lua.LValue
	switch v := v.(type) {
	case *lua.LUserData:
		if slices.Contains(api.FieldNames(v), "parameters") {
			return holdsFit(c, c.Session.Field(c.L, v, "parameters"), depth)
		}
	case *lua.LTable:
		const most = 20 // a longer table is data
		for key, item := v.Next(lua.LNil); key != lua.LNil && len(inner) < most; key, item = v.Next(key) {
			inner = append(inner, item)
		}
	case *lua.LFunction:
		for _, captured := range v.Upvalues {
			inner = append(inner, captured.Value())
		}
	}
	return slices.ContainsFunc(inner, func(v lua.LValue) bool { return holdsFit(c, v, depth-1) })
}
