package fit

import (
	"context"
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/bootstrap"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	luamodel "dmgsh/luabind/internal/bind/model"
)

// A fittedSlot is a place in a model that holds a fit.
type fittedSlot struct {
	name string
	from origin
	set  func(m *model.Model, again origin)
}

// fittedSlots finds the fits in a model. buried names the parts that hold one deeper down.
func fittedSlots(c *api.Call, spec luamodel.Spec) (slots []fittedSlot, buried []string) {
	add := func(name string, v lua.LValue, set func(*model.Model, origin)) {
		if from, ok := OriginOf(c, v); ok {
			slots = append(slots, fittedSlot{name, from, set})
		} else if holdsFit(c, v, fitSearchDepth) {
			buried = append(buried, name)
		}
	}
	addDist := func(name string, v lua.LValue, set func(*model.Model, dist.Dist)) {
		add(name, v, func(m *model.Model, again origin) { set(m, again.Dist.Dist) })
	}
	addDist("arrivals", spec["arrivals"], func(m *model.Model, d dist.Dist) { m.Arrivals = arrivals.Renewal{Gaps: d} })
	addDist("damage", spec["damage"], func(m *model.Model, d dist.Dist) { m.Damage = damage.IID{Dist: d} })
	sources, _ := api.List(spec["sources"])
	for k, v := range sources {
		name, source := fmt.Sprintf("sources[%d].", k+1), v.(*lua.LTable)
		addDist(name+"arrivals", source.RawGetString("arrivals"), func(m *model.Model, d dist.Dist) { m.Sources[k].Arrivals = arrivals.Renewal{Gaps: d} })
		addDist(name+"damage", source.RawGetString("damage"), func(m *model.Model, d dist.Dist) { m.Sources[k].Damage = damage.IID{Dist: d} })
	}
	add("strength", spec["strength"], func(m *model.Model, again origin) { m.Strength = again.Strength.Curve })
	addDist("lifetime", spec["lifetime"], func(m *model.Model, d dist.Dist) { m.Lifetime = d })
	if downtime, ok := spec["downtime"].(*lua.LTable); ok {
		addDist("downtime.preventive", downtime.RawGetString("preventive"), func(m *model.Model, d dist.Dist) { m.Downtime.Preventive = d })
		addDist("downtime.failure", downtime.RawGetString("failure"), func(m *model.Model, d dist.Dist) { m.Downtime.Failure = d })
	}
	return slots, buried
}

const fitSearchDepth = 4

// holdsFit looks through the parameters of a part, and the variables that a function captures.
func holdsFit(c *api.Call, v lua.LValue, depth int) bool {
	if _, ok := OriginOf(c, v); ok || depth == 0 {
		return ok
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

// redraw resamples each set of data once, however many slots it serves.
func redraw(base model.Model, slots []fittedSlot) bootstrap.Redraw {
	return func(ctx context.Context, r *rng.Stream) (model.Model, error) {
		m, done := base, map[origin]origin{}
		m.Sources = slices.Clone(base.Sources)
		for _, slot := range slots {
			if _, ok := done[slot.from]; !ok {
				if err := slot.from.resample(ctx, r, done); err != nil {
					return m, fmt.Errorf("%s: %w", slot.name, err)
				}
			}
			slot.set(&m, done[slot.from])
		}
		return m, nil
	}
}

// resample records in done what o becomes, and its twin if it came from a shock log.
func (o origin) resample(ctx context.Context, r *rng.Stream, done map[origin]origin) error {
	switch {
	case o.shocks != nil:
		again, err := o.shocks.Resample(ctx, r)
		done[origin{Dist: &o.shocks.Gaps, shocks: o.shocks}] = origin{Dist: &again.Gaps}
		done[origin{Dist: &o.shocks.Damage, shocks: o.shocks}] = origin{Dist: &again.Damage}
		return err
	case o.Strength != nil:
		again, err := o.Strength.Resample(r)
		done[o] = origin{Strength: &again}
		return err
	}
	again, err := o.Dist.Resample(ctx, r)
	done[o] = origin{Dist: &again}
	return err
}
