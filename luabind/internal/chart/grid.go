package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"
)

// A grid is the area inside the axes of a text plot. Lines are Braille dots,
// two across and four down in each character.
type grid struct {
	width, height int
	colour        bool
	characters    []character
	// tagged says that lines carry their markers, as dots alone all look alike.
	tagged bool
}

// A character shows its symbol if it has one, else its dots, else its backdrop.
type character struct {
	symbol, dots, backdrop rune
	// ink and paper are among a terminal's 256 colours; 0 is its own.
	ink, paper int
}

const (
	braille       = '⠀'
	sampleColumns = 3
)

var (
	brailleDots = [4][2]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}
	shades      = [...]rune{'·', ':', '+', '░', '▒', '▓', '█'}
	// papers stand for the shades in colour: as near to heatStops as distinct ones come.
	papers = [len(shades)]int{226, 148, 71, 30, 25, 54, 235}
)

func newGrid(width, height int, colour bool) *grid {
	width = max(width, sampleColumns)
	return &grid{width: width, height: height, colour: colour, characters: make([]character, width*height)}
}

// nearest returns which of n places, the first at 0 and the last at 1, is nearest to a position.
func nearest(at float64, n int) int { return min(max(int(math.Round(at*float64(n-1))), 0), n-1) }

func (g *grid) cellOf(p point) (column, row int) {
	return nearest(p.x, g.width), nearest(1-p.y, g.height)
}

func (g *grid) at(p point) *character {
	column, row := g.cellOf(p)
	return &g.characters[row*g.width+column]
}

// middle returns the position of a character, just inside the axes.
func (g *grid) middle(k int) point {
	p := point{float64(k%g.width) / float64(g.width-1), 1 - float64(k/g.width)/float64(g.height-1)}
	return p.toward(point{0.5, 0.5}, slack)
}

func (g *grid) draw(sc *scene) {
	if sc.heat != nil {
		for k := range g.characters {
			g.characters[k] = g.shade(sc.heat.level(g.middle(k), len(shades)))
		}
	}
	curves := 0
	for _, t := range sc.traces {
		if t.style.hasLine() && !t.style.isRule() {
			curves++
		}
		for _, band := range t.bands {
			g.drawBand(band, colourOf(t))
		}
	}
	g.tagged = curves > 1
	for _, t := range sc.traces {
		if t.style == Bars {
			g.drawBars(t, sc.sideways)
			continue
		}
		for _, line := range slices.Concat(t.lines, t.errorBars) {
			g.drawLine(line, t)
		}
	}
	for k, t := range sc.traces {
		if g.tagged && t.isCurve() && !t.style.hasMarkers() {
			g.drawTags(t, k)
		}
	}
	for _, t := range sc.markerOrder() {
		for _, p := range t.markers {
			g.drawMarker(p, t)
		}
	}
}

func (t trace) isCurve() bool { return t.style.hasLine() && !t.style.isRule() && !t.faint }

func (g *grid) shade(level int) character {
	switch {
	case level == blank:
		return character{}
	case g.colour:
		return character{paper: papers[level]}
	}
	return character{backdrop: shades[level]}
}

// drawBand shades the characters whose middles an outline encloses.
func (g *grid) drawBand(outline []point, ink int) {
	for k := range g.characters {
		p, inside, a := g.middle(k), false, outline[len(outline)-1]
		for _, b := range outline {
			if (a.x > p.x) != (b.x > p.x) && a.toward(b, (p.x-a.x)/(b.x-a.x)).y > p.y {
				inside = !inside
			}
			a = b
		}
		if inside {
			g.characters[k].backdrop, g.characters[k].ink = '░', ink
		}
	}
}

// drawBars fills at least one character across each bar, and just one across a sideways bar.
func (g *grid) drawBars(t trace, sideways bool) {
	for _, b := range t.boxes {
		middle := b.low.toward(b.high, 0.5)
		if sideways {
			b.low.y, b.high.y = middle.y, middle.y
		} else {
			inset := min(0.5/float64(g.width), middle.x-b.low.x)
			b.low.x, b.high.x = b.low.x+inset, b.high.x-inset
		}
		if sideways && b.low.x == b.high.x || !sideways && b.low.y == b.high.y {
			continue
		}
		first, bottom := g.cellOf(b.low)
		last, top := g.cellOf(b.high)
		for row := top; row <= bottom; row++ {
			for column := first; column <= last; column++ {
				g.characters[row*g.width+column] = character{backdrop: t.symbol(), ink: colourOf(t)}
			}
		}
	}
	marks := []rune("│┴┬")
	if sideways {
		marks = []rune("─├┤")
	}
	for _, bar := range t.errorBars {
		low, high := bar[0], bar[len(bar)-1]
		if g.at(low) == g.at(high) {
			continue // too short to show
		}
		for p := range along(low, high, max(g.width, g.height)) {
			*g.at(p) = character{symbol: marks[0]}
		}
		g.at(low).symbol, g.at(high).symbol = marks[1], marks[2]
	}
}

