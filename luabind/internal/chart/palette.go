package chart

import (
	"image/color"
	"math"
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

func translucent(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

const (
	white    = 0xffffff
	inkBlack = 0x222222
	ruleGrey = 0x666666
	gridGrey = 0xe6e6e6
)

// seriesColours are Okabe and Ito's, which the colour-blind can tell apart,
// less the yellow that is lost on white.
var seriesColours = [...]uint32{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, inkBlack}

// seriesDashes, in points, tell lines apart in grey as well. Their number is
// prime to that of the colours, so 35 lines all differ.
var seriesDashes = [...][]float64{nil, {6, 2.5}, {1.6, 2}, {7, 2, 1.6, 2}, {11, 3}}

// A shape is the form of a marker.
type shape int

const (
	circle shape = iota
	square
	triangle
	diamond
	star // this and cross are kept for marks
	cross
)

// A look is what tells one series from the others.
type look struct {
	colour uint32
	dashes []float64
	shape  shape
	turn   int // among rules, marks or other series, from 0
}

// A lookCounter hands out looks in turn.
type lookCounter struct{ series, lines, rules, marks int }

func take(counter *int) int {
	*counter++
	return *counter - 1
}

func (c *lookCounter) next(s Series) look {
	switch {
	case s.Style.isRule():
		turn := take(&c.rules)
		return look{colour: ruleGrey, dashes: seriesDashes[1+turn%(len(seriesDashes)-1)], turn: turn}
	case s.Style == Mark && s.Faint:
		return look{colour: inkBlack, shape: cross}
	case s.Style == Mark:
		turn := take(&c.marks)
		return look{colour: inkBlack, shape: star - shape(turn)%(star+1), turn: turn}
	}
	turn := take(&c.series)
	l := look{colour: seriesColours[turn%len(seriesColours)], shape: shape(turn) % star, turn: turn}
	if s.Style.hasLine() && !s.Faint {
		l.dashes = seriesDashes[take(&c.lines)%len(seriesDashes)]
	}
	return l
}

// heatStops run through viridis from light to dark, so that order survives in grey.
var heatStops = [...]uint32{0xfde725, 0xaddc30, 0x5ec962, 0x28ae80, 0x21918c, 0x2c728e, 0x3b528b, 0x472d7b, 0x440154}

// heatColour returns the colour of one of n levels.
func heatColour(level, n int) color.NRGBA {
	whole, share := math.Modf(float64(level) / float64(n-1) * float64(len(heatStops)-1))
	a, b := rgb(heatStops[int(whole)]), rgb(heatStops[min(int(whole)+1, len(heatStops)-1)])
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a)*(1-share) + float64(b)*share)) }
	return color.NRGBA{R: mix(a.R, b.R), G: mix(a.G, b.G), B: mix(a.B, b.B), A: 255}
}
