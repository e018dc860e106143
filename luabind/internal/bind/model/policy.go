package model

import (
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/bind/parts"
)

// TriggerNames lists the keys of a policy that are triggers.
func TriggerNames() []string { return lists.Strings(model.Triggers()) }

// NumberKind accepts the numbers that t can take.
func NumberKind(t model.Trigger) api.Kind {
	kind := api.Numeric("a number above 0", func(x float64) bool { return x > 0 })
	switch t.Info().Measures {
	case model.Reserve:
		return api.NonNegative
	case model.Shocks:
		kind = api.Numeric("a whole number from 1", func(x float64) bool { return x >= 1 && x == math.Trunc(x) })
	}
	kind.Remedy = "for never, leave it out or give math.huge"
	return kind
}

// TriggerParam is the key that fixes t.
func TriggerParam(t model.Trigger) api.Param {
	p := api.Param{Name: string(t), Kind: NumberKind(t), Doc: t.Info().Doc}
	if t.Moving(&model.Policy{}) != nil {
		p.Kind = api.Either(p.Kind, api.Kind{Type: "fun(t: number): number", Want: "function(t)", Accepts: api.Function.Accepts})
	}
	return p
}

// PolicyKeys are those that ToPolicy reads.
func PolicyKeys() []api.Param {
	return append(lists.Map(model.Triggers(), TriggerParam), api.Param{
		Name: "rule", Kind: api.Either(parts.RuleKind, waitsKind),
		Doc: `asked at age 0 and after each event; returns nothing, or "replace", "repair" or "inspect" with the age at which to do it (by default, now)`,
	})
}

var policyRecord = api.NewRecord(api.Type{
	Name: "policy", Noun: "a policy",
	Summary: "When to replace a unit before it fails: at whichever trigger comes first.",
	Doc: "It is a plain table, and an absent trigger never fires. A shock at exactly T counts first. " +
		"Then failure beats Z, Z beats N, and N beats T.",
	Fields: PolicyKeys(),
	Show:   func(c *api.Call, policy *lua.LTable) string { return PolicyText(policy) + ruleText(c, policy) },
})

// ruleText is the lines that follow a policy whose rule is a table.
func ruleText(c *api.Call, policy *lua.LTable) string {
	if !IsWaits(policy.RawGetString("rule")) {
		return ""
	}
	return "\n" + limitsText(ToWaits(c, field.TableIn(policy, "rule")))
}

// IsPolicy reports whether v is the policy of a result.
func IsPolicy(v lua.LValue) bool { return api.TypeOf(v) == policyRecord.Type }

// ToPolicy reads the PolicyKeys of c.
func ToPolicy(c *api.Call) (p model.Policy) {
	for _, t := range model.Triggers() {
		p = t.Set(p, c.Number(string(t)))
		if fn := c.Function(string(t)); fn != nil {
			*t.Moving(&p) = parts.HostOf(c).MovingTrigger(string(t), fn)
		}
	}
	p.Inspect = c.Number(string(model.InspectionInterval)) // Set drops math.huge, which may need a warning
	if IsWaits(c.Value("rule")) {
		p.Rule = ToWaits(c, c.Table("rule"))
	} else if c.Has("rule") {
		p.Rule = api.Must(parts.HostOf(c).ToRule(c.Value("rule")))
	}
	return p
}

// NewPolicy lists the triggers of p that can fire. given is the call that holds
// its Lua functions, if it has any.
func NewPolicy(given *api.Call, p model.Policy) *lua.LTable {
	policy := policyRecord.New(given)
	for _, t := range model.Triggers() {
		if x := t.Get(p); x != t.Never() {
			policy.RawSetString(string(t), lua.LNumber(x))
		} else if t.Fires(p) {
			policy.RawSetString(string(t), given.Value(string(t)))
		}
	}
	if waits, ok := p.Rule.(model.Waits); ok {
		policy.RawSetString("rule", newWaits(given, waits))
	} else if p.Rule != nil {
		policy.RawSetString("rule", given.Value("rule"))
	}
	return policy
}

// PolicyText shows a policy that the script may have changed.
func PolicyText(policy *lua.LTable) string {
	var shown []string
	for _, name := range api.Names(PolicyKeys()) {
		switch v := policy.RawGetString(name).(type) {
		case *lua.LNilType:
		case lua.LNumber:
			shown = append(shown, model.Trigger(name).Text(float64(v)))
		default:
			text := format.Brief(v)
			if IsWaits(v) {
				text = "a table of waits"
			}
			shown = append(shown, name+" = "+text)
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

// GivenPolicy returns the call that holds the triggers of PolicyOrKeys.
func GivenPolicy(c *api.Call) *api.Call {
	if !c.Has("policy") {
		return c
	}
	for _, name := range api.Names(PolicyKeys()) {
		c.AtMostOne("policy", name)
	}
	return c.Unpack("policy", c.Value("policy"), PolicyKeys())
}
