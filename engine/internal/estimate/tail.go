package estimate

import (
	"math"
	"slices"
)

const (
	// piecesPerBlock gives a run at least 1024 pieces, as it has at least 64 blocks.
	piecesPerBlock = 16
	maxPieces      = 2048
)

// pieces holds the sums of several variables over stretches of consecutive
// observations. Sums keep the skew and the tail of what they add up, so the
// pieces show both for any linear combination, at no cost for each observation.
type pieces struct {
	// rows has, for each piece, its number of observations and then a sum for each variable.
	rows  []float64
	width int
	// full is the number of observations at which a piece takes no more.
	full float64
}

// set cuts equally long columns into pieces.
func (p *pieces) set(columns [][]float64) {
	n := len(columns[0])
	count := min(n, piecesPerBlock)
	p.rows, p.width = p.rows[:0], 1+len(columns)
	for k := range count {
		lo, hi := k*n/count, (k+1)*n/count
		p.rows = append(p.rows, float64(hi-lo))
		for _, column := range columns {
			p.rows = append(p.rows, total(column[lo:hi]))
		}
	}
}

func (p *pieces) merge(o *pieces) {
	p.width = o.width
	for row := range slices.Chunk(o.rows, o.width) {
		p.add(row)
	}
	if len(p.rows) <= maxPieces*p.width {
		return
	}
	rows, n := p.rows, 0.0
	for row := range slices.Chunk(rows, p.width) {
		n += row[0]
	}
	p.rows, p.full = rows[:0], 1.5*n/maxPieces
	for row := range slices.Chunk(rows, p.width) {
		p.add(row)
	}
}

func (p *pieces) add(row []float64) {
	last := len(p.rows) - p.width
	if last < 0 || p.rows[last] >= p.full {
		p.rows = append(p.rows, row...)
		return
	}
	for i, x := range row {
		p.rows[last+i] += x
	}
}

// A tail describes the error of a mean: that of a linear combination of variables.
type tail struct {
	n float64
	// skew is that of the mean. It is 1/√k where k like observations make up
	// the whole error, and negative if they lie below the rest.
	skew float64
	// deviations are those of the pieces, positive on the long side. Their squares sum to 1.
	deviations []float64
}

// tail returns the shape of the error of a linear combination's mean.
func (m *moments) tail(terms ...term) tail {
	t, p := tail{n: m.n}, &m.pieces
	deviations := make([]float64, 0, len(p.rows)/p.width)
	var squares, rounding float64
	for row := range slices.Chunk(p.rows, p.width) {
		var d, size float64
		for _, a := range terms {
			d += a.weight * (row[1+a.variable] - row[0]*m.mean[a.variable])
			size += math.Abs(a.weight * row[1+a.variable])
		}
		deviations = append(deviations, d)
		squares, rounding = squares+d*d, rounding+size*size*1e-22
	}
	if !(squares > rounding) {
		return t
	}
	scale := 1 / math.Sqrt(squares)
	for _, d := range deviations {
		d *= scale
		t.skew += d * d * d
	}
	scale = math.Copysign(scale, t.skew)
	for i := range deviations {
		deviations[i] *= scale
	}
	t.deviations = deviations
	return t
}

// largest returns the greatest deviation on the long side, in standard errors.
func (t tail) largest() float64 {
	if t.deviations == nil {
		return 0
	}
	return slices.Max(t.deviations)
}

// slightSkew costs a normal interval under half a point of its coverage.
const slightSkew = 0.12

// skewReach is how many standard errors an interval gains for each unit of skew.
const skewReach = 6

// reach returns how many standard errors a 95% interval runs below and above the mean.
//
// A run that met too little of a long tail has too low a mean, error and skew
// all at once. So the long side gains four times Johnson's (1978) correction,
// as calibrated on lognormal and Pareto tails, and the short side stays.
func (t tail) reach() (below, above float64) {
	half := studentT(t.n)
	return half + skewReach*max(-t.skew-slightSkew, 0), half + skewReach*max(t.skew-slightSkew, 0)
}

// A tail that falls as a power below 2 has no variance. Costs are given more
// room, as the few failures that bear them make a light tail look slower.
const lengthIndex, costIndex = 1.8, 1.5

// heavy reports whether the tail falls so slowly that the run may not have seen
// the part that matters. It is drawn from among so many of the observations.
func (t tail) heavy(among, index float64) bool {
	skew := math.Abs(t.skew) - 4/math.Sqrt(t.n) // a light tail explains this much
	if skew <= slightSkew {
		return false
	}
	if skew > 0.5 {
		return true
	}
	// Hill's estimate, from so few of the largest that they are all in the tail.
	k := min(max(int(among/8), int(0.5/(skew*skew)), 5), 50, len(t.deviations)/8)
	sorted := slices.Sorted(slices.Values(t.deviations))
	largest, logs := sorted[len(sorted)-1-k:], 0.0
	for _, d := range largest {
		logs += math.Log(d / largest[0])
	}
	return largest[0] <= 0 || float64(k)/logs < index
}
