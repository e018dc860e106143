package chart

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestBarsRiseFromZeroSideBySide(t *testing.T) {
	f := Figure{Y: Axis{Max: new(8.0)}, Series: []Series{
		{Style: Bars, X: []float64{10, 20}, Y: []float64{4, 6}},
		{Style: Bars, X: []float64{10, 20}, Y: []float64{2, 100}},
	}}
	sc, err := newScene(t.Context(), f)
	if err != nil {
		t.Fatal(err)
	}
	// x runs from 5 to 25, and a bar is a third of 10 wide.
	want := []box{
		{point{1.0 / 12, 0}, point{0.25, 0.5}}, {point{7.0 / 12, 0}, point{0.75, 0.75}},
		{point{0.25, 0}, point{5.0 / 12, 0.25}}, {point{0.75, 0}, point{11.0 / 12, 1}},
	}
	near := func(p, q point) bool { return math.Hypot(p.x-q.x, p.y-q.y) < 1e-9 }
	got := slices.Concat(sc.traces[0].boxes, sc.traces[1].boxes)
	if !slices.EqualFunc(got, want, func(a, b box) bool { return near(a.low, b.low) && near(a.high, b.high) }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNamedBarsHaveALineEach(t *testing.T) {
	f := namedBars()
	f.Series = f.Series[:1]
	out := text(t, f)
	lines := strings.Split(out, "\n")
	for k, want := range [][2]string{{"run to failure ┤█", "█ eight"}, {"T = 24.2", "█ four"}, {"best ┤█", "─┤ two"}} {
		if line := strings.TrimSpace(lines[2*k+1]); !strings.HasPrefix(line, want[0]) || !strings.HasSuffix(line, want[1]) {
			t.Errorf("bar %d is not %q:\n%s", k+1, want, out)
		}
	}
	if excess := strings.Count(lines[1], "█") - 2*strings.Count(lines[3], "█"); excess < -2 || excess > 2 {
		t.Errorf("8 is not twice as long as 4:\n%s", out)
	}
	texts := svgTexts(t, saved(t, f, "a.svg"))
	for _, want := range []string{"run to failure", "best", "eight", "four", "two"} {
		if !slices.Contains(texts, want) {
			t.Errorf("%q is not among %q", want, texts)
		}
	}
}

func TestDPISetsThePixels(t *testing.T) {
	f := costCurve()
	f.Width, f.Height, f.DPI = 3, 2, 50
	config, err := png.DecodeConfig(bytes.NewReader(saved(t, f, "a.png")))
	if size := image.Pt(config.Width, config.Height); err != nil || size != image.Pt(150, 100) {
		t.Errorf("got %v, %v", size, err)
	}
}