func (g *grid) drawLine(line []point, t trace) {
	for i := 1; i < len(line); i++ {
		for p := range along(line[i-1], line[i], 2*g.width) {
			if c := g.at(p); t.style.isRule() {
				c.backdrop = t.symbol()
			} else {
				g.drawDot(p, t)
			}
		}
	}
}

// symbol returns the character for a trace's markers, or for its rule.
func (t trace) symbol() rune {
	choices := []rune("●■▲◆○□△◇")
	switch {
	case t.shape == cross:
		return '×'
	case t.style == Bars:
		choices = []rune("█▒▓░")
	case t.style == Mark:
		choices = []rune("★☆*")
	case t.style == Horizontal:
		choices = []rune("╌┈")
	case t.style == Vertical:
		choices = []rune("╎┊")
	}
	return choices[t.turn%len(choices)]
}

func (g *grid) drawDot(p point, t trace) {
	column, row := g.cellOf(p)
	across := p.x*float64(g.width-1) - float64(column) + 0.5
	down := (1-p.y)*float64(g.height-1) - float64(row) + 0.5
	c := g.at(p)
	c.dots |= brailleDots[cell(down, 4)][cell(across, 2)]
	c.ink = colourOf(t)
}

// drawTags sets a line's marker on it now and then, in other columns than those of its neighbours.
func (g *grid) drawTags(t trace, k int) {
	const spacing = 13
	done := map[int]bool{}
	for _, line := range t.lines {
		for i := 1; i < len(line); i++ {
			for p := range along(line[i-1], line[i], 2*g.width) {
				if column, _ := g.cellOf(p); column%spacing == (3+4*k)%spacing && !done[column] {
					done[column] = true
					g.drawMarker(p, t)
				}
			}
		}
	}
}

func (g *grid) drawMarker(p point, t trace) {
	if t.style == Points && len(t.markers) > manyMarkers {
		g.drawDot(p, t)
		return
	}
	c := g.at(p)
	c.symbol, c.ink = t.symbol(), colourOf(t)
}

// sample returns what stands for a trace in the legend.
func (g *grid) sample(t trace) string {
	dots := character{dots: brailleDots[1][0] | brailleDots[1][1], ink: colourOf(t)}
	marker := character{symbol: t.symbol(), ink: colourOf(t)}
	switch {
	case t.style == noSample:
		return ""
	case t.style.isRule():
		return strings.Repeat(string(t.symbol()), sampleColumns)
	case t.style == Points && len(t.markers) > manyMarkers:
		return g.painted([]character{{dots: brailleDots[0][1] | brailleDots[2][0], ink: colourOf(t)}})
	case !t.style.hasLine() || t.lines == nil:
		return g.painted([]character{marker})
	case t.style.hasMarkers() || g.tagged && t.isCurve():
		return g.painted([]character{dots, marker, dots})
	}
	return g.painted([]character{dots, dots, dots})
}

// row leaves out the blanks at its end.
func (g *grid) row(row int) string {
	characters := g.characters[row*g.width:][:g.width]
	for len(characters) > 0 && characters[len(characters)-1] == (character{}) {
		characters = characters[:len(characters)-1]
	}
	return g.painted(characters)
}

func (g *grid) painted(characters []character) string {
	var b strings.Builder
	const plain = "\x1b[0m"
	current := plain
	for _, c := range characters {
		if escape := plain + c.escape(); g.colour && escape != current {
			b.WriteString(escape)
			current = escape
		}
		b.WriteRune(c.visible())
	}
	if current != plain {
		b.WriteString(plain)
	}
	return b.String()
}

func (c character) visible() rune {
	switch {
	case c.symbol != 0:
		return c.symbol
	case c.dots != 0:
		return braille + c.dots
	case c.backdrop != 0:
		return c.backdrop
	}
	return ' '
}

func (c character) escape() string {
	const black = 16
	switch {
	case c.paper != 0: // the terminal's own ink may be too light for it
		return fmt.Sprintf("\x1b[38;5;%d;48;5;%dm", max(c.ink, black), c.paper)
	case c.ink != 0:
		return fmt.Sprintf("\x1b[38;5;%dm", c.ink)
	}
	return ""
}

// colourOf leaves black and grey to the terminal, whose background may be dark.
func colourOf(t trace) int {
	if t.colour == inkBlack || t.colour == ruleGrey {
		return 0
	}
	return terminalColour(rgb(t.colour))
}

// terminalColour returns the nearest in the 6×6×6 cube, whose levels are 0, 95, 135, … 255.
func terminalColour(c color.NRGBA) int {
	level := func(v uint8) int {
		if v < 48 {
			return 0
		}
		return max((int(v)-35)/40, 1)
	}
	return 16 + 36*level(c.R) + 6*level(c.G) + level(c.B)
}
