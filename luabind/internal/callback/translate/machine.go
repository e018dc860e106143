package translate

import (
	"sync/atomic"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
)

// code computes a value, and test a condition. Both may draw and assign.
type (
	code func(*Machine) float64
	test func(*Machine) bool
)

// A Program is a translated callback. It is safe for concurrent use.
type Program struct {
	// Main is the callback itself.
	Main            *Function
	slots, products int
	// outcomes says what each result of a factory stands for.
	outcomes []outcome
}

type outcome struct {
	function *Function
	object   *lua.LUserData
	product  *product
}

// A Function is a callback, or one that a factory may return.
type Function struct {
	File string
	Line int
	body code
}

// A Supervisor stops a Machine.
type Supervisor struct {
	// Stop is polled by every loop, which then calls Stopped.
	Stop    *atomic.Bool
	Stopped func()
	// GiveUp is called on meeting what only the Lua VM can do, which is nearly
	// always to raise an error. Neither function may return.
	GiveUp func(*Obstacle)
}

// A Machine runs a Program on one goroutine, and holds one unit's state.
type Machine struct {
	_      [cacheLine]byte
	stream *rng.Stream
	slots  []float64
	made   []made
	keys   [maxKeys]float64 // room for the parameters of a product
	*Program
	Supervisor
	_ [cacheLine]byte
}

// cacheLine keeps the machines of two workers from sharing one.
const cacheLine = 64

// made is the latest value of a product.
type made struct {
	value any
	dist  dist.Dist // value, if it is one
}

// maxArgs is how many numbers a callback takes at most. They fill the first slots.
const maxArgs = 3

// NewMachine returns a machine for p.
func (p *Program) NewMachine(s Supervisor) *Machine {
	const pad = cacheLine / 8
	slots := make([]float64, p.slots+2*pad)[pad:][:p.slots]
	return &Machine{Program: p, Supervisor: s, slots: slots, made: make([]made, p.products)}
}

// Pass sets the arguments for Call, of which a function sees those in its
// signature. The two are apart so that the compiler inlines both.
func (m *Machine) Pass(r *rng.Stream, a, b, c float64) {
	args := m.slots[:maxArgs]
	m.stream, args[0], args[1], args[2] = r, a, b, c
}

// Call runs f.
func (m *Machine) Call(f *Function) float64 { return f.body(m) }

// A Part is what a factory returned: a function, an object, or else a number.
type Part struct {
	Function *Function
	// Value is the engine's value in an object. Object is set as well if that
	// object existed before the run.
	Value  any
	Object *lua.LUserData
	Number float64
}

// Make runs a factory for a new unit.
func (m *Machine) Make(r *rng.Stream) Part {
	m.stream = r
	x := m.Main.body(m)
	if isNumber(x) {
		return Part{Number: x}
	}
	o := m.outcomes[handleOf(x)]
	if o.product != nil {
		return Part{Value: m.made[o.product.index].value}
	}
	return Part{Function: o.function, Object: o.object}
}

func (m *Machine) poll() {
	if m.Stop.Load() {
		m.Stopped()
	}
}
