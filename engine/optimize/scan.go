package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/internal/lists"
)

// A spot is a point of a space, with its rate.
type spot struct {
	x    []float64
	rate float64
}

func byRate(a, b spot) int { return cmp.Compare(a.rate, b.rate) }

// scanAndZoom is the direct method's own search. It prices every combination of
// marks, zooms in on each promising valley, and makes sure that no single
// trigger can improve on the winner from afar.
func (s *space) scanAndZoom(ctx context.Context, flat float64) (search.Reason, error) {
	const rough, radius, sweeps = 3e-4, 1.0 / 24, 6
	valleys, err := s.scan()
	if err != nil {
		return "", err
	}
	var stopped search.Reason
	for pass, o := range []search.Options{{Radius: radius / float64(s.bySize(4, 3, 2, 1)), Flat: rough}, {Radius: radius / 8, Flat: flat}} {
		for k := range valleys {
			s.report(0.4 + 0.25*(float64(pass)+float64(k)/float64(len(valleys))))
			valleys[k], stopped, err = s.descend(ctx, valleys[k], o)
			if err != nil {
				return "", err
			}
		}
		valleys = s.promising(valleys, rough)
	}
	best, o := valleys[0], search.Options{Radius: radius / 2, Flat: flat}
	for range sweeps {
		better, err := s.alongEachScale(best)
		if err == nil {
			better, err = s.alongStrength(ctx, better, o)
		}
		if err != nil || better.rate >= best.rate*(1-flat) {
			return stopped, err
		}
		best, stopped, err = s.descend(ctx, better, o)
		if err != nil {
			return "", err
		}
	}
	return stopped, nil
}

func (s *space) report(done float64) {
	if s.Sim.Progress != nil {
		s.Sim.Progress(done)
	}
}

// scan prices every combination of marks. It returns the best for each set of
// triggers in use, and the bottom of each dip along each scale.
func (s *space) scan() ([]spot, error) {
	const margin = 0.05 // what zooming in may gain on a mark
	byUse := map[uint]spot{}
	profiles := make([]map[float64]spot, len(s.scales))
	for k := range profiles {
		profiles[k] = map[float64]spot{}
	}
	// Where the last scale's marks each need their own integration, progress can be told between them.
	slabs, last := [][][]float64{s.combinations()}, len(s.scales)-1
	if !sharesIntegration(s.Over[last]) {
		slabs = slices.Collect(slices.Chunk(slabs[0], len(slabs[0])/len(s.scales[last].marks)))
	}
	intervals := s.Over[last] == model.InspectionInterval
	if intervals {
		slices.Reverse(slabs)
	}
	for n, slab := range slabs {
		s.report(0.4 * float64(n) / float64(len(slabs)))
		spots, err := s.spots(slab)
		if err != nil {
			return nil, err
		}
		for _, at := range spots {
			keepBest(byUse, s.inUse(s.valuesAt(at.x)), at)
			for k, x := range at.x {
				keepBest(profiles[k], x, at)
			}
		}
		if intervals && s.inspectsTooOften(slices.MinFunc(spots, byRate)) {
			s.scales[last].marks = s.scales[last].marks[len(slabs)-1-n:]
			break
		}
	}
	valleys := lists.ByKey(byUse)
	for _, profile := range profiles {
		valleys = append(valleys, dips(lists.ByKey(profile))...)
	}
	if len(valleys) == 0 {
		return nil, errNoPolicy
	}
	return s.promising(valleys, margin), nil
}

// inspectsTooOften reports whether the best spot at a short interval is so dear
// that shorter ones, which take the longest to price, are not worth trying.
func (s *space) inspectsTooOften(at spot) bool {
	const short, dear = 1.0 / 8, 1.2
	best, err := s.winner()
	return err == nil && at.rate > dear*best.rate && at.rate < math.Inf(1) &&
		model.InspectionInterval.Get(s.policyOf(s.valuesAt(at.x))) < short*min(highest(s.pilot.intervals), model.T.Get(best.policy))
}

// combinations lists the points of the marks, the last scale changing slowest.
func (s *space) combinations() [][]float64 {
	points := [][]float64{nil}
	for _, scale := range s.scales {
		var longer [][]float64
		for _, mark := range scale.marks {
			for _, x := range points {
				longer = append(longer, append(slices.Clip(x), mark))
			}
		}
		points = longer
	}
	return points
}

func (s *space) spots(points [][]float64) ([]spot, error) {
	err := s.prefetch(points)
	return lists.Map(points, func(x []float64) spot { return spot{x, s.rateAt(x)} }), err
}

func keepBest[K comparable](best map[K]spot, key K, at spot) {
	old, seen := best[key]
	if at.rate < old.rate || !seen && at.rate < math.Inf(1) {
		best[key] = at
	}
}

// dips returns the spots of a profile that lie clearly below both neighbours.
func dips(profile []spot) (found []spot) {
	for k := 1; k+1 < len(profile); k++ {
		if profile[k].rate*(1+leastGain) < min(profile[k-1].rate, profile[k+1].rate) {
			found = append(found, profile[k])
		}
	}
	return found
}

// promising keeps, best first, a few spots within a fraction of the best. Of those
// that cost the same, it keeps the one with the fewest triggers.
func (s *space) promising(spots []spot, within float64) (kept []spot) {
	const most = 8
	slices.SortStableFunc(spots, byRate)
	for _, at := range spots {
		last := len(kept) - 1
		switch {
		case at.rate > spots[0].rate*(1+within):
		case last >= 0 && at.rate <= kept[last].rate*(1+leastGain) && s.inUse(s.valuesAt(at.x))&^s.inUse(s.valuesAt(kept[last].x)) == 0:
			kept[last] = at
		case len(kept) < most:
			kept = append(kept, at)
		}
	}
	return kept
}

// descend zooms in on the bottom of a valley. A trigger that never fires stays so.
func (s *space) descend(ctx context.Context, from spot, o search.Options) (spot, search.Reason, error) {
	variables := s.variables()
	for k, x := range from.x {
		if s.scales[k].value(x) == s.Over[k].Never() {
			variables[k].Lo, variables[k].Hi = x, x
		}
	}
	o.Start, o.Tolerance, o.Prefetch, o.Evaluations = from.x, min(o.Flat, 1e-5), s.prefetch, 20_000
	r, err := search.Grid(ctx, s.objective, variables, o)
	return spot{r.X, r.Value}, r.Stopped, err
}

// alongEachScale returns the best spot that differs from at in one coordinate.
func (s *space) alongEachScale(at spot) (spot, error) {
	points := [][]float64{at.x}
	for k, scale := range s.scales {
		for _, mark := range scale.marks {
			x := slices.Clone(at.x)
			x[k] = mark
			points = append(points, x)
		}
	}
	spots, err := s.spots(points)
	return slices.MinFunc(spots, byRate), err
}
