package strength

import (
	"fmt"
	"math"

	"dmgsh/engine/internal/splitmix"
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
	leafDepth = 22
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

func (s stretch) middle() float64 { return s.start + (s.end-s.start)/2 }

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
}

// reset starts the path of a new unit.
func (e *epochs) reset(r *rng.Stream) { e.key, e.known = r.Uint64(), e.known[:0] }

// streamOf returns the draws that belong to stretch number of epoch k. Those of
// number 0 give the change over the whole epoch.
func (e *epochs) streamOf(k int, number uint64) *rng.Stream {
	e.stream.Seed(e.key + (uint64(k)<<(leafDepth+1)+number)*splitmix.Step)
	return &e.stream
}

// epoch returns epoch k, from 0.
func (e *epochs) epoch(k int) stretch {
	for n := len(e.known); n <= k; n++ {
		next := stretch{number: 1, end: min(e.life*firstEpoch, lastAge), first: 1}
		if n > 0 {
			before := e.known[n-1]
			next.start, next.end, next.first = before.end, 2*before.end, before.last
		}
		next.last = next.first + e.change(e.streamOf(n, 0), next.end-next.start)
		e.known = append(e.known, next)
	}
	return e.known[k]
}

// find returns the number of the epoch that holds age t, or of the last.
func (e *epochs) find(t float64) int {
	k := 0
	for e.epoch(k).end <= min(t, lastAge) {
		k++
	}
	return k
}

// firstCrossing asks search about each epoch that overlaps [from, to] until it
// gets an age.
func (e *epochs) firstCrossing(from, to float64, search func(k int, whole stretch) float64) float64 {
	for k := e.find(from); ; k++ {
		whole := e.epoch(k)
		if age := search(k, whole); !math.IsInf(age, 1) || whole.end > min(to, lastAge) {
			return age
		}
	}
}
