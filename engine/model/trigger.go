package model

import (
	"math"
	"slices"

	"dmgsh/internal/lists"
	"dmgsh/internal/trait"
)

// A Trigger names one number of a Policy.
type Trigger string

// The triggers.
const (
	T                  Trigger = "T"
	N                  Trigger = "N"
	Z                  Trigger = "Z"
	Margin             Trigger = "margin"
	InspectionInterval Trigger = "inspect"
	RepairLevel        Trigger = "repair"
)

// A Quantity is what a trigger's value measures.
type Quantity uint8

// The quantities.
const (
	Age     Quantity = iota
	Shocks           // a whole number
	Total            // of damage
	Reserve          // strength − total; the larger a trigger on it, the sooner it fires
)

// A TriggerInfo is one row of the table of triggers, which is all that the
// searches, the studies and the binding know of them.
type TriggerInfo struct {
	Trigger Trigger
	// Doc says what it does, and Label names its axis in a plot.
	Doc, Label string
	Measures   Quantity
	// Plans is what the trigger's rule does. It is Keep for T, N, Z and Margin, which need no rule.
	Plans Action
	// Surface and Direct are set if the one-pass surface and the direct method
	// take the trigger, and Lifetime if a lifetime model can have it.
	Surface, Direct, Lifetime bool

	// trait is that of a policy in which the trigger can fire. Surface and Direct follow from it.
	trait trait.Set
	// The trigger's fields in a policy: number or count, and moving if it may vary with age.
	number func(*Policy) *float64
	count  func(*Policy) *int
	moving func(*Policy) *func(t float64) float64
}

var triggers = withMethods([]TriggerInfo{
	{
		Trigger: T, Doc: "replace at this age", Label: "replacement age T",
		Measures: Age, Lifetime: true, trait: trait.AgeLimit,
		number: func(p *Policy) *float64 { return &p.T },
	},
	{
		Trigger: N, Doc: "replace at this shock", Label: "replacement shock N",
		Measures: Shocks, trait: trait.ShockLimit,
		count:  func(p *Policy) *int { return &p.N },
		moving: func(p *Policy) *func(float64) float64 { return &p.MovingN },
	},
	{
		Trigger: Z, Doc: "replace once the total damage reaches this", Label: "replacement damage Z",
		Measures: Total, trait: trait.DamageLimit,
		number: func(p *Policy) *float64 { return &p.Z },
		moving: func(p *Policy) *func(float64) float64 { return &p.MovingZ },
	},
	{
		Trigger: Margin, Doc: "replace once strength − total ≤ margin, at the cost of Z; 0 is never", Label: "margin of strength over damage",
		Measures: Reserve, trait: trait.Margin,
		number: func(p *Policy) *float64 { return &p.Margin },
	},
	{
		Trigger: InspectionInterval, Label: "inspection interval",
		Doc:      "inspect at each multiple of this age; Z, margin and repair are then judged only there, on the reading",
		Measures: Age, Plans: Inspect, Lifetime: true, trait: trait.Inspections,
		number: func(p *Policy) *float64 { return &p.Inspect },
	},
	{
		Trigger: RepairLevel, Label: "repair level",
		Doc:      "repair after each shock (or inspection) that leaves the total (or reading) at this level or more",
		Measures: Total, Plans: Repair, trait: trait.PreventiveRepairs,
		number: func(p *Policy) *float64 { return &p.Repair },
	},
})

func withMethods(rows []TriggerInfo) []TriggerInfo {
	for k, row := range rows {
		rows[k].Surface, rows[k].Direct = trait.Surface.Takes(row.trait), trait.Direct.Takes(row.trait)
	}
	return rows
}

// Triggers lists the triggers, in the order in which policies print them.
func Triggers() []Trigger {
	return lists.Map(triggers, func(row TriggerInfo) Trigger { return row.Trigger })
}

// Info returns t's row of the table. It and the methods below panic unless t is among Triggers.
func (t Trigger) Info() TriggerInfo { return *t.row() }

func (t Trigger) row() *TriggerInfo {
	return &triggers[slices.IndexFunc(triggers, func(row TriggerInfo) bool { return row.Trigger == t })]
}

// Never returns the value that t tends to as it fires later: +Inf, or 0 for a reserve.
func (t Trigger) Never() float64 {
	if t.row().Measures == Reserve {
		return 0
	}
	return math.Inf(1)
}

// stored returns t's field in p as it is.
func (t Trigger) stored(p *Policy) float64 {
	row := t.row()
	if row.count != nil {
		return float64(*row.count(p))
	}
	return *row.number(p)
}

// Get returns t's number in p, or Never if it has none that can fire.
func (t Trigger) Get(p Policy) float64 {
	if x := t.stored(&p); x != 0 && !math.IsInf(x, 1) {
		return x
	}
	return t.Never()
}

// Set returns p with t at x, which may be Never.
func (t Trigger) Set(p Policy, x float64) Policy {
	row := t.row()
	// No run reaches a count of 2^53.
	if math.IsInf(x, 1) || row.count != nil && x >= 1<<53 {
		x = 0
	}
	if row.count != nil {
		*row.count(&p) = int(x)
	} else {
		*row.number(&p) = x
	}
	return p
}

// Moving returns the place in p of t as a function of age, or nil if t cannot be one.
func (t Trigger) Moving(p *Policy) *func(t float64) float64 {
	if field := t.row().moving; field != nil {
		return field(p)
	}
	return nil
}

func (t Trigger) moves(p Policy) bool {
	f := t.Moving(&p)
	return f != nil && *f != nil
}

// Fires reports whether p has a number or a function for t that can fire.
func (t Trigger) Fires(p Policy) bool { return t.Get(p) != t.Never() || t.moves(p) }

// Given reports whether p has any value for t, +Inf included.
func (t Trigger) Given(p Policy) bool { return t.stored(&p) != 0 || t.moves(p) }
