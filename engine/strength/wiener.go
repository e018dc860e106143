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

// certain is −log of the chance of a crossing that is too small to look for, 1.5e-8.
const certain = 18

// wienerPath is the path of the current unit. Within a stretch it is a Brownian bridge.
type wienerPath struct {
	epochs
	initial, sigma float64
}

func (p *wienerPath) Next(r *rng.Stream) Curve {
	p.reset(r)
	return p
}

func (p *wienerPath) At(t float64) float64 {
	k := p.find(t)
	s := p.epoch(k)
	for sd := p.spread(s); !s.isLeaf(); sd *= math.Sqrt2 / 2 {
		if value := p.midValue(k, s, sd); t < s.middle() {
			s = s.early(value)
		} else {
			s = s.late(value)
		}
	}
	leaf := p.leaf(k, s)
	return p.initial * max(Table(leaf[:]).At(t), 0)
}

func (p *wienerPath) Crossing(level, from, to float64) float64 {
	q := wienerSearch{path: p, level: level / p.initial, from: from, to: to}
	return p.firstCrossing(from, to, func(k int, whole stretch) float64 {
		q.epoch = k
		return q.search(whole, p.spread(whole))
	})
}

// spread is the standard deviation of the change over a stretch as long as s.
func (p *wienerPath) spread(s stretch) float64 { return p.sigma * math.Sqrt(s.end-s.start) }

// midValue draws the middle of s, whose spread is sd.
func (p *wienerPath) midValue(k int, s stretch, sd float64) float64 {
	return (s.first + s.last + sd*p.streamOf(k, s.number).Normal()) / 2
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

// A wienerSearch looks in one epoch for the first age in [from, to] at or below level.
type wienerSearch struct {
	path            *wienerPath
	epoch           int
	level, from, to float64
}

// search looks in s, which overlaps [from, to] and has the spread sd.
func (q *wienerSearch) search(s stretch, sd float64) float64 {
	for {
		// A bridge with both ends on one side meets the level with chance exp(−2·clearance/sd²).
		if clearance := (s.first - q.level) * (s.last - q.level); clearance > certain/2*sd*sd {
			if s.first > q.level {
				return math.Inf(1)
			}
			return max(s.start, q.from)
		}
		if s.isLeaf() {
			leaf := q.path.leaf(q.epoch, s)
			return Table(leaf[:]).Crossing(q.level, max(s.start, q.from), min(s.end, q.to))
		}
		middle, value := s.middle(), q.path.midValue(q.epoch, s, sd)
		sd *= math.Sqrt2 / 2
		if q.to < middle {
			s = s.early(value)
			continue
		}
		if q.from < middle {
			if age := q.search(s.early(value), sd); age <= middle {
				return age
			}
		}
		s = s.late(value)
	}
}
