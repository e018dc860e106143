package optimize

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"

	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/internal/lists"
	"dmgsh/internal/numeric"
)

// mostSearched keeps a setting small, as a search may hold a hundred thousand.
const mostSearched = 6

// A setting holds a value for each searched trigger.
type setting [mostSearched]float64

// notAllowed stands for any policy outside the bounds or the restriction.
var notAllowed = setting{-1}

// A pricer returns the rate at each setting.
type pricer func(settings []setting) ([]float64, error)

// A candidate is a policy with its rate on the search's histories, and the
// number of searched triggers that it uses short of their latest value.
type candidate struct {
	policy   model.Policy
	rate     float64
	triggers int
}

func cheaper(a, b candidate) int { return cmp.Compare(a.rate, b.rate) }

// simpler puts fewer triggers first, and then the lower rate.
func simpler(a, b candidate) int { return cmp.Or(cmp.Compare(a.triggers, b.triggers), cheaper(a, b)) }

// A space presents the policies of a problem to package search. It prices each
// once, and remembers the best for each set of triggers in use.
type space struct {
	*problem
	scales []scale
	price  pricer
	rates  map[setting]float64
	best   map[uint]candidate
	// short rounds the values at coordinates to four digits.
	short bool
	// lastAges holds, by Z, the latest T that the restriction allows.
	lastAges map[float64]float64
}

// newSpace gives each scale about count marks.
func (p *problem) newSpace(count int, price pricer) *space {
	s := &space{
		problem: p, price: price,
		rates: map[setting]float64{notAllowed: math.Inf(1)}, best: map[uint]candidate{}, lastAges: map[float64]float64{},
	}
	for _, t := range p.Over {
		s.scales = append(s.scales, p.newScale(t, count))
	}
	return s
}

func (s *space) variables() []search.Variable {
	return lists.Map(s.scales, func(scale scale) search.Variable { return scale.Variable })
}

// valuesAt returns the values at coordinates x, whether or not they are allowed.
func (s *space) valuesAt(x []float64) (v setting) {
	for k := range s.scales {
		v[k] = s.scales[k].value(x[k])
		if !s.short {
			continue
		}
		if b := s.Bounds[s.Over[k]]; v[k] > b.Lo && v[k] < b.Hi {
			v[k] = min(max(numeric.Rounded(v[k], 4), b.Lo), b.Hi)
		}
	}
	return v
}

// settingAt returns the setting at coordinates x. One that breaks the restriction
// is moved onto its edge, where the optimum tends to lie.
func (s *space) settingAt(x []float64) setting {
	v := s.valuesAt(x)
	for k := range s.scales {
		if v[k] == 0 && s.scales[k].latest > 0 { // it would fire at once
			return notAllowed
		}
	}
	if s.restriction == nil {
		return v
	}
	return s.settingOf(s.restricted(s.policyOf(v)))
}

// settingsAt returns the settings that stand for coordinates x. The cheapest counts.
func (s *space) settingsAt(x []float64) []setting {
	v := s.settingAt(x)
	if !s.uses(model.InspectionInterval) {
		return []setting{v}
	}
	return []setting{v, s.aligned(v)}
}

// rateAt returns the rate at coordinates that have been fetched.
func (s *space) rateAt(x []float64) float64 {
	rate := math.Inf(1)
	for _, v := range s.settingsAt(x) {
		rate = min(rate, s.rates[v])
	}
	return rate
}

func (s *space) settingOf(policy model.Policy) (v setting) {
	for k, t := range s.Over {
		v[k] = t.Get(policy)
		if v[k] < s.Bounds[t].Lo || v[k] > s.Bounds[t].Hi {
			return notAllowed
		}
	}
	if !s.allows(policy) || s.restriction != nil && model.T.Get(policy) < s.earliestAge() {
		return notAllowed
	}
	return v
}

