package study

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
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
)

// An Axis is a trigger that a curve or a surface varies.
type Axis struct {
	Trigger string
	// Values rise. Where they are nil, they are yet to be spread over bounds,
	// and where those are nil too, over what sample units reach.
	Values, Bounds []float64
}

const mostAxisPoints = 100_000

// varyingKeys say which triggers vary, over what, and which stay fixed.
func varyingKeys(overDoc string) []api.Param {
	keys := []api.Param{overParam(overDoc)}
	for k, p := range luamodel.PolicyKeys() {
		each := []api.Kind{luamodel.LimitKind, luamodel.ShockKind, luamodel.LimitKind, api.NonNegative}[k]
		p.Kind = api.Either(p.Kind, api.ListOf(each, "a list of values"))
		p.Doc += "; a list makes it vary"
		keys = append(keys, p)
	}
	return append(keys,
		boundsParam("the ranges of the triggers in over; by default those that units reach"),
		api.Param{Name: "points", Kind: api.Whole(2, mostAxisPoints), Default: lua.LNumber(41), Doc: "how many values of each trigger in over"},
	)
}

// AxesOf reads varyingKeys. usual are the triggers to vary if the call names none.
func AxesOf(c *api.Call, usual ...string) (axes []Axis) {
	over := c.Strings("over")
	for _, name := range luamodel.Triggers {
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
		a := Axis{Trigger: name, Bounds: bounds.Numbers(name)}
		if c.Has(name) {
			if len(c.List(name)) == 0 || c.Table(name) == nil {
				c.Failf("%s is to vary, so it must be a list of values or left out, got %s", name, format.Brief(c.Value(name)))
			}
			a.Values = slices.Compact(slices.Sorted(slices.Values(c.Numbers(name))))
		}
		axes = append(axes, a)
	}
	for _, name := range bounds.Given() {
		if ends := bounds.Numbers(name); !slices.Contains(over, name) || c.Has(name) || math.IsInf(ends[1], 1) || ends[1] == 0 {
			c.Failf("bounds.%s must be a finite range, of a trigger in over that has no list; got %s", name, format.Brief(bounds.Value(name)))
		}
	}
	return axes
}

// Spread gives values to the axes that have none.
func Spread(ctx context.Context, m model.Model, base model.Policy, axes []Axis, points int, o sim.Options) ([]Axis, error) {
	axes = slices.Clone(axes)
	var units []sim.History
	for k := range axes {
		a := &axes[k]
		if a.Values == nil && a.Bounds == nil {
			var err error
			if units == nil {
				units, err = sampleUnits(ctx, m, base, o)
			}
			if err != nil {
				return nil, fmt.Errorf("cannot pick a range for %s, so give bounds or a list of values: %w", a.Trigger, err)
			}
			a.Bounds = reach(units, a.Trigger)
		}
		if a.Values == nil {
			if a.Values = a.evenly(points); len(a.Values) == 0 {
				return nil, fmt.Errorf("%s has no values from %g to %g; give a list of them", a.Trigger, a.Bounds[0], a.Bounds[1])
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

func (a Axis) evenly(points int) []float64 {
	lo, hi := a.Bounds[0], a.Bounds[1]
	if a.Trigger == "N" {
		if lo, hi = max(math.Ceil(lo), 1), math.Floor(hi); lo > hi {
			return nil
		}
	}
	values := Spaced(lo, hi, points, false)
	if a.Trigger == "N" {
		for k, n := range values {
			values[k] = math.Round(n)
		}
	}
	return slices.DeleteFunc(slices.Compact(values), func(x float64) bool { return x == 0 && a.Trigger != "margin" })
}

// gridOf lists the axes as the engine wants them.
func gridOf(base model.Policy, axes []Axis) sim.Grid {
	g := sim.Grid{Base: base}
	for _, a := range axes {
		switch a.Trigger {
		case "T":
			g.T = a.Values
		case "N":
			for _, n := range a.Values {
				g.N = append(g.N, luamodel.ShockNumber(n))
			}
		case "Z":
			g.Z = a.Values
		case "margin":
			g.Margin = slices.Clone(a.Values)
			slices.Reverse(g.Margin)
		}
	}
	return g
}

// place moves p to the axis's kth value.
func (a Axis) place(p *sim.Point, k int) {
	switch a.Trigger {
	case "T":
		p.T = k
	case "N":
		p.N = k
	case "Z":
		p.Z = k
	case "margin":
		p.Z = len(a.Values) - 1 - k
	}
}

// Spaced returns n values from first to last: in even ratios if log is set and both are above 0.
func Spaced(first, last float64, n int, log bool) []float64 {
	values := make([]float64, n)
	for k := range values {
		share := float64(k) / float64(max(n-1, 1))
		values[k] = first*(1-share) + last*share
		if log && first > 0 && last > 0 {
			values[k] = math.Pow(first, 1-share) * math.Pow(last, share)
		}
	}
	return values
}
