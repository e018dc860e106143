package optimize

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"

	"dmgsh/engine/internal/pricing"
	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/internal/lists"
)

// A setting holds a value for each variable. The nil one stands for any policy that is not allowed.
type setting []float64

// with returns a copy of v with variable k at x.
func (v setting) with(k int, x float64) setting {
	v = slices.Clone(v)
	v[k] = x
	return v
}

// A candidate is a setting with its rate, and a bit for each trigger that it uses short of its latest value.
type candidate struct {
	at setting
	pricing.Estimate
	inUse uint
}

func (c candidate) triggers() int { return bits.OnesCount(c.inUse) }

func cheaper(a, b candidate) int { return cmp.Compare(a.Rate, b.Rate) }

// simpler puts fewer triggers first, and then the lower rate.
func simpler(a, b candidate) int {
	return cmp.Or(cmp.Compare(a.triggers(), b.triggers()), cheaper(a, b))
}

// A space holds the policies of a problem as one pricer sees them. It prices each
// once, and keeps the leader for each set of triggers in use.
type space struct {
	*problem
	ctx    context.Context
	pricer pricing.Pricer
	// cycles is the whole sample. flat is the relative difference in rate that is too small to search for.
	cycles int
	flat   float64
	// exact is set for the direct method, and onePass for the surface.
	exact, onePass bool

	scales []scale
	// digits, unless 0, rounds the values at coordinates.
	digits  int
	known   map[trial]pricing.Estimate
	leaders map[uint]candidate
	// resolved is set once the leaders' neighbours are known to be no cheaper.
	resolved bool
	stopped  string
}

type trial struct {
	at     string
	cycles int
}

// scaleMarks is the number of quantiles on a scale.
const scaleMarks = 48

func (p *problem) newSpace(ctx context.Context, pricer pricing.Pricer, cycles int) *space {
	s := &space{
		problem: p, ctx: ctx, pricer: pricer, cycles: cycles, flat: flatAt(cycles),
		known: map[trial]pricing.Estimate{}, leaders: map[uint]candidate{},
		scales: lists.Map(p.variables, func(v *variable) scale { return newScale(v, scaleMarks) }),
	}
	_, s.exact = pricer.(pricing.Direct)
	_, s.onePass = pricer.(pricing.Surface)
	if p.family != nil {
		s.digits = shortDigits
	}
	return s
}

// flatAt is about the error in the difference of two nearby rates from so many cycles.
func flatAt(cycles int) float64 { return 0.6 / math.Sqrt(float64(cycles)) }

// cyclesFor returns how many, up to most, bring the relative error of c from a given sample down to target.
func cyclesFor(target float64, c candidate, sample, most int) int {
	if c.SE == 0 {
		return 0
	}
	excess := c.SE / c.Rate / target
	return int(min(float64(sample)*(excess*excess), float64(most)))
}

// rough reports whether exact rates only choose a policy for a simulated report, so that a hundredth of a percent is not worth time.
func (s *space) rough() bool { return s.exact && s.Method != model.Direct }

// slow reports whether each policy takes a simulation of its own.
func (s *space) slow() bool { return !s.exact && !s.onePass }

// price returns the settings with their rates on so many cycles. It prices the new ones all at once.
func (s *space) price(cycles int, settings ...setting) ([]candidate, error) {
	var fresh []setting
	trials := lists.Map(settings, func(v setting) trial { return trial{lists.Key(v), cycles} })
	for k, v := range settings {
		if _, ok := s.known[trials[k]]; !ok && s.allowed(v) {
			fresh = append(fresh, v)
			s.known[trials[k]] = pricing.RuledOut
		}
	}
	s.evaluations += len(fresh)
	err := s.withPolicies(s.ctx, fresh, func(ctx context.Context, policies []model.Policy, first int) error {
		estimates, err := s.pricer.Price(ctx, policies, cycles)
		for k, e := range estimates {
			s.known[trial{lists.Key(fresh[first+k]), cycles}] = e
		}
		return err
	})
	priced := make([]candidate, len(settings))
	for k, v := range settings {
		e, ok := s.known[trials[k]]
		if !ok {
			e = pricing.RuledOut
		}
		priced[k] = candidate{v, e, s.inUse(v)}
	}
	return priced, err
}

// enter prices settings on the whole sample, and lets them become leaders.
func (s *space) enter(settings ...setting) ([]candidate, error) {
	priced, err := s.price(s.cycles, settings...)
	for _, c := range priced {
		s.admit(c)
	}
	return priced, err
}

func (s *space) admit(c candidate) {
	leader, ok := s.leaders[c.inUse]
	if c.Rate < leader.Rate || !ok && c.Rate < math.Inf(1) {
		s.leaders[c.inUse] = c
	}
}

func (p *problem) inUse(v setting) (set uint) {
	for k, x := range v {
		if x != p.variables[k].latest && p.family == nil {
			set |= 1 << k
		}
	}
	return set
}

var errNoPolicy = errors.New("no policy within the bounds, the fixed triggers and Options.RestrictZ has cycles of any length")

// winner returns the cheapest leader.
func (s *space) winner() (candidate, error) {
	if len(s.leaders) == 0 {
		return candidate{}, errNoPolicy
	}
	return slices.MinFunc(lists.ByKey(s.leaders), cheaper), nil
}

// bestOfEach returns, for each setting, the cheapest of those that stand for it.
func (s *space) bestOfEach(price func(...setting) ([]candidate, error), settings []setting) ([]candidate, error) {
	variants := lists.Map(settings, s.variants)
	priced, err := price(slices.Concat(variants...)...)
	best := make([]candidate, len(settings))
	for k, each := range variants {
		best[k], priced = slices.MinFunc(priced[:len(each)], cheaper), priced[len(each):]
	}
	return best, err
}

// onSample returns a function that prices on so many cycles.
func (s *space) onSample(cycles int) func(...setting) ([]candidate, error) {
	return func(settings ...setting) ([]candidate, error) { return s.price(cycles, settings...) }
}

// The rest presents the space to package search, in coordinates.

func (s *space) spans() []search.Variable {
	return lists.Map(s.scales, func(scale scale) search.Variable { return scale.span })
}

func (s *space) settingAt(x []float64) setting {
	v := make(setting, len(x))
	for k := range s.scales {
		v[k] = s.scales[k].value(x[k], s.digits)
	}
	return v
}

func (s *space) coordinates(v setting) []float64 {
	x := make([]float64, len(v))
	for k := range s.scales {
		x[k] = s.scales[k].coordinate(v[k])
	}
	return x
}

// objective gives o a way to price points in bulk, and returns the function to
// minimise on so many cycles. Only on the whole sample can a point become a leader.
func (s *space) objective(cycles int, o *search.Options) search.Objective {
	price := s.onSample(cycles)
	if cycles == s.cycles {
		price = s.enter
	}
	o.Prefetch = func(points [][]float64) error {
		_, err := s.bestOfEach(price, lists.Map(points, s.settingAt))
		return err
	}
	return func(x []float64) (float64, error) {
		best, err := s.bestOfEach(price, []setting{s.settingAt(x)})
		return best[0].Rate, err
	}
}
