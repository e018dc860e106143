package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
)

// heatLevels is the number of colours in a picture's heat map.
const heatLevels = 48

// drawHeat fills one path for each colour. Cells overlap a little, or seams would show.
func (p *picture) drawHeat() {
	var paths [heatLevels]vg.Path
	xs, ys := visibleEdges(p.heat.xEdges), visibleEdges(p.heat.yEdges)
	for j := range len(ys) - 1 {
		levels := make([]int, len(xs)-1)
		for i := range levels {
			levels[i] = p.heat.level(point{xs[i], ys[j]}.toward(point{xs[i+1], ys[j+1]}, 0.5), heatLevels)
		}
		for from := 0; from < len(levels); {
			level := levels[from]
			to := len(levels)
			if n := slices.IndexFunc(levels[from:], func(l int) bool { return l != level }); n >= 0 {
				to = from + n
			}
			if level != blank {
				paths[level] = append(paths[level], overlappingCell(p.on(point{xs[from], ys[j]}), p.on(point{xs[to], ys[j+1]}))...)
			}
			from = to
		}
	}
	for level, path := range paths {
		if path != nil {
			p.fill(heatColour(level, heatLevels), path)
		}
	}
	p.stroke(rgb(ruleGrey), hairline, nil, p.allOn([]point{{0, 1}, {1, 1}, {1, 0}})...)
}

func overlappingCell(low, high vg.Point) vg.Path {
	bleed := vg.Point{X: hairline / 2, Y: hairline / 2}
	return vg.Rectangle{Min: low.Sub(bleed), Max: high.Add(bleed)}.Path()
}

// drawColourBar takes its room from the right of the axes. A pointed end says
// that values go on past it.
func (p *picture) drawColourBar() {
	bar, ticks := p.heat.bar, p.uprightTicks(p.heat.bar)
	x1 := max(p.page.Max.X-margin-roomFor(bar.label)-p.widest(ticks)-labelGap, 0.7*p.page.Max.X)
	x0 := x1 - barWidth
	p.area.Max.X = x0 - margin
	y0, y1 := p.area.Min.Y, p.area.Max.Y
	tip := func(base, apex vg.Length, level int) {
		p.fill(heatColour(level, heatLevels), polygon([]vg.Point{{X: x0, Y: base}, {X: x1, Y: base}, {X: (x0 + x1) / 2, Y: apex}}))
	}
	if p.heat.cutLow {
		y0 += barWidth
		tip(y0, y0-barWidth, 0)
	}
	if p.heat.cutHigh {
		y1 -= barWidth
		tip(y1, y1+barWidth, heatLevels-1)
	}
	height := func(at float64) vg.Length { return y0 + vg.Length(at)*(y1-y0) }
	for level := range heatLevels {
		low, high := height(float64(level)/heatLevels), height(float64(level+1)/heatLevels)
		p.fill(heatColour(level, heatLevels), overlappingCell(vg.Point{X: x0, Y: low}, vg.Point{X: x1, Y: high}))
	}
	for _, t := range ticks {
		foot := vg.Point{X: x1, Y: height(t.at)}
		p.drawTick(foot, foot, vg.Point{X: tickLength})
		p.text(t.label, smallSize, foot.Add(vg.Point{X: labelGap}), left)
	}
	p.drawUprightLabel(bar.label, p.page.Max.X-margin-labelSize/2)
}
