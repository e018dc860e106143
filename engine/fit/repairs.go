package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
	"dmgsh/internal/lists"
)

// A Repair is one row of a log: a unit failed at Age and was repaired, or with End, was watched until then.
type Repair struct {
	Unit string
	Age  float64
	End  bool
}

// RepairOptions says how to fit a log of repairs.
type RepairOptions struct {
	// Share, if not nil, is the share of the effective age that a repair removes. Otherwise it is fitted.
	Share *float64
}

// A RepairFit is a Weibull hazard in an effective age, of which each repair removes
// Share: Kijima's model II with q = 1 − Share. A Share of 0 is the power-law process.
type RepairFit struct {
	Lifetime dist.Weibull
	Share    float64
	// FitsShare is false where Share was given.
	FitsShare bool
	// Parameters are shape and scale, and share if it was fitted. Their intervals
	// then come from the profile of the likelihood along the share.
	Parameters     []Estimate
	LogLik, AIC    float64
	Units, Repairs int
	// Oldest is the greatest age to which a unit was watched.
	Oldest float64
	// MeanCounts is the mean cumulative function, which assumes no model.
	MeanCounts []MeanCount
	// Warnings say why the fit may not deserve trust. Show them to the user.
	Warnings []string

	units           []history
	oldestEffective float64
}

// Repairs fits a log whose rows come in any order. Every unit is watched from new:
// until its End, or if it has none, until its last repair.
func Repairs(ctx context.Context, log []Repair, o RepairOptions) (RepairFit, error) {
	units, names, err := historiesOf(log)
	if err != nil {
		return RepairFit{}, err
	}
	f := RepairFit{Units: len(units), Repairs: countEvents(units), Oldest: lists.Greatest(units, history.oldest), units: units, FitsShare: o.Share == nil}
	if o.Share != nil {
		f.Share = *o.Share
	}
	if !(f.Share >= 0 && f.Share <= 1) {
		return RepairFit{}, fmt.Errorf("share must be from 0 to 1, got %g", f.Share)
	}
	shares := newShareProfile(ctx, units)
	if err := f.estimate(ctx, shares); err != nil {
		return RepairFit{}, err
	}
	if f.FitsShare {
		f.Parameters = shares.estimates(f.Share)
	}
	f.AIC, f.MeanCounts, f.oldestEffective = aic(f.LogLik, len(f.Parameters)), meanCounts(units), largest(livesOf(units, f.Share))
	warnOfNames(appendTo(&f.Warnings), names)
	f.warn()
	return f, ctx.Err()
}

// historiesOf sorts a log by unit and age.
func historiesOf(log []Repair) (units []history, names []string, err error) {
	byName := map[string]*history{}
	for i, row := range log {
		if err := guard.NonNegative("time", row.Age); err != nil {
			return nil, nil, inRow(i, err)
		}
		h := cmp.Or(byName[row.Unit], &history{open: true})
		byName[row.Unit] = h
		switch {
		case row.End && !h.open && h.end != row.Age:
			return nil, nil, inRow(i, fmt.Errorf("the observation of %s ends at both %g and %g; every row of a unit but its last must be a repair", unitText(row.Unit), h.end, row.Age))
		case row.End:
			h.end, h.open = row.Age, false
		case row.Age == 0:
			return nil, nil, inRow(i, errors.New("a repair at age 0 has no Weibull likelihood; if the age was rounded down, put half the resolution in its place"))
		default:
			h.ages = append(h.ages, row.Age)
		}
	}
	for i, row := range log {
		h := byName[row.Unit]
		switch {
		case h.open:
			h.end = max(h.end, row.Age)
		case row.Age > h.end:
			return nil, nil, inRow(i, fmt.Errorf("%s is repaired at %g, after its observation ended at %g; each time is the unit's age, not the time since its last repair", unitText(row.Unit), row.Age, h.end))
		}
	}
	names = slices.Sorted(maps.Keys(byName))
	for _, name := range names {
		slices.Sort(byName[name].ages)
		units = append(units, *byName[name])
	}
	return units, names, nil
}

// estimate finds the peak, without the intervals that a fitted share calls for.
func (f *RepairFit) estimate(ctx context.Context, shares *shareProfile) error {
	switch events := countEvents(shares.units); {
	case events < 2:
		return fmt.Errorf("a shape and a scale need at least 2 repairs, got %d", events)
	case !f.FitsShare:
	case !slices.ContainsFunc(shares.units, func(h history) bool { return len(h.ages) > 0 && h.end > h.ages[0] }):
		return errors.New("no unit was watched after a repair, so the log cannot show what a repair removes; give share, or fit these ages as lives")
	case events < 4:
		return fmt.Errorf("%d repairs cannot determine a shape, a scale and a share; give share", events)
	default:
		f.Share = highest(shares.logLik, shareGrid)
	}
	best, err := fitHistories(ctx, shares.units, f.Share)
	if err != nil {
		return err
	}
	f.Lifetime, f.Parameters, f.LogLik = best.Dist.(dist.Weibull), best.Parameters, best.LogLik
	const steepest = 200 // a share can make the effective ages all but equal
	if f.FitsShare && f.Lifetime.Shape > steepest {
		return errNoSpread
	}
	return nil
}

// shareGrid is dense at both ends: after many repairs a small share adds up, and where the
// hazard falls, so does a small remainder.
var shareGrid = []float64{0, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 0.99, 0.999, 1}

// A shareProfile remembers the best Weibull at each share that was tried.
type shareProfile struct {
	units  []history
	logLik func(share float64) float64
	fits   map[float64]DistFit
}

