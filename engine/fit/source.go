package fit

import (
	"context"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

// A Source is a fit as the models made from it see it: see package fitted. It
// is a pointer, so that parts which share data can be known to.
type Source interface {
	// Parts lists what the fit gives to a model.
	Parts() []Part
	// Redraw lists the same parts, fitted to resampled data.
	Redraw(ctx context.Context, r *rng.Stream) ([]Part, error)
}

// A Part is one of Dist, Arrivals and Strength, as fitted.
type Part struct {
	Dist     dist.Dist
	Arrivals arrivals.Process
	Strength strength.Process
}

// Parts implements Source. The one part is the distribution.
func (f *DistFit) Parts() []Part { return []Part{{Dist: f.Dist}} }

// Redraw implements Source.
func (f *DistFit) Redraw(ctx context.Context, r *rng.Stream) ([]Part, error) {
	again, err := f.Resample(ctx, r)
	return []Part{{Dist: again.Dist}}, err
}

// Parts implements Source. They are the gaps, then the damage.
func (f *ShockFit) Parts() []Part { return []Part{{Dist: f.Gaps.Dist}, {Dist: f.Damage.Dist}} }

// Redraw implements Source.
func (f *ShockFit) Redraw(ctx context.Context, r *rng.Stream) ([]Part, error) {
	again, err := f.Resample(ctx, r)
	return []Part{{Dist: again.Gaps.Dist}, {Dist: again.Damage.Dist}}, err
}

// Parts implements Source. The one part is the curve.
func (f *StrengthFit) Parts() []Part { return []Part{{Strength: f.Curve}} }

// Redraw implements Source.
func (f *StrengthFit) Redraw(_ context.Context, r *rng.Stream) ([]Part, error) {
	again, err := f.Resample(r)
	return []Part{{Strength: again.Curve}}, err
}
