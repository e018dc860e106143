package optimize

import (
	"cmp"
	"context"
	"math"

	"dmgsh/engine/internal/pricing"
	"dmgsh/engine/internal/survey"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
)

// Where failures are dear, the best policy has too few of them to count, and a search
// by plain counting stops where it sees none. This file goes on from there.

// These are shares of the rate that a policy may be expected to lose: without a slower search, and without a warning.
const leastRegret, doubtfulRegret = 0.003, 0.015

// tolerableRegret is more than leastRegret for a small sample, by which the user asks for speed.
func tolerableRegret(cycles int) float64 { return max(leastRegret, flatAt(cycles), 60/float64(cycles)) }

// regret estimates the share of the rate that a search loses by counting failures on so many
// cycles. The least of a sum of k jumps misses by about k^(−2/3) of their cost (cube-root asymptotics).
func (p *problem) regret(r model.Result, cycles int) float64 {
	const counted = 30 // failures that show their own mean cost
	m, n := &p.given, float64(cycles)
	length := min(r.MeanTime, 1/m.Discount)
	failures, total := n*length/r.MTBF+1, n*length*r.Rate
	if !(total > 0) {
		return 0
	}
	share := (r.Breakdown.Failure + r.Breakdown.Downtime) / r.Rate
	if failures < counted {
		each := max(p.found.FailureCost, m.Costs.Failure)
		if m.Inspection.Hidden {
			each += m.Downtime.Cost * r.MeanTime / (1 + r.Inspections)
		}
		share = min(max(each*failures/total, r.Breakdown.Failure/r.Rate), 1)
	}
	return share * math.Pow(failures, -2./3)
}

// foreseenRegret is regret before any search, from the prices alone. At most optima, failures make about a seventh of the rate.
func (p *problem) foreseenRegret(cycles int) float64 {
	const share = 0.15
	if !(p.found.FailureCost > p.found.PlannedCost && p.found.PlannedCost > 0) {
		return 0
	}
	return share * math.Pow(share*float64(cycles)*p.found.PlannedCost/p.found.FailureCost, -2./3)
}

// refineFromSmallSample is for where counting can only give a start, and so needs no finish or report.
func (p *problem) refineFromSmallSample(ctx context.Context, counting pricing.Pricer, cycles int) (answer, error) {
	s := p.newSpace(ctx, counting, min(cycles, smallRound))
	if err := s.search(p.Search); err != nil {
		return answer{}, err
	}
	start, err := s.winner()
	if err != nil {
		return answer{}, err
	}
	return p.refine(ctx, start, cycles)
}

// refine goes on from start, by the direct method if that may be used and serves, or else by importance sampling.
func (p *problem) refine(ctx context.Context, start candidate, cycles int) (answer, error) {
	if p.mayIntegrate() {
		if a, served := p.chooseDirectly(ctx, start.at); served {
			return a, nil
		}
	}
	return p.refineByWeights(ctx, start, cycles)
}

// smallRound is enough cycles to tell which way the optimum lies.
const smallRound = 2500

// A round is a race on weighted simulation, with its winner priced again once its failures have been learned.
type round struct {
	space            *space
	claimed, learned candidate
	cliffs           []cliff
	// sample is the cycles behind learned, and unfound the most that failures which were not found may add to it, as a share.
	sample  int
	unfound float64
}

// targetError is the relative error that a last round aims at, unless the sample is small. The policy then loses about half as much.
const targetError = 0.004

// borneOut reports whether the race priced its winner rightly.
func (r *round) borneOut() bool {
	return r.learned.Rate <= r.claimed.Rate*(1+targetError)+2*math.Hypot(r.learned.SE, r.claimed.SE)
}

// doubt is the share of the rate that the winner may be expected to lose.
func (r *round) doubt() float64 {
	return (max(r.learned.Rate-r.claimed.Rate-2*r.learned.SE, 0) + r.claimed.SE/2) / r.learned.Rate
}

