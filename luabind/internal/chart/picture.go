package chart

import (
	"gonum.org/v1/plot/vg"

	"dmgsh/internal/lists"
)

// Sizes, in points.
const (
	titleSize, labelSize, smallSize vg.Length = 12.5, 10.5, 9.5

	margin      vg.Length = 10
	lineHeight  vg.Length = 15
	tickLength  vg.Length = 3.5
	labelGap    vg.Length = 6
	sampleWidth vg.Length = 22 // of a line in the legend
	barWidth    vg.Length = 11 // of the colour bar
	hairline    vg.Length = 0.6
	tickLine    vg.Length = 1.25 * smallSize // the height of a tick's label
)

// A picture lays a scene out on a page: the title and the legend above the
// axes, where they cover nothing, and the colour bar to the right.
type picture struct {
	pen
	*scene
	page vg.Rectangle
	area vg.Rectangle // inside the axes
}

func drawPicture(p pen, sc *scene, size vg.Point) {
	pic := picture{pen: p, scene: sc, page: vg.Rectangle{Max: size}}
	pic.fill(rgb(white), pic.page.Path())
	pic.area.Min.Y = margin + lineHeight + roomFor(sc.x.label)
	pic.area.Max.Y = pic.drawHeading() - labelGap

	yTicks := pic.uprightTicks(sc.y)
	pic.area.Min.X = min(margin+roomFor(sc.y.label)+pic.widest(yTicks)+labelGap, size.X/2)
	pic.area.Max.X = size.X - max(2*margin, min(pic.widest(sc.x.ticks(defaultTicks))/2, size.X/5))
	for _, n := range sc.notes() {
		room := size.X - margin - labelGap - pic.face.width(n.text, smallSize) - pic.area.Min.X
		pic.area.Max.X = min(pic.area.Max.X, pic.area.Min.X+max(room/vg.Length(max(n.at.x, slack)), size.X/5))
	}
	lines := min(sc.x.labelLines(pic.shareOfWidth), 1+int(pic.area.Size().Y/3/tickLine))
	pic.area.Min.Y += vg.Length(lines-1) * tickLine
	if sc.heat != nil {
		pic.drawColourBar()
		pic.drawHeat()
	}
	pic.drawAxes(sc.x.fittingTicks(int(pic.area.Size().X/45), lines, pic.shareOfWidth), lines, yTicks)
	pic.drawTraces()
}

func (p *picture) shareOfWidth(label string) float64 {
	return float64((p.face.width(label, smallSize) + 2*labelGap) / p.area.Size().X)
}

func roomFor(label string) vg.Length {
	if label == "" {
		return 0
	}
	return lineHeight + 2
}

func (p *picture) uprightTicks(s scale) []tick {
	return s.fittingTicks(defaultTicks+2, 1, func(string) float64 { return float64(tickLine / p.area.Size().Y) })
}

func (p *picture) widest(ticks []tick) (w vg.Length) {
	for _, t := range ticks {
		w = max(w, p.face.width(t.label, smallSize))
	}
	return w
}

// on maps a point of the unit square to the page.
func (p *picture) on(at point) vg.Point {
	size := p.area.Size()
	return p.area.Min.Add(vg.Point{X: vg.Length(at.x) * size.X, Y: vg.Length(at.y) * size.Y})
}

func (p *picture) allOn(points []point) []vg.Point {
	return lists.Map(points, p.on)
}

// drawHeading draws the title and the legend, and returns the height of their foot.
func (p *picture) drawHeading() vg.Length {
	y, room := p.page.Max.Y-margin, p.page.Max.X-2*margin
	if p.title != "" {
		size := min(titleSize, max(smallSize, room/p.face.width(p.title, 1)-slack))
		p.text(p.shortened(p.title, size, room), size, vg.Point{X: margin, Y: y - titleSize/2}, left)
		y -= titleSize + labelGap
	}
	const gap = 3 * labelGap
	entries := p.legend()
	widths := make([]vg.Length, len(entries))
	for k, e := range entries {
		entries[k].label = p.shortened(e.label, smallSize, room-sampleWidth-labelGap)
		widths[k] = e.sampleRoom() + p.face.width(entries[k].label, smallSize)
	}
	for _, row := range flow(widths, gap, room) {
		if y < p.page.Max.Y/2 {
			p.warnings = append(p.warnings, "the legend is cut short; make the plot larger or the labels shorter")
			break
		}
		at := vg.Point{X: margin, Y: y - lineHeight/2}
		for _, k := range row {
			p.drawEntry(entries[k], at)
			at.X += widths[k] + gap
		}
		y -= lineHeight
	}
	return y
}

// sampleRoom is the width that a legend entry takes before its label.
func (t trace) sampleRoom() vg.Length {
	switch {
	case t.style == noSample:
		return 0
	case t.style.hasLine():
		return sampleWidth + labelGap
	}
	return sampleWidth/2 + labelGap
}

func (p *picture) drawEntry(t trace, at vg.Point) {
	p.text(t.label, smallSize, at.Add(vg.Point{X: t.sampleRoom()}), left)
	if t.style == noSample {
		return
	}
	end := at.Add(vg.Point{X: t.sampleRoom() - labelGap})
	if t.bands != nil {
		half := vg.Point{Y: smallSize / 2}
		p.drawBand(t, []vg.Point{at.Sub(half), end.Sub(half), end.Add(half), at.Add(half)})
	}
	if t.style == Bars {
		half := vg.Point{Y: smallSize / 2}
		p.drawBox(t, []vg.Point{at.Sub(half), end.Sub(half), end.Add(half), at.Add(half)})
	}
	if t.style.hasLine() {
		p.drawLine(t, []vg.Point{at, end})
	}
	if t.style.hasMarkers() || t.lines == nil && t.markers != nil {
		p.drawMarker(t, at.Add(end).Scale(0.5))
	}
}

