package rare

import (
	"math"

	"dmgsh/engine/internal/tilt"
)

// A threefold is a thing for each half of the samples, and then for them all.
// What one half gives is judged on the other.
type threefold [3]tilt.Masses

const whole = 2

// A histogram sums up weighted draws.
type histogram struct {
	weights threefold
	squares float64 // of those weights
}

func (h *histogram) add(half, bin int, weight float64) {
	h.weights[half][bin] += weight
	h.weights[whole][bin] += weight
	h.squares += weight * weight
}

// effective returns Kish's effective number of draws.
func (h *histogram) effective() float64 {
	sum := total(&h.weights[whole])
	return sum * sum / h.squares
}

// fewestDraws is how many of the elite's draws a density is fitted to, at the least.
const fewestDraws = 5

// refine moves a density towards the draws: first in its shape, then bin by bin.
// Each step goes as far as the one half of the draws bears out for the other.
func (h *histogram) refine(density threefold) threefold {
	effective := h.effective()
	if !(effective >= fewestDraws) || total(&h.weights[0]) == 0 || total(&h.weights[1]) == 0 {
		return density
	}
	for _, estimate := range []func(prior, shares *tilt.Masses) tilt.Masses{reshaped, smoothed} {
		var aim threefold
		for k := range aim {
			shares := normalised(h.weights[k])
			aim[k] = estimate(&density[k], &shares)
		}
		step := h.bestStep(&density, &aim) * effective / (effective + 3*fewestDraws)
		for k := range density {
			for bin := range density[k] {
				density[k][bin] += step * (aim[k][bin] - density[k][bin])
			}
		}
	}
	return density
}

// bestStep finds by bisection where the likelihood of the other half stops rising. It
// stops short of 1, so that no bin loses all its chance.
func (h *histogram) bestStep(from, to *threefold) float64 {
	step := 0.0
	for width := 0.5; width > 0.01; width /= 2 {
		slope := 0.0
		for half := range 2 {
			for bin, weight := range &h.weights[1-half] {
				if weight > 0 {
					change := to[half][bin] - from[half][bin]
					slope += weight * change / (from[half][bin] + (step+width)*change)
				}
			}
		}
		if slope > 0 {
			step += width
		}
	}
	return step
}

var lowDepths, highDepths = func() (low, high tilt.Masses) {
	for bin := range low {
		low[bin], high[bin] = tilt.Depths(bin)
	}
	return low, high
}()

// reshaped returns prior times the powers of u and 1 − u that fit the shares best, by
// Newton's method. For an exponential draw that is a change of its mean.
func reshaped(prior, shares *tilt.Masses) tilt.Masses {
	fitted := *prior
	wantLow, wantHigh := mean(shares, &lowDepths), mean(shares, &highDepths)
	for range 12 {
		low, high := mean(&fitted, &lowDepths), mean(&fitted, &highDepths)
		ll, lh, hh := 1e-3, 0.0, 1e-3
		for bin, chance := range &fitted {
			l, h := lowDepths[bin]-low, highDepths[bin]-high
			ll, lh, hh = ll+chance*l*l, lh+chance*l*h, hh+chance*h*h
		}
		low, high = wantLow-low, wantHigh-high
		a, b := (hh*low-lh*high)/(ll*hh-lh*lh), (ll*high-lh*low)/(ll*hh-lh*lh)
		if !(a*low+b*high > 1e-4) {
			break
		}
		// A long step towards a tail would overshoot by orders of magnitude.
		damping := 1 / max(1, 4*a, 4*b, -a/2, -b/2)
		for bin := range fitted {
			fitted[bin] *= math.Exp(damping * (a*lowDepths[bin] + b*highDepths[bin]))
		}
		fitted = normalised(fitted)
	}
	return fitted
}

// smoothed returns the shares, with what a bin in a tail has over the prior spread to its neighbours.
func smoothed(prior, shares *tilt.Masses) tilt.Masses {
	spread := *shares
	for bin := 1; bin < tilt.Bins-1; bin++ {
		if part := (shares[bin] - prior[bin]) / 6; part > 0 && tilt.Even[bin] < 0.005 {
			spread[bin-1], spread[bin], spread[bin+1] = spread[bin-1]+part, spread[bin]-2*part, spread[bin+1]+part
		}
	}
	return spread
}

// tapered returns chances that fall only gently from a tail towards the middle. The bin just short
// of those that were seen to bring failure may hold a few more, which would weigh heavily.
func tapered(chances tilt.Masses) tilt.Masses {
	// Each bin has at least this share of the next one out. More wastes draws on near misses.
	const taper, last = 0.2, tilt.Bins - 1
	for outer := range tilt.Bins/2 - 1 {
		chances[outer+1] = max(chances[outer+1], taper*chances[outer])
		chances[last-outer-1] = max(chances[last-outer-1], taper*chances[last-outer])
	}
	return normalised(chances)
}

func total(m *tilt.Masses) (sum float64) {
	for _, x := range m {
		sum += x
	}
	return sum
}

func normalised(m tilt.Masses) tilt.Masses {
	sum := total(&m)
	for bin := range m {
		m[bin] /= sum
	}
	return m
}

func mean(chances, values *tilt.Masses) (sum float64) {
	for bin, chance := range chances {
		sum += chance * values[bin]
	}
	return sum
}
