package fit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
)

// A history holds the ages of one unit's events, in order, and the age to which it was watched.
// Its hazard is Weibull in an effective age, of which each event removes a share
// (Kijima's model II). With a share of 0 the events are a power-law Poisson process.
type history struct {
	ages []float64
	end  float64
	// open says that no end was recorded, so that end is the last event.
	open bool
}

func (h history) oldest() float64 { return h.end }

// appendLives adds each stretch between events, as a life that entered late.
// Events at one age came before one repair, and so share a hazard.
func (h history) appendLives(lives []Observation, share float64) []Observation {
	var last, from, to float64
	for _, age := range h.ages {
		if age > last {
			to = from + (age - last)
			lives = append(lives, Observation{Value: to, Entry: from})
			last, from = age, (1-share)*to
		} else {
			lives = append(lives, Observation{Value: to, Entry: to})
		}
	}
	if h.end > last {
		lives = append(lives, Observation{Value: from + (h.end - last), Entry: from, Censored: true})
	}
	return lives
}

func livesOf(units []history, share float64) (lives []Observation) {
	for _, h := range units {
		lives = h.appendLives(lives, share)
	}
	return lives
}

func countEvents(units []history) (n int) {
	for _, h := range units {
		n += len(h.ages)
	}
	return n
}

var errNoSpread = errors.New("the events all come at about one age, or evenly spaced as if by a schedule, so the likelihood has no maximum")

// fitHistories is the Weibull fit at a given share.
func fitHistories(ctx context.Context, units []history, share float64) (DistFit, error) {
	f, err := DistOptions{Family: Weibull}.fit(ctx, livesOf(units, share))
	if err != nil && ctx.Err() == nil {
		err = errNoSpread
	}
	return f, err
}

// eachEvent simulates one unit up to the age end, or until visit returns false.
func eachEvent(r *rng.Stream, life dist.Weibull, share, end float64, visit func(age float64) bool) {
	for age, from := 0.0, 0.0; ; {
		to := life.Scale * math.Pow(math.Pow(from/life.Scale, life.Shape)+r.Exponential(), 1/life.Shape)
		age, from = age+max(to-from, 0), (1-share)*to
		if age > end || !visit(age) {
			return
		}
	}
}

// resampleHistories draws whole units, or if they are too few, simulates the fit for as long as each was watched.
func resampleHistories(r *rng.Stream, units []history, life dist.Weibull, share float64) []history {
	if len(units) >= fewestUnits {
		return draw(r, units, len(units)-1) // as many as there are would understate the variance
	}
	simulated := make([]history, len(units))
	for k, like := range units {
		h, most := history{end: like.end}, 100*(len(like.ages)+1)
		if like.open && like.ages != nil {
			h.end, most = math.Inf(1), len(like.ages)
		}
		eachEvent(r, life, share, h.end, func(age float64) bool {
			h.ages = append(h.ages, age)
			return len(h.ages) < most
		})
		if len(h.ages) == most {
			h.end = h.ages[most-1]
		}
		simulated[k] = h
	}
	return simulated
}

// A MeanCount is the mean cumulative function at an age with events: how many a unit has had by then.
type MeanCount struct {
	Age, Mean, SE  float64
	CI             [2]float64
	AtRisk, Events int
}

// meanCounts is Nelson's estimate, with Lawless and Nadeau's variance, which assumes
// no process. That is the sum over units of the square of a residual: the unit's own
// events less its share of everyone's, each over the number at risk. A few units can
// agree by chance, so the interval is then no narrower than for a Poisson process.
func meanCounts(units []history) (counts []MeanCount) {
	type event struct {
		age  float64
		unit int
	}
	units = slices.SortedStableFunc(slices.Values(units), func(a, b history) int { return cmp.Compare(a.end, b.end) })
	var events []event
	for k, h := range units {
		for _, age := range h.ages {
			events = append(events, event{age, k})
		}
	}
	slices.SortStableFunc(events, func(a, b event) int { return cmp.Compare(a.age, b.age) })

	// A unit at risk has the residual own[k] − shared. Sums over those units keep the work linear.
	own := make([]float64, len(units))
	var now MeanCount
	var shared, sum, squares, ofEnded float64
	ended := 0
	for i, e := range events {
		for ; units[ended].end < e.age; ended++ {
			sum, squares, ofEnded = sum-own[ended], squares-square(own[ended]), ofEnded+square(own[ended]-shared)
		}
		atRisk := float64(len(units) - ended)
		sum, squares = sum+1/atRisk, squares+(2*own[e.unit]+1/atRisk)/atRisk
		own[e.unit], shared = own[e.unit]+1/atRisk, shared+1/square(atRisk)
		now.Mean, now.Events = now.Mean+1/atRisk, now.Events+1
		if i+1 < len(events) && events[i+1].age == e.age {
			continue
		}
		variance := max(ofEnded+squares-2*shared*sum+atRisk*square(shared), 0)
		now.Age, now.AtRisk, now.SE = e.age, int(atRisk), math.Sqrt(variance)
		if atRisk < fewestEvents {
			variance = max(variance, shared)
		}
		if len(units) == 1 {
			now.SE = math.Sqrt(variance)
		}
		factor := math.Exp(z95 * math.Sqrt(variance) / now.Mean)
		now.CI = [2]float64{now.Mean / factor, now.Mean * factor}
		counts, now.Events = append(counts, now), 0
	}
	return counts
}

// warnOfHistories is about a fit of life, at share, to units. noun names their events.
func warnOfHistories(add func(format string, args ...any), units []history, life dist.Weibull, share float64, noun string) {
	if events := countEvents(units); events < fewestEvents {
		add("with fewer than %d %s (%d), the fit is rough and its intervals are too narrow", fewestEvents, noun, events)
	}
	if isPoor(life, sampleOf(livesOf(units, share), false)) {
		add("a power of age fits the rate of %s poorly; look at the plot", noun)
	}
	var counts, expected []float64
	for _, h := range units {
		counts, expected = append(counts, float64(len(h.ages))), append(expected, floats.Sum(h.hazards(life, share)))
	}
	_, p := dispersion(counts, expected)
	if p < pathAlarm {
		add("some units have more %s than chance explains (p = %.2g), but the fit is the same for all, so its intervals are too narrow; those of a bootstrap allow for it", noun, p)
	}
}

// hazards is the hazard summed over each stretch between events.
func (h history) hazards(life dist.Weibull, share float64) (sums []float64) {
	for _, o := range h.appendLives(nil, share) {
		sums = append(sums, math.Pow(o.Value/life.Scale, life.Shape)-math.Pow(o.Entry/life.Scale, life.Shape))
	}
	return sums
}

// dispersion gives the p-values of counts that keep too close to what is expected of them, and that stray
// too far. Their squared differences are taken as gamma, with the moments of Poisson counts of a given total.
func dispersion(counts, expected []float64) (tooClose, tooFar float64) {
	var squares, total, second, third float64
	for i, e := range expected {
		squares, total, second, third = squares+square(counts[i]-e), total+e, second+e*e, third+e*e*e
	}
	mean := total - second/total
	if mean < 1e-6*total { // one unit has them all
		return 1, 1
	}
	variance := mean + 2*(second-2*third/total+square(second/total))
	return special.GammaPQ(mean*mean/variance, squares*mean/variance)
}
