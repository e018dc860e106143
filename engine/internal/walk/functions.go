package walk

import (
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/kernel"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
)

// A function is one goroutine's sampler of a model.Function.
type function[R any] struct {
	sampler model.Sampler[R]
	stream  *rng.Stream
	ignores model.Ignored
}

func newFunction[R any](f model.Function[R], stream *rng.Stream) *function[R] {
	made := &function[R]{sampler: f.NewSampler(), stream: stream}
	if s, ok := made.sampler.(interface{ Ignores() model.Ignored }); ok {
		made.ignores = s.Ignores()
	}
	return made
}

// ask fills in the parts of the state that the walk does not keep up, and calls f.
func (f *function[R]) ask(w *Walker) R {
	if !f.ignores.Strength {
		w.Strength = w.curve.At(w.Age)
		w.noteStrengthUsed()
	}
	if w.skipped {
		w.redrawLastShock()
	}
	return f.sampler.Ask(f.stream, &w.State)
}

// redrawLastShock recovers what the kernel does not store, as that would slow it by 7%.
func (w *Walker) redrawLastShock() {
	if w.Shocks > w.keptGaps {
		w.Gap = w.kernel.Gaps.Draw(w.Counter(kernel.GapStream, w.Shocks))
	}
	if table := w.kernel.Damages; table != nil && w.Shocks > w.keptSizes {
		w.Size = table.Draw(w.Counter(kernel.DamageStream, w.Shocks))
	}
}

// functions holds those of the model; each is nil where the model has none.
type functions struct {
	fails                                      *function[bool]
	wear                                       *function[float64]
	prices                                     [cost.Endings]price
	inspectionPrice, repairPrice, runningPrice price
	runningStep                                float64
	// drifts is set if the total changes between shocks, and accrues if it or the bill does.
	drifts, accrues bool
	resets          []func()
}

func (w *Walker) useFunctions(m *model.Model) {
	w.fails, w.wear = ofUnit(w, m.Fails, &w.failings), ofUnit(w, m.Wear, &w.amounts)
	p := &m.Prices
	w.prices = [cost.Endings]price{
		cost.AtT: w.newPrice("T", p.T, m.Costs.T), cost.AtN: w.newPrice("N", p.N, m.Costs.N), cost.AtZ: w.newPrice("Z", p.Z, m.Costs.Z),
		cost.Failure: w.newPrice("failure", p.Failure, m.Costs.Failure), cost.ByRule: w.newPrice("the rule's replacement", p.Rule, 0),
	}
	w.inspectionPrice, w.repairPrice = w.newPrice("an inspection", p.Inspection, 0), w.newPrice("a repair", p.Repair, 0)
	w.runningPrice = w.newPrice("running", p.Running, 0)
	w.drifts = m.Wear != nil || m.Healing != 0
	w.accrues = w.drifts || w.runningPrice.function != nil
}

// ofUnit makes a function that each new unit resets.
func ofUnit[R any](w *Walker, f model.Function[R], stream *rng.Stream) *function[R] {
	if f == nil {
		return nil
	}
	made := newFunction(f, stream)
	w.resets = append(w.resets, func() { made.sampler.Reset(stream) })
	return made
}
