package control

import (
	"math"
	"sync"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/kernel"
	"dmgsh/engine/internal/mathx/lobatto"
)

// A law is what the controls know of independent draws.
type law struct {
	mean float64
	// hasMean is not set where the mean counts mass that a run may never draw.
	hasMean bool
	odds    func() *kernel.Odds
	tails   func() *tails
}

// Laws are what the controls know of a model's gaps and damages. Workers share them.
type Laws struct{ gaps, damages *law }

// LawsOf takes nil for a part whose draws are not independent.
func LawsOf(gaps, sizes dist.Dist) Laws { return Laws{newLaw(gaps), newLaw(sizes)} }

// Any reports whether any control can differ from 0.
func (l Laws) Any() bool { return l != Laws{} }

// GapOdds returns the chance that a gap exceeds each level, or nil if that is not known.
func (l Laws) GapOdds() *kernel.Odds { return l.gaps.knownOdds() }

// ShockOdds is GapOdds for the damage of a shock.
func (l Laws) ShockOdds() *kernel.Odds { return l.damages.knownOdds() }

func (l *law) knownOdds() *kernel.Odds {
	if l == nil {
		return nil
	}
	return l.odds()
}

// newLaw returns nil for a distribution that the controls cannot use.
func newLaw(d dist.Dist) (l *law) {
	// A user's own CDF is not held to the sampler closely enough to lean on it.
	if d == nil || !dist.HasCDF(d) || dist.IsCustom(d) {
		return nil
	}
	_ = guard.Try(func() { // moments that cannot be found are left unused
		mean, sd := d.Mean(), d.SD()
		// Draws below 0 are cut at 0, which moves their mean.
		if sd > 0 && d.CDF(-0x1p-1074) < 1e-12 {
			l = &law{
				mean: mean, hasMean: !hasFarMass(d, mean, sd),
				odds: sync.OnceValue(func() *kernel.Odds { return newOdds(d) }), tails: sync.OnceValue(func() *tails { return newTails(d, mean) }),
			}
		}
	})
	return l
}

// HasFarMass reports whether values of d that a run may never draw hold much of its variance, as a
// rare atom far out or a long tail does. A sample's mean then misses d's by many standard errors.
func HasFarMass(d dist.Dist) bool { return hasFarMass(d, d.Mean(), d.SD()) }

func hasFarMass(d dist.Dist, mean, sd float64) bool {
	// The shortest run with controls meets a chance of seldom a few times. Mass that it does not
	// meet moves its mean by up to √(5·mostShare) plain standard errors; a lower limit would lose
	// the controls of a lognormal with a sigma of 1.
	const seldom, mostShare = 3e-4, 0.01
	if !(sd < 30*mean) {
		return sd > 0
	}
	// Chebyshev's inequality, from where the tail begins, gives the least variance that it holds.
	from := d.Quantile(1 - seldom)
	const steps = 60 // to a billion standard deviations; counted, as a subnormal step may not grow
	for k, step := 0, sd; k < steps; k, step = k+1, step*math.Sqrt2 {
		chance := d.Survival(from + step)
		if chance*step*step > mostShare*sd*sd {
			return true
		}
		if chance < 1e-20 {
			break
		}
	}
	return false
}

func newOdds(d dist.Dist) *kernel.Odds {
	// Further out a long tail would leave too few levels for the bulk.
	return kernel.NewOdds(d.Survival, 1.001*min(d.Quantile(1-1e-6), 20*d.Quantile(0.99)))
}

// tails holds the mean of a draw, given that it exceeds each of many levels.
type tails struct {
	width, perUnit float64
	means          [64]float64
}

func newTails(d dist.Dist, mean float64) *tails {
	t := new(tails)
	t.width = max(d.Quantile(0.995), mean) / float64(len(t.means))
	t.perUnit = 1 / t.width
	from, beyond := 0.0, mean // beyond is the integral of the survival past from
	for bin := range t.means {
		level := t.level(bin)
		beyond -= lobatto.Integrate(d.Survival, from, level, 1e-13*mean)
		from, t.means[bin] = level, level+beyond/d.Survival(level)
	}
	return t
}

func (t *tails) level(bin int) float64 { return (float64(bin) + 1 + kernel.OffCentre/100) * t.width }

// forget returns a value with the mean of a draw of which only the part up to used
// has had an effect. The rest of the draw would only add noise to a control.
func (t *tails) forget(draw, used float64) float64 {
	bin := uint(int64(used * t.perUnit))
	if bin < uint(len(t.means)) && draw > t.level(int(bin)) {
		return t.means[bin]
	}
	return draw
}
