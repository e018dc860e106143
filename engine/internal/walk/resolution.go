package walk

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/strength"
)

const (
	// A grid spans this many typical lives in equal steps.
	livesPerSpan = 8
	// gridBits makes a step 1/2048 of a typical life.
	gridBits = 14
	// maxSteps per typical life keeps a user's resolution from stalling a run.
	maxSteps = 1e7
	maxNodes = 1 << 20

	pilotUnits, pilotShocks = 101, 100_000
)

// errNoGrid restarts a run that meets a curve to scan and has no grid for it.
var errNoGrid = errors.New("a curve needs a resolution")

// A line is a function of age, the same for all units, with what is known of it.
type line struct {
	name  string
	curve strength.Curve
	nodes []float64
	lows  []float64
	safe  *safeAges
	rises bool
}

func (w *Walker) solverFor(l *line) strength.Solver {
	if l == nil {
		return nil
	}
	return &scanner{
		name: l.name, curve: l.curve, grid: w.plan.grid, walker: w,
		watched: w.plan.serial || w.plan.piloting, nodes: l.nodes, lows: l.lows, safe: l.safe, lastAge: -1,
	}
}

// chooseGrid sets the resolution from pilot runs, then tabulates the shared curves.
func (p *Plan) chooseGrid() error {
	p.grid, p.piloting = grid{}, true
	defer func() { p.piloting = false }()
	life, err := p.firstLife()
	// A finer grid can reveal dips that shorten the life, which asks for a finer one still.
	for last := math.Inf(1); err == nil && life <= last*0.75; {
		if p.grid, err = p.gridFor(life); err == nil {
			last = life
			life, err = p.typicalLife(pilotUnits)
		}
	}
	if err != nil {
		return err
	}
	if !p.serial {
		for _, l := range p.lines {
			p.tabulate(l)
		}
	}
	return p.ctx.Err()
}

// firstLife guesses the typical life with no grid to go by. An early dip may cut
// short a life so long that its grid would step over the dip, so one unit is also
// scanned in steps of 1/2048 of its age.
func (p *Plan) firstLife() (float64, error) {
	life, err := p.typicalLife(pilotUnits)
	if err != nil || p.model.Resolution > 0 {
		return life, err
	}
	unscanned, err := p.typicalLife(1)
	if err != nil {
		return 0, err
	}
	p.grid = grid{life / (1 << 12), 11}
	scanned, err := p.typicalLife(1)
	if scanned < unscanned/2 {
		life = min(life, scanned)
	}
	return life, err
}

func (p *Plan) gridFor(life float64) (grid, error) {
	if step := p.model.Resolution; step > 0 {
		if life/step > maxSteps {
			return grid{}, fmt.Errorf("resolution %g is too fine for a typical life of %.3g; use %.1g or more", step, life, 2*life/maxSteps)
		}
		bits := max(gridBits, math.Ceil(math.Log2(livesPerSpan*life/step)))
		return grid{min(math.Ldexp(step, int(bits)), math.MaxFloat64), uint(bits)}, nil
	}
	return grid{livesPerSpan * life, gridBits}, nil
}

// typicalLife returns the median length of a cycle under the policy that has the
// shortest. It leaves bad parts for the real run to report.
func (p *Plan) typicalLife(units int) (float64, error) {
	life := math.Inf(1)
	w := p.newWalker(p.newJob())
	defer w.job.close()
	for k := range p.policies {
		stops := w.Stops(k)
		stops.N = min(stops.N, pilotShocks)
		var ages []float64
		for unit, shocks := 0, 0; unit < units && shocks < 10*pilotShocks; unit++ {
			err := attempt(func() { w.Start(unit); w.Walk(&stops) })
			if errors.Is(err, errRises) {
				p.rises = true
				return p.typicalLife(units)
			}
			if err != nil && p.ctx.Err() != nil {
				return 0, p.unlessCancelled(w.locate(err))
			}
			if errors.Is(err, ErrEndless) {
				break
			}
			if err != nil && w.nextShock > w.Age && w.nextShock <= math.MaxFloat64 {
				w.Age = w.nextShock
			}
			if shocks += w.Shocks; w.Age > 0 {
				ages = append(ages, min(w.Age, stops.T))
			}
		}
		if slices.Sort(ages); ages != nil {
			life = min(life, ages[len(ages)/2])
		}
	}
	if math.IsInf(life, 1) {
		life = 1 // no cycle has a length, which the real run reports
	}
	return min(max(life, 1e-290), 1e290), p.ctx.Err()
}

// tabulate evaluates l for as long as any unit could need it. It stops quietly
// where l gives no value: that is an error only if a unit gets there.
func (p *Plan) tabulate(l *line) {
	horizon := 0.0
	for _, policy := range p.policies {
		horizon = max(horizon, plainStops(policy.Policy).T)
	}
	w := p.newWalker(p.newJob())
	defer w.job.close()
	_ = attempt(func() {
		for node := 0; node <= min(1<<p.grid.bits, maxNodes) && p.grid.age(node) <= horizon; node++ {
			value := l.curve.At(p.grid.age(node))
			if math.IsNaN(value) {
				break
			}
			l.rises = l.rises || node > 0 && above(value, l.nodes[node-1])
			if l.nodes = append(l.nodes, value); value <= 0 {
				break
			}
			w.job.poll(0)
		}
	})
	for block := range slices.Chunk(l.nodes, blockSize) {
		l.lows = append(l.lows, slices.Min(block))
	}
	if l.nodes != nil {
		_ = attempt(func() { l.safe = newSafeAges(w.solverFor(l), p.grid.age(len(l.nodes)-1)) })
	}
}

// Scanning reports the step at which curves are scanned, 0 if none is, and
// whether the strength has been seen to rise.
func (p *Plan) Scanning() (step float64, rises bool) {
	if p.strengthLine != nil && p.strengthLine.nodes != nil {
		return p.grid.step(), p.strengthLine.rises
	}
	return p.grid.step(), p.rises
}

func attempt(f func()) (err error) {
	defer guard.Recover(&err)
	f()
	return nil
}
