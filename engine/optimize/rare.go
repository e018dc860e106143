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

// sharpenFromSmallSample is for where counting can only give a start, and so needs no finish or report.
func (p *problem) sharpenFromSmallSample(ctx context.Context, counting pricing.Pricer, cycles int) (answer, error) {
	s := p.newSpace(ctx, counting, min(cycles, smallRound))
	if err := s.search(p.Search); err != nil {
		return answer{}, err
	}
	start, err := s.winner()
	if err != nil {
		return answer{}, err
	}
	return p.sharpen(ctx, start, cycles)
}

// sharpen goes on from start, by the direct method if that may be used and serves, or else by importance sampling.
func (p *problem) sharpen(ctx context.Context, start candidate, cycles int) (answer, error) {
	if p.mayIntegrate() {
		if a, served := p.chooseDirectly(ctx, start.at); served {
			return a, nil
		}
	}
	return p.sharpenByWeights(ctx, start, cycles)
}

// smallRound is enough cycles to tell which way the optimum lies.
const smallRound = 2500

// sharpenByWeights races the policies near the winner with a guide for its failures. It then learns
// the new winner's failures, and has done if they bear out its rate. Rounds are small while the winner travels.
func (p *problem) sharpenByWeights(ctx context.Context, start candidate, cycles int) (answer, error) {
	// A round's error aims at target, with from usual to mostFactor times that many cycles.
	const mostRounds, target, mostFactor, arrived = 8, 0.004, 4, 0.1
	usual := max(cycles/8, min(cycles, 10_000), smallRound)
	pricer, size := &pricing.Weighted{Setup: &p.setup}, smallRound
	var s, bestSpace *space
	var best candidate
	var cliffs, bestCliffs []cliff
	var doubt, unknown float64
	claimed := start
	for round := 0; ; round++ {
		next, honest, unfound, err := p.learn(ctx, pricer, claimed, max(size, usual))
		if err != nil {
			return answer{}, err
		}
		if round > 0 && (bestSpace == nil || honest.Rate < best.Rate+2*math.Hypot(best.SE, honest.SE)) {
			bestSpace, best, bestCliffs, unknown = s, honest, cliffs, unfound
			doubt = (max(honest.Rate-claimed.Rate-2*honest.SE, 0) + claimed.SE/2) / honest.Rate
		}
		needed := float64(next.cycles) * math.Pow(honest.SE/honest.Rate/target, 2)
		needed = min(max(needed, float64(usual)), float64(mostFactor*usual))
		borneOut := honest.Rate <= claimed.Rate*(1+target)+2*math.Hypot(honest.SE, claimed.SE)
		if round == mostRounds || round > 0 && borneOut && float64(size) >= max(needed/2, float64(usual)) {
			break
		}
		if round > 0 && honest.Rate <= claimed.Rate*(1+arrived) || round >= mostRounds/2 {
			size = int(needed)
		}
		s = p.newSpace(ctx, pricer, size)
		claimed, cliffs, err = s.goOnFrom(honest.at)
		if err != nil {
			return answer{}, err
		}
	}
	a, err := bestSpace.conclude(best, bestCliffs)
	a.Stopped = "importance sampling of the rare failures found no better policy"
	// The report looked for the failures with more effort, so it can clear or confirm a doubt about those not found.
	unknown = min(unknown, a.CI[1]/a.Rate-1)
	if !a.rateInDoubt() {
		unknown = 0
	}
	dearer := a.Rate > best.Rate*(1+doubtfulRegret)+4*math.Hypot(a.SE, best.SE)
	if doubt+unknown > doubtfulRegret || dearer {
		warn.Add(&a.Result, warn.DoubtfulPolicy())
	}
	return a, err
}

// learn has pricer learn the failures of c, and prices c again. unfound is the most that any which it could not find may add, as a share.
func (p *problem) learn(ctx context.Context, pricer *pricing.Weighted, c candidate, cycles int) (s *space, honest candidate, unfound float64, err error) {
	const negligible = 1e-4 // as a share of the rate
	perCycle := cmp.Or(p.found.PlannedCost, c.Rate*survey.Highest(p.found.Seen[model.Age]), 1)
	inCycles := max(p.found.FailureCost, p.given.Costs.Failure, perCycle) / perCycle
	err = p.withPolicy(ctx, c.at, func(ctx context.Context, policy model.Policy) (err error) {
		unfound, err = pricer.Learn(ctx, policy, min(negligible/inCycles, 1e-3)/100)
		return err
	})
	if err != nil {
		return nil, c, 0, err
	}
	s = p.newSpace(ctx, pricer, cycles)
	priced, err := s.price(cycles, c.at)
	return s, priced[0], min(unfound, 3/float64(cycles)) * inCycles, err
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
