package damage

import (
	"sync"

	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
)

// Indexed returns independent damages in which shock i (from 1) has the
// distribution at(i). The process calls at once for each index that a unit
// reaches, in order and never concurrently.
func Indexed(at func(i int) dist.Dist) Process { return &indexed{at: at} }

type indexed struct {
	at    func(i int) dist.Dist
	mu    sync.Mutex
	dists []dist.Dist
}

func (*indexed) Validate() error { return nil }

func (p *indexed) NewSampler() Sampler {
	var known []dist.Dist // a view that needs no lock
	return Func(func(r *rng.Stream, i int, _, _ float64) float64 {
		if i > len(known) {
			known = p.upTo(i)
		}
		return max(known[i-1].Sample(r), 0)
	})
}

func (p *indexed) upTo(i int) []dist.Dist {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.dists) < i {
		d := p.at(len(p.dists) + 1)
		if err := dist.ValidateNonNegative(d); err != nil {
			panic(err)
		}
		p.dists = append(p.dists, d)
	}
	return p.dists
}
