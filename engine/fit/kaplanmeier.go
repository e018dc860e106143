package fit

import (
	"math"
	"slices"
)

// A Step is the Kaplan-Meier estimate from one observed value up to the next.
type Step struct {
	Time, Survival float64
	// CI is a 95% interval, by Greenwood's formula on the log(−log) scale. Once
	// the estimate is 0, so is the interval.
	CI             [2]float64
	AtRisk, Events int
}

// KaplanMeier estimates survival without assuming a family. A unit is at risk
// after its entry, up to and including its value. If all entered late, the
// estimate is conditional on survival to the first entry.
func KaplanMeier(data []Observation) ([]Step, error) {
	s, err := newSample(data)
	if err != nil {
		return nil, err
	}
	entries, exits := riskPeriods(data)
	steps := make([]Step, len(s.observed))
	survival, greenwood := 1.0, 0.0
	for i, v := range s.observed {
		entered, _ := slices.BinarySearch(entries, v.x)
		left, _ := slices.BinarySearch(exits, v.x)
		atRisk := float64(entered - left)
		survival *= 1 - v.count/atRisk
		steps[i] = Step{Time: v.x, Survival: survival, AtRisk: entered - left, Events: int(v.count)}
		if survival > 0 {
			greenwood += v.count / (atRisk * (atRisk - v.count))
			power := math.Exp(-z95 * math.Sqrt(greenwood) / math.Log(survival))
			steps[i].CI = [2]float64{math.Pow(survival, power), math.Pow(survival, 1/power)}
		}
	}
	return steps, nil
}

// riskPeriods returns the starts and the ends of observation, each in rising order.
func riskPeriods(data []Observation) (entries, exits []float64) {
	for _, o := range data {
		entry := o.Entry
		switch {
		case entry == 0:
			entry = math.Inf(-1)
		case entry == o.Value && !o.Censored: // it was seen to fail, so it was at risk
			entry = math.Nextafter(entry, 0)
		}
		entries, exits = append(entries, entry), append(exits, o.Value)
	}
	slices.Sort(entries)
	slices.Sort(exits)
	return entries, exits
}
