package chart

import (
	"context"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"dmgsh/internal/lists"
)

// A point is a position in the unit square that the axes span.
type point struct{ x, y float64 }

func (p point) gap() bool { return math.IsNaN(p.x) || math.IsNaN(p.y) }

func (p point) inside() bool { return inUnit(p.x) && inUnit(p.y) }

func (p point) toward(q point, share float64) point {
	return point{p.x + share*(q.x-p.x), p.y + share*(q.y-p.y)}
}

// runs yields the bounds of each unbroken run of indices below n that pass keep.
func runs(n int, keep func(i int) bool) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		from := 0
		for i := 0; i <= n; i++ {
			if i < n && keep(i) {
				continue
			}
			if i > from && !yield(from, i) {
				return
			}
			from = i + 1
		}
	}
}

// unitSquare is a hair too large, so that a line along an edge is kept.
var unitSquare = draw.Canvas{Rectangle: vg.Rectangle{
	Min: vg.Point{X: -slack, Y: -slack}, Max: vg.Point{X: 1 + slack, Y: 1 + slack},
}}

// clipLine returns the parts of a line that lie inside the axes.
func clipLine(line []point) [][]point {
	switch {
	case len(line) < 2 || slices.ContainsFunc(line, point.gap):
		return nil
	case !slices.ContainsFunc(line, func(p point) bool { return !p.inside() }):
		return [][]point{line}
	}
	var parts [][]point
	for _, part := range unitSquare.ClipLinesXY(toVG(line)) {
		parts = append(parts, fromVG(part))
	}
	return parts
}

func clipArea(outline []point) []point { return fromVG(unitSquare.ClipPolygonXY(toVG(outline))) }

func toVG(points []point) []vg.Point {
	return lists.Map(points, func(p point) vg.Point { return vg.Point{X: vg.Length(p.x), Y: vg.Length(p.y)} })
}

func fromVG(points []vg.Point) []point {
	return lists.Map(points, func(p vg.Point) point { return point{float64(p.X), float64(p.Y)} })
}

// fineness is how many columns across the axes the eye is taken to resolve.
const fineness = 1000

// envelope keeps, of each run of points in one column, the first, the lowest,
// the highest and the last. The line looks the same and no spike is lost.
func envelope(line []point) []point {
	var kept []point
	for first := 0; first < len(line); {
		column := math.Floor(line[first].x * fineness)
		last, low, high := first, first, first
		for last+1 < len(line) && math.Floor(line[last+1].x*fineness) == column {
			last++
			if line[last].y < line[low].y {
				low = last
			}
			if line[last].y > line[high].y {
				high = last
			}
		}
		for _, i := range slices.Compact([]int{first, min(low, high), max(low, high), last}) {
			kept = append(kept, line[i])
		}
		first = last + 1
	}
	return kept
}

// A coverage records which cells of a square grid have ink.
type coverage struct {
	side  int
	inked []bool
}

func newCoverage(side int) coverage { return coverage{side, make([]bool, side*side)} }

// firstInCell reports whether p is the first in its cell.
func (c coverage) firstInCell(p point) bool {
	k := cell(p.y, c.side)*c.side + cell(p.x, c.side)
	fresh := !c.inked[k]
	c.inked[k] = true
	return fresh
}

// cell returns which of n equal cells of the unit interval holds a position, or is nearest.
func cell(at float64, n int) int { return min(max(int(at*float64(n)), 0), n-1) }

// along yields points from a to b, at least one in each of n columns and rows.
func along(a, b point, n int) iter.Seq[point] {
	return func(yield func(point) bool) {
		steps := int(max(math.Abs(b.x-a.x), math.Abs(b.y-a.y))*float64(n)) + 1
		stride := 1 / float64(steps)
		for k := range steps + 1 {
			if !yield(a.toward(b, float64(k)*stride)) {
				return
			}
		}
	}
}

// manyPoints is the number of points in a series past which hidden ones are dropped.
const manyPoints = 5 * fineness

// thinLines drops, from many segments, those that add no ink. It stops
// short if ctx ends.
func thinLines(ctx context.Context, lines [][]point) [][]point {
	total := 0
	for _, line := range lines {
		total += len(line)
	}
	if total <= manyPoints {
		return lines
	}
	var kept [][]point
	cover := newCoverage(fineness / 3)
	for _, line := range lines {
		addsInk := func(i int) (fresh bool) {
			if ctx.Err() != nil {
				return false
			}
			for p := range along(line[i], line[i+1], cover.side) {
				fresh = cover.firstInCell(p) || fresh
			}
			return fresh
		}
		for from, to := range runs(len(line)-1, addsInk) {
			kept = append(kept, line[from:to+1])
		}
	}
	return kept
}

// thinMarkers drops the markers outside the axes and, from many, those that others hide.
func thinMarkers(markers []point) []point {
	markers = slices.DeleteFunc(slices.Clone(markers), func(p point) bool { return !p.inside() })
	if len(markers) <= manyPoints {
		return markers
	}
	cover := newCoverage(fineness / 6)
	return slices.DeleteFunc(markers, func(p point) bool { return !cover.firstInCell(p) })
}
