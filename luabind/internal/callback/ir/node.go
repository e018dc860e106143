package ir

import (
	"maps"

	"dmgsh/luabind/internal/lua51"
)

// An Expr gives one value. Its operands are evaluated in the order of its fields.
type Expr interface{ Type() Type }

// A List is the values of Fixed, and then all those of Open, which is nil, a Call
// or Varargs.
type List struct {
	Fixed []Expr
	Open  Expr
}

// Expressions of a type that varies.
type (
	// Const is known for the length of the run.
	Const struct{ Value Value }
	// Local reads a slot.
	Local struct {
		Slot Slot
		Of   Type
	}
	// Argument is the rng or the u of the call under way.
	Argument struct{ Of Type }
	// Field reads one of the Fields of that u.
	Field struct{ Index int }
	// Let runs Stmts, and then gives X.
	Let struct {
		Stmts []Stmt
		X     Expr
	}
	// Choice gives Then or Else.
	Choice struct{ If, Then, Else Expr }
	// Call calls Callee, or else its method of this name.
	Call struct {
		Callee Expr
		Method string
		Args   List
		// Result is Number if the callee is known to give just that.
		Result Type
		At     *Place
	}
)

// Expressions of type Number.
type (
	// Check gives X if that is a number, and else ends the translation.
	Check struct {
		isNumber
		X  Expr
		At *Place
	}
	// Unary applies one of UnaryOps to a Number.
	Unary struct {
		isNumber
		Op string
		X  Expr
	}
	// Binary applies one of BinaryOps to Numbers.
	Binary struct {
		isNumber
		Op   string
		A, B Expr
	}
	// Draw is "uniform", "exponential" or "normal", from the unit's stream.
	Draw struct {
		isNumber
		Name string
	}
)

// Expressions of type Boolean.
type (
	// Compare applies one of Comparisons to Numbers.
	Compare struct {
		isBoolean
		Op   string
		A, B Expr
	}
	// Equal is ==.
	Equal struct {
		isBoolean
		A, B Expr
		At   *Place
	}
	// Not is "not".
	Not struct {
		isBoolean
		X Expr
	}
)

// Expressions of type Any.
type (
	// Logic is "and", or else "or".
	Logic struct {
		isAny
		A, B Expr
		And  bool
	}
	// Operate applies an operator to any values, by way of the metamethod Event if
	// need be. Event is the operator itself for a comparison, and B is unused for "__unm".
	Operate struct {
		isAny
		Event string
		A, B  Expr
		At    *Place
	}
	// Index is Table[Key].
	Index struct {
		isAny
		Table, Key Expr
		At         *Place
	}
	// Length is #X.
	Length struct {
		isAny
		X  Expr
		At *Place
	}
	// CellValue reads the Cell in a slot.
	CellValue struct {
		isAny
		Slot Slot
	}
	// Shared reads a variable from before the run, which the run changes.
	Shared struct {
		isAny
		Variable *Value
	}
	// Varargs is "...", which a slot holds as a table.
	Varargs struct {
		isAny
		Slot Slot
	}
	// NewCell makes a Cell that holds X.
	NewCell struct {
		isAny
		X Expr
	}
	// NewTable makes a table. Keys[k] is that of Values.Fixed[k], or nil for an item of the list.
	NewTable struct {
		isAny
		Keys   []Expr
		Values List
		At     *Place
	}
	// NewClosure makes a function. Captures are for those of Source.Outer that have a slot.
	NewClosure struct {
		isAny
		Source   *Source
		Captures []Expr
	}
	// GiveUp leaves the run to the Lua VM. Reason is a clause, such as "it prints".
	GiveUp struct {
		isAny
		Reason string
		At     *Place
	}
)

type (
	isAny     struct{}
	isNumber  struct{}
	isBoolean struct{}
)

func (isAny) Type() Type     { return Any }
func (isNumber) Type() Type  { return Number }
func (isBoolean) Type() Type { return Boolean }

