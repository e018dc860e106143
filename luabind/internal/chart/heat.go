package chart

import (
	"errors"
	"fmt"
	"math"
	"sort"
)

// A heatMap is a Heat brought to the unit square.
type heatMap struct {
	bar            scale
	xEdges, yEdges []float64 // of the cells
	values         [][]float64
	// cutLow and cutHigh say that some values lie past that end of the bar.
	cutLow, cutHigh bool
}

func newHeatMap(h *Heat, x, y scale) (*heatMap, error) {
	e := newExtent()
	for _, column := range h.Values {
		e.add(column...)
	}
	if e.empty() {
		return nil, errors.New("nothing to plot: the map has no finite value")
	}
	bar, err := newScale(h.Bar, e, tight)
	if err != nil {
		return nil, fmt.Errorf("colour bar: %w", err)
	}
	m := &heatMap{bar: bar, values: h.Values, cutLow: e.lo < bar.lo, cutHigh: e.hi > bar.hi}
	for _, edge := range edges(h.X, x.log) {
		m.xEdges = append(m.xEdges, x.at(edge))
	}
	for _, edge := range edges(h.Y, y.log) {
		m.yEdges = append(m.yEdges, y.at(edge))
	}
	return m, nil
}

// edges puts a border halfway between neighbouring centres, and as far again past the ends.
func edges(centres []float64, log bool) []float64 {
	between := func(a, b, share float64) float64 {
		if log && a > 0 && b > 0 {
			return math.Exp(ln(a)*(1-share) + ln(b)*share)
		}
		return min(max(a+(b/2-a/2)*2*share, -math.MaxFloat64), math.MaxFloat64)
	}
	n := len(centres)
	if n == 1 {
		room := math.Abs(centres[0]) / 2
		if room == 0 {
			room = 0.5
		}
		return []float64{centres[0] - room, centres[0] + room}
	}
	out := []float64{between(centres[0], centres[1], -0.5)}
	for i := 1; i < n; i++ {
		out = append(out, between(centres[i-1], centres[i], 0.5))
	}
	return append(out, between(centres[n-1], centres[n-2], -0.5))
}

// addCells makes room for the cells around the given centres.
func (e *extent) addCells(centres []float64, log bool) {
	if len(centres) == 0 {
		return
	}
	e.add(centres...)
	fractional := e.fractional
	if !log || centres[0] > 0 {
		e.add(edges(centres, log)...)
	}
	e.fractional = fractional
}

// blank is the level of a place that has no value.
const blank = -1

// level returns which of n equal parts of the colour bar holds the value at p.
func (m *heatMap) level(p point, n int) int {
	i, j := sort.SearchFloat64s(m.xEdges, p.x)-1, sort.SearchFloat64s(m.yEdges, p.y)-1
	if i < 0 || i >= len(m.values) || j < 0 || j >= len(m.values[i]) || !finite(m.values[i][j]) {
		return blank
	}
	return cell(min(max(m.bar.at(m.values[i][j]), 0), 1), n)
}

// visibleEdges returns the edges inside the axes, or an even grid if they are too many to see.
func visibleEdges(all []float64) []float64 {
	const most = fineness / 4
	visible := []float64{0}
	for _, edge := range all {
		if edge > slack && edge < 1-slack {
			visible = append(visible, edge)
		}
	}
	if len(visible) > most {
		visible = visible[:most]
		for k := range visible {
			visible[k] = float64(k) / most
		}
	}
	return append(visible, 1)
}