func (p *problem) policyOf(v setting) model.Policy {
	policy := p.Fixed
	for k, t := range p.Over {
		policy = t.Set(policy, v[k])
	}
	if policy.Inspect == 0 && p.searches(model.InspectionInterval) {
		return uninspected(policy)
	}
	return policy
}

// fetch prices the settings that are new, all at once.
func (s *space) fetch(settings ...setting) error {
	var fresh []setting
	for _, v := range settings {
		if _, ok := s.rates[v]; !ok {
			s.rates[v], fresh = math.Inf(1), append(fresh, v)
		}
	}
	if fresh == nil {
		return nil
	}
	rates, err := s.price(fresh)
	for k, rate := range rates {
		s.rates[fresh[k]] = rate
		inUse := s.inUse(fresh[k])
		best, seen := s.best[inUse]
		if rate < best.rate || !seen && rate < math.Inf(1) {
			s.best[inUse] = candidate{s.policyOf(fresh[k]), rate, bits.OnesCount(inUse)}
		}
	}
	return err
}

// inUse returns a bit for each searched trigger that is short of its latest value.
func (s *space) inUse(v setting) (set uint) {
	for k := range s.scales {
		if v[k] != s.scales[k].latest {
			set |= 1 << k
		}
	}
	return set
}

func (s *space) prefetch(points [][]float64) error {
	settings := make([]setting, 0, len(points))
	for _, x := range points {
		settings = append(settings, s.settingsAt(x)...)
	}
	return s.fetch(settings...)
}

// objective is the search.Objective.
func (s *space) objective(x []float64) (float64, error) {
	err := s.prefetch([][]float64{x})
	return s.rateAt(x), err
}

var errNoPolicy = errors.New("no policy within the bounds, the fixed triggers and Options.RestrictZ has cycles of any length")

// winner returns the best candidate so far.
func (s *space) winner() (candidate, error) {
	if len(s.best) == 0 {
		return candidate{}, errNoPolicy
	}
	return slices.MinFunc(s.candidates(), cheaper), nil
}

func (s *space) candidates() []candidate { return lists.ByKey(s.best) }

// finalWinner returns the winner once the rivals that a search can miss are priced.
func (s *space) finalWinner(ctx context.Context, flat float64) (candidate, error) {
	if err := s.trySteps(ctx, flat); err != nil {
		return candidate{}, err
	}
	if err := s.tryFewer(); err != nil {
		return candidate{}, err
	}
	return s.winner()
}

// tryFewer prices the winner without each set of its triggers.
func (s *space) tryFewer() error {
	best, err := s.winner()
	if err != nil {
		return err
	}
	var settings []setting
	for dropped := range 1 << len(s.Over) {
		policy := best.policy
		for k, t := range s.Over {
			if dropped>>k&1 == 1 {
				policy = t.Set(policy, s.latest(t))
			}
		}
		settings = append(settings, s.settingOf(policy))
	}
	return s.fetch(settings...)
}

// tidy rounds each value of c to as few digits, from fewest up, as raise its rate
// by no more than the fraction slack.
func (s *space) tidy(c candidate, fewest int, slack float64) (candidate, error) {
	limit := c.rate * (1 + slack)
	for _, t := range s.movable(c.policy) {
		x := t.Get(c.policy)
	digits:
		for step := x * math.Pow10(1-fewest); step > x*1e-9; step /= 10 {
			// Rounding down stays clear of a jump in the rate, or of the restriction.
			for _, y := range []float64{rounded(x, step), rounded(x-step/2, step), rounded(x+step/2, step)} {
				policy := t.Set(c.policy, y)
				v := s.settingOf(policy)
				if err := s.fetch(v); err != nil {
					return c, err
				}
				if s.rates[v] <= limit {
					c.policy, c.rate = policy, s.rates[v]
					break digits
				}
			}
		}
	}
	return c, nil
}

// evaluations counts the policies priced.
func (s *space) evaluations() int { return len(s.rates) - 1 }
