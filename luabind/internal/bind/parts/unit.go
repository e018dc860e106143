package parts

import (
	"cmp"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback"
)

var unitClass = api.NewClass[*callback.View](api.Type{
	Name: "unit", Noun: "the unit u", Summary: "The unit as a rule, a cost, `fails` or `wear` sees it.",
	Doc:      "It is read-only, and valid only during the call that it is given to.",
	ReadOnly: "keep your own state in a local of dmg.per_unit",
	Fields: []api.Param{
		{Name: "age", Kind: api.Number, Doc: "its age"},
		{Name: "shocks", Kind: api.Number, Doc: "how many so far"},
		{Name: "total", Kind: api.Number, Doc: "its damage"},
		{Name: "strength", Kind: api.Number, Doc: "its strength at this age"},
		{Name: "gap", Kind: api.Number, Doc: "the time from the shock before the latest to the latest; 0 before the first"},
		{Name: "size", Kind: api.Number, Doc: "the damage of the latest shock; 0 before the first"},
		{Name: "reading", Kind: api.Number, Doc: "that of the latest inspection; 0 before the first"},
		{Name: "inspections", Kind: api.Number, Doc: "how many so far"},
		{Name: "repairs", Kind: api.Number, Doc: "how many so far, without one that is being priced"},
		{Name: "event", Kind: api.Choice("start", "shock", "inspection", "repair"), Doc: "what a rule is asked after"},
	},
})

// What each function of the unit accepts.
var (
	RuleKind = api.Kind{
		Type: `(fun(rng: dmg.rng, u: dmg.unit): ("replace"|"repair"|"inspect")?, number?)|dmg.per_unit`,
		Want: "function(rng, u) or dmg.per_unit", Accepts: isScripted,
	}
	FailsKind = api.Kind{
		Type: "(fun(rng: dmg.rng, u: dmg.unit): boolean?)|dmg.per_unit",
		Want: "function(rng, u) or dmg.per_unit", Accepts: isScripted,
	}
	WearKind = amountOfUnit(api.Number)
	CostKind = amountOfUnit(api.NonNegative)
)

func isScripted(v lua.LValue) bool {
	_, isPerUnit := PerUnitClass.From(v)
	return isPerUnit || v.Type() == lua.LTFunction
}

func amountOfUnit(number api.Kind) api.Kind {
	return api.Kind{
		Type: "number|(fun(u: dmg.unit): number)|dmg.per_unit", Want: number.Want + ", function(u) or dmg.per_unit",
		Accepts: func(v lua.LValue) bool { return number.Accepts(v) || isScripted(v) },
	}
}

// ToRule converts a value of RuleKind.
func (host Host) ToRule(v lua.LValue) (model.Function[model.Decision], error) {
	return question[model.Decision]{
		host, RuleKind, callback.Role{Name: "rule", PerUnit: true, Shape: callback.Shape{Stream: true, Unit: true, Decides: true}},
		func(in *callback.Instance) model.Sampler[model.Decision] { return callback.Rule{Instance: in} },
	}.convert(v)
}

// ToFails converts a value of FailsKind.
func (host Host) ToFails(v lua.LValue) (model.Function[bool], error) {
	return question[bool]{
		host, FailsKind, callback.Role{Name: "fails", PerUnit: true, Shape: callback.Shape{Stream: true, Unit: true}},
		func(in *callback.Instance) model.Sampler[bool] { return callback.Test{Instance: in} },
	}.convert(v)
}

// ToWear converts a value of WearKind. A number gives a model.Fixed.
func (host Host) ToWear(v lua.LValue) (model.Function[float64], error) {
	return host.toAmount("wear", WearKind, callback.Finite, v)
}

// ToCost is ToWear for a value of CostKind. Messages call it name.
func (host Host) ToCost(name string, v lua.LValue) (model.Function[float64], error) {
	return host.toAmount(name, CostKind, callback.NonNegative, v)
}

func (host Host) toAmount(name string, kind api.Kind, result callback.Range, v lua.LValue) (model.Function[float64], error) {
	return question[float64]{
		host, kind, callback.Role{Name: name, PerUnit: true, Shape: callback.Shape{Unit: true}, Result: result},
		func(in *callback.Instance) model.Sampler[float64] { return callback.Amount{Instance: in} },
	}.convert(v)
}

// A question is something that the engine asks about a unit, with answers of type R.
type question[R any] struct {
	host    Host
	kind    api.Kind
	role    callback.Role
	sampler func(*callback.Instance) model.Sampler[R]
}

func (q question[R]) convert(v lua.LValue) (model.Function[R], error) {
	if err := q.kind.Check(q.role.Name, v); err != nil {
		return nil, err
	}
	switch v := v.(type) {
	case lua.LNumber:
		return any(model.Fixed(v)).(model.Function[R]), nil
	case *lua.LFunction:
		f := q.host.NewFunc(v, q.role)
		return scriptedAnswer[R]{q, f}, f.CheckEvents()
	}
	factory, _ := PerUnitClass.From(v)
	part := newUnitPart(q.host, factory, q.role, func(v lua.LValue) (validAnswer[R], error) {
		f, err := q.convert(v)
		return validAnswer[R]{Function: f}, err
	})
	return unitAnswer[R]{q, part}, part.factory.CheckEvents()
}

type validAnswer[R any] struct {
	scripted
	model.Function[R]
}

type scriptedAnswer[R any] struct {
	question[R]
	function *callback.Func
}

func (scriptedAnswer[R]) Stateless() bool { return true }

func (p scriptedAnswer[R]) NewSampler() model.Sampler[R] { return p.sampler(p.function.NewInstance()) }

type unitAnswer[R any] struct {
	question[R]
	part unitPart[model.Sampler[R]]
}

func (p unitAnswer[R]) NewSampler() model.Sampler[R] {
	s := &unitAnswers[R]{units: p.part.units()}
	s.byFunction = p.sampler(s.function)
	return s
}

type unitAnswers[R any] struct {
	units[model.Sampler[R]]
	model.Sampler[R] // of the present unit
	byFunction       model.Sampler[R]
}

func (s *unitAnswers[R]) Reset(r *rng.Stream) {
	s.Sampler = cmp.Or(s.next(r), s.byFunction)
	s.Sampler.Reset(r)
}

func (s *unitAnswers[R]) Ignores() model.Ignored { return s.function.Ignores() }
