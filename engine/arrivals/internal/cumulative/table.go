// Package cumulative integrates an intensity of shocks over age, and inverts
// the integral: the expected count of shocks.
//
// Nothing is known of the unit of time, so ages are cut into spans that grow in
// proportion. A span is integrated when it is first needed. Its knots depend only
// on the spans before it, so every reader sees one table whoever asks first.
package cumulative

import (
	"errors"
	"math"
	"slices"
	"sync"
)

const (
	firstAge = 0x1p-100 // younger ages are extrapolated
	fineAge  = 0x1p-30  // younger ages are scanned coarsely: no unit of time is so large
	lastAge  = 0x1p70   // no shock comes later
	growth   = 1.125    // the end of a span over its start

	// baseCells gives a first scan of 4·256 points in an eighth of the age. The
	// second scan, half as fine again, has a point in each 1/12,000 of the age.
	baseCells = 256
	maxCells  = 1 << 20
	maxKnots  = 1 << 20

	// agreement is how close, as a share of the count, two scans of a span must come.
	agreement = 1e-6
	// quietSpans is how many spans without shocks show that fine detail is over.
	quietSpans = 12
)

var errTooQuick = errors.New("the intensity varies too quickly to integrate; average it over its shortest cycles, or make it constant past the ages that units reach")

// A knot says that count shocks are expected by age. Between knots the count is linear.
type knot struct{ age, count float64 }

// A Table is the integral of one intensity. It is safe for concurrent use.
type Table struct {
	intensity func(float64) float64
	peaks     []float64 // ascending

	mu    sync.Mutex
	knots []knot // only ever appended to, so readers may keep a prefix
	cells int    // what the last span needed
	quiet int    // spans in a row that added next to nothing
}

// New returns the table for an intensity, whose values must be finite and 0 or
// more. Scans look at each of the ages in peaks.
func New(intensity func(float64) float64, peaks []float64) *Table {
	return &Table{intensity: intensity, peaks: slices.Sorted(slices.Values(peaks))}
}

// reach returns the knots up to count at least, or else all that there are.
func (t *Table) reach(count float64) []knot {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.knots == nil {
		t.knots = []knot{{0, 0}, {firstAge, t.head()}}
	}
	for !covers(t.knots, count) {
		t.addSpan()
	}
	return t.knots
}

func covers(knots []knot, count float64) bool {
	last := knots[len(knots)-1]
	return last.count > count || last.age >= lastAge
}

// head is the count at firstAge, taking the intensity for a power of age until then.
func (t *Table) head() float64 {
	rate := t.intensity(firstAge)
	if rate == 0 {
		return 0
	}
	power := 1 + math.Log2(t.intensity(2*firstAge)/rate)
	if power < 1e-9 {
		panic(errors.New("the intensity grows like 1/t or faster towards age 0, which means endless shocks at once"))
	}
	return rate * firstAge / power
}

// addSpan scans the next span ever more finely until two scans agree. The next
// span starts as fine, so a train of narrow peaks, once seen, is not lost.
func (t *Table) addSpan() {
	start := t.knots[len(t.knots)-1]
	cells := max(t.cells, baseCells)
	if start.age < fineAge {
		cells = 2
	}
	coarse := t.scan(start, cells)
	for {
		finer := cells*3/2 + 1
		fine := t.scan(start, finer)
		negligible := agreement * max(fine.last.count, 1)
		if math.Abs(fine.last.count-coarse.last.count) <= negligible {
			t.knots = append(append(t.knots, fine.knots...), fine.last)
			t.notePace(cells, fine.last.count-start.count <= negligible)
			return
		}
		if finer > maxCells {
			panic(errTooQuick)
		}
		coarse, cells = fine, finer
	}
}

func (t *Table) notePace(cells int, quiet bool) {
	t.cells = cells
	t.quiet++
	if !quiet {
		t.quiet = 0
	}
	if t.quiet > quietSpans {
		t.cells = baseCells
	}
}

// scan integrates the span after start in equal cells, cut again at the peaks.
func (t *Table) scan(start knot, cells int) *scan {
	s := newScan(t.intensity, start, maxKnots-len(t.knots))
	next, _ := slices.BinarySearch(t.peaks, start.age)
	for k := 1; k <= cells; k++ {
		end := start.age * (1 + (growth-1)*float64(k)/float64(cells))
		for ; next < len(t.peaks) && t.peaks[next] < end; next++ {
			s.advance(t.peaks[next])
		}
		s.advance(end)
	}
	return s
}

// A Reader looks up a Table for one goroutine, with no lock once it has seen enough.
type Reader struct {
	table *Table
	knots []knot
}

// NewReader returns a Reader of t.
func (t *Table) NewReader() *Reader { return &Reader{table: t} }

// AgeAt returns the age by which count shocks are expected, or +Inf if the
// intensity dies out first. It panics with an error if it cannot integrate.
func (r *Reader) AgeAt(count float64) float64 {
	if r.knots == nil || !covers(r.knots, count) {
		r.knots = r.table.reach(count)
	}
	lo, hi := 0, len(r.knots)-1
	if r.knots[hi].count <= count {
		return math.Inf(1)
	}
	for hi-lo > 1 {
		if mid := (lo + hi) / 2; r.knots[mid].count <= count {
			lo = mid
		} else {
			hi = mid
		}
	}
	a, b := r.knots[lo], r.knots[hi]
	return a.age + (b.age-a.age)*((count-a.count)/(b.count-a.count))
}
