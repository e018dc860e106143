package fit

import "math"

// A Step is the Kaplan-Meier estimate from one observed value up to the next.
type Step struct {
	Time, Survival float64
	// CI is a 95% interval, by Greenwood's formula on the log(−log) scale. Once
	// the estimate is 0, so is the interval.
	CI             [2]float64
	AtRisk, Events int
	// Width, for data with intervals, says that the fall lies somewhere in that
	// stretch before Time. AtRisk and Events are then expected numbers, rounded.
	Width float64
}

// setCI takes the variance of the logarithm of the survival.
func (s *Step) setCI(variance float64) {
	if s.Survival > 0 {
		power := math.Exp(-z95 * math.Sqrt(variance) / math.Log(s.Survival))
		s.CI = [2]float64{math.Pow(s.Survival, power), math.Pow(s.Survival, 1/power)}
	}
}

// KaplanMeier estimates survival without assuming a family. A unit is at risk
// after its entry, up to and including its value. If all entered late, the
// estimate is conditional on survival to the first entry. For data with
// intervals it is Turnbull's estimate.
func KaplanMeier(data []Observation) ([]Step, error) {
	s, err := newSample(data)
	if err != nil {
		return nil, err
	}
	if len(s.intervals) > 0 {
		return newTurnbull(data).steps(), nil
	}
	var changes tally // of the number at risk, just after each value
	for _, o := range data {
		count := float64(o.Units())
		changes = append(changes, tallied{x: o.riskBegins(), count: count}, tallied{x: o.Value, count: -count})
	}
	changes = changes.merged()
	steps := make([]Step, len(s.observed))
	atRisk, survival, greenwood := 0.0, 1.0, 0.0
	for i, v := range s.observed {
		for ; changes[0].x < v.x; changes = changes[1:] {
			atRisk += changes[0].count
		}
		survival *= 1 - v.count/atRisk
		greenwood += v.count / (atRisk * (atRisk - v.count))
		steps[i] = Step{Time: v.x, Survival: survival, AtRisk: int(atRisk), Events: int(v.count)}
		steps[i].setCI(greenwood)
	}
	return steps, nil
}

// A PlottingPosition is a point of a probability plot.
type PlottingPosition struct{ Age, Failed float64 }

// PlottingPositions gives the share failed at each age above 0, by KaplanMeier on the
// Adjusted data: halfway up each step, or at the end of each interval. If all units
// entered late, the fit supplies the share that failed before the first did
// (Meeker and Escobar 1998, sections 6.4 and 11.6).
func (f DistFit) PlottingPositions() (positions []PlottingPosition, err error) {
	if f.Dist == nil {
		return nil, errNotGiven
	}
	data := f.Adjusted()
	steps, err := KaplanMeier(data)
	entry := math.Inf(1)
	for _, o := range data {
		entry = min(entry, o.riskBegins())
	}
	before := 1.0
	for _, s := range steps {
		survival := s.Survival
		if s.Width == 0 {
			survival = (before + survival) / 2
		}
		if s.Time > 0 && survival > 0 {
			positions = append(positions, PlottingPosition{s.Time, 1 - survival*f.Dist.Survival(entry)})
		}
		before = s.Survival
	}
	return positions, err
}

// riskBegins is the value after which the unit was at risk.
func (o Observation) riskBegins() float64 {
	switch {
	case o.Entry == 0:
		return math.Inf(-1)
	case o.Entry == o.Value && !o.Censored: // it was seen to fail, so it was at risk
		return math.Nextafter(o.Entry, 0)
	}
	return o.Entry
}
