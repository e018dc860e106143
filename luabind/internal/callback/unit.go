package callback

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback/ir"
)

// A View is the u of one call on the VM.
type View struct {
	// state is nil once the call has ended.
	state *model.State
}

var errStale = errors.New("u is read after the call that it was given to has ended; " +
	"keep the numbers that you need, as in last = u.total, and not u itself")

// FieldNames implements api.Fielder.
func (*View) FieldNames() []string { return ir.Fields[:] }

// Field implements api.Fielder.
func (v *View) Field(_ *api.Call, name string) lua.LValue {
	switch {
	case v.state == nil:
		panic(errStale)
	case name == "event":
		return lua.LString(v.state.Event.String())
	}
	var numbers [len(ir.Fields)]float64
	ir.SetNumbers(&numbers, v.state)
	return lua.LNumber(numbers[slices.Index(ir.Fields[:], name)])
}

func (v *View) String() string {
	shown := make([]string, len(ir.Fields))
	for k, name := range ir.Fields {
		shown[k] = fmt.Sprintf("%s = %s", name, strings.TrimPrefix(api.Describe(v.Field(nil, name)), "the string "))
	}
	return "{" + strings.Join(shown, ", ") + "}"
}

// The samplers of functions of the unit.
type (
	// Amount returns a number in its role's Range.
	Amount struct{ *Instance }
	// Test returns true, or else false or nothing.
	Test struct{ *Instance }
	// Rule returns nothing, or an action and perhaps an age.
	Rule struct{ *Instance }
)

// CheckEvents refuses a function of the unit that waits for an event that there is not.
func (f *Func) CheckEvents() error {
	events := []string{model.Started.String(), model.Shocked.String(), model.Inspected.String(), model.Repaired.String()}
	for _, word := range f.needs().Events {
		if !slices.Contains(events, word.Text) {
			return f.Errorf("compares u.event at line %d with an %w", word.At.Line, api.Unknown("event", word.Text, events))
		}
	}
	return nil
}

// Ignores says what the function does without.
func (in *Instance) Ignores() model.Ignored {
	needs := in.of.needs()
	ignored := model.Ignored{Strength: !needs.Strength, Shocks: in.role.Decides && !needs.Shocks}
	if in.machine != nil && !in.role.Factory {
		ignored.Quiet = in.machine.Quiet()
	}
	return ignored
}

// Ask implements model.Sampler.
func (in Amount) Ask(r *rng.Stream, u *model.State) float64 {
	m := in.machine
	if m == nil {
		return in.number(in.askVM(r, u)[0], 0)
	}
	m.Collect()
	m.Show(r, u)
	x := m.Call()
	if in.role.Result.holds(x) {
		return x
	}
	return in.number(m.Export(x), 0)
}

// Ask implements model.Sampler.
func (in Test) Ask(r *rng.Stream, u *model.State) bool {
	m := in.machine
	if m == nil {
		return in.truth(in.askVM(r, u)[0])
	}
	m.Collect()
	m.Show(r, u)
	x := m.Call()
	return ir.IsTrue(x) && (ir.Same(x, ir.True) || in.truth(m.Export(x)))
}

// truth refuses a number, as Lua would take even 0 for true.
func (in Test) truth(v lua.LValue) bool {
	if v != lua.LNil && v.Type() != lua.LTBool {
		panic(in.Errorf("returned %s, but must return true or false%s", api.Describe(v), in.remedy(v)))
	}
	return v == lua.LTrue
}

// Ask implements model.Sampler.
func (in Rule) Ask(r *rng.Stream, u *model.State) model.Decision {
	m := in.machine
	if m == nil {
		results := in.askVM(r, u)
		return in.decision(results[0], results[1], u)
	}
	m.Collect()
	m.Show(r, u)
	first := m.Decide(u.Event)
	if !ir.IsTrue(first) {
		return model.Decision{}
	}
	action, age := m.Decision(first)
	switch {
	case action != model.Keep && ir.IsNil(age):
		return model.Decision{Action: action, Age: u.Age}
	case action != model.Keep && age >= u.Age:
		return model.Decision{Action: action, Age: age}
	}
	return in.decision(m.Export(first), m.Export(age), u)
}

// rounding is how far before the unit's age an age may be, and still mean now.
const rounding = 1e-12

var actions = []string{model.Replace.String(), model.Inspect.String(), model.Repair.String()}

func (in Rule) decision(action, age lua.LValue, u *model.State) model.Decision {
	if !lua.LVAsBool(action) {
		return model.Decision{}
	}
	name, _ := action.(lua.LString)
	k := slices.Index(actions, string(name))
	if k < 0 {
		remedy, near := in.remedy(action), api.Nearest(string(name), actions)
		if near != "" {
			remedy = fmt.Sprintf("; did you mean %q?", near)
		}
		panic(in.Errorf(`returned %s, but must return nothing, "replace", "repair" or "inspect"%s`, api.Describe(action), remedy))
	}
	decision := model.Decision{Action: model.Replace + model.Action(k), Age: u.Age}
	when, isNumber := age.(lua.LNumber)
	switch {
	case age == lua.LNil:
		return decision
	case !isNumber || math.IsNaN(float64(when)):
		panic(in.Errorf("returned %q and %s, but the second result must be an age, or nothing for now", name, api.Describe(age)))
	case float64(when) < u.Age*(1-rounding):
		decision.Age = float64(when)
		panic(overdue{decision: decision, error: in.Errorf("returned %q at age %s, but the unit's age is %s already; give an age, not a delay, "+
			"and write math.max(u.age, ...) if it may have passed", name, api.Describe(age), api.FormatNumber(u.Age))})
	}
	decision.Age = float64(when)
	return decision
}

// overdue is the error of a plan for an age that has passed. A unit in service
// may well be past it, so advice takes the decision as it is.
type overdue struct {
	error
	decision model.Decision
}

func (e overdue) Overdue() model.Decision { return e.decision }

func (in *Instance) askVM(r *rng.Stream, u *model.State) [2]lua.LValue {
	view := &View{u}
	defer func() { view.state = nil }()
	return in.interpret(r, in.role.Stream, in.of.host.classes.View(view))
}
