package strength

import (
	"cmp"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Wiener is Initial − Rate·t + Sigma·B(t), where B is each unit's own standard
// Brownian motion. Crossings between shocks have no step-size bias: with no
// damage, the lifetime is inverse Gaussian. A strength below 0 is given as 0.
type Wiener struct{ Initial, Rate, Sigma float64 }

// Validate implements Process.
func (p Wiener) Validate() error {
	return cmp.Or(validateWear(p.Initial, p.Rate), guard.NonNegative("sigma", p.Sigma),
		inRange("rate/initial", p.Rate/p.Initial), inRange("sigma/initial", p.Sigma/p.Initial))
}

// NewSampler implements Process.
func (p Wiener) NewSampler() Sampler {
	if p.Sigma == 0 {
		return Linear{p.Initial, p.Rate}.NewSampler()
	}
	rate, sigma := p.Rate/p.Initial, p.Sigma/p.Initial
	return &wienerPath{initial: p.Initial, sigma: sigma, epochs: epochs{
		life: 1 / max(rate, sigma*sigma),
		change: func(r *rng.Stream, duration float64) float64 {
			return sigma*math.Sqrt(duration)*r.Normal() - rate*duration
		},
	}}
}

const (
	// certain is −log of the chance of a crossing that is too small to look for, 1e-7.
	certain = 16
	// halfSpread is the spread of half a stretch over that of the whole.
	halfSpread = math.Sqrt2 / 2
)

// wienerPath is the path of the current unit. Within a stretch it is a Brownian bridge.
type wienerPath struct {
	epochs
	initial, sigma float64
	later          [leafDepth]lateHalf // the stack of search
}

// A lateHalf is a stretch that waits for the half before it, which gives its start.
type lateHalf struct {
	number        uint64
	end, last, sd float64
}

func (p *wienerPath) Next(r *rng.Stream) Curve {
	p.reset(r)
	return p
}

func (p *wienerPath) At(t float64) float64 {
	k := p.find(t)
	s := p.known[k]
	for sd := p.spread(s); !s.isLeaf(); sd *= halfSpread {
		if value := p.midValue(k, s.number, s.first, s.last, sd); t < s.middle() {
			s = s.early(value)
		} else {
			s = s.late(value)
		}
	}
	leaf := p.leaf(k, s)
	return p.initial * max(Table(leaf[:]).At(t), 0)
}

func (p *wienerPath) Crossing(level, from, to float64) float64 {
	return p.firstCrossing(from, to, func(k int) float64 { return p.search(k, level/p.initial, from, to) })
}

// spread is the standard deviation of the change over a stretch as long as s.
func (p *wienerPath) spread(s stretch) float64 { return p.sigma * math.Sqrt(s.end-s.start) }

// midValue draws the middle of a stretch whose spread is sd.
func (p *wienerPath) midValue(k int, number uint64, first, last, sd float64) float64 {
	return (first + last + sd*p.streamOf(k, number).Normal()) / 2
}

// leaf draws the least value of the bridge over s from its exact law, and goes
// down to it and up again at one speed. Given that least value, this meets each
// level at the mean of the ages at which the bridge first would.
func (p *wienerPath) leaf(k int, s stretch) [3]Point {
	sd, rise := p.spread(s), s.last-s.first
	travel := math.Sqrt(rise*rise + 2*sd*sd*p.streamOf(k, s.number).Exponential())
	bottom := Point{s.end, s.last}
	if fall := (travel - rise) / 2; travel > 0 {
		bottom = Point{min(s.start+(s.end-s.start)*(fall/travel), s.end), s.first - fall}
	}
	return [3]Point{{s.start, s.first}, bottom, {s.end, s.last}}
}

// search returns the first age in [from, to] at which epoch k, which overlaps
// that range, is at or below level. It goes depth first, and only into
// stretches that may hold such an age.
func (p *wienerPath) search(k int, level, from, to float64) float64 {
	// Kept in a stretch, these would leave the registers, at twice the cost.
	whole := &p.known[k]
	number, start, end, first, last := whole.number, whole.start, whole.end, whole.first, whole.last
	sd, waiting := p.spread(*whole), 0
	for {
		// A bridge with both ends on one side meets the level with chance exp(−2·clearance/sd²).
		clearance := (first - level) * (last - level)
		switch inDoubt := clearance <= certain/2*sd*sd; {
		case inDoubt && number < firstLeaf:
			middle, value := midpoint(start, end), p.midValue(k, number, first, last, sd)
			number, sd = 2*number, sd*halfSpread
			if from >= middle {
				number, start, first = number+1, middle, value
				continue
			}
			if to >= middle {
				half := &p.later[waiting]
				half.number, half.end, half.last, half.sd = number+1, end, last, sd
				waiting++
			}
			end, last = middle, value
			continue
		case inDoubt:
			leaf := p.leaf(k, stretch{number, start, end, first, last})
			if age := Table(leaf[:]).Crossing(level, max(start, from), min(end, to)); age <= end {
				return age
			}
		case first <= level:
			return max(start, from)
		}
		if waiting == 0 {
			return math.Inf(1)
		}
		waiting--
		half := &p.later[waiting]
		number, start, end, first, last, sd = half.number, end, half.end, last, half.last, half.sd
	}
}
