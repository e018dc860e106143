package fit

import (
	"context"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
	"dmgsh/internal/lists"
)

// A Source is a fit as the models made from it see it: see package fitted. It
// is a pointer, so that parts which share data can be known to. Users only
// pass one on: its methods are not for them to call or to implement.
type Source interface {
	// Parts lists what the fit gives to a model.
	Parts() []Part
	// Redraw lists the same parts, fitted to resampled data.
	Redraw(ctx context.Context, r *rng.Stream) ([]Part, error)
}

// A Part is one of Dist, Arrivals and Strength, as fitted, with how far its data
// bear it. The parts of a Redraw need only the first.
type Part struct {
	Dist     dist.Dist
	Arrivals arrivals.Process
	Strength strength.Process
	// Share is what a repair removes of the effective age, for a Dist that was fitted to repairs.
	Share float64

	Family string
	// Largest is the greatest value in the data of a Dist: the oldest age, if it serves as a lifetime.
	Largest float64
	// Oldest is the greatest age of a unit in the data, or 0 if they have no ages.
	// The part may be trusted past it by the share Leeway.
	Oldest, Leeway float64
	// Rivals are the fits that the data cannot tell from this one.
	Rivals []Rival
	// Caveats are repeated with any advice that rests on the part.
	Caveats []string
}

// A Rival is the part as another family has it.
type Rival struct {
	Part
	// Behind is its excess of AIC.
	Behind float64
}

// nearTie is the excess of AIC up to which a family stays plausible: it is then
// at least a seventh as likely as the best.
const nearTie = 4

// Parts implements Source. The one part is the distribution.
func (f *DistFit) Parts() []Part {
	p := Part{Dist: f.Dist, Family: string(f.Family), Largest: largest(f.Adjusted())}
	if f.Conditions != nil || f.LowerBound {
		p.Caveats = f.Warnings
	}
	for _, other := range f.Ranking {
		if other.Family != f.Family && other.AIC-f.AIC < nearTie && other.isNonNegative() {
			p.Rivals = append(p.Rivals, Rival{Part{Dist: other.Dist, Family: string(other.Family)}, other.AIC - f.AIC})
		}
	}
	return []Part{p}
}

// Redraw implements Source.
func (f *DistFit) Redraw(ctx context.Context, r *rng.Stream) ([]Part, error) {
	again, err := f.Resample(ctx, r)
	return []Part{{Dist: again.Dist}}, err
}

// Parts implements Source. They are the arrivals, then the damage if there were sizes.
func (f *ShockFit) Parts() (parts []Part) {
	// Where neither part changes with age, the log has been tested for that, so it speaks for longer than it ran.
	leeway := 2.0
	if f.PowerLaw != nil {
		parts, leeway = []Part{{Arrivals: f.PowerLaw.Arrivals, Family: string(PowerLaw)}}, 0.2
	} else {
		parts = f.Gaps.Parts()
	}
	if f.Damage.Dist != nil {
		parts = append(parts, f.Damage.Parts()...)
	}
	for k := range parts {
		parts[k].Oldest, parts[k].Leeway = f.oldest, leeway
	}
	return parts
}

// Redraw implements Source.
func (f *ShockFit) Redraw(ctx context.Context, r *rng.Stream) ([]Part, error) {
	again, err := f.Resample(ctx, r)
	parts := []Part{{Dist: again.Gaps.Dist}, {Dist: again.Damage.Dist}}
	if again.PowerLaw != nil {
		parts[0].Arrivals = again.PowerLaw.Arrivals
	}
	return parts, err
}

// Parts implements Source. The one part is the curve.
func (f *StrengthFit) Parts() []Part {
	p := Part{Strength: f.Curve, Family: string(f.Wear), Leeway: 0.2}
	p.Oldest = lists.Greatest(f.Data, func(m Measurement) float64 { return m.Age })
	for _, other := range f.Ranking {
		if other.Wear != f.Wear && other.AIC-f.AIC < nearTie {
			p.Rivals = append(p.Rivals, Rival{Part{Strength: other.Curve, Family: string(other.Wear)}, other.AIC - f.AIC})
		}
	}
	return []Part{p}
}

// Redraw implements Source.
func (f *StrengthFit) Redraw(_ context.Context, r *rng.Stream) ([]Part, error) {
	again, err := f.Resample(r)
	return []Part{{Strength: again.Curve}}, err
}
