package walk

import (
	"errors"
	"math"
	"slices"

	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// pilotShocks cuts short the cycles that only serve to choose a resolution.
const pilotShocks = 100_000

// scannedUnit is a walker's unit as a crossing.Unit.
type scannedUnit struct{ w *Walker }

func (u scannedUnit) Number() int { return u.w.unit }
func (u scannedUnit) Poll()       { u.w.job.poll(u.w.unit) }

func (w *Walker) solverFor(c *crossing.Shared) strength.Solver {
	if c == nil {
		return nil
	}
	return w.plan.search.Scanner(c, scannedUnit{w})
}

func (p *Plan) prepareSearch() error {
	horizon := 0.0
	for _, policy := range p.policies {
		horizon = max(horizon, model.T.Get(policy.Policy))
	}
	err := p.search.Prepare(p.ctx, p.typicalLife, horizon)
	p.carryOver.matters = false // the pilots do not count
	return err
}

// typicalLife returns the median length of a cycle under the policy that has the
// shortest, and the longest cycle of all. It leaves bad parts for the real run to report.
func (p *Plan) typicalLife(units int) (life, longest float64, err error) {
	life = math.Inf(1)
	w := p.newWalker(p.newJob())
	defer w.job.close()
	for k := range p.policies {
		policy := w.Policy(k)
		policy.N = min(policy.N, pilotShocks)
		var ages []float64
		for unit, shocks := 0, 0; unit < units && shocks < 10*pilotShocks; unit++ {
			err := guard.Try(func() {
				w.Start(unit)
				if unit == 0 && p.search.Serial {
					p.carryOver.look(w)
				}
				w.Walk(policy)
			})
			if p.search.Restarts(err) {
				return p.typicalLife(units)
			}
			if err != nil && p.ctx.Err() != nil {
				return 0, 0, p.unlessCancelled(w.locate(err))
			}
			if errors.Is(err, ErrEndless) {
				break
			}
			if err != nil && w.NextShock > w.Age && w.NextShock <= math.MaxFloat64 {
				w.Age = w.NextShock
			}
			shocks += w.Shocks
			if w.Age > 0 {
				ages = append(ages, min(w.Age, policy.T))
			}
		}
		if ages != nil {
			slices.Sort(ages)
			life = min(life, ages[len(ages)/2])
			longest = max(longest, ages[len(ages)-1])
		}
	}
	if math.IsInf(life, 1) {
		life = 1 // no cycle has a length, which the real run reports
	}
	return min(max(life, 1e-290), 1e290), min(longest, 1e290), p.ctx.Err()
}

// Scanning reports the step at which curves are scanned, 0 if none is, and
// whether the curve called "strength", "Z" or "N" has been seen to rise.
func (p *Plan) Scanning() (step float64, rises func(name string) bool) {
	return p.search.Step(p.scanned), p.search.Rises
}

func (p *Plan) warnings() (warnings [][]model.Warning) {
	for _, policy := range p.policies {
		warnings = append(warnings, slices.Concat(p.search.Warnings(p.scanned, policy.movingZ, policy.movingN), p.carryOver.warnings(), p.runningWarnings(),
			warn.IfNeverInspected(p.given, policy.Policy)))
	}
	return warnings
}
