package survivor

import (
	"math"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

// A tape feeds one part the draws of a past, varies some, and records them. A draw
// is a value where its distribution is known, and otherwise a seed for the part.
// Each variation keeps the draw's law, so a past that still matches is as likely as any.
type tape struct {
	*proposalState
	played, recorded []uint64
	// share is the chance that a draw is varied, and varied is set once one is.
	share  float64
	varied bool
	// logLength is that of the number of draws in a typical past, and idle is set if it has none.
	logLength float64
	idle      bool
}

// A proposalState holds the tapes of a model.
type proposalState struct {
	tapes  []*tape
	random rng.Stream
	// step is the spread of the logarithm of a varied value; 0 draws it anew.
	step float64
	// off is set once the past is over, and the parts draw for themselves.
	off bool
}

func (d *proposalState) newTape() *tape {
	t := &tape{proposalState: d}
	d.tapes = append(d.tapes, t)
	return t
}

// next returns the next draw, if the tape has one, and whether to vary it.
func (t *tape) next() (draw uint64, ok, vary bool) {
	if len(t.recorded) >= len(t.played) {
		return 0, false, false
	}
	return t.played[len(t.recorded)], true, t.share > 0 && t.random.Uniform() < t.share
}

func (t *tape) key() uint64 {
	key, ok, vary := t.next()
	if !ok || vary {
		key, t.varied = t.random.Uint64(), true
	}
	t.recorded = append(t.recorded, key)
	return key
}

// seed readies r for one call of a part.
func (t *tape) seed(r *rng.Stream) *rng.Stream {
	if !t.off {
		r.Seed(t.key())
	}
	return r
}

// value draws from d, which is cut at 0. r serves once the proposal is off.
func (t *tape) value(d dist.Dist, r *rng.Stream) float64 {
	if t.off {
		return max(d.Sample(r), 0)
	}
	bits, ok, vary := t.next()
	x := math.Float64frombits(bits)
	switch {
	case !ok || vary && (t.step == 0 || !dist.HasCDF(d)):
		x, t.varied = max(d.Sample(&t.random), 0), true
	case vary:
		x = t.nudge(d, x)
	}
	t.recorded = append(t.recorded, math.Float64bits(x))
	return x
}

// nudge is a Metropolis step, which reaches values too rare to draw. It leaves an atom alone.
func (t *tape) nudge(d dist.Dist, x float64) float64 {
	y := x * math.Exp(t.step*t.random.Normal())
	here, there := x*d.PDF(x), y*d.PDF(y)
	if there <= math.MaxFloat64 && t.random.Uniform()*here < there {
		t.varied = true
		return y
	}
	return x
}

// tapeShocks returns m with its shocks drawn through d. It serves one goroutine.
func (d *proposalState) tapeShocks(m model.Model) model.Model {
	if m.Arrivals != nil {
		m.Arrivals, m.Damage = d.arrivals(m.Arrivals), d.damage(m.Damage)
	}
	sources := m.Sources
	m.Sources = nil
	for _, s := range sources {
		m.Sources = append(m.Sources, model.Source{Arrivals: d.arrivals(s.Arrivals), Damage: d.damage(s.Damage)})
	}
	return m
}

// tapeFunctions is tapeShocks for fails and wear.
func (d *proposalState) tapeFunctions(m model.Model) model.Model {
	if m.Fails != nil {
		m.Fails = &tapedFunction[bool]{m.Fails.NewSampler(), d.newTape()}
	}
	if _, fixed := m.Wear.(model.Fixed); m.Wear != nil && !fixed {
		m.Wear = &tapedFunction[float64]{m.Wear.NewSampler(), d.newTape()}
	}
	return m
}

func (d *proposalState) arrivals(p arrivals.Process) arrivals.Process {
	each := d.newTape()
	if renewal, ok := p.(arrivals.Renewal); ok {
		return arrivals.Func(func(r *rng.Stream, _ int, _ float64) float64 { return each.value(renewal.Gaps, r) })
	}
	taped := &tapedArrivals{Sampler: p.NewSampler(), each: each, first: each}
	if !poisson(p) && !Stateless(p) {
		taped.first = d.newTape()
	}
	return taped
}

func (d *proposalState) damage(p damage.Process) damage.Process {
	each := d.newTape()
	switch p := p.(type) {
	case damage.IID:
		return damage.Func(func(r *rng.Stream, _ int, _, _ float64) float64 { return each.value(p.Dist, r) })
	case damage.Common:
		return damage.Common{Shared: tapedDist{p.Shared, d.newTape()}, Own: tapedDist{p.Own, each}}
	}
	taped := &tapedDamage{Sampler: p.NewSampler(), each: each, first: each}
	if !Stateless(p) {
		taped.first = d.newTape()
	}
	return taped
}

type tapedDist struct {
	dist.Dist
	tape *tape
}

func (d tapedDist) Sample(r *rng.Stream) float64 { return d.tape.value(d.Dist, r) }

// valid is embedded in the stand-ins for parts that have been validated.
type valid struct{}

func (valid) Validate() error { return nil }

// tapedArrivals and tapedDamage keep what a unit draws for life on a tape of its
// own, first, so that it is varied as often as all its shocks.
type tapedArrivals struct {
	valid
	arrivals.Sampler
	first, each *tape
}

func (p *tapedArrivals) NewSampler() arrivals.Sampler { return p }
func (p *tapedArrivals) Reset(r *rng.Stream)          { p.Sampler.Reset(p.first.seed(r)) }

func (p *tapedArrivals) GapAt(r *rng.Stream, i int, t, total float64) float64 {
	if byDamage, ok := p.Sampler.(arrivals.DamageSampler); ok {
		return byDamage.GapAt(p.each.seed(r), i, t, total)
	}
	return p.Gap(p.each.seed(r), i, t)
}

type tapedDamage struct {
	valid
	damage.Sampler
	first, each *tape
}

func (p *tapedDamage) NewSampler() damage.Sampler { return p }
func (p *tapedDamage) Reset(r *rng.Stream)        { p.Sampler.Reset(p.first.seed(r)) }

func (p *tapedDamage) Damage(r *rng.Stream, i int, t, total float64) float64 {
	return p.Sampler.Damage(p.each.seed(r), i, t, total)
}

type tapedStrength struct {
	valid
	strength.Sampler
	tape *tape
}

func (p *tapedStrength) NewSampler() strength.Sampler      { return p }
func (p *tapedStrength) Next(r *rng.Stream) strength.Curve { return p.Sampler.Next(p.tape.seed(r)) }

type tapedFunction[R any] struct {
	sampler model.Sampler[R]
	tape    *tape
}

func (f *tapedFunction[R]) NewSampler() model.Sampler[R] { return f }
func (f *tapedFunction[R]) Reset(r *rng.Stream)          { f.sampler.Reset(f.tape.seed(r)) }

func (f *tapedFunction[R]) Ask(r *rng.Stream, u *model.State) R {
	return f.sampler.Ask(f.tape.seed(r), u)
}

func (f *tapedFunction[R]) Ignores() (ignored model.Ignored) {
	if s, ok := f.sampler.(interface{ Ignores() model.Ignored }); ok {
		return s.Ignores()
	}
	return ignored
}
