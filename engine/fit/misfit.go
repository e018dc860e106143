package fit

import (
	"cmp"
	"math"
	"slices"

	"dmgsh/engine/dist"
)

// isPoor reports whether the data depart from d by more than chance explains,
// and by enough to matter. AIC only says which family is the least poor.
func isPoor(d dist.Dist, s sample) bool {
	const (
		byChance = 1.8  // times √events; a right family passes this in under 1% of samples
		matters  = 0.03 // of the events
	)
	s = s.imputed(d)
	events := s.observed.size()
	return misfit(d, s) > max(byChance*math.Sqrt(events), matters*events)
}

// imputed puts the failures of each interval where d expects them within it.
func (s sample) imputed(d dist.Dist) sample {
	if len(s.intervals) == 0 {
		return s
	}
	const mostPlaces = 32
	observed := slices.Clone(s.observed)
	for i, v := range s.intervals {
		from, to, places, offset := d.CDF(v.x), d.CDF(v.upper), min(v.count, mostPlaces), 0.5
		if places < mostPlaces { // a few in each of many intervals must not all sit at the middle
			_, offset = math.Modf(float64(i+1) * math.Phi)
		}
		for k := range int(places) {
			x := d.Quantile(from + (to-from)*(float64(k)+offset)/places)
			observed = append(observed, tallied{x: min(max(x, v.x), v.upper), count: v.count / places})
		}
	}
	return sample{observed: observed.merged(), censored: s.censored, entries: s.entries}
}

// misfit is the greatest difference, up to any value, between the events seen
// and those that d expects of the units at risk. It is Kolmogorov's distance in
// a form that allows censoring and late entry.
func misfit(d dist.Dist, s sample) float64 {
	type change struct{ x, events, atRisk float64 }
	var changes []change
	for _, v := range s.observed {
		changes = append(changes, change{v.x, v.count, -v.count})
	}
	for _, v := range s.censored {
		changes = append(changes, change{v.x, 0, -v.count})
	}
	for _, v := range s.entries {
		changes = append(changes, change{v.x, 0, v.count})
	}
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.x, b.x) })

	atRisk := s.observed.size() + s.censored.size() - s.entries.size()
	var excess, lastHazard, greatest float64
	for _, c := range changes {
		hazard := -math.Log(max(d.Survival(c.x), 1e-300))
		excess -= atRisk * (hazard - lastHazard)
		// Tied events were rounded to this value, so they count as lying about it.
		greatest = max(greatest, math.Abs(excess+c.events/2)-c.events/2)
		excess, atRisk, lastHazard = excess+c.events, atRisk+c.atRisk, hazard
	}
	return greatest
}
