package trait

// A Method is a way to compute, stated as the traits that it takes. It refuses a new
// trait until that is listed here.
type Method Set

// What each method takes. Simulation takes all.
const (
	// Direct may still meet a limit that only the computation shows, such as a
	// strength that rises or a cycle of too many shocks.
	Direct = Method(Limits | Inspections | InspectedHeavyTail |
		Lifetime | NoShocks | NonPoissonArrivals | MarkovStrength | StrengthMayRise | Deterministic |
		HiddenFailures | RepairAtFailure | SteadyRunningCost | RuleCostFunction)

	// DynamicProgramming finds the best of all rules.
	DynamicProgramming = Direct &^ Method(Lifetime|NoShocks|HiddenFailures|RuleCostFunction)

	// Surface prices a grid of limits in one pass, from the way and the age at which each cycle ends.
	Surface = Method(Limits | MovingShockLimit | MovingLimitWithoutShocks | anyUnit |
		DowntimeWithoutCDF | SteadyRunningCost | RuleCostFunction)

	// ImportanceSampling needs draws to tilt.
	ImportanceSampling = Method(All &^ Deterministic)

	// anyUnit holds the traits that only say how a unit comes to fail.
	anyUnit = NonAdditiveFailure | WearFunction | NegativeWear | Lifetime | NoShocks | NonGammaDegradation |
		SeveralSources | NonRenewalArrivals | NonPoissonArrivals | DependentDamage |
		RandomStrength | MarkovStrength | StrengthMayRise | Deterministic |
		LifetimeWithoutCDF | GapsWithoutCDF | DamageWithoutCDF
)

// Takes reports whether m takes every trait in s.
func (m Method) Takes(s Set) bool { return s&^Set(m) == 0 }

// Refusal returns why m does not take s, such as "it has wear", or "" if it does.
func (m Method) Refusal(s Set) string {
	refused := s &^ Set(m)
	return clauses[refused&-refused] // the lowest bit
}

// DirectIsDefault reports whether s goes to the direct method unasked, as a lifetime does where
// it can. A search that inspects a heavy tail would be refused as soon as it tried no T.
func DirectIsDefault(s Set) bool {
	return s.Has(Lifetime) && Direct.Takes(s) && !s.Has(InspectedHeavyTail)
}