func newShareProfile(ctx context.Context, units []history) *shareProfile {
	p := &shareProfile{units: units, fits: map[float64]DistFit{}}
	p.logLik = func(share float64) float64 {
		share = min(max(share, 0), 1) // a step to an end may round past it
		f, known := p.fits[share]
		if !known {
			var err error
			f, err = fitHistories(ctx, units, share)
			if err != nil {
				f.LogLik = math.Inf(-1)
			}
			f.Data = nil
			p.fits[share] = f
		}
		return f.LogLik
	}
	return p
}

// estimates gives each parameter the range that it has where twice the fall of the
// log-likelihood is within z95². What the share leaves of that goes to the shape or scale.
func (p *shareProfile) estimates(best float64) []Estimate {
	top := p.logLik(best)
	slack := func(share float64) float64 { return z95*z95 - 2*(top-p.logLik(share)) }
	plausible := func(share float64) bool { return slack(share) >= 0 }
	lo, hi := best, best
	for _, share := range shareGrid {
		if plausible(share) {
			lo, hi = min(lo, share), max(hi, share)
		}
	}
	const tolerance = 1e-4
	if lo > 0 {
		below, _ := slices.BinarySearch(shareGrid, lo)
		lo = risingRoot(slack, lo, lo-shareGrid[below-1], 0, tolerance)
	}
	if hi < 1 {
		above := slices.IndexFunc(shareGrid, func(share float64) bool { return share > hi })
		hi = risingRoot(func(share float64) float64 { return -slack(share) }, hi, shareGrid[above]-hi, 0, tolerance)
	}
	const between = 12
	for k := 1.0; k < between; k++ {
		p.logLik(lo + (hi-lo)*k/between)
	}
	estimates := slices.Clone(p.fits[best].Parameters)
	for i := range estimates {
		e := &estimates[i]
		for share, f := range p.fits {
			if plausible(share) {
				at := f.Parameters[i]
				factor := math.Exp(math.Sqrt(slack(share)) * at.SE / at.Value)
				e.CI = [2]float64{min(e.CI[0], at.Value/factor), max(e.CI[1], at.Value*factor)}
			}
		}
		e.SE = e.Value * math.Log(e.CI[1]/e.CI[0]) / (2 * z95)
	}
	return append(estimates, Estimate{"share", best, (hi - lo) / (2 * z95), [2]float64{lo, hi}})
}

func (f *RepairFit) warn() {
	add := appendTo(&f.Warnings)
	warnOfHistories(add, f.units, f.Lifetime, f.Share, "repairs")
	var open, ties int
	for _, h := range f.units {
		ties += len(h.ages) - len(slices.Compact(slices.Clone(h.ages)))
		if h.open {
			open++
		}
	}
	if open > 0 && f.Units > 1 && f.Repairs < 20*open {
		add("%d of the %d units have no row for the end of their observation; unless each was watched just until its last repair, "+
			"failures seem more frequent than they are, so add those rows, also for units with no repair", open, f.Units)
	}
	if f.Share > 0 && 10*ties > f.Repairs {
		add("%d repairs come at the age of the one before, and count as failures that one repair followed; remove any row that was entered twice", ties)
	}
	if !f.FitsShare {
		return
	}
	const remedy = "give share from what you know of the repairs"
	switch shape, share := f.Parameters[0].CI, f.Parameters[2].CI; {
	case share[0] < 0.05 && share[1] > 0.95:
		add("the log cannot tell a repair that removes nothing from one that renews the unit; " + remedy)
	case shape[0] < 1 && shape[1] > 1:
		add("the log does not show for sure that the hazard changes with age, so it cannot tell what a repair removes of that age; " + remedy)
	}
}

// Expected is the fit's mean number of repairs by each of the rising ages. Where
// repairs remove some age it is simulated, to about 1%.
func (f RepairFit) Expected(ages []float64) []float64 {
	counts := make([]float64, len(ages))
	if f.Share == 0 || len(ages) == 0 {
		for i, age := range ages {
			counts[i] = math.Pow(max(age, 0)/f.Lifetime.Scale, f.Lifetime.Shape)
		}
		return counts
	}
	const enough, most = 100_000, 10_000_000
	r, units, events := rng.New(0), 0, 0
	for ; units < enough && events < enough; units++ {
		eachEvent(r, f.Lifetime, f.Share, ages[len(ages)-1], func(age float64) bool {
			i, _ := slices.BinarySearch(ages, age)
			counts[i]++
			events++
			return events < most
		})
	}
	total := 0.0
	for i, count := range counts {
		total += count
		counts[i] = total / float64(units)
	}
	return counts
}

// Resample fits again whole units drawn with replacement. With fewer than five
// units it simulates the fit instead. Only Lifetime, Share and LogLik are of the new fit.
func (f RepairFit) Resample(ctx context.Context, r *rng.Stream) (RepairFit, error) {
	again := f
	err := again.estimate(ctx, newShareProfile(ctx, resampleHistories(r, f.units, f.Lifetime, f.Share)))
	again.Parameters = f.Parameters
	return again, err
}

// Parts implements Source. The one part is the lifetime, with its share.
func (f *RepairFit) Parts() []Part {
	return []Part{{Dist: f.Lifetime, Share: f.Share, Family: string(Weibull), Largest: f.oldestEffective, Oldest: f.Oldest, Leeway: 0.2}}
}

// Redraw implements Source.
func (f *RepairFit) Redraw(ctx context.Context, r *rng.Stream) ([]Part, error) {
	again, err := f.Resample(ctx, r)
	return []Part{{Dist: again.Lifetime, Share: again.Share}}, err
}
