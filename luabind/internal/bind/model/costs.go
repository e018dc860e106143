package model

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/parts"
)

func costKeys() []api.Param {
	kind := parts.CostKind
	return []api.Param{
		{Name: "preventive", Kind: kind, Doc: "of any planned replacement"},
		{Name: "failure", Kind: kind, Required: true, Doc: "of a replacement after failure, or of a repair at failure"},
		{Name: "T", Kind: kind, Doc: "of a replacement at age T, if not preventive"},
		{Name: "N", Kind: kind, Doc: "of one at shock N, if not preventive"},
		{Name: "Z", Kind: kind, Doc: "of one at damage Z or at the margin, if not preventive"},
		{Name: "inspection", Kind: kind, Doc: "of each inspection; needed where the policy can cause one"},
		{Name: "repair", Kind: kind, Doc: "of each preventive repair; likewise"},
		{Name: "running", Kind: kind, Doc: "per unit time in service"},
	}
}

// completeCosts fills in costs from old, unless they stand alone.
func completeCosts(costs, old *lua.LTable) {
	has := func(name string) bool { return costs.RawGetString(name) != lua.LNil }
	if has("failure") && has("preventive") {
		return
	}
	for _, name := range api.Names(costKeys()) {
		if v := old.RawGetString(name); !has(name) && v != lua.LNil {
			costs.RawSetString(name, v)
		}
	}
}

func toCosts(c *api.Call) (numbers model.Costs, prices model.Prices) {
	if !c.Has("costs") {
		c.Failf("costs is missing; add costs = {preventive = ..., failure = ...}")
	}
	costs, byName := c.Sub("costs"), map[string]model.Function[float64]{}
	for _, name := range api.Names(costKeys()) {
		if costs.Has(name) {
			byName[name] = api.Must(parts.HostOf(c).ToCost("costs."+name, costs.Value(name)))
		}
	}
	// A number goes into Costs, where every method can take it.
	split := func(name string) (float64, model.Function[float64]) {
		if c.Has("lifetime") && name != "failure" {
			name = "T" // its only trigger
		}
		price := byName[name]
		if price == nil {
			price = byName["preventive"]
		}
		if price == nil {
			c.Failf("costs.preventive is missing; give it, or a cost for each of T, N and Z")
		}
		if x, ok := price.(model.Fixed); ok {
			return float64(x), nil
		}
		return 0, price
	}
	numbers.T, prices.T = split("T")
	numbers.N, prices.N = split("N")
	numbers.Z, prices.Z = split("Z")
	numbers.Failure, prices.Failure = split("failure")
	prices.Rule, prices.Inspection, prices.Repair = byName["preventive"], byName["inspection"], byName["repair"]
	if costs.Value("running") != lua.LNumber(0) {
		prices.Running = byName["running"]
	}
	return numbers, prices
}
