package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
	"dmgsh/internal/lists"
)

func (f *DegradationFit) warn() {
	add := appendTo(&f.Warnings)
	warnOfNames(add, lists.Map(f.Paths, func(path []Reading) string { return path[0].Unit }))
	switch steps := len(slices.Concat(f.steps...)); {
	case steps < fewestEvents:
		add("with fewer than %d steps between readings (%d), the fit is rough", fewestEvents, steps)
	case f.Family == LinearPaths && len(f.steps) < fewestUnits:
		add("with fewer than %d units (%d), the spread of their slopes is rough, and likely too small", fewestUnits, len(f.steps))
	}
	if f.Family != GammaPaths && f.Parameters[1].CI[0] <= 0 {
		add("the readings do not show for sure that units wear at all: the interval of the rate reaches 0")
	}
	if f.Family == LinearPaths {
		idle := special.NormalCDF((slowest - 1) * f.Parameters[1].Value / f.Parameters[2].Value)
		if idle > 0.02 {
			add("normal slopes would have %.0f%% of units hardly wear, or move away from the limit; the strength leaves those out, so it wears faster than the mean rate", 100*idle)
		}
	}
	f.warnOfStarts(add)
	f.warnOfReturn(add)
	f.warnOfSteps(add)
}

func (f *DegradationFit) warnOfStarts(add func(format string, args ...any)) {
	var values, ages []float64
	for _, r := range f.starts() {
		values, ages = append(values, r.Value), append(ages, r.Age)
	}
	initial, age := f.Parameters[0].Value, stat.Mean(ages, nil)
	life := initial / f.rate()
	if age > life/3 {
		add("no unit was read when new, so the initial strength, %.4g, is traced back from a mean age of %.4g; if new units have a known value, add it as a reading at age 0", initial, age)
	}
	_, sd := meanAndSD(values)
	ofWear := (f.wearQuantile(life, 0.84) - f.wearQuantile(life, 0.16)) / 2
	if age == 0 && sd > ofWear/2 && sd > initial/100 {
		add("new units differ, with a standard deviation of %.3g, but the strength starts them all at their mean, so a model made from it understates early failures", sd)
	}
}

// warnOfReturn looks for a step back that is no wandering, as where a unit was renewed and kept its
// name. The spread is taken from the steps above the median pace, which such steps cannot inflate.
func (f *DegradationFit) warnOfReturn(add func(format string, args ...any)) {
	steps := slices.Concat(f.steps...)
	var paces []float64
	for _, s := range steps {
		paces = append(paces, s.wear/s.time)
	}
	slices.Sort(paces)
	pace := paces[(len(paces)-1)/2]
	excess := func(s step) float64 {
		if f.Family == LinearPaths { // an error of reading does not grow with time
			return s.wear - pace*s.time
		}
		return (s.wear - pace*s.time) / math.Sqrt(s.time)
	}
	var norm, above float64
	for _, s := range steps {
		if s.wear/s.time > pace {
			norm, above = math.Hypot(norm, excess(s)), above+1
		}
	}
	if above == 0 || len(steps) < fewestEvents {
		return
	}
	least := distuv.StudentsT{Sigma: norm / math.Sqrt(above), Nu: above}.Quantile(pathAlarm / float64(len(steps)))
	for _, path := range f.Paths {
		for k, to := range path[1:] {
			from := path[k]
			s := step{to.Age - from.Age, f.direction() * (to.Value - from.Value)}
			if s.wear < 0 && excess(s) < least {
				add("%s goes back from %g to %g at age %g, far more than the other readings wander, which distorts the fit; "+
					"if it was renewed, give it a new name and count its age from then, and if a value is mistyped, correct it", unitText(to.Unit), from.Value, to.Value, to.Age)
				return
			}
		}
	}
}

// warnOfSteps tests what the family assumes. A departure that makes advice too bold is repeated with the advice.
func (f *DegradationFit) warnOfSteps(add func(format string, args ...any)) {
	if math.IsInf(f.LogLik, 1) {
		return
	}
	scores := f.scores()
	between := differBetween(scores)
	for _, unit := range scores {
		floats.AddConst(-stat.Mean(unit, nil), unit)
	}
	pace := stratified(scores, trend)
	if pace.P < pathAlarm {
		add("wear %s with age (trend test, p = %.2g), but the fit has one pace at all ages; fit a logarithm or power of value and limit that makes the paths straight",
			pace.pick("slows down", "speeds up"), pace.P)
		f.caveats = append(f.caveats, "wear "+pace.pick("slows down", "speeds up")+" with age in the readings, but not in the fit")
	}
	if f.Family == LinearPaths {
		return
	}
	if between < pathAlarm {
		add("the units differ by more than a %s process allows (p = %.2g), so its intervals are too narrow and a model made from it understates early failures; "+
			"the family %q gives each unit its own slope", f.Family, between, LinearPaths)
		f.caveats = append(f.caveats, "the units differ by more than the fitted process allows, so failures come earlier than this says")
	}
	memory := stratified(scores, serialCorrelation)
	if memory.Z < 0 && memory.P < pathAlarm && f.tick == 0 {
		add("long and short steps alternate (p = %.2g), as errors of reading make them; a %s process takes those for wear and overstates its spread, whereas the family %q allows for them",
			memory.P, f.Family, LinearPaths)
	}
}

// scores turns each unit's steps into what are independent standard normals if the process holds.
// For LinearPaths they are the departures from the unit's own pace.
func (f *DegradationFit) scores() [][]float64 {
	first, second := f.Parameters[1].Value, f.Parameters[2].Value
	r := rng.New(0) // places a rounded step within its tick
	scores := make([][]float64, len(f.steps))
	for k, steps := range f.steps {
		unit := meanStep(steps)
		var wear float64
		for _, s := range steps {
			wear += s.wear / float64(len(steps))
		}
		for _, s := range steps {
			var z float64
			switch f.Family {
			case GammaPaths:
				cdf := func(x float64) float64 { return special.GammaP(first*s.time, max(x, 0)/second) }
				lo, hi := cdf(s.wear-f.tick/2), cdf(s.wear+f.tick/2)
				z = special.NormalQuantile(min(max(lo+(hi-lo)*r.Uniform(), 1e-9), 1-1e-9))
			case WienerPaths:
				z = (s.wear - first*s.time) / (second * math.Sqrt(s.time))
			default:
				z = (s.wear - wear*s.time/unit.time) / f.Parameters[3].Value
			}
			scores[k] = append(scores[k], z)
		}
	}
	return scores
}

// differBetween is the p-value of the analysis of variance between groups.
func differBetween(groups [][]float64) float64 {
	all := slices.Concat(groups...)
	n, k := float64(len(all)), float64(len(groups))
	total, within := n*stat.PopVariance(all, nil), 0.0
	for _, group := range groups {
		within += float64(len(group)) * stat.PopVariance(group, nil)
	}
	if k < 2 || n == k || within >= total {
		return 1
	}
	return distuv.Beta{Alpha: (n - k) / 2, Beta: (k - 1) / 2}.CDF(within / total)
}
