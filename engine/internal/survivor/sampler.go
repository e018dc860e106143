package survivor

import (
	"errors"
	"math"

	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
	"dmgsh/internal/trait"
)

// ErrUnreached begins the error for a unit that no history of the model resembles.
var ErrUnreached = errors.New("no simulated unit")

// Effort says how hard to look for pasts that match.
type Effort struct {
	// Pasts is the size of the population. Each is varied up to Sweeps times at a
	// level, and the search gives up after Stalls levels that gain nothing.
	Pasts, Sweeps, Stalls int
	// Draws is how many may be spent on plain rejection, where varying gets nowhere.
	Draws int
	// Tolerance is how near a past must come to a fact, in standard deviations of it.
	Tolerance float64
	// Varies is set to vary a past before each life that it is used for.
	Varies bool
}

// A Sample holds remaining lives. Those of one family are not independent.
type Sample struct {
	Lives    []float64
	Families []int // from 0
	Warnings []model.Warning
}

// A Sampler serves one goroutine.
type Sampler struct {
	model model.Model
	shortcuts
	// walker has the model's own parts, and twin those that draw through the tapes.
	walker, twin *walk.Walker
	never        walk.Limits
	proposalState
	initials, wears *tape // of the strength
	decay           *decay
	// The strength wanders from newStrength; or is opaque, and must be replayed to be had.
	wanders, opaque bool
	newStrength     float64

	// The rest is for the unit in hand.
	facts  Facts
	effort Effort
	limits walk.Limits
	number int
	// curve is its strength, if that is not in doubt, and keepsCurve is set if it is the model's.
	curve                     strength.Solver
	keepsCurve, replaysShocks bool

	pasts    []past
	families int
	met      []condition
	chance   float64 // that a new unit meets them
	stuck    bool    // some tape hardly changed at the latest level
	trial    outcome
	scratch  []float64
}

// NewSampler takes over w, whose plan has m and no triggers. serial is set if the parts share state.
func NewSampler(w *walk.Walker, m model.Model, serial bool) *Sampler {
	s := &Sampler{model: m, shortcuts: shortcutsOf(&m, serial), walker: w, never: w.Policy(0).Limits}
	s.decay, s.wanders = decayOf(m.Strength), trait.OfModel(&m).Has(trait.MarkovStrength)
	taped := walk.WithShocks(m)
	if walk.HasShocks(&m) || m.Lifetime != nil {
		taped = s.tapeShocks(taped)
	}
	taped = s.tapeFunctions(taped)
	_, shared := taped.Strength.(strength.Curve)
	switch {
	case s.decay != nil:
		s.initials, s.wears, taped.Strength = s.newTape(), s.newTape(), unbreakable
	case s.wanders:
		w.StartKeyed(0, 0)
		s.wears, s.newStrength, taped.Strength = s.newTape(), w.StrengthAt(0), unbreakable
	case !shared:
		s.opaque, taped.Strength = true, &tapedStrength{Sampler: m.Strength.NewSampler(), tape: s.newTape()}
	case serial:
		// A function may read what the other parts have stored, and so differ between units.
		_, builtIn := taped.Strength.(strength.Solver)
		s.opaque = !builtIn
	}
	if len(s.tapes) == 0 {
		s.newTape() // nothing is left to chance, but the search needs something to vary
	}
	s.twin = w.Twin(taped)
	return s
}

// Strength returns the strength of a unit with the completed facts f, or NaN if it is in doubt.
func (s *Sampler) Strength(f Facts, number int) float64 {
	if Known(f.Strength) || s.opaque || f.Age > 0 && s.wanders {
		return f.Strength
	}
	if s.decay != nil && !s.decay.certainAt(f.Age) {
		return math.NaN()
	}
	s.walker.StartKeyed(number, 0)
	return s.walker.StrengthAt(f.Age)
}

// Draw sets out to the lives numbered from first up to last of a unit with the
// completed facts f. They depend on key, and not on what was drawn before.
func (s *Sampler) Draw(out *Sample, f Facts, e Effort, key uint64, first, last int) error {
	*out = Sample{Lives: out.Lives[:0], Families: out.Families[:0]}
	s.facts, s.effort, s.number = f, e, first
	s.random.Seed(key)
	if err := s.settleStrength(out); err != nil {
		return err
	}
	strengthSettled := s.curve != nil || s.wanders && Known(f.Strength)
	s.replaysShocks = !s.settle(&s.model, f) || !strengthSettled && !s.monotone
	searches := s.replaysShocks || !strengthSettled
	if searches {
		s.limits = s.limitsOfPast()
		warnings, err := s.search(first, last-first)
		if err != nil {
			return err
		}
		out.Warnings = append(out.Warnings, warnings...)
	}
	p := &past{outcome: outcome{State: model.State{Age: f.Age}, curve: s.curve}}
	for k := range last - first {
		s.number = first + k
		family := k
		if searches {
			p = s.nextPast(k)
			family = p.family
		}
		w, never := s.future(p, splitmix.Derive(key, uint64(k+1))), s.never
		w.Advance(&never)
		out.Lives, out.Families = append(out.Lives, w.Age-f.Age), append(out.Families, family)
	}
	return nil
}

// nextPast returns the past for life number k.
func (s *Sampler) nextPast(k int) *past {
	const common = 0.1 // a chance at which independent pasts cost little more
	p := &s.pasts[k%len(s.pasts)]
	switch {
	case !s.effort.Varies:
	case s.chance >= common:
		for !s.renew(p) {
		}
		p.family = s.families
		s.families++
	default:
		s.vary(p)
		s.vary(p)
	}
	return p
}

// settleStrength sets s.curve if the facts leave no doubt about it.
func (s *Sampler) settleStrength(out *Sample) (err error) {
	f := s.facts
	s.curve, s.keepsCurve = nil, false
	switch {
	case s.decay != nil && Known(f.Strength):
		s.curve, err = s.decay.through(f.Age, f.Strength)
		return err
	case s.decay != nil || s.wanders || s.opaque:
		return nil
	}
	s.walker.StartKeyed(s.number, 0)
	s.curve, s.keepsCurve = s.walker.Curve(), !Known(f.Strength)
	stated := s.curve.At(f.Age)
	if s.keepsCurve {
		return f.outlasts(stated)
	}
	if s.model.Strength == nil {
		return errors.New("the model has no strength; leave it out")
	}
	s.curve = movedTo(s.curve, f.Age, f.Strength)
	if !(math.Abs(s.curve.At(f.Age)) <= math.MaxFloat64) {
		return f.outlasts(0)
	}
	if math.Abs(f.Strength-stated) > 0.01*stated {
		out.Warnings = append(out.Warnings, warn.MovedStrength(f.Strength, stated))
	}
	return nil
}
