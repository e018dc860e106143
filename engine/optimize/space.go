package optimize

import (
	"errors"
	"maps"
	"math"
	"math/bits"
	"slices"

	"dmgsh/engine/model"
	"dmgsh/engine/search"
)

// A pricer returns the rates of policies that differ only in the searched triggers.
type pricer func(policies []model.Policy) ([]float64, error)

// A setting holds a policy's value for each of triggers. The zero setting stands
// for any policy that is not allowed.
type setting [4]float64

// A space presents the policies of a problem to package search. It prices each
// once, and remembers the best for each set of triggers in use.
type space struct {
	*problem
	pilot  pilot
	scales []scale
	price  pricer
	rates  map[setting]float64
	best   map[uint]candidate
	// lastAges holds, by Z, the latest T that the restriction allows.
	lastAges map[float64]float64
	// earliest is the least T under the restriction. Before it, rounding may hide
	// that the strength wears.
	earliest float64
}

// newSpace gives each scale about count marks.
func (p *problem) newSpace(scales pilot, count int, price pricer) *space {
	s := &space{
		problem: p, pilot: scales, price: price,
		rates: map[setting]float64{{}: math.Inf(1)}, best: map[uint]candidate{}, lastAges: map[float64]float64{},
	}
	if ages := scales.seen[T]; p.Over[0] == T && len(ages) > 0 {
		s.earliest = 1e-9 * ages[len(ages)/2]
	}
	s.earliest = max(s.earliest, p.Bounds[T].Lo, 1e-300)
	for _, t := range p.Over {
		s.scales = append(s.scales, p.newScale(t, scales, count))
	}
	return s
}

func (s *space) variables() []search.Variable {
	variables := make([]search.Variable, len(s.scales))
	for k := range variables {
		variables[k] = s.scales[k].Variable
	}
	return variables
}

// settingAt returns the setting at coordinates x. One that breaks the restriction
// is moved onto its edge, where the optimum tends to lie.
func (s *space) settingAt(x []float64) setting {
	policy := s.Fixed
	for k := range s.scales {
		t, value := s.scales[k].trigger, s.scales[k].value(x[k])
		if value == 0 && t != Margin {
			return setting{}
		}
		policy = t.set(policy, value)
	}
	switch {
	case s.allows(policy):
	case s.Over[0] == T:
		policy.T = s.lastAge(Z.get(policy))
	case s.searches(Z):
		policy.Z = s.highestZ(T.get(policy))
	}
	return s.settingOf(policy)
}

// lastAge returns the latest T that goes with z, or 0 if there is none.
func (s *space) lastAge(z float64) float64 {
	age, known := s.lastAges[z]
	if known || z > s.highestZ(s.earliest) {
		return age
	}
	lo, hi := s.earliest, 2*s.earliest
	for z <= s.highestZ(hi) && hi < math.MaxFloat64/4 {
		lo, hi = hi, 2*hi
	}
	for hi-lo > 1e-12*hi {
		if mid := (lo + hi) / 2; z <= s.highestZ(mid) {
			lo = mid
		} else {
			hi = mid
		}
	}
	s.lastAges[z] = lo
	return lo
}

func (s *space) settingOf(policy model.Policy) (v setting) {
	for k, t := range triggers {
		v[k] = t.get(policy)
		if b, searched := s.Bounds[t]; searched && (v[k] < b.Lo || v[k] > b.Hi) {
			return setting{}
		}
	}
	if !s.allows(policy) || s.restriction != nil && v[0] < s.earliest {
		return setting{}
	}
	return v
}

// fetch prices the settings that are new, all at once.
func (s *space) fetch(settings []setting) error {
	var fresh []setting
	var policies []model.Policy
	for _, v := range settings {
		if _, known := s.rates[v]; known {
			continue
		}
		policy := s.Fixed
		for _, t := range s.Over {
			policy = t.set(policy, v[t.index()])
		}
		s.rates[v], fresh, policies = math.Inf(1), append(fresh, v), append(policies, policy)
	}
	if fresh == nil {
		return nil
	}
	rates, err := s.price(policies)
	for k, rate := range rates {
		s.rates[fresh[k]] = rate
		inUse := s.inUse(policies[k])
		if best, seen := s.best[inUse]; rate < best.rate || !seen && rate < math.Inf(1) {
			s.best[inUse] = candidate{policies[k], rate, bits.OnesCount(inUse)}
		}
	}
	return err
}

// inUse returns a bit for each searched trigger that is short of its latest value.
func (s *space) inUse(policy model.Policy) (set uint) {
	for k := range s.scales {
		if s.scales[k].trigger.get(policy) != s.scales[k].latest {
			set |= 1 << k
		}
	}
	return set
}

func (s *space) prefetch(points [][]float64) error {
	settings := make([]setting, len(points))
	for k, x := range points {
		settings[k] = s.settingAt(x)
	}
	return s.fetch(settings)
}

// objective is the search.Objective.
func (s *space) objective(x []float64) (float64, error) {
	v := s.settingAt(x)
	err := s.fetch([]setting{v})
	return s.rates[v], err
}

var errNoPolicy = errors.New("no policy within the bounds, the fixed triggers and Options.RestrictZ has cycles of any length")

// winner returns the best candidate so far.
func (s *space) winner() (candidate, error) {
	if len(s.best) == 0 {
		return candidate{}, errNoPolicy
	}
	return slices.MinFunc(s.candidates(), cheaper), nil
}

func (s *space) candidates() (list []candidate) {
	for _, inUse := range slices.Sorted(maps.Keys(s.best)) {
		list = append(list, s.best[inUse])
	}
	return list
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
				policy = t.set(policy, s.latest(t))
			}
		}
		settings = append(settings, s.settingOf(policy))
	}
	return s.fetch(settings)
}

// tidy rounds each value of c to as few digits, from fewest up, as raise its rate
// by no more than the fraction slack.
func (s *space) tidy(c candidate, fewest int, slack float64) (candidate, error) {
	limit := c.rate * (1 + slack)
	for _, t := range s.Over {
		x, b := t.get(c.policy), s.Bounds[t]
		if t == N || x == b.Lo || x == b.Hi {
			continue
		}
	digits:
		for step := x * math.Pow10(1-fewest); step > x*1e-9; step /= 10 {
			// Rounding down stays clear of a jump in the rate, or of the restriction.
			for _, y := range []float64{rounded(x, step), rounded(x-step/2, step), rounded(x+step/2, step)} {
				policy := t.set(c.policy, y)
				v := s.settingOf(policy)
				if err := s.fetch([]setting{v}); err != nil {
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
