package direct

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
	"dmgsh/internal/trait"
)

// A Solver evaluates many policies of one model, and shares the convolutions
// among them. It is not safe for concurrent use.
type Solver struct {
	workspace
	accuracy
	model                 model.Model
	gaps, damages         *law
	timeAtoms, totalAtoms *atomSums
	strength              *curve
	wear                  *gammaWear // stands in for the gaps and damages of a unit that only wears
	prices                prices
	discount, resolution  float64
	firstOctave           float64 // an age by which little has happened

	byFineness map[int]*tables
	fineness   int // the greatest that any policy has needed
}

// accuracy is what one kind of model allows.
type accuracy struct {
	closedForm bool
	// target is the relative error promised, and tolerance that asked of each integral.
	target, tolerance float64
	// rounding is the error that it leaves in any share, however small.
	rounding float64
}

var (
	ofLifetime    = accuracy{true, 1e-6, 1e-10, negligible}
	ofClosedForm  = accuracy{true, 1e-6, 2e-7, 1e-14}
	ofGammaWear   = accuracy{true, 1e-4, inspectionTolerance, 1e-14}
	ofConvolution = accuracy{false, 1e-4, 1e-5, latticeNoise}
)

// tables holds the distributions of the time and the total after j shocks.
type tables struct {
	times  *sums
	totals totals
}

// NewSolver checks that the direct method serves m.
func NewSolver(m model.Model) (s *Solver, err error) {
	defer guard.Recover(&err)
	if err := m.Validate(); err != nil {
		return nil, err
	}
	m = cost.Normalise(m)
	traits := trait.OfModel(&m)
	if err := refusal(trait.Direct, traits); err != nil {
		return nil, err
	}
	prices, err := newPrices(m)
	if err != nil {
		return nil, err
	}
	s = &Solver{
		workspace: workspace{transforms: map[int]*fourier.FFT{}},
		accuracy:  ofConvolution,
		model:     m, prices: prices, discount: m.Discount, resolution: m.Resolution,
		byFineness: map[int]*tables{}, fineness: 2,
	}
	if traits.Has(trait.NoShocks) {
		wear := m.Strength.(strength.Gamma)
		s.strength = strengthCurve(strength.Constant(wear.Initial), 0)
		s.wear, s.accuracy, s.fineness = &gammaWear{wear, s.strength}, ofGammaWear, 1
		return s, nil
	}
	gaps, damages, curve := parts(m)
	s.gaps, s.damages, s.strength = newLaw(gaps), newLaw(damages), strengthCurve(curve, m.Resolution)
	s.timeAtoms, s.totalAtoms = newAtomSums(s.gaps.atoms, math.Inf(1)), newAtomSums(s.damages.atoms, 1.1*s.strength.at(0))
	_, gammaGaps := asGamma(gaps)
	_, gammaDamages := asGamma(damages)
	if gammaGaps && gammaDamages {
		s.accuracy, s.fineness = ofClosedForm, 1
	} else if m.Lifetime != nil {
		s.accuracy, s.fineness = ofLifetime, 1
	}
	s.firstOctave = s.strength.halfLife(s.gaps.scale)
	return s, nil
}

// parts takes apart a model with shocks or a lifetime, which the method has accepted.
func parts(m model.Model) (gaps, damages dist.Dist, curve strength.Curve) {
	m.Repairs.Failure = nil // the gap is then the lifetime
	m = walk.WithShocks(m)
	if len(m.Sources) == 1 {
		m.Arrivals, m.Damage = m.Sources[0].Arrivals, m.Sources[0].Damage
	}
	gaps, damages = walk.Independent(&m)
	return gaps, damages, m.Strength.(strength.Curve)
}

// begin checks a policy and takes the context of a call.
func (s *Solver) begin(ctx context.Context, p model.Policy) error {
	s.ctx = ctx
	return cmp.Or(refusal(trait.Direct, trait.Of(&s.model, p)), p.Validate(s.model))
}

func (s *Solver) tablesAt(fineness int) *tables {
	if s.byFineness[fineness] == nil {
		t := &tables{
			s.sumsOf(s.gaps, s.timeAtoms, fineness),
			totals{sums: s.sumsOf(s.damages, s.totalAtoms, fineness), law: s.damages, atoms: s.totalAtoms},
		}
		if g, ok := asGamma(s.damages.Dist); ok {
			t.totals.densities.shape = g.Shape
		}
		s.byFineness[fineness] = t
	}
	return s.byFineness[fineness]
}

func (s *Solver) sumsOf(l *law, atoms *atomSums, fineness int) *sums {
	if g, ok := asGamma(l.Dist); ok {
		return &sums{summer: g}
	}
	return &sums{summer: &convolution{workspace: &s.workspace, law: l, atoms: atoms, fineness: fineness, octaves: map[float64]*lattice{}}}
}
