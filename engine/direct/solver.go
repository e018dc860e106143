package direct

import (
	"context"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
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
	if feature := walk.Unsummed(&m); feature != "" {
		return nil, unsupported("it has %s", feature)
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
	shockless := m.Lifetime == nil && !walk.HasShocks(&m)
	if wear, ok := m.Strength.(strength.Gamma); ok && shockless {
		s.strength = strengthCurve(strength.Constant(wear.Initial), 0)
		s.wear, s.accuracy, s.fineness = &gammaWear{wear, s.strength}, ofGammaWear, 1
		return s, nil
	}
	if shockless {
		return nil, unsupported("it has no shocks, and its strength is not a gamma process")
	}
	gaps, damages, curve, err := parts(m)
	if err != nil {
		return nil, err
	}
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

// parts takes a model apart, or says which part is beyond the method.
func parts(m model.Model) (gaps, damages dist.Dist, curve strength.Curve, err error) {
	if m.Lifetime != nil && !dist.HasCDF(m.Lifetime) {
		return nil, nil, nil, unsupported("the distribution of the lifetime has no CDF")
	}
	if share := m.Repairs.Failure; share != nil && *share != 0 {
		return nil, nil, nil, unsupported("its repairs at failure are not minimal")
	}
	m.Repairs.Failure = nil // the gap is then the lifetime
	m = walk.WithShocks(m)
	if len(m.Sources) == 1 {
		m.Arrivals, m.Damage = m.Sources[0].Arrivals, m.Sources[0].Damage
	}
	renewal, isRenewal := m.Arrivals.(arrivals.Renewal)
	iid, isIID := m.Damage.(damage.IID)
	curve, isCurve := m.Strength.(strength.Curve)
	switch {
	case len(m.Sources) > 1:
		err = unsupported("it has several sources of shocks")
	case !isRenewal:
		err = unsupported("its arrivals are not given as one distribution of independent gaps")
	case !isIID:
		err = unsupported("its damage is not given as one distribution, drawn independently for each shock")
	case !isCurve:
		err = unsupported("its strength is random, not one curve for all units")
	case !dist.HasCDF(renewal.Gaps):
		err = unsupported("the distribution of the gaps has no CDF")
	case !dist.HasCDF(iid.Dist):
		err = unsupported("the distribution of the damage has no CDF")
	}
	return renewal.Gaps, iid.Dist, curve, err
}

// begin checks a policy and takes the context of a call.
func (s *Solver) begin(ctx context.Context, p model.Policy) error {
	s.ctx = ctx
	if p.MovingN != nil {
		return unsupported("N is a function of age")
	}
	if p.Rule != nil {
		return unsupported("the policy has rule")
	}
	for _, t := range model.Triggers() {
		if !t.Info().Direct && t.Fires(p) {
			return unsupported("the policy has %s", t)
		}
	}
	if err := p.Validate(s.model); err != nil {
		return err
	}
	if s.wear != nil && p.MovingZ != nil {
		return unsupported("Z is a function of age, and the unit has no shocks")
	}
	if !model.InspectionInterval.Fires(p) {
		return nil
	}
	if _, ok := s.model.Prices.Inspection.(model.Fixed); !ok {
		return unsupported("the cost of an inspection is a function")
	}
	if s.model.Inspection.Error != nil && (model.Z.Fires(p) || model.Margin.Fires(p)) {
		return unsupported("its inspections have an error")
	}
	return nil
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
