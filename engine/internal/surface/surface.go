// Package surface prices a whole grid of policies in one pass over the histories. It is what sim.Surface wraps.
package surface

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/estimate"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// tallyBudget bounds the cells that the workers hold at once: 32 MB.
const tallyBudget = 1 << 20

// leastDiscountFactor is the mean factor at the end of a cycle below which what is found by subtraction is only rounding.
const leastDiscountFactor = 1e-11

// A Surface holds the sums from which the rate of each policy on a grid follows, for any costs.
type Surface struct {
	Warnings []model.Warning

	model   model.Model
	grid    Grid
	layout  *layout
	sums    histogram
	batches []batch

	weights, lengths []float64 // the discount factor and discounted length at each T
	outages          cost.Outages
	fixed            []fixedPrice
	running          float64 // the cost per unit of uptime
	// The standard errors of the mean downtimes, which more cycles do not lower.
	preventiveError, failureError float64
}

// A fixedPrice is one of the model's Prices, which takes the place of its number in any Costs.
type fixedPrice struct {
	ending cost.Ending
	price  float64
}

// New simulates m once for all the policies of g. It takes no Precision.
func New(ctx context.Context, m model.Model, g Grid, o simrun.Options) (*Surface, error) {
	cycles, err := o.FixedCycles(simrun.DefaultCycles)
	if err := cmp.Or(err, g.validate(m)); err != nil {
		return nil, err
	}
	var s *Surface
	warnings, err := o.With(ctx, m, []model.Policy{g.latest()}, func(plan *walk.Plan) (err error) {
		s, err = emptySurface(m, g)
		if err != nil {
			return err
		}
		cells := s.layout.cellCount()
		size := walk.BlockSize(cycles, 8*simrun.BlockSize)
		if !g.Errors {
			size = max(size, min(cells/2, (cycles+1)/2)) // or merging would outweigh filling
		}
		used := map[*histogram]bool{}
		defer func() {
			for h := range used {
				if h.cells != nil {
					spareCells.Put(h)
				}
			}
		}()
		return walk.Blocks[histogram]{
			Last: cycles, Size: size, MaxWorkers: max(tallyBudget/(2*cells), 2),
			NewFiller: func(w *walk.Walker) func(*histogram, int, int) {
				return newFiller(s.layout, w).fill
			},
			Merge: func(h *histogram, done int) {
				s.merge(h, size)
				used[h] = true
				o.Report(done, cycles)
			},
		}.Run(plan)
	})
	if err != nil {
		return nil, err
	}
	s.layout.accumulate(s.sums.cells)
	s.Warnings = warnings[0]
	return s, nil
}

func emptySurface(m model.Model, g Grid) (*Surface, error) {
	size := g.Size()
	s := &Surface{model: cost.Normalise(m), grid: g, layout: newLayout(g, m.Discount), running: cost.Steady(m.Prices.Running)}
	for ending, price := range []model.Function[float64]{cost.AtT: m.Prices.T, cost.AtN: m.Prices.N, cost.AtZ: m.Prices.Z, cost.Failure: m.Prices.Failure} {
		if price != nil {
			s.fixed = append(s.fixed, fixedPrice{cost.Ending(ending), cost.Steady(price)})
		}
	}
	if g.Errors {
		s.batches = make([]batch, s.layout.cellCount())
	}
	for t := range size.T {
		var weight, length float64 // no unit is alive at never
		if age := g.Policy(Point{T: t}).T; !math.IsInf(age, 1) {
			weight, length = cost.Discounted(m.Discount, age)
		}
		s.weights, s.lengths = append(s.weights, weight), append(s.lengths, length)
	}
	var errs [3]error
	s.outages, errs[0] = cost.MeanOutages(&m)
	if g.Errors {
		s.preventiveError, errs[1] = cost.MeanError(m.Downtime.Preventive, m.Discount)
		s.failureError, errs[2] = cost.MeanError(m.Downtime.Failure, m.Discount)
	}
	return s, cmp.Or(errs[:]...)
}