// Type implements Expr.
func (e Local) Type() Type { return e.Of }

// Type implements Expr.
func (e Argument) Type() Type { return e.Of }

// Type implements Expr.
func (e Let) Type() Type { return e.X.Type() }

// Type implements Expr.
func (e Call) Type() Type { return e.Result }

// Type implements Expr.
func (e Const) Type() Type { return numberIf(IsNumber(e.Value)) }

// Type implements Expr.
func (e Field) Type() Type { return numberIf(Fields[e.Index] != "event") }

// Type implements Expr.
func (e Choice) Type() Type { return numberIf(e.Then.Type() == Number && e.Else.Type() == Number) }

func numberIf(sure bool) Type {
	if sure {
		return Number
	}
	return Any
}

// A Stmt is one of the statements below.
type Stmt interface{ stmt() }

// The statements.
type (
	// Do evaluates X for its effects.
	Do struct{ X Expr }
	// SetLocal assigns to a slot.
	SetLocal struct {
		Slot Slot
		X    Expr
	}
	// SetCell assigns to the Cell in a slot.
	SetCell struct {
		Slot Slot
		X    Expr
	}
	// SetShared assigns to a variable from before the run.
	SetShared struct {
		Variable *Value
		X        Expr
	}
	// SetIndex is Table[Key] = X.
	SetIndex struct {
		Table, Key, X Expr
		At            *Place
	}
	// Receive stores Count values of a Call or Varargs in the slots from First.
	Receive struct {
		Open  Expr
		First Slot
		Count int
	}
	// If runs Then or Else.
	If struct {
		Test       Expr
		Then, Else []Stmt
	}
	// Loop runs Body until that breaks or returns.
	Loop struct{ Body []Stmt }
	// Count is a numeric for over Numbers, with its variable in Slot.
	Count struct {
		Start, Limit, Step Expr
		Slot               Slot
		Body               []Stmt
	}
	// Each is a for over pairs, or else ipairs, with the key in Slot and the value in the next.
	Each struct {
		Table Expr
		Pairs bool
		Slot  Slot
		Body  []Stmt
		At    *Place
	}
	// Break leaves the innermost loop.
	Break struct{}
	// Return ends the call.
	Return struct{ Values List }
)

func (Do) stmt()        {}
func (SetLocal) stmt()  {}
func (SetCell) stmt()   {}
func (SetShared) stmt() {}
func (SetIndex) stmt()  {}
func (Receive) stmt()   {}
func (If) stmt()        {}
func (Loop) stmt()      {}
func (Count) stmt()     {}
func (Each) stmt()      {}
func (Break) stmt()     {}
func (Return) stmt()    {}

// What the operators and the library's functions compute from numbers.
var (
	UnaryOps = with(lua51.Unary, map[string]func(float64) float64{"-": func(x float64) float64 { return -x }})

	BinaryOps = with(lua51.Binary, map[string]func(x, y float64) float64{
		"+": func(x, y float64) float64 { return x + y },
		"-": func(x, y float64) float64 { return x - y },
		"*": func(x, y float64) float64 { return x * y },
		"/": func(x, y float64) float64 { return x / y },
		"%": lua51.Mod, "^": lua51.Pow, "math.min": lua51.Min, "math.max": lua51.Max, "math.log": lua51.LogBase,
	})

	Comparisons = map[string]func(x, y float64) bool{
		"<":  func(x, y float64) bool { return x < y },
		"<=": func(x, y float64) bool { return x <= y },
		">":  func(x, y float64) bool { return x > y },
		">=": func(x, y float64) bool { return x >= y },
	}

	// Events names the metamethod of each operator of arithmetic.
	Events = map[string]string{"+": "__add", "-": "__sub", "*": "__mul", "/": "__div", "%": "__mod", "^": "__pow"}
)

func with[V any](some, more map[string]V) map[string]V {
	maps.Copy(more, some)
	return more
}
