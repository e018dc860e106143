package chart

import (
	"context"
	"image/color"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// A pen draws lines, markers and text on a gonum canvas.
type pen struct {
	canvas vg.Canvas
	face   *typeface
	// liveText leaves text to the canvas, where it stays text, not outlines.
	liveText bool
	// ctx lifts the pen when it ends.
	ctx context.Context
}

// An anchor is the share of a text's width that lies before its position.
type anchor float64

const (
	left   anchor = 0
	centre anchor = 0.5
	right  anchor = 1
)

// text writes one line whose capitals are centred on the height of at.
func (p pen) text(s string, size vg.Length, at vg.Point, a anchor) {
	if s == "" {
		return
	}
	const halfCapital = 0.35
	at = at.Sub(vg.Point{X: p.face.width(s, size) * vg.Length(a), Y: halfCapital * size})
	p.canvas.SetColor(rgb(inkBlack))
	if p.liveText {
		p.canvas.FillString(font.Face{Font: font.Font{Variant: "Sans", Size: size}, Face: builtInFont()}, at, s)
		return
	}
	p.canvas.Fill(p.face.outline(s, size, at))
}

// uprightText writes a line that reads upward, centred on at.
func (p pen) uprightText(s string, size vg.Length, at vg.Point) {
	p.canvas.Push()
	defer p.canvas.Pop()
	p.canvas.Translate(at)
	p.canvas.Rotate(math.Pi / 2)
	p.text(s, size, vg.Point{}, centre)
}

func (p pen) shortened(s string, size, room vg.Length) string {
	return shorten(s, room, func(s string) vg.Length { return p.face.width(s, size) })
}

func (p pen) stroke(c color.Color, width vg.Length, dashes []float64, line ...vg.Point) {
	var pattern []vg.Length
	for _, d := range dashes {
		pattern = append(pattern, vg.Length(d))
	}
	p.canvas.SetColor(c)
	p.canvas.SetLineWidth(width)
	// The time to rasterise one path grows with the square of its length.
	const longest = 100
	drawn := 0.0
	for len(line) > 1 && p.ctx.Err() == nil {
		part := line[:min(len(line), longest)]
		p.canvas.SetLineDash(pattern, vg.Length(drawn))
		p.canvas.Stroke(polyline(part))
		for i := 1; i < len(part) && pattern != nil; i++ {
			d := part[i].Sub(part[i-1])
			drawn += math.Hypot(float64(d.X), float64(d.Y))
		}
		line = line[len(part)-1:]
	}
}

func (p pen) fill(c color.Color, path vg.Path) {
	if p.ctx.Err() == nil {
		p.canvas.SetColor(c)
		p.canvas.Fill(path)
	}
}

func polyline(points []vg.Point) (path vg.Path) {
	path.Move(points[0])
	for _, p := range points[1:] {
		path.Line(p)
	}
	return path
}

func polygon(points []vg.Point) vg.Path {
	path := polyline(points)
	path.Close()
	return path
}

// outline returns a marker with about the area of a circle of that radius.
func (s shape) outline(at vg.Point, radius vg.Length) vg.Path {
	form := [...]struct {
		corners            int
		turn, outer, inner float64 // every other corner is at the inner radius
	}{
		circle:   {16, 0, 1, 1},
		square:   {4, 0.5, 1.25, 1.25},
		triangle: {3, 0, 1.4, 1.4},
		diamond:  {4, 0, 1.3, 1.3},
		star:     {10, 0, 1.7, 0.72},
		cross:    {8, 1, 2.1, 0.55},
	}[s]
	corners := make([]vg.Point, form.corners)
	for k := range corners {
		sin, cos := math.Sincos(2 * math.Pi * (float64(k) + form.turn) / float64(form.corners))
		reach := []float64{form.outer, form.inner}[k%2]
		corners[k] = at.Add(vg.Point{X: vg.Length(sin * reach), Y: vg.Length(cos * reach)}.Scale(radius))
	}
	return polygon(corners)
}
