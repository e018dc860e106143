package model

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/bind/parts"
)

// A Spec is a model as the script stated it. Each run builds the engine's
// model from it anew, so that no run sees what another cached.
type Spec map[string]lua.LValue

var Class = api.NewClass[Spec](api.Type{
	Name: "model", Noun: "a model",
	Summary: "A unit with its costs. It never changes: `with` makes a variant.",
	Fields:  modelKeys,
})

var modelKeys = slices.Concat(sourceKeys(false), []api.Param{
	{Name: "sources", Kind: api.ListOf(api.Table, "a list of {arrivals = ..., damage = ...}"), Keys: sourceKeys(true),
		Doc: "in place of arrivals and damage: several kinds of shock that add to one total"},
	{Name: "strength", Kind: parts.StrengthKind, Doc: "the total damage at which the unit fails, K(t)"},
	{Name: "lifetime", Kind: parts.LifetimeKind(), Doc: "in place of all those: the time to failure, for classical age replacement"},
	{Name: "fails", Kind: parts.FailsKind, Doc: "asked after each shock; true is a failure, besides total ≥ strength"},
	{Name: "wear", Kind: parts.WearKind,
		Doc: "damage per unit time between shocks, asked again after each event; it may be negative, and the total stops at 0"},
	{Name: "healing", Kind: api.NonNegative, Doc: "a rate r: between shocks, d(total)/dt = wear − r·total"},
	{Name: "inspection", Kind: api.Table, Doc: "what an inspection shows", Keys: []api.Param{
		{Name: "error", Kind: parts.Dist.Kind(), Doc: "a reading is the total plus a draw from this; without it, readings are exact"},
		{Name: "hidden", Kind: api.Bool, Doc: "a failure is found only at the next inspection or at T, and until then the unit is down, at downtime.cost"},
	}},
	{Name: "repairs", Kind: api.Table, Doc: "what a repair does", Keys: []api.Param{
		{Name: "preventive", Kind: api.Probability, Doc: "the share of the total that a repair removes; age, count and strength stay"},
		{Name: "failure", Kind: api.Probability,
			Doc: "for a lifetime: each failure is repaired, which removes this share of the effective age; 0 is minimal repair"},
	}},
	{Name: "costs", Kind: api.Table, Doc: "each a number, or a function(u) that is asked at the event, before its effect", Keys: costKeys()},
	{Name: "downtime", Kind: api.Table, Doc: "how long a replacement takes", Keys: []api.Param{
		{Name: "preventive", Kind: parts.AmountKind(), Doc: "for a preventive one"},
		{Name: "failure", Kind: parts.AmountKind(), Doc: "after a failure"},
		{Name: "cost", Kind: api.NonNegative, Doc: "per unit of downtime"},
	}},
	{Name: "discount", Kind: api.NonNegative, Doc: "a continuous rate r, which makes the cost rate r·E[c·exp(−rτ)] / (1 − E[exp(−rτ)])"},
	{Name: "resolution", Kind: api.Positive, Doc: "the step in age at which a Lua curve is searched for its first crossing; by default finer than a thousandth of a typical life"},
})

func sourceKeys(required bool) []api.Param {
	return []api.Param{
		{Name: "arrivals", Kind: parts.ArrivalsKind, Required: required, Doc: "when shocks come"},
		{Name: "damage", Kind: parts.DamageKind, Required: required, Doc: "what each shock adds to the total"},
	}
}

var modelFuncs = []api.Func{
	{
		Name:    "dmg.model",
		Summary: "A unit that shocks damage until it fails, and what replacing it costs.",
		Doc: "Give costs, and either arrivals, damage and strength; or strength alone, for a unit that only wears; or a lifetime. " +
			"The unit fails at the first moment when its total damage reaches its strength, at a shock or between shocks.",
		Formula: "cost rate = mean cost of a cycle / mean length of a cycle",
		Keys:    modelKeys,
		Returns: "dmg.model",
		Example: parts.ExampleModel + "print(m)",
		Run:     func(c *api.Call) lua.LValue { return newModel(c, Spec{}) },
	},
	{
		Name:    "model:with",
		Summary: "A copy of the model with some keys replaced.",
		Doc:     "Costs that leave out preventive or failure keep the model's other costs.",
		Keys:    modelKeys,
		Returns: "dmg.model",
		Example: parts.ExampleModel + "print(m:with{costs = {failure = 20}, discount = 0.04})",
		Run:     func(c *api.Call) lua.LValue { return newModel(c, Class.Self(c)) },
	},
	{
		Name:    "model:parts",
		Summary: "The keys that the model was given, as a new table.",
		Doc:     "Each is also a field of the model, but for `lifetime`, which is the name of a method.",
		Returns: "table",
		Example: parts.ExampleModel + "print(m:parts().damage)",
		Run: func(c *api.Call) lua.LValue {
			return api.NewTable(c.L, modelKeys, func(name string) lua.LValue {
				if spec := Class.Self(c); spec[name] != nil {
					return spec.Field(c, name)
				}
				return lua.LNil
			})
		},
	},
}

// displaces says which keys a key stands in place of.
var displaces = map[string][]string{
	"lifetime": {"arrivals", "damage", "sources", "strength", "resolution", "fails", "wear", "healing"},
	"sources":  {"arrivals", "damage", "lifetime"},
	"arrivals": {"sources", "lifetime"},
	"damage":   {"sources", "lifetime"},
}

