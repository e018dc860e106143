package rare

import (
	"math"
	"slices"

	"dmgsh/engine/internal/tilt"
)

// A threefold is a thing for each half of the samples, and then for them all.
// What one half gives is judged on the other.
type threefold [3]tilt.Masses

const whole = 2

// A place sums up the draws of one row in one cell.
type place struct {
	weights threefold // of the elite's draws
	squares float64   // of those weights
	visits  float64   // by any sample
}

// fewestDraws is how many of the elite's draws a density is fitted to, at the least.
const fewestDraws = 5

// fit returns the guide that makes the draws of the elite likely. It also sends about the
// given number of draws anywhere, in each unit like those of the last round.
func fit(samples, elite []sample, wild float64) *proposal {
	places := tallyDraws(samples, elite)
	each := wildPerPlace(places, wild*float64(len(samples)))
	g := new(proposal)
	for row := range rows {
		inRow := places[row*cells:][:cells]
		pooled := pool(inRow)
		ofSlot := pool(places[row/leads*leads*cells:][:leads*cells])
		if ofSlot.visits == 0 {
			continue
		}
		// Each place has an even share of the wild draws, so a seldom state gets its own.
		density := func(chances *tilt.Masses, visits float64) *tilt.Density {
			share := min(each/visits, mostWild)
			var mixed tilt.Masses
			for bin, chance := range chances {
				mixed[bin] = (1-share)*chance + share/tilt.Bins
			}
			return tilt.NewDensity(&mixed)
		}
		// A draw after an extreme one is like the others of its slot, until it shows otherwise.
		common := ofSlot.refine(threefold{tilt.Even, tilt.Even, tilt.Even})
		if pooled.visits < ofSlot.visits {
			common = pooled.refine(common)
		}
		elsewhere := density(&common[whole], pooled.visits/cells)
		g.densities[row] = new([cells]*tilt.Density)
		for cell, p := range inRow {
			g.densities[row][cell] = elsewhere
			if p != nil {
				own := p.refine(common)
				g.densities[row][cell] = density(&own[whole], p.visits)
			}
		}
	}
	return g
}

// tallyDraws returns each place, nil if it had no draw.
func tallyDraws(samples, elite []sample) []*place {
	places := make([]*place, rows*cells)
	placeOf := func(d draw) *place {
		at := &places[d.code/tilt.Bins]
		if *at == nil {
			*at = new(place)
		}
		return *at
	}
	for _, s := range samples {
		for _, d := range s.draws {
			placeOf(d).visits += float64(d.count)
		}
	}
	most := ceiling(elite)
	for n, s := range elite {
		weight := min(s.weight/most, 1)
		for _, d := range s.draws {
			p, bin, sum := placeOf(d), d.code%tilt.Bins, weight*float64(d.count)
			p.squares += weight * sum
			p.weights[n%2][bin] += sum
			p.weights[whole][bin] += sum
		}
	}
	return places
}

// ceiling returns the weight at which the few heaviest samples are cut off, or they alone would shape the guide.
func ceiling(elite []sample) float64 {
	if len(elite) == 0 {
		return 1
	}
	weights := make([]float64, len(elite))
	for k, s := range elite {
		weights[k] = s.weight
	}
	slices.Sort(weights)
	cut := math.Sqrt(float64(len(weights))) / 5
	if !math.IsInf(elite[len(elite)-1].score, 1) {
		cut = max(cut, min(float64(len(weights))/5, 30)) // on the way to failure, headway counts for more than a true fit
	}
	return weights[len(weights)-1-int(cut)]
}

// mostWild is the largest share of a place's draws that are sent anywhere.
const mostWild = 0.15

// wildPerPlace spreads a number of wild draws evenly over the places, as far as each can
// take them. So a state that is seldom met gets its own.
func wildPerPlace(places []*place, wild float64) float64 {
	var room []float64
	for _, p := range places {
		if p != nil {
			room = append(room, mostWild*p.visits)
		}
	}
	slices.Sort(room)
	for k, most := range room {
		if each := wild / float64(len(room)-k); each < most {
			return each
		}
		wild -= most
	}
	return math.Inf(1)
}

func pool(places []*place) (all place) {
	for _, p := range places {
		if p == nil {
			continue
		}
		all.squares, all.visits = all.squares+p.squares, all.visits+p.visits
		for k := range p.weights {
			for bin, weight := range &p.weights[k] {
				all.weights[k][bin] += weight
			}
		}
	}
	return all
}

// refine moves a density towards the place's draws: first in its shape, then bin by bin.
// Each step goes as far as the one half of the draws bears out for the other.
func (p *place) refine(density threefold) threefold {
	sum := total(&p.weights[whole])
	effective := sum * sum / p.squares
	if !(effective >= fewestDraws) || total(&p.weights[0]) == 0 || total(&p.weights[1]) == 0 {
		return density
	}
	for _, estimate := range []func(prior, shares *tilt.Masses) tilt.Masses{reshaped, smoothed} {
		var aim threefold
		for k := range aim {
			shares := normalised(p.weights[k])
			aim[k] = estimate(&density[k], &shares)
		}
		step := p.bestStep(&density, &aim) * effective / (effective + 3*fewestDraws)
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
func (p *place) bestStep(from, to *threefold) float64 {
	step := 0.0
	for width := 0.5; width > 0.01; width /= 2 {
		slope := 0.0
		for half := range 2 {
			for bin, weight := range &p.weights[1-half] {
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
