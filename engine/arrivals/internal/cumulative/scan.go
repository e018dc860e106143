package cumulative

import "math"

// Tolerances, as shares of the count so far or of one shock, whichever is more.
const (
	// cellError is tight because it adds up over the cells.
	cellError = 1e-10
	// bendError is how far the count may stray from the line between two knots.
	bendError = 4e-7
)

// A scan integrates from left to right by adaptive Simpson's rule, and keeps
// only the knots that it needs.
type scan struct {
	intensity func(float64) float64
	room      int // for knots
	knots     []knot

	last knot    // how far the scan has come
	rate float64 // the intensity there

	anchor   knot    // the last knot kept
	low, top float64 // the slopes from anchor that pass near every point since
}

func newScan(intensity func(float64) float64, start knot, room int) *scan {
	return &scan{
		intensity: intensity, room: room,
		last: start, rate: intensity(start.age),
		anchor: start, top: math.Inf(1),
	}
}

// advance integrates up to age.
func (s *scan) advance(age float64) {
	if age > s.last.age {
		s.refine(age, s.intensity((s.last.age+age)/2), s.intensity(age))
	}
}

// refine integrates up to end, given the intensity halfway there and at end.
func (s *scan) refine(end, atMid, atEnd float64) {
	start, atStart := s.last.age, s.rate
	width, mid := end-start, (start+end)/2
	atLeft, atRight := s.intensity((start+mid)/2), s.intensity((mid+end)/2)
	whole := width / 6 * (atStart + 4*atMid + atEnd)
	left := width / 12 * (atStart + 4*atLeft + atMid)
	right := width / 12 * (atMid + 4*atRight + atEnd)

	scale := max(s.last.count, 1)
	rough := math.Abs(left+right-whole) > cellError*scale || math.Abs(left-right) > 2*bendError*scale
	if rough && width > 0x1p-48*end {
		s.refine(mid, atLeft, atMid)
		s.refine(end, atRight, atEnd)
		return
	}
	s.add(knot{end, s.last.count + left + right}, bendError*scale)
	s.rate = atEnd
}

// add moves on to next. It keeps the knot before if a line from the anchor to
// next would miss a point in between, or would put shocks where there are none.
func (s *scan) add(next knot, slack float64) {
	slope := (next.count - s.anchor.count) / (next.age - s.anchor.age)
	wasFlat, isFlat := s.last.count == s.anchor.count, next.count == s.last.count
	if s.last != s.anchor && (slope < s.low || slope > s.top || wasFlat != isFlat) {
		if len(s.knots) >= s.room {
			panic(errTooQuick)
		}
		s.knots = append(s.knots, s.last)
		s.anchor, s.low, s.top = s.last, 0, math.Inf(1)
	}
	rise, run := next.count-s.anchor.count, next.age-s.anchor.age
	s.low, s.top = max(s.low, (rise-slack)/run), min(s.top, (rise+slack)/run)
	s.last = next
}