// newModel lays the call's keys over base.
func newModel(c *api.Call, base Spec) lua.LValue {
	spec := maps.Clone(base)
	for _, name := range c.Given() {
		for _, displaced := range displaces[name] {
			delete(spec, displaced)
		}
	}
	for _, name := range c.Given() {
		if f := c.Session.FuncOf(c.Value(name)); f != nil && strings.HasPrefix(f.Name, "dmg.") {
			c.Failf("%s is the constructor %s itself; call it: %s", name, f.Name, f.Usage())
		}
		spec[name] = field.Snapshot(c.L, parts.AsDist(c, c.Value(name)))
	}
	if c.Has("costs") && base["costs"] != nil {
		completeCosts(spec["costs"].(*lua.LTable), base["costs"].(*lua.LTable))
	}
	m := spec.Build(c)
	c.Check(m.Validate())
	if dearest := max(m.Costs.T, m.Costs.N, m.Costs.Z); c.Has("costs") && m.Costs.Failure < dearest && m.Prices.Failure == nil && m.Repairs.Failure == nil {
		text := fmt.Sprintf("the failure cost, %s, is below the preventive cost, %s; are they swapped?",
			format.Parameter(m.Costs.Failure), format.Parameter(dearest))
		c.Warn(model.Warning{
			Kind: "swapped_costs", About: model.AboutData, Figures: map[string]float64{"failure": m.Costs.Failure, "preventive": dearest},
			Text: text, Summary: "The model makes a failure cheaper than a planned replacement. The two costs may have been swapped.",
		})
	}
	return Class.New(c.Session, spec)
}

// Build makes the engine's model.
func (spec Spec) Build(c *api.Call) model.Model {
	given := c.L.NewTable()
	for name, v := range spec {
		given.RawSetString(name, v)
	}
	c = c.Unpack("", given, modelKeys)
	host, downtime := parts.HostOf(c), c.Sub("downtime")
	m := model.Model{
		Downtime: model.Downtime{
			Preventive: parts.ToDist(downtime.Value("preventive")),
			Failure:    parts.ToDist(downtime.Value("failure")),
			Cost:       downtime.Number("cost"),
		},
		Discount:   c.Number("discount"),
		Resolution: c.Number("resolution"),
	}
	if c.Has("arrivals") {
		m.Arrivals = api.Must(host.ToArrivals(c.Value("arrivals")))
	}
	if c.Has("damage") {
		m.Damage = api.Must(host.ToDamage(c.Value("damage")))
	}
	if c.Has("strength") {
		m.Strength = api.Must(host.ToStrength(c.Value("strength")))
	}
	if c.Has("lifetime") {
		m.Lifetime = parts.DistArg(c, "lifetime")
	}
	for k, v := range c.List("sources") {
		m.Sources = append(m.Sources, toSource(c, fmt.Sprintf("sources[%d]", k+1), v))
	}
	readMaintenance(c, &m)
	m.Costs, m.Prices = toCosts(c)
	return m
}

// readMaintenance reads the keys that say what happens between replacements.
func readMaintenance(c *api.Call, m *model.Model) {
	host, inspection, repairs := parts.HostOf(c), c.Sub("inspection"), c.Sub("repairs")
	if c.Has("fails") {
		m.Fails = api.Must(host.ToFails(c.Value("fails")))
	}
	if c.Has("wear") && c.Value("wear") != lua.LNumber(0) {
		m.Wear = api.Must(host.ToWear(c.Value("wear")))
	}
	m.Healing = c.Number("healing")
	m.Inspection = model.Inspection{Error: parts.ToDist(inspection.Value("error")), Hidden: inspection.Bool("hidden")}
	if repairs.Has("preventive") {
		m.Repairs.Preventive = new(repairs.Number("preventive"))
	}
	if repairs.Has("failure") {
		m.Repairs.Failure = new(repairs.Number("failure"))
	}
}

func toSource(c *api.Call, name string, v lua.LValue) (s model.Source) {
	host, keys := parts.HostOf(c), c.Unpack(name, v, sourceKeys(true))
	var err error
	s.Arrivals, err = host.ToArrivals(keys.Value("arrivals"))
	if err == nil {
		s.Damage, err = host.ToDamage(keys.Value("damage"))
	}
	if err != nil {
		c.Failf("%s.%w", name, err)
	}
	return s
}

func (spec Spec) FieldNames() []string {
	return slices.DeleteFunc(api.Names(modelKeys), func(name string) bool { return spec[name] == nil })
}

func (spec Spec) Field(c *api.Call, name string) lua.LValue { return field.Snapshot(c.L, spec[name]) }

func (spec Spec) String() string {
	var s format.Summary
	for _, name := range spec.FieldNames() {
		switch v := spec[name]; name {
		case "sources":
			sources, _ := api.List(v)
			for k, source := range sources {
				s.Add(fmt.Sprintf("source %d", k+1), "%s", format.Unbraced(source))
			}
		case "costs", "downtime", "inspection", "repairs":
			s.Add(name, "%s", format.Unbraced(v))
		default:
			s.Add(name, "%s", format.Brief(v))
		}
	}
	return s.String()
}
