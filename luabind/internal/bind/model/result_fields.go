package model

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
)

var resultSynonyms = map[string]string{
	"cost": "rate", "costs": "rate", "price": "rate", "value": "rate", "mean": "rate", "fun": "rate",
	"sd": "se", "std": "se", "stderr": "se", "error": "se", "interval": "ci",
	"best": "policy", "optimum": "policy", "x": "policy", "age": "T", "mttf": "mtbf", "p_failure": "p.failure",
}

// triggerOfResult makes best.T the same as best.policy.T.
func triggerOfResult(c *api.Call, result *lua.LTable, key lua.LValue) lua.LValue {
	if !slices.Contains(TriggerNames(), key.String()) {
		return nil
	}
	policy := field.TableIn(result, "policy")
	value := policy.RawGet(key)
	if value == lua.LNil && c.Looking() {
		c.Warnf("its policy has no %s: it is %s", key, PolicyText(policy))
	}
	return value
}
