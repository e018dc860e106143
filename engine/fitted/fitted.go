// Package fitted ties a model to the fits that its parts came from, so that it
// can be fitted again to resampled data, and its advice held against the data.
package fitted

import (
	"context"
	"fmt"
	"slices"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/bootstrap"
	"dmgsh/engine/damage"
	"dmgsh/engine/fit"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
)

// A Place is where a model holds a part.
type Place struct {
	// Name is for messages.
	Name string
	Put  func(m *model.Model, p fit.Part)
}

// The places of a model, but for those in its Sources.
var (
	Arrivals           = Place{"arrivals", func(m *model.Model, p fit.Part) { m.Arrivals = arrivalsOf(p) }}
	Damage             = Place{"damage", func(m *model.Model, p fit.Part) { m.Damage = damage.IID{Dist: p.Dist} }}
	Strength           = Place{"strength", func(m *model.Model, p fit.Part) { m.Strength = p.Strength }}
	Lifetime           = Place{"lifetime", func(m *model.Model, p fit.Part) { m.Lifetime = p.Dist }}
	RepairShare        = Place{"repairs.failure", func(m *model.Model, p fit.Part) { m.Repairs.Failure = new(p.Share) }}
	PreventiveDowntime = Place{"downtime.preventive", func(m *model.Model, p fit.Part) { m.Downtime.Preventive = p.Dist }}
	FailureDowntime    = Place{"downtime.failure", func(m *model.Model, p fit.Part) { m.Downtime.Failure = p.Dist }}
)

// SourceArrivals is the place of Sources[k].Arrivals.
func SourceArrivals(k int) Place {
	return Place{fmt.Sprintf("sources[%d].arrivals", k+1), func(m *model.Model, p fit.Part) {
		m.Sources = slices.Clone(m.Sources)
		m.Sources[k].Arrivals = arrivalsOf(p)
	}}
}

// SourceDamage is the place of Sources[k].Damage.
func SourceDamage(k int) Place {
	return Place{fmt.Sprintf("sources[%d].damage", k+1), func(m *model.Model, p fit.Part) {
		m.Sources = slices.Clone(m.Sources)
		m.Sources[k].Damage = damage.IID{Dist: p.Dist}
	}}
}

func arrivalsOf(p fit.Part) arrivals.Process {
	if p.Arrivals != nil {
		return p.Arrivals
	}
	return arrivals.Renewal{Gaps: p.Dist}
}

// A Slot says that a place holds Source.Parts()[Index].
type Slot struct {
	Place  Place
	Source fit.Source
	Index  int
}

// Slots are the fitted parts of one model.
type Slots []Slot

// Bootstrap is bootstrap.Run on resamples of the fits. What Check says of its
// recommendation is among the warnings of Best.
func (slots Slots) Bootstrap(ctx context.Context, m model.Model, o bootstrap.Options) (bootstrap.Result, error) {
	r, err := bootstrap.Run(ctx, m, slots.Redraw(m), o)
	if err != nil {
		return r, err
	}
	doubts, err := slots.Check(ctx, m, Advice{Result: r.Best.Result, Search: &o.Optimize, Sim: o.Optimize.Sim})
	warn.Add(&r.Best.Result, doubts...)
	return r, err
}

// Redraw resamples each set of data once, however many places in m it serves.
func (slots Slots) Redraw(m model.Model) bootstrap.Redraw {
	return func(ctx context.Context, r *rng.Stream) (model.Model, error) {
		m, redrawn := m, map[fit.Source][]fit.Part{}
		for _, slot := range slots {
			if redrawn[slot.Source] == nil {
				parts, err := slot.Source.Redraw(ctx, r)
				if err != nil {
					return m, fmt.Errorf("%s: %w", slot.Place.Name, err)
				}
				redrawn[slot.Source] = parts
			}
			slot.Place.Put(&m, redrawn[slot.Source][slot.Index])
		}
		return m, nil
	}
}
