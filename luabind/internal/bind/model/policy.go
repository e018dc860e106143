package model

import (
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/bind/parts"
)

// Triggers are the keys of a policy.
var Triggers = []string{"T", "N", "Z", "margin"}

var (
	LimitKind  = orNever(api.Numeric("a number above 0", func(x float64) bool { return x > 0 }))
	ShockKind  = orNever(api.Numeric("a whole number from 1", func(x float64) bool { return x >= 1 && x == math.Trunc(x) }))
	movingKind = api.Kind{Type: "fun(t: number): number", Want: "function(t)", Accepts: api.Function.Accepts}
)

func orNever(kind api.Kind) api.Kind {
	kind.Remedy = "for never, leave it out or give math.huge"
	return kind
}

func PolicyKeys() []api.Param {
	return []api.Param{
		{Name: "T", Kind: LimitKind, Doc: "replace at this age"},
		{Name: "N", Kind: api.Either(ShockKind, movingKind), Doc: "replace at this shock"},
		{Name: "Z", Kind: api.Either(LimitKind, movingKind), Doc: "replace once the total damage reaches this"},
		{Name: "margin", Kind: api.NonNegative, Doc: "replace once strength − total ≤ margin, at the cost of Z; 0 is never"},
	}
}

var policyRecord = api.NewRecord(api.Type{
	Name: "policy", Noun: "a policy",
	Summary: "When to replace a unit before it fails: at whichever trigger comes first.",
	Doc: "It is a plain table, and an absent trigger never fires. A shock at exactly T counts first. " +
		"Then failure beats Z, Z beats N, and N beats T.",
	Fields: PolicyKeys(),
	Show:   func(_ *api.Call, policy *lua.LTable) string { return PolicyText(policy) },
})

// ToPolicy reads the policyKeys of c.
func ToPolicy(c *api.Call) model.Policy {
	p := model.Policy{T: c.Number("T"), N: ShockNumber(c.Number("N")), Z: c.Number("Z"), Margin: c.Number("margin")}
	if fn := c.Function("N"); fn != nil {
		p.MovingN = parts.HostOf(c).MovingTrigger("N", fn)
	}
	if fn := c.Function("Z"); fn != nil {
		p.MovingZ = parts.HostOf(c).MovingTrigger("Z", fn)
	}
	return p
}

// ShockNumber gives 0, for never, in place of a number that no run reaches.
func ShockNumber(n float64) int {
	if n >= 1<<53 {
		return 0
	}
	return int(n)
}

// TriggerValues are in the order of triggers.
func TriggerValues(p model.Policy) []float64 { return []float64{p.T, float64(p.N), p.Z, p.Margin} }

func Fires(trigger float64) bool { return trigger > 0 && !math.IsInf(trigger, 1) }

// newPolicy lists the triggers of p that can fire. given is the call that holds
// its Lua functions, if it has any.
func newPolicy(given *api.Call, p model.Policy) *lua.LTable {
	t := policyRecord.New(given)
	for k, x := range TriggerValues(p) {
		if Fires(x) {
			t.RawSetString(Triggers[k], lua.LNumber(x))
		}
	}
	if p.MovingN != nil {
		t.RawSetString("N", given.Value("N"))
	}
	if p.MovingZ != nil {
		t.RawSetString("Z", given.Value("Z"))
	}
	return t
}

func PolicyText(policy *lua.LTable) string {
	var shown []string
	for _, name := range Triggers {
		switch v := policy.RawGetString(name).(type) {
		case *lua.LNilType:
		case lua.LNumber:
			shown = append(shown, model.Trigger(name).Text(float64(v)))
		default:
			shown = append(shown, name+" = "+format.Brief(v))
		}
	}
	if shown == nil {
		return "run to failure"
	}
	return strings.Join(shown, ", ")
}

// PolicyOrKeys are for a call that takes one policy, spelt out or as a table.
func PolicyOrKeys() []api.Param {
	return append(PolicyKeys(), api.Param{
		Name: "policy", Kind: api.Kind{Type: "dmg.policy|table", Want: "a table of triggers", Accepts: api.Table.Accepts},
		Doc: "in place of those: a whole policy, such as `best.policy`",
	})
}

// GivenPolicy returns the call that holds the triggers of policyOrKeys.
func GivenPolicy(c *api.Call) *api.Call {
	if !c.Has("policy") {
		return c
	}
	for _, name := range Triggers {
		c.AtMostOne("policy", name)
	}
	return c.Unpack("policy", c.Value("policy"), PolicyKeys())
}
