package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/rare"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/internal/numeric"
)

// Where failures are dear, the best policy has too few of them to count, and a search
// stops where it sees none. It goes on from there in rounds. Each finds the failures of
// an outer policy by importance sampling, and takes the best of all policies that
// replace no later. The next outer policy lies a little beyond that one.

// missesFailures reports whether a search on so many cycles saw too few failures for what they cost under r's policy.
func (p *problem) missesFailures(r model.Result, cycles int) bool {
	const few, leastRatio, tolerable = 200, 300, 0.01
	n, chance := float64(cycles), r.MeanTime/r.MTBF
	if !(chance > 0) || chance*n >= few {
		return false
	}
	outage, _ := cost.Mean(p.model.Downtime.Failure, 0) // the report has drawn these
	each := max(p.model.Costs.Failure, r.Breakdown.Failure*r.MTBF) + p.model.Downtime.Cost*outage.Time
	// A policy that runs to failure pays for nothing else, but its failures are not dear for that.
	cheapest := min(p.model.Costs.T, p.model.Costs.N, p.model.Costs.Z)
	rest := max(r.Rate*r.MeanTime-each*chance, r.Breakdown.Preventive*r.MeanTime, cheapest)
	return each >= leastRatio*rest && each*math.Sqrt(n*chance+1) > tolerable*rest*n
}

// A round holds what is known of the policies up to an outer one.
type round struct {
	space    *space
	failures []rare.Failure
	best     candidate
	// sharp is set if the failures were not so many that their error hides the best.
	sharp bool
}

// weighRareFailures returns the last sharp round of a search from start, or nil if there was none.
func (p *problem) weighRareFailures(ctx context.Context, start model.Policy) (last *round, evaluations int, err error) {
	const mostRounds, leastGain, leastStride = 14, 0.001, 0.2
	outer, stride := start, 1.0
	for n := 0; n < mostRounds && stride > leastStride; n++ {
		r, err := p.searchUpTo(ctx, outer)
		if err != nil || r == nil {
			return last, evaluations, err
		}
		evaluations += r.space.evaluations()
		switch {
		case !r.sharp && last == nil:
			outer = r.best.policy
			continue
		case !r.sharp:
			stride /= 2
		case last == nil:
			last = r
		default:
			before := r.space.settingOf(last.best.policy)
			if err := r.space.fetch(before); err != nil || r.space.rates[before] <= r.best.rate*(1+leastGain) {
				return r, evaluations, err
			}
			last = r
		}
		outer = p.beyond(last, stride)
	}
	return last, evaluations, nil
}

// searchUpTo returns nil if it cannot find outer's failures.
func (p *problem) searchUpTo(ctx context.Context, outer model.Policy) (_ *round, err error) {
	const tiltedUnits, plainUnits, flat, sharpRatio = 40_000, 20_000, 3e-4, 10
	o, _ := p.quietStage(plainUnits, 0.1)
	r, known := new(round), false
	settings := walk.Settings{Seed: o.Seed, Workers: o.Workers, MaxShocks: o.MaxShocks, Serial: o.Serial, Cycles: tiltedUnits}
	_, err = walk.With(ctx, p.model, []model.Policy{outer}, settings, func(plan *walk.Plan) error {
		const negligible = 1e-20
		found, err := rare.Train(plan, 0, rare.Effort{Units: 2000, Budget: 80_000, Polish: 2, Negligible: negligible})
		known = found.Guide != nil || found.Bound < 10*negligible
		if found.Guide != nil {
			r.failures, err = found.Guide.Failures(plan, 0, tiltedUnits)
		}
		return err
	})
	if err != nil || !known {
		return nil, err
	}
	inner := *p
	inner.Bounds = map[model.Trigger]Bounds{}
	for t, b := range p.Bounds {
		inner.Bounds[t] = Bounds{b.Lo, t.Get(outer)}
		if measure(t) == model.Reserve {
			inner.Bounds[t] = Bounds{t.Get(outer), b.Hi}
		}
	}
	inner.pilot, err = inner.runPilot(ctx, outer, pilotUnits)
	if err != nil {
		return nil, err
	}
	s := inner.newSpace(scaleMarks, inner.priceWith(ctx, r.failures, o))
	if _, err := s.runGrid(ctx, nil, flat, nil); err != nil {
		return nil, err
	}
	winner, err := s.finalWinner(ctx, flat)
	if err != nil {
		return nil, err
	}
	asGood := slices.DeleteFunc(s.candidates(), func(c candidate) bool { return c.rate > winner.rate+2*flat*math.Abs(winner.rate) })
	r.space = s
	r.best, err = s.tidy(slices.MinFunc(asGood, simpler), 3, flat/3)
	if err != nil {
		return nil, err
	}
	var outerSetting setting // which need not keep to the restriction
	for k, t := range p.Over {
		outerSetting[k] = t.Get(outer)
	}
	rates, err := s.price([]setting{outerSetting})
	r.sharp = err == nil && rates[0] <= sharpRatio*winner.rate
	return r, err
}

