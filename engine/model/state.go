package model

import "dmgsh/engine/rng"

// A State is a unit at one moment, as a Function sees it.
type State struct {
	Age, Total, Strength float64
	Shocks               int
	// Gap and Size are those of the latest shock, and Reading that of the latest
	// inspection. Each is 0 before the first.
	Gap, Size, Reading float64
	// Inspections and Repairs count those done so far, without one that is being priced.
	Inspections, Repairs int
	// Event is the latest thing that happened to the unit.
	Event Event
}

// An Event is something that happens to a unit and does not end its cycle.
type Event uint8

// The events.
const (
	Started Event = iota
	Shocked
	Inspected
	Repaired
)

func (e Event) String() string { return [...]string{"start", "shock", "inspection", "repair"}[e] }

// A Function is a part of a model or policy that depends on the unit's state.
// It is safe for concurrent use.
type Function[R any] interface {
	// NewSampler returns the state for one goroutine.
	NewSampler() Sampler[R]
}

// A Sampler answers for one unit after another. Its methods may stop the run by
// panicking with an error.
type Sampler[R any] interface {
	// Reset starts a new unit. The same r is then passed to each call of Ask.
	Reset(r *rng.Stream)
	// Ask must neither change u nor keep it.
	Ask(r *rng.Stream, u *State) R
}

// Ignored says what a Sampler does without, which spares the simulator work. It is
// not for users: the translator of Lua functions gives it, by the method Ignores() Ignored.
type Ignored struct {
	// Strength is set if Ask never reads State.Strength.
	Strength bool
	// Shocks is set for a rule that, asked after a shock, answers Keep and does nothing else.
	Shocks bool
	// Quiet, if set, says the like of some of a rule's shocks.
	Quiet *Quiet
}

// A Quiet holds limits within which a rule need not be asked. After a shock that
// leaves the unit below each, at an age above 0, it gives Answer and does nothing else.
// Like Ignored, it is not for users.
type Quiet struct {
	Age, Total float64
	Shocks     int
	Answer     Decision
}

// Func is a Function without state.
type Func[R any] func(r *rng.Stream, u *State) R

// NewSampler implements Function.
func (f Func[R]) NewSampler() Sampler[R] { return f }

// Reset implements Sampler.
func (Func[R]) Reset(*rng.Stream) {}

// Ask implements Sampler.
func (f Func[R]) Ask(r *rng.Stream, u *State) R { return f(r, u) }

// Fixed is a Function that is one number.
type Fixed float64

// NewSampler implements Function.
func (x Fixed) NewSampler() Sampler[float64] { return x }

// Reset implements Sampler.
func (Fixed) Reset(*rng.Stream) {}

// Ask implements Sampler.
func (x Fixed) Ask(*rng.Stream, *State) float64 { return float64(x) }

// Ignores says that a number needs nothing of the unit.
func (Fixed) Ignores() Ignored { return Ignored{Strength: true} }

// A Decision is a rule's answer. The zero Decision changes nothing.
type Decision struct {
	Action Action
	// Age is when to do it: State.Age for now, or +Inf to cancel. There is one
	// plan for each action, which stands until it is carried out or given another age.
	Age float64
}

// An Action is something that can be done to a unit.
type Action uint8

// The actions. Those planned for one age are done in this order.
const (
	Keep Action = iota
	Replace
	Inspect
	Repair
)

func (a Action) String() string { return [...]string{"keep", "replace", "inspect", "repair"}[a] }
