// Package ir is the typed form that a Lua callback takes between its syntax tree
// and Go closures. Names have become slots and constants, and each expression has
// a Type, so that arithmetic needs a check only where a value of any type enters it.
package ir

import (
	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/engine/model"
)

// A Type is what is known of a value before the run.
type Type uint8

// The types.
const (
	Any Type = iota
	Number
	Boolean
	// Stream is the rng of the call under way, and View its u.
	Stream
	View
	// The types from ViewAt follow.
)

// ViewAt is the type of a u whose event is known.
func ViewAt(event model.Event) Type { return View + 1 + Type(event) }

// Event undoes ViewAt.
func (t Type) Event() (event model.Event, known bool) { return model.Event(t - View - 1), t > View }

// A Signature is what a call knows of its arguments, and what it wants. A function
// is lowered once for each signature that it is called with.
type Signature uint64

const (
	// AllResults is set if the caller wants more than the first result.
	AllResults Signature = 1 << (63 - iota)
	// Outermost is set if the engine is the caller.
	Outermost

	typeBits   = 4
	typedCount = 12
)

// With gives argument k, from 0, a type.
func (s Signature) With(k int, t Type) Signature {
	if k >= typedCount {
		return s
	}
	return s | Signature(t)<<(k*typeBits)
}

// Type returns that of argument k.
func (s Signature) Type(k int) Type {
	if k >= typedCount {
		return Any
	}
	return Type(s >> (k * typeBits) & (1<<typeBits - 1))
}

// A Slot is a place in the frame of a call. Parameters fill the first, then comes
// a table of the varargs, then the locals. What a closure has captured fills them
// from FirstCapture down.
type Slot = uint8

const (
	// FrameSize lets any Slot index a frame with no check of bounds.
	FrameSize = 256
	// FirstField and those after it hold the Fields of u, in the outermost frame.
	FirstField   = FrameSize - len(Fields)
	FirstCapture = FirstField - 1
)

// Fields names those of u. All but the last are numbers.
var Fields = [...]string{"age", "shocks", "total", "strength", "gap", "size", "reading", "inspections", "repairs", "event"}

// SetNumbers stores the fields of u that are numbers, in the order of Fields.
func SetNumbers(to *[len(Fields)]Value, u *model.State) {
	to[0], to[1], to[2], to[3], to[4] = u.Age, float64(u.Shocks), u.Total, u.Strength, u.Gap
	to[5], to[6], to[7], to[8] = u.Size, u.Reading, float64(u.Inspections), float64(u.Repairs)
}

// A Place is a line of a script.
type Place struct {
	File string
	Line int
}

// A Source is a Lua function that is yet to be lowered.
type Source struct {
	Syntax *ast.FunctionExpr
	// Root is the function from before the run that is this one or holds it. Its
	// upvalues and globals are the names that are not in Outer.
	Root *lua.LFunction
	// Outer holds the locals of the functions around it.
	Outer []Variable
}

// A Variable is a local or a parameter.
type Variable struct {
	Name string
	// Always, if set, is its value, and it has no slot.
	Always Expr
	Slot   Slot
	Type   Type
	// InCell is set if the slot holds a Cell, as closures share the variable and it changes.
	InCell bool
}

// A Word is a string in the source.
type Word struct {
	Text string
	At   *Place
}

// A Body is a lowered function.
type Body struct {
	Stmts []Stmt
	// ReadsStrength is set if it reads u.strength, or lets other code have u.
	ReadsStrength bool
	// Events lists the strings that it compares u.event with.
	Events []Word
	// Returned holds the first result of each return that has one.
	Returned []Expr
}
