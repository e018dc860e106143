package chart

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// A scene is a figure brought to the unit square, clipped and thinned: all
// that the picture and the text have in common.
type scene struct {
	title    string
	x, y     scale
	traces   []trace
	heat     *heatMap
	bars     barLayout
	sideways bool
	warnings []string
}

// A trace is what there is to draw of one series.
type trace struct {
	look
	label     string
	style     Style
	faint     bool
	lines     [][]point
	bands     [][]point // outlines of areas
	errorBars [][]point
	boxes     []box
	notes     []note
	markers   []point
}

func newScene(ctx context.Context, f Figure) (*scene, error) {
	if err := f.validate(); err != nil {
		return nil, err
	}
	sc := &scene{title: clean(f.Title), bars: f.barLayout()}
	if err := sc.fitAxes(f); err != nil {
		return nil, err
	}
	var looks lookCounter
	barSeries := 0
	for k, s := range f.Series {
		t := sc.trace(ctx, s, looks.next(s))
		if s.Style == Bars {
			sc.addBars(&t, s, take(&barSeries))
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if len(t.lines)+len(t.markers)+len(t.bands)+len(t.boxes) == 0 {
			sc.warnings = append(sc.warnings, s.name(k)+" has no point to show")
		}
		sc.traces = append(sc.traces, t)
	}
	if f.sideways() {
		sc.turnSideways()
	}
	return sc, nil
}

func (sc *scene) fitAxes(f Figure) (err error) {
	x, y := f.extents()
	xEnds, yEnds := tight, rounded
	if slices.ContainsFunc(f.Series, func(s Series) bool { return s.Style == Points || s.Style == LinePoints }) {
		xEnds = padded
	}
	if sc.bars.series > 0 && !x.empty() && !y.empty() {
		x.lo, x.hi = max(x.lo-sc.bars.pitch/2, -math.MaxFloat64), min(x.hi+sc.bars.pitch/2, math.MaxFloat64)
		if f.Y.Log {
			y.add(y.lo / 2) // or the least would have no length
		} else {
			y.add(0)
		}
	}
	if f.Heat != nil {
		xEnds, yEnds = tight, tight
		x.addCells(f.Heat.X, f.X.Log)
		y.addCells(f.Heat.Y, f.Y.Log)
	}
	if x.empty() || y.empty() {
		return errors.New("nothing to plot: no point has a finite x and y")
	}
	sc.x, err = newScale(f.X, x, xEnds)
	if err != nil {
		return fmt.Errorf("x axis: %w", err)
	}
	sc.y, err = newScale(f.Y, y, yEnds)
	if err != nil {
		return fmt.Errorf("y axis: %w", err)
	}
	if f.Heat != nil {
		sc.heat, err = newHeatMap(f.Heat, sc.x, sc.y)
	}
	return err
}

// extents returns the ranges of the series. That of y covers only the points
// within the limits of x, if there are any such.
func (f Figure) extents() (x, y extent) {
	x, y = newExtent(), newExtent()
	hidden := newExtent()
	for _, s := range f.Series {
		switch s.Style {
		case Horizontal:
			y.add(s.Y...)
			continue
		case Vertical:
			x.add(s.X...)
			continue
		}
		for i := range s.X {
			if !finite(s.X[i]) || !finite(s.Y[i]) {
				continue
			}
			x.add(s.X[i])
			into := &y
			if f.X.Min != nil && s.X[i] < *f.X.Min || f.X.Max != nil && s.X[i] > *f.X.Max {
				into = &hidden
			}
			into.add(s.Y[i])
			if s.Low != nil && (s.Low[i] > 0 || !f.Y.Log) {
				into.add(s.Low[i], s.High[i])
			}
		}
	}
	if y.empty() {
		y = hidden
	}
	return x, y
}

func (sc *scene) trace(ctx context.Context, s Series, l look) trace {
	t := trace{look: l, label: clean(s.Label), style: s.Style, faint: s.Faint}
	if s.Style == Bars {
		return t
	}
	if s.Style.isRule() {
		t.lines = thinLines(ctx, sc.rules(s))
		return t
	}
	centre := sc.place(s.X, s.Y)
	var markers []point
	if s.Style.hasMarkers() {
		markers = centre
	}
	if s.Style.hasLine() {
		var lines [][]point
		for from, to := range runs(len(centre), func(i int) bool { return !centre[i].gap() }) {
			piece := withCorners(centre[from:to], s.Style)
			if len(piece) == 1 && !s.Style.hasMarkers() {
				markers = append(markers, piece[0]) // a line through one point would not show
			}
			lines = append(lines, clipLine(envelope(piece))...)
		}
		t.lines = thinLines(ctx, lines)
	}
	t.markers = thinMarkers(markers)
	if s.Low != nil {
		t.addBounds(ctx, sc.place(s.X, s.Low), sc.place(s.X, s.High))
	}
	return t
}

func (sc *scene) rules(s Series) (lines [][]point) {
	if s.Style == Horizontal {
		for _, y := range s.Y {
			lines = append(lines, clipLine([]point{{0, sc.y.at(y)}, {1, sc.y.at(y)}})...)
		}
		return lines
	}
	for _, x := range s.X {
		lines = append(lines, clipLine([]point{{sc.x.at(x), 0}, {sc.x.at(x), 1}})...)
	}
	return lines
}

func (sc *scene) place(xs, ys []float64) []point {
	points := make([]point, len(xs))
	for i := range xs {
		points[i] = point{sc.x.at(xs[i]), sc.y.at(ys[i])}
	}
	return points
}

// addBounds adds a band between low and high, or bars where there is no line to follow.
func (t *trace) addBounds(ctx context.Context, low, high []point) {
	var bars [][]point
	for from, to := range runs(len(low), func(i int) bool { return !low[i].gap() && !high[i].gap() }) {
		if !t.style.hasLine() || math.Abs(low[to-1].x-low[from].x) < 1.0/fineness {
			for i := from; i < to; i++ {
				bars = append(bars, clipLine([]point{low[i], high[i]})...)
			}
			continue
		}
		upper := envelope(withCorners(high[from:to], t.style))
		slices.Reverse(upper)
		if band := clipArea(append(envelope(withCorners(low[from:to], t.style)), upper...)); len(band) > 2 {
			t.bands = append(t.bands, band)
		}
	}
	t.errorBars = thinLines(ctx, bars)
}

// withCorners adds the corners of steps to a line.
func withCorners(line []point, style Style) []point {
	if style != Steps && style != MidSteps {
		return line
	}
	steps := append(make([]point, 0, 2*len(line)), line[0])
	for i, p := range line[1:] {
		if style == MidSteps {
			half := line[i].toward(p, 0.5).x
			steps = append(steps, point{half, line[i].y}, point{half, p.y}, p)
		} else {
			steps = append(steps, point{p.x, line[i].y}, p)
		}
	}
	return steps
}

// manyMarkers is the number in a series past which they are drawn small.
const manyMarkers = 100

// markerOrder returns the traces with the marks last, so that nothing hides them.
func (sc *scene) markerOrder() []trace {
	var others, marks []trace
	for _, t := range sc.traces {
		if t.style == Mark {
			marks = append(marks, t)
		} else {
			others = append(others, t)
		}
	}
	return append(others, marks...)
}

// maxLegend is the most entries that a legend lists; it counts the rest.
const maxLegend = 12

// legend returns the traces that have a label. The last may be a label alone.
func (sc *scene) legend() []trace {
	entries := slices.DeleteFunc(slices.Clone(sc.traces), func(t trace) bool { return t.label == "" })
	if len(entries) > maxLegend {
		rest := trace{label: fmt.Sprintf("and %d more", len(entries)-maxLegend+1), style: noSample}
		entries = append(entries[:maxLegend-1], rest)
	}
	return entries
}

// noSample is the style of a legend entry that stands for no series.
const noSample Style = -1
