package arrivals

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Markov is a Poisson process whose rate follows a hidden state, such as calm
// and storm: a Markov-modulated Poisson process.
type Markov struct {
	// Rates holds the rate of shocks in each state.
	Rates []float64
	// Switching[i][j] is the rate of moving from state i to state j. The diagonal
	// is 0 or, as in a generator matrix, minus the sum of the rest of its row.
	Switching [][]float64
	// Start holds the probability that a new unit is in each state. With nil,
	// it is in the first.
	Start []float64
}

const (
	// maxSwitches bounds the work for one gap.
	maxSwitches = 1_000_000
	// sumTolerance forgives rounding in numbers that should have a given sum.
	sumTolerance = 1e-6
)

// Validate implements Process. Its messages count states from 1.
func (p Markov) Validate() error {
	if len(p.Rates) == 0 {
		return errors.New("rates is empty; give the rate of shocks in each state")
	}
	if _, err := p.sumByState("rates", p.Rates); err != nil {
		return err
	}
	if len(p.Switching) != len(p.Rates) {
		return fmt.Errorf("switching must have a row for each of the %d states, got %d", len(p.Rates), len(p.Switching))
	}
	for i, row := range p.Switching {
		name := fmt.Sprintf("switching[%d]", i+1)
		leaving, err := p.sumByState(name, p.exits(i))
		if err != nil {
			return err
		}
		if row[i] != 0 && !(math.Abs(row[i]+leaving) <= sumTolerance*leaving) {
			return fmt.Errorf("%s[%d] must be 0, got %g; switching holds rates of moving to other states, not probabilities", name, i+1, row[i])
		}
	}
	if p.Start == nil {
		return nil
	}
	total, err := p.sumByState("start", p.Start)
	if err == nil && math.Abs(total-1) > sumTolerance {
		return fmt.Errorf("the probabilities in start must sum to 1, got %g", total)
	}
	return err
}

// sumByState adds up values, which must be one number, 0 or more, for each state.
func (p Markov) sumByState(name string, values []float64) (float64, error) {
	if len(values) != len(p.Rates) {
		return 0, fmt.Errorf("%s must have a number for each of the %d states, got %d", name, len(p.Rates), len(values))
	}
	for k, x := range values {
		if err := guard.NonNegative(fmt.Sprintf("%s[%d]", name, k+1), x); err != nil {
			return 0, err
		}
	}
	total := sum(values)
	return total, guard.Finite("the sum of "+name, total)
}

// exits is row i of Switching with 0 on the diagonal.
func (p Markov) exits(i int) []float64 {
	row := slices.Clone(p.Switching[i])
	if i < len(row) {
		row[i] = 0
	}
	return row
}

// NewSampler implements Process.
func (p Markov) NewSampler() Sampler {
	s := &markovSampler{start: p.Start, states: make([]markovState, len(p.Rates))}
	for i, rate := range p.Rates {
		events := p.exits(i)
		events[i] = rate
		s.states[i] = markovState{events: events, total: sum(events)}
	}
	for i, rate := range p.Rates {
		if rate > 0 {
			s.markLive(i)
		}
	}
	return s
}

type markovSampler struct {
	start   []float64
	states  []markovState
	current int
}

type markovState struct {
	events []float64 // the rate of moving to each state; staying put is a shock
	total  float64
	live   bool // whether a shock can ever follow
}

// markLive marks state i and all that lead to it.
func (s *markovSampler) markLive(i int) {
	if s.states[i].live {
		return
	}
	s.states[i].live = true
	for from := range s.states {
		if s.states[from].events[i] > 0 {
			s.markLive(from)
		}
	}
}

func (s *markovSampler) Reset(r *rng.Stream) {
	s.current = 0
	if s.start != nil {
		s.current = draw(r, s.start, 1)
	}
}

func (s *markovSampler) Gap(r *rng.Stream, _ int, _ float64) float64 {
	gap := 0.0
	for range maxSwitches {
		state := &s.states[s.current]
		if !state.live {
			return math.Inf(1)
		}
		gap += r.Exponential() / state.total
		next := draw(r, state.events, state.total)
		if next == s.current {
			return gap
		}
		s.current = next
	}
	panic(fmt.Errorf("the state switched %d times between two shocks; at that pace, use Poisson arrivals with the mean rate", maxSwitches))
}

// draw returns an index with a chance in proportion to its weight. A tilted stream takes a draw for
// each rare one, which puts that at an end of the draw's range, where it can be found.
func draw(r *rng.Stream, weights []float64, total float64) int {
	if r.Tilt() == nil {
		return pick(weights, r.Uniform()*total)
	}
	const rare = 0.01
	rest, left := slices.Clone(weights), total
	for k, w := range weights {
		if w == 0 || w > rare*left {
			continue
		}
		if r.Uniform()*left < w {
			return k
		}
		rest[k], left = 0, left-w
	}
	return pick(rest, r.Uniform()*left)
}

// pick returns the index of the weight that covers x when all are laid end to
// end. Past their end, which rounding allows, it is the last that is not 0.
func pick(weights []float64, x float64) int {
	picked := 0
	for k, w := range weights {
		if w > 0 {
			picked = k
			x -= w
			if x < 0 {
				break
			}
		}
	}
	return picked
}

func sum(values []float64) (total float64) {
	for _, x := range values {
		total += x
	}
	return total
}
