// Package trait is the one description of a model and a policy: the set of their traits.
// Each method declares the traits that it takes, so refusals, the choice of method and
// m:explain all agree. To ask whether the direct method takes m under p:
//
//	reason := trait.Direct.Refusal(trait.Of(&m, p)) // "" if it does
package trait

import "fmt"

// A Set holds traits. Each constant is a set of one.
type Set uint64

// The traits, in the order in which a refusal looks for one to name.
const (
	// Of a model.
	FailureFunction Set = 1 << iota // Model.Fails is set
	Wear
	WearFunction
	NegativeWear
	Healing
	HiddenFailures
	RepairAtFailure
	DowntimeWithoutCDF
	CostFunction // that of a replacement by T, N, Z or failure
	RunningCostFunction
	RuleCostFunction
	SteadyRunningCost
	Lifetime
	NoShocks // the unit only wears
	NonGammaDegradation
	LifetimeWithoutCDF
	NonMinimalRepair
	SeveralSources
	NonRenewalArrivals
	NonPoissonArrivals
	DependentDamage
	RandomStrength  // under shocks
	MarkovStrength  // a gamma or Wiener process, whose future depends on its present value alone
	StrengthMayRise // as far as its type shows
	GapsWithoutCDF
	DamageWithoutCDF
	Deterministic // as far as its types show

	// Of a policy.
	AgeLimit
	ShockLimit
	DamageLimit
	Margin
	MovingShockLimit
	Rule
	Inspections
	PreventiveRepairs

	// Of the two together.
	MovingLimitWithoutShocks
	InspectionCostFunction
	NoisyReadings // and the policy acts on them
	InspectedHeavyTail
	EndlessInspections // as no T ends them

	end
)

// Groups of traits.
const (
	// All holds every trait.
	All = end - 1
	// NonAdditiveFailure makes failure depend on more than the sum of the shocks.
	NonAdditiveFailure = FailureFunction | Wear | Healing
	// PathDependentCost makes the cost of a cycle depend on more than its ending and its length.
	PathDependentCost = HiddenFailures | RepairAtFailure | CostFunction | RunningCostFunction
	// Limits only end a cycle, and Interventions act within it.
	Limits        = AgeLimit | ShockLimit | DamageLimit | Margin
	Interventions = Rule | Inspections | PreventiveRepairs
)

// clauses state each trait as a reason for a refusal.
var clauses = map[Set]string{
	FailureFunction:          "it has fails",
	Wear:                     "it has wear",
	WearFunction:             "its wear is a function",
	NegativeWear:             "its wear is below 0",
	Healing:                  "it has healing",
	HiddenFailures:           "it has hidden failures",
	RepairAtFailure:          "it has repairs at failure",
	DowntimeWithoutCDF:       "the distribution of the downtime has no CDF",
	CostFunction:             "it has a cost that is a function",
	RunningCostFunction:      "it has a running cost that is a function",
	RuleCostFunction:         "the cost of a rule's replacement is a function",
	SteadyRunningCost:        "it has a running cost",
	Lifetime:                 "it has no shocks for a rule to watch",
	NoShocks:                 "it has no shocks for a rule to watch",
	NonGammaDegradation:      "it has no shocks, and its strength is not a gamma process",
	LifetimeWithoutCDF:       "the distribution of the lifetime has no CDF",
	NonMinimalRepair:         "its repairs at failure are not minimal",
	SeveralSources:           "it has several sources of shocks",
	NonRenewalArrivals:       "its arrivals are not given as one distribution of independent gaps",
	NonPoissonArrivals:       "its arrivals are not a Poisson process",
	DependentDamage:          "its damage is not given as one distribution, drawn independently for each shock",
	RandomStrength:           "its strength is random, not one curve for all units",
	MarkovStrength:           "its strength is a random path",
	StrengthMayRise:          "its strength may rise",
	GapsWithoutCDF:           "the distribution of the gaps has no CDF",
	DamageWithoutCDF:         "the distribution of the damage has no CDF",
	Deterministic:            "it leaves nothing to chance",
	AgeLimit:                 "the policy has T",
	ShockLimit:               "the policy has N",
	DamageLimit:              "the policy has Z",
	Margin:                   "the policy has margin",
	MovingShockLimit:         "N is a function of age",
	Rule:                     "the policy has rule",
	Inspections:              "the policy has inspect",
	PreventiveRepairs:        "the policy has repair",
	MovingLimitWithoutShocks: "Z is a function of age, and the unit has no shocks",
	InspectionCostFunction:   "the cost of an inspection is a function",
	NoisyReadings:            "its inspections have an error",
	InspectedHeavyTail:       "its mean lifetime is infinite, and the policy inspects",
	EndlessInspections:       "its mean lifetime is infinite, and so is the number of inspections",
}

// Has reports whether s has any of the given traits.
func (s Set) Has(traits Set) bool { return s&traits != 0 }

// If returns s if the condition holds, and otherwise no trait.
func (s Set) If(condition bool) Set {
	if condition {
		return s
	}
	return 0
}

// Package model reads the declarations to choose its default method, so this package cannot import it.
type (
	// A Model is a *model.Model.
	Model interface{ Validate() error }
	// A Policy is a model.Policy.
	Policy fmt.Stringer
)

// Describe is set by package model, which would otherwise have to export it. Either argument may be nil.
var Describe func(Model, Policy) Set

// Of returns the traits of m under p. They mean little unless both are valid.
func Of(m Model, p Policy) Set { return Describe(m, p) }

// OfModel returns the traits that m has under any policy.
func OfModel(m Model) Set { return Describe(m, nil) }

// OfPolicy returns the traits that p has on any model.
func OfPolicy(p Policy) Set { return Describe(nil, p) }
