package strength

import (
	"fmt"
	"math"

	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/rng"
)

// A random path is never stored. Age is cut into epochs, each as long as all
// before it, and an epoch is halved again and again, down to leaves. The value
// in the middle of a stretch is drawn given its two ends, from a stream keyed by
// the stretch. So a question pays only for the detail that settles it, and
// finds the same path whatever was asked before.
const (
	// firstLeaf numbers the first leaf of an epoch. The epoch itself is stretch
	// 1, and the halves of stretch n are 2n and 2n + 1.
	firstLeaf = 1 << leafDepth
	leafDepth = 20
	// firstEpoch is the length of the first epoch, in typical lives.
	firstEpoch = 1.0 / 16
	// lastAge is where paths end, well short of overflow.
	lastAge = 1e150
)

// inRange rejects a pace of wear at which the arithmetic of a path would overflow.
func inRange(name string, pace float64) error {
	if pace != 0 && (pace < 1e-50 || pace > 1e50) {
		return fmt.Errorf("%s must lie between 1e-50 and 1e50, got %g; use other units", name, pace)
	}
	return nil
}

// A stretch is a piece of a path of which only the ends are known.
type stretch struct {
	number      uint64
	start, end  float64 // ages
	first, last float64 // the path's values at them
}

func (s stretch) isLeaf() bool { return s.number >= firstLeaf }

func (s stretch) middle() float64 { return midpoint(s.start, s.end) }

func midpoint(start, end float64) float64 { return (start + end) / 2 }

// early is the first half of s, given the value in the middle.
func (s stretch) early(value float64) stretch {
	return stretch{2 * s.number, s.start, s.middle(), s.first, value}
}

// late is the second half of s, given the value in the middle.
func (s stretch) late(value float64) stretch {
	return stretch{2*s.number + 1, s.middle(), s.end, value, s.last}
}

// epochs is the coarsest outline of one unit's path, drawn as far as needed.
// Values are shares of the initial strength, which keeps any units in range.
type epochs struct {
	life   float64 // roughly how long an unshocked unit lasts
	change func(r *rng.Stream, duration float64) float64

	key    uint64
	known  []stretch
	stream rng.Stream
	// tilted is the unit's stream if that is tilted. It gives the change over each
	// epoch, as only those are drawn once for all.
	tilted *rng.Stream
}

// reset starts the path of a new unit.
func (e *epochs) reset(r *rng.Stream) {
	e.key, e.known = r.Uint64(), e.known[:0]
	e.tilted = nil
	if r.Tilt() != nil {
		e.tilted = r
	}
	e.extend()
}

// streamOf returns the draws that belong to stretch number of epoch k. Those of
// number 0 give the change over the whole epoch.
func (e *epochs) streamOf(k int, number uint64) *rng.Stream {
	e.stream.Seed(e.key + (uint64(k)<<(leafDepth+1)+number)*splitmix.Step)
	return &e.stream
}

// extend draws one more epoch.
func (e *epochs) extend() {
	k := len(e.known)
	next := stretch{number: 1, end: min(e.life*firstEpoch, lastAge), first: 1}
	if k > 0 {
		before := e.known[k-1]
		next.start, next.end, next.first = before.end, 2*before.end, before.last
	}
	r := e.streamOf(k, 0)
	if e.tilted != nil {
		r = e.tilted
		// The path has the same law for any epochs, and a tilt does most where they end at the ages that count.
		const mostEven = 64
		if span := r.Tilt().Span; span < min(e.life, lastAge) && k < mostEven {
			next.end = next.start + span
		}
	}
	next.last = next.first + e.change(r, next.end-next.start)
	e.known = append(e.known, next)
}

// endsBy reports whether epoch k ends by age t, and if so makes the next one known.
func (e *epochs) endsBy(k int, t float64) bool {
	if end := e.known[k].end; end > t || end >= lastAge {
		return false
	}
	if k+1 == len(e.known) {
		e.extend()
	}
	return true
}

// find returns the number of the epoch that holds age t, or of the last.
func (e *epochs) find(t float64) int {
	k := len(e.known) - 1
	for k > 0 && e.known[k].start > t {
		k--
	}
	for e.endsBy(k, t) {
		k++
	}
	return k
}

// firstCrossing asks search about each epoch that overlaps [from, to] until it
// gets an age.
func (e *epochs) firstCrossing(from, to float64, search func(k int) float64) float64 {
	for k := e.find(from); ; k++ {
		if age := search(k); !math.IsInf(age, 1) || !e.endsBy(k, to) {
			return age
		}
	}
}
