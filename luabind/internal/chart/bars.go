package chart

import (
	"math"
	"slices"
)

// A box is one bar, from its corner of least x and y to the opposite one.
type box struct{ low, high point }

func (b box) outline() []point {
	return []point{b.low, {b.high.x, b.low.y}, b.high, {b.low.x, b.high.y}}
}

// A note is the text that follows a sideways bar.
type note struct {
	at   point
	text string
}

// A barLayout shares the room around each x among the series of bars.
type barLayout struct {
	series int
	// pitch is the least distance between two values of x.
	pitch float64
}

func (f Figure) barLayout() barLayout {
	layout := barLayout{pitch: math.Inf(1)}
	var xs []float64
	for _, s := range f.Series {
		if s.Style == Bars {
			layout.series++
			xs = append(xs, s.X...)
		}
	}
	xs = slices.DeleteFunc(xs, func(x float64) bool { return !finite(x) })
	slices.Sort(xs)
	xs = slices.Compact(xs)
	for k := 1; k < len(xs); k++ {
		layout.pitch = min(layout.pitch, xs[k]-xs[k-1])
	}
	if !finite(layout.pitch) || f.X.Names != nil {
		layout.pitch = 1
	}
	return layout
}

// place returns how far the bars of one series stand from their x, and half their width.
func (l barLayout) place(turn int) (shift, half float64) {
	if l.series == 1 {
		return 0, 0.35 * l.pitch
	}
	width := l.pitch / float64(l.series+1)
	return (float64(turn) - float64(l.series-1)/2) * width, width / 2
}

// sideways reports whether the figure lies on its side, to give each name a line.
func (f Figure) sideways() bool { return f.X.Names != nil && f.barLayout().series > 0 }

// addBars adds the series of bars that has the given turn among them.
func (sc *scene) addBars(t *trace, s Series, turn int) {
	shift, half := sc.bars.place(turn)
	within := func(at float64) float64 { return min(max(at, 0), 1) }
	edge := func(x float64) float64 { return within(sc.x.at(min(max(x, -math.MaxFloat64), math.MaxFloat64))) }
	foot := within(sc.y.at(0))
	for i, x := range s.X {
		top := point{sc.x.at(x + shift), sc.y.at(s.Y[i])}
		if top.gap() || !inUnit(top.x) {
			continue
		}
		end := max(foot, within(top.y))
		t.boxes = append(t.boxes, box{
			point{edge(x + shift - half), min(foot, within(top.y))},
			point{edge(x + shift + half), end},
		})
		if s.Low != nil && s.Low[i] != s.High[i] {
			for _, line := range clipLine([]point{{top.x, sc.y.at(s.Low[i])}, {top.x, sc.y.at(s.High[i])}}) {
				t.errorBars = append(t.errorBars, line)
				end = max(end, line[len(line)-1].y)
			}
		}
		if s.Notes != nil {
			const longest = 30
			t.notes = append(t.notes, note{point{top.x, end}, shorten(clean(s.Notes[i]), longest, columns)})
		}
	}
}

// turnSideways makes x run down from the top, and y to the right.
func (sc *scene) turnSideways() {
	sc.sideways, sc.x, sc.y = true, sc.y, sc.x
	sc.y.downward = true
	turned := func(p point) point { return point{p.y, 1 - p.x} }
	for k := range sc.traces {
		t := &sc.traces[k]
		for _, points := range slices.Concat(t.lines, t.bands, t.errorBars, [][]point{t.markers}) {
			for i, p := range points {
				points[i] = turned(p)
			}
		}
		for i, b := range t.boxes {
			t.boxes[i] = box{turned(point{b.high.x, b.low.y}), turned(point{b.low.x, b.high.y})}
		}
		for i, n := range t.notes {
			t.notes[i].at = turned(n.at)
		}
		switch t.style {
		case Horizontal:
			t.style = Vertical
		case Vertical:
			t.style = Horizontal
		}
	}
}

// sidewaysRows gives each sideways bar a row, with an empty one between names and at each end.
func (sc *scene) sidewaysRows() int { return len(sc.y.names)*(sc.bars.series+1) + 1 }

func (sc *scene) notes() (all []note) {
	for _, t := range sc.traces {
		all = append(all, t.notes...)
	}
	return all
}