// priceWith prices policies on a surface where a failure is no worse than a replacement
// by T, and adds what the listed failures do to each.
func (p *problem) priceWith(ctx context.Context, failures []rare.Failure, o sim.Options) pricer {
	m := p.model
	m.Costs.Failure, m.Downtime.Failure = m.Costs.T, m.Downtime.Preventive
	onePerCycle := model.Costs{T: 1, N: 1, Z: 1, Failure: 1}
	return p.priceOnGrids(p.surfaceAxes(), func(grid sim.Grid) (func(sim.Point) float64, error) {
		surface, err := sim.NewSurface(ctx, m, grid, o)
		sumAt := sumFailures(grid, failures)
		return func(at sim.Point) float64 {
			rate, sum := surface.Rate(at, m.Costs), sumAt(at)
			if math.IsInf(rate, 1) {
				return rate
			}
			perLength := surface.Rate(at, onePerCycle) - surface.Rate(at, model.Costs{}) + m.Discount
			return (rate + sum.Cost*perLength) / (1 + sum.Length*perLength)
		}, err
	})
}

// sumFailures returns a function that gives the sums over the failures of a policy on grid.
func sumFailures(grid sim.Grid, failures []rare.Failure) func(sim.Point) rare.Failure {
	size := grid.Size()
	sizes, strides := [3]int{size.T, size.N, size.Z}, [3]int{1, size.T, size.T * size.N}
	// Along each edge of the grid, one trigger varies and the others are at their latest.
	var edges [3][]rare.Progress
	for d := range edges {
		at := [3]int{size.T - 1, size.N - 1, size.Z - 1}
		for at[d] = range sizes[d] {
			edges[d] = append(edges[d], rare.Triggers(grid.Policy(sim.Point{T: at[0], N: at[1], Z: at[2]})))
		}
	}
	sums := make([]rare.Failure, size.T*size.N*size.Z)
	add := func(to int, f *rare.Failure) {
		sums[to].Cost, sums[to].Length = sums[to].Cost+f.Cost, sums[to].Length+f.Length
	}
	for k := range failures {
		f, first := &failures[k], 0
		if f.Spares(edges[0][size.T-1]) {
			continue
		}
		for d, edge := range edges {
			first += strides[d] * sort.Search(len(edge), func(i int) bool { return !f.Spares(edge[i]) })
		}
		add(first, f)
	}
	for d, stride := range strides {
		for i := range sums {
			if i/stride%sizes[d] > 0 {
				add(i, &sums[i-stride])
			}
		}
	}
	return func(at sim.Point) rare.Failure { return sums[at.T+strides[1]*at.N+strides[2]*at.Z] }
}

// beyond returns r's best policy with each trigger later: at a stride of 1, by about as much as doubles its failures.
func (p *problem) beyond(r *round, stride float64) model.Policy {
	const leastStep, mostStep = 0.004, 0.4
	policy, triggers := r.best.policy, rare.Triggers(r.best.policy)
	failures := slices.DeleteFunc(slices.Clone(r.failures), func(f rare.Failure) bool { return f.Spares(triggers) })
	for _, t := range p.Over {
		x, q := t.Get(policy), measure(t)
		if x == t.Never() {
			continue
		}
		// A failure that came this near the trigger would be spared by a step back of that size.
		distance := func(f rare.Failure) float64 {
			return math.Abs([...]float64{f.Before.Age, f.Before.Shocks, f.Before.Total, f.Before.Reserve}[q] - x)
		}
		step := stride * min(max(shareWithin(failures, distance, 0.5, x/20), leastStep*x), mostStep*x)
		switch {
		case stride == 1 && shareWithin(failures, distance, 0.02, 0) > max(mostStep*x, 1):
			x = p.latest(t) // it spares next to nothing
		case q == model.Reserve:
			x = max(numeric.Rounded(x-step, 4), p.latest(t))
		case q == model.Shocks:
			x = min(x+math.Round(max(step, stride*0.9)), p.latest(t))
		default:
			x = min(numeric.Rounded(x+step, 4), p.latest(t))
		}
		policy = t.Set(policy, x)
	}
	return policy
}

// shareWithin returns the distance within which a share of the cost of failures lies, or unknown if they are too few.
func shareWithin(failures []rare.Failure, distance func(rare.Failure) float64, share, unknown float64) float64 {
	if len(failures) < 20 {
		return unknown
	}
	slices.SortFunc(failures, func(a, b rare.Failure) int { return cmp.Compare(distance(a), distance(b)) })
	left := 0.0
	for _, f := range failures {
		left += share * f.Cost
	}
	for _, f := range failures {
		left -= f.Cost
		if left <= 0 {
			return distance(f)
		}
	}
	return unknown
}

// mendForRareFailures reports on a better policy than that of a search which missed its failures, or warns if it can find none.
func (p *problem) mendForRareFailures(ctx context.Context, first Optimum) (Optimum, error) {
	var last *round
	var evaluations int
	var err error
	if p.fitsSurface() {
		p.progress = 0
		last, evaluations, err = p.weighRareFailures(ctx, first.Policy)
	}
	if err != nil || last == nil {
		first.Warnings = append(first.Warnings, doubtfulPolicy)
		return first, err
	}
	s := last.space
	unsafe := slices.DeleteFunc(s.mayFindEdges(last.best.policy), func(t model.Trigger) bool { return s.pilot.steps[measure(t)] == nil })
	policy, cliffs, err := s.standInside(last.best.policy, unsafe, 5e-4)
	if err != nil {
		return Optimum{}, err
	}
	best, err := p.report(ctx, policy)
	best.Evaluations, best.Stopped = first.Evaluations+evaluations, "importance sampling of the rare failures found no better policy"
	best.warnOfCliffs(cliffs)
	return best, err
}