// refineByWeights races the policies near the winner with a guide for its failures. It then learns
// the new winner's failures, and has done if they bear out its rate. Rounds are small while the winner travels.
func (p *problem) refineByWeights(ctx context.Context, start candidate, cycles int) (answer, error) {
	// A winner whose rate stands to within arrived is near enough for a large round, of up to mostFactor times the usual cycles.
	const mostRounds, arrived, mostFactor = 8, 0.1, 4
	usual, target := max(cycles/8, min(cycles/2, 10_000), smallRound), max(targetError, tolerableRegret(cycles))
	pricer, size := &pricing.Weighted{Setup: &p.setup}, smallRound
	last := &round{claimed: start}
	err := p.learn(ctx, pricer, last, usual)
	var best *round
	for n := 1; err == nil && n <= mostRounds; n++ {
		r := &round{space: p.newSpace(ctx, pricer, size)}
		r.claimed, r.cliffs, err = r.space.goOnFrom(last.claimed.at)
		if err == nil {
			err = p.learn(ctx, pricer, r, max(size, usual))
		}
		if best == nil || r.learned.Rate < best.learned.Rate+2*math.Hypot(best.learned.SE, r.learned.SE) {
			best = r
		}
		needed := max(cyclesFor(target, r.learned, r.sample, mostFactor*usual), usual)
		if r.borneOut() && size >= max(needed/2, usual) {
			break
		}
		if r.learned.Rate <= r.claimed.Rate*(1+arrived) || n >= mostRounds/2 {
			size = needed
		}
		last = r
	}
	if err != nil {
		return answer{}, err
	}
	return best.answer()
}

// answer reports on the round's winner. The report looks for failures with more effort, so it can clear or confirm a doubt.
func (r *round) answer() (answer, error) {
	r.space.stopped = "importance sampling of the rare failures found no better policy"
	if !r.borneOut() {
		r.space.stopped = "the limit of rounds was reached: each winner had rare failures that its race had missed"
	}
	a, err := r.space.conclude(r.learned, r.cliffs, model.Simulate)
	doubt := r.doubt()
	if a.rateInDoubt() {
		doubt += min(r.unfound, a.CI[1]/a.Rate-1)
	}
	if a.Rate > 0 && !(max(doubt, a.excess(4)) <= doubtfulRegret) {
		warn.Add(&a.Result, warn.DoubtfulPolicy())
	}
	return a, err
}

// learn has pricer learn the failures of r's winner, and prices it again on so many cycles.
func (p *problem) learn(ctx context.Context, pricer *pricing.Weighted, r *round, cycles int) error {
	// Failures are looked for down to this share of the rate, since the next winner may have far fewer.
	const negligible = 1e-6
	perCycle := r.claimed.Rate * survey.Highest(p.found.Seen[model.Age])
	if p.found.PlannedCost > 0 {
		perCycle = min(perCycle, p.found.PlannedCost)
	}
	// A failure costs as much as this many cycles.
	ratio := min(max(max(p.found.FailureCost, p.given.Costs.Failure)/cmp.Or(perCycle, 1), 1), 1e20)
	var chance float64
	err := p.withPolicy(ctx, r.claimed.at, func(ctx context.Context, policy model.Policy) (err error) {
		chance, err = pricer.Learn(ctx, policy, negligible/ratio)
		return err
	})
	if err != nil {
		return err
	}
	priced, err := p.newSpace(ctx, pricer, cycles).price(cycles, r.claimed.at)
	r.learned, r.sample, r.unfound = priced[0], cycles, min(chance, 3/float64(cycles))*ratio // the rule of three bounds them too
	return err
}

// goOnFrom races the policies near v, and finishes.
func (s *space) goOnFrom(v setting) (candidate, []cliff, error) {
	if _, err := s.enter(v); err != nil {
		return candidate{}, nil, err
	}
	if err := s.raceAround(v); err != nil {
		return candidate{}, nil, err
	}
	return s.finish()
}