func (p *picture) drawAxes(xTicks []tick, lines int, yTicks []tick) {
	for k, t := range xTicks {
		foot := p.on(point{t.at, 0})
		p.drawTick(foot, p.on(point{t.at, 1}), vg.Point{Y: -tickLength})
		half := p.face.width(t.label, smallSize) / 2
		x := max(min(foot.X, p.page.Max.X-half-1), half+1)
		p.text(t.label, smallSize, vg.Point{X: x, Y: foot.Y - labelGap - smallSize/2 - vg.Length(k%lines)*tickLine}, centre)
	}
	for _, t := range yTicks {
		foot := p.on(point{0, t.at})
		if !p.sideways {
			p.drawTick(foot, p.on(point{1, t.at}), vg.Point{X: -tickLength})
		}
		p.text(p.shortened(t.label, smallSize, foot.X-labelGap), smallSize, foot.Sub(vg.Point{X: labelGap}), right)
	}
	p.stroke(rgb(ruleGrey), hairline, nil, p.allOn([]point{{0, 1}, {0, 0}, {1, 0}})...)

	middle, size := p.on(point{0.5, 0.5}), p.area.Size()
	p.text(p.shortened(p.x.label, labelSize, size.X), labelSize, vg.Point{X: middle.X, Y: margin + labelSize/2}, centre)
	p.drawUprightLabel(p.y.label, margin+labelSize/2)
}

func (p *picture) drawUprightLabel(label string, x vg.Length) {
	y := p.on(point{0, 0.5}).Y
	p.uprightText(p.shortened(label, labelSize, 2*min(y, p.page.Max.Y-y)), labelSize, vg.Point{X: x, Y: y})
}

// drawTick draws a tick outward from foot, and its grid line across to head.
func (p *picture) drawTick(foot, head, outward vg.Point) {
	if p.heat == nil {
		p.stroke(rgb(gridGrey), hairline, nil, foot, head)
	}
	p.stroke(rgb(ruleGrey), hairline, nil, foot, foot.Add(outward))
}

// drawTraces draws in layers, so that no band hides a line and no line a marker.
func (p *picture) drawTraces() {
	for _, t := range p.traces {
		for _, band := range t.bands {
			p.drawBand(t, p.allOn(band))
		}
		for _, b := range t.boxes {
			p.drawBox(t, p.allOn(b.outline()))
		}
	}
	for _, t := range p.traces {
		for _, line := range t.lines {
			p.drawLine(t, p.allOn(line))
		}
		for _, bar := range t.errorBars {
			p.drawErrorBar(t, p.allOn(bar))
		}
	}
	for _, t := range p.markerOrder() {
		for _, at := range t.markers {
			p.drawMarker(t, p.on(at))
		}
	}
	for _, n := range p.notes() {
		at := p.on(n.at).Add(vg.Point{X: labelGap})
		half, end := vg.Point{Y: smallSize / 2}, at.Add(vg.Point{X: p.face.width(n.text, smallSize)})
		p.fill(rgb(white), vg.Rectangle{Min: at.Sub(half), Max: end.Add(half)}.Path()) // over the grid
		p.text(n.text, smallSize, at, left)
	}
}

// drawBox is light enough for an error bar to show on it.
func (p *picture) drawBox(t trace, outline []vg.Point) {
	opacity := 0.7
	if t.faint {
		opacity = 0.3
	}
	p.fill(rgb(white), polygon(outline))
	p.fill(translucent(rgb(t.colour), opacity), polygon(outline))
}

func (p *picture) drawBand(t trace, outline []vg.Point) {
	p.fill(translucent(rgb(t.colour), 0.22), polygon(outline))
}

func (p *picture) drawLine(t trace, line []vg.Point) {
	switch {
	case t.faint:
		p.stroke(translucent(rgb(t.colour), 0.6), 0.8, nil, line...)
	case t.style.isRule():
		p.stroke(rgb(t.colour), 1, t.dashes, line...)
	default:
		p.stroke(rgb(t.colour), 1.6, t.dashes, line...)
	}
}

func (p *picture) drawErrorBar(t trace, bar []vg.Point) {
	half := vg.Point{X: tickLength}
	if p.sideways {
		half = vg.Point{Y: tickLength}
	}
	if t.style == Bars {
		t.colour = inkBlack
	}
	p.stroke(rgb(t.colour), 1, nil, bar...)
	for _, end := range bar {
		p.stroke(rgb(t.colour), 1, nil, end.Sub(half), end.Add(half))
	}
}

func (p *picture) drawMarker(t trace, at vg.Point) {
	radius := vg.Length(2.6)
	switch {
	case t.style == Mark && !t.faint:
		radius = 3.6
		p.fill(rgb(white), t.shape.outline(at, radius+1.2)) // a halo, to stand out on any colour
	case len(t.markers) > manyMarkers:
		radius = 1.6
	}
	p.fill(rgb(t.colour), t.shape.outline(at, radius))
}