// A batch holds the sums over whole blocks that give one cell's standard error.
type batch struct{ n, cost, length, costCost, costLength, lengthLength float64 }

func (s *Surface) merge(h *histogram, blockSize int) {
	switch {
	case s.sums.units == 0 && s.batches == nil:
		s.sums.cells, h.cells = h.cells, nil
	case s.sums.units == 0:
		s.sums.cells = slices.Clone(h.cells)
	default:
		for i := range h.cells {
			s.sums.cells[i].add(&h.cells[i])
		}
	}
	s.sums.units += h.units
	if s.batches == nil || h.units < float64(blockSize) {
		return
	}
	s.layout.accumulate(h.cells)
	for i := range s.batches {
		cost, length := s.price(h, i, i%s.layout.size.T, s.model.Costs)
		b := &s.batches[i]
		*b = batch{b.n + 1, b.cost + cost, b.length + length, b.costCost + cost*cost, b.costLength + cost*length, b.lengthLength + length*length}
	}
}

// price returns the total cost and length of the cycles under the policy of cell i, whose T has index t.
func (s *Surface) price(h *histogram, i, t int, costs model.Costs) (total, length float64) {
	c := &h.cells[i]
	uptime := c.time + c.alive*s.lengths[t]
	// Every cycle ends, and the discount factor at age a is 1 − r·(discounted length to a).
	preventive := h.units - s.layout.discount*uptime - c.failed
	atT := c.alive * s.weights[t]
	atZ := max(preventive-atT-c.atN, 0)
	if preventive+c.failed < leastDiscountFactor*h.units {
		atZ = 0
	}
	counts, prices := cost.ByEnding{cost.AtT: atT, cost.AtN: c.atN, cost.AtZ: atZ, cost.Failure: c.failed}, cost.Prices(costs)
	for _, p := range s.fixed {
		prices[p.ending] = p.price
	}
	total, length = s.outages.Total(&counts, &prices, uptime)
	return total + s.running*uptime, length
}

// Rate returns the cost rate at p under the given costs.
func (s *Surface) Rate(p Point, costs model.Costs) float64 {
	cost, length := s.price(&s.sums, s.layout.index(p), p.T, costs)
	if !(length > 0) {
		return math.Inf(1)
	}
	return cost / length
}

// SE returns the standard error of the rate at p, by the method of batch means.
func (s *Surface) SE(p Point) float64 {
	if s.batches == nil {
		return 0
	}
	b := s.batches[s.layout.index(p)]
	if !(b.length > 0) {
		return 0
	}
	rate := b.cost / b.length
	scatter := max(b.costCost-rate*(2*b.costLength-rate*b.lengthLength), 0)
	se := math.Hypot(math.Sqrt(scatter*b.n/(b.n-1))/b.length, s.downtimeError(p))
	if se <= math.MaxFloat64 {
		return se
	}
	return rate // the squares overflowed, so nothing is known
}

// downtimeError returns what the errors of the mean downtimes do to the rate at p.
func (s *Surface) downtimeError(p Point) float64 {
	i := s.layout.index(p)
	total, length := s.price(&s.sums, i, p.T, s.model.Costs)
	failed := s.sums.cells[i].failed
	downtime := (s.sums.units-failed)*s.preventiveError + failed*s.failureError
	return downtime * math.Abs(s.model.Downtime.Cost-total/length) / length
}

// Unseen returns how much higher the rate at p may be because few cycles failed there.
func (s *Surface) Unseen(p Point) float64 {
	i := s.layout.index(p)
	total, length := s.price(&s.sums, i, p.T, s.model.Costs)
	if !(length > 0) {
		return 0
	}
	return estimate.UnseenCost(s.sums.cells[i].failed, &s.model, s.outages.ByEnding[cost.Failure].Length, total/length, false) / length
}

// Best returns the point with the least rate, and of equal ones the latest.
func (s *Surface) Best(costs model.Costs) (best Point, rate float64) {
	rate = math.Inf(1)
	for p := range s.grid.Points() {
		if r := s.Rate(p, costs); r <= rate {
			best, rate = p, r
		}
	}
	return best, rate
}
