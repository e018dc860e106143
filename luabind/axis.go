package luabind

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
)

// An axis is a trigger that a curve or a surface varies.
type axis struct {
	trigger string
	// values rise. Where they are nil, they are yet to be spread over bounds,
	// and where those are nil too, over what sample units reach.
	values, bounds []float64
}

const mostAxisPoints = 100_000

// varyingKeys say which triggers vary, over what, and which stay fixed.
func varyingKeys(overDoc string) []api.Param {
	keys := []api.Param{overParam(overDoc)}
	for k, p := range policyKeys() {
		each := []api.Kind{limitKind, shockKind, limitKind, api.NonNegative}[k]
		p.Kind = api.Either(p.Kind, api.ListOf(each, "a list of values"))
		p.Doc += "; a list makes it vary"
		keys = append(keys, p)
	}
	return append(keys,
		boundsParam("the ranges of the triggers in over; by default those that units reach"),
		api.Param{Name: "points", Kind: api.Whole(2, mostAxisPoints), Default: lua.LNumber(41), Doc: "how many values of each trigger in over"},
	)
}

// axesOf reads varyingKeys. usual are the triggers to vary if the call names none.
func axesOf(c *api.Call, usual ...string) (axes []axis) {
	over := c.Strings("over")
	for _, name := range triggers {
		if c.Table(name) != nil {
			over = append(over, name)
		}
	}
	if over == nil {
		over = usual
	}
	bounds := c.Sub("bounds")
	for k, name := range over {
		if slices.Contains(over[:k], name) {
			continue
		}
		a := axis{trigger: name, bounds: bounds.Numbers(name)}
		if c.Has(name) {
			if len(c.List(name)) == 0 || c.Table(name) == nil {
				c.Failf("%s is to vary, so it must be a list of values or left out, got %s", name, brief(c.Value(name)))
			}
			a.values = slices.Compact(slices.Sorted(slices.Values(c.Numbers(name))))
		}
		axes = append(axes, a)
	}
	for _, name := range bounds.Given() {
		if ends := bounds.Numbers(name); !slices.Contains(over, name) || c.Has(name) || math.IsInf(ends[1], 1) || ends[1] == 0 {
			c.Failf("bounds.%s must be a finite range, of a trigger in over that has no list; got %s", name, brief(bounds.Value(name)))
		}
	}
	return axes
}

// spread gives values to the axes that have none.
func spread(ctx context.Context, m model.Model, base model.Policy, axes []axis, points int, o sim.Options) ([]axis, error) {
	axes = slices.Clone(axes)
	var units []sim.History
	for k := range axes {
		a := &axes[k]
		if a.values == nil && a.bounds == nil {
			var err error
			if units == nil {
				units, err = sampleUnits(ctx, m, base, o)
			}
			if err != nil {
				return nil, fmt.Errorf("cannot pick a range for %s, so give bounds or a list of values: %w", a.trigger, err)
			}
			a.bounds = reach(units, a.trigger)
		}
		if a.values == nil {
			if a.values = a.evenly(points); len(a.values) == 0 {
				return nil, fmt.Errorf("%s has no values from %g to %g; give a list of them", a.trigger, a.bounds[0], a.bounds[1])
			}
		}
	}
	return axes, nil
}

// sampleUnits takes fewer units where their histories are too long to keep.
func sampleUnits(ctx context.Context, m model.Model, base model.Policy, o sim.Options) ([]sim.History, error) {
	o.Cycles, o.Progress = 200, nil
	units, err := sim.Histories(ctx, m, base, o)
	if err != nil && !errors.Is(err, ctx.Err()) {
		o.Cycles = 4
		return sim.Histories(ctx, m, base, o)
	}
	return units, err
}

// reach is the range in which a trigger matters: from well before the typical
// unit ends to where most have.
func reach(units []sim.History, trigger string) []float64 {
	ends := make([]float64, len(units))
	for k, h := range units {
		switch trigger {
		case "T":
			ends[k] = h.End
		case "N":
			ends[k] = float64(len(h.Shocks))
		case "Z":
			if n := len(h.Shocks); n > 0 {
				ends[k] = min(h.Shocks[n-1].Value, h.Strength[0].Value)
			}
		case "margin":
			ends[k] = h.Strength[0].Value
		}
	}
	slices.Sort(ends)
	typical, most := ends[len(ends)/2], ends[len(ends)*9/10]
	if trigger == "margin" {
		return []float64{0, typical / 2}
	}
	return []float64{typical / 5, most}
}

func (a axis) evenly(points int) []float64 {
	lo, hi := a.bounds[0], a.bounds[1]
	if a.trigger == "N" {
		if lo, hi = max(math.Ceil(lo), 1), math.Floor(hi); lo > hi {
			return nil
		}
	}
	values := spaced(lo, hi, points, false)
	if a.trigger == "N" {
		for k, n := range values {
			values[k] = math.Round(n)
		}
	}
	return slices.DeleteFunc(slices.Compact(values), func(x float64) bool { return x == 0 && a.trigger != "margin" })
}

// gridOf lists the axes as the engine wants them.
func gridOf(base model.Policy, axes []axis) sim.Grid {
	g := sim.Grid{Base: base}
	for _, a := range axes {
		switch a.trigger {
		case "T":
			g.T = a.values
		case "N":
			for _, n := range a.values {
				g.N = append(g.N, shockNumber(n))
			}
		case "Z":
			g.Z = a.values
		case "margin":
			g.Margin = slices.Clone(a.values)
			slices.Reverse(g.Margin)
		}
	}
	return g
}

// place moves p to the axis's kth value.
func (a axis) place(p *sim.Point, k int) {
	switch a.trigger {
	case "T":
		p.T = k
	case "N":
		p.N = k
	case "Z":
		p.Z = k
	case "margin":
		p.Z = len(a.values) - 1 - k
	}
}
