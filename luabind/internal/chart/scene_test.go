package chart

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func sceneOf(t *testing.T, f Figure) *scene {
	t.Helper()
	sc, err := newScene(t.Context(), f)
	if err != nil {
		t.Fatal(err)
	}
	return sc
}

func TestRefusals(t *testing.T) {
	one, two := []float64{1}, []float64{0, 1}
	with := func(y Axis) Figure { return Figure{Y: y, Series: []Series{{X: two, Y: two}}} }
	for _, c := range []struct {
		f    Figure
		want string
	}{
		{line(nil, nil), "nothing to plot"},
		{line(two, []float64{nan, inf}), "nothing to plot"},
		{line(one, two), "series 1: x has 1 values but y has 2"},
		{Figure{Series: []Series{{Label: "a", X: one, Y: one, Low: one}}}, `series "a": low and high go together`},
		{Figure{Series: []Series{{X: one, Y: one, Low: one, High: two}}}, "high has 2"},
		{with(Axis{Log: true}), "y axis: a log axis cannot show 0"},
		{with(Axis{Log: true, Min: new(0.0)}), "limits above 0"},
		{with(Axis{Min: new(2.0), Max: new(1.0)}), "lower limit must be below"},
		{with(Axis{Max: new(nan)}), "must be finite"},
		{Figure{Width: 800}, "width must be from 2 to 30 inches, got 800"},
		{Figure{Series: make([]Series, 1001)}, "at most 1000 series"},
		{Figure{Heat: &Heat{}}, "nothing to plot"},
		{Figure{Heat: &Heat{X: two, Y: one, Values: [][]float64{one}}}, "the map needs 2 by 1 values"},
		{Figure{Heat: &Heat{X: []float64{1, 1}, Y: one, Values: [][]float64{one, one}}}, "finite and rising"},
		{Figure{Heat: &Heat{X: one, Y: one, Values: [][]float64{{nan}}}}, "no finite value"},
	} {
		if _, err := newScene(t.Context(), c.f); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestGapsBreakALineAndALonePointShows(t *testing.T) {
	tr := sceneOf(t, line(evenly(0, 6, 7), []float64{0, 1, nan, 1, inf, 1, 0})).traces[0]
	if len(tr.lines) != 2 || !slices.Equal(tr.markers, []point{{0.5, 1}}) {
		t.Errorf("got lines %v and markers %v", tr.lines, tr.markers)
	}
}

func TestStepsHoldUntilTheNextPoint(t *testing.T) {
	f := Figure{Series: []Series{{Style: Steps, X: []float64{0, 1, 2}, Y: []float64{1, 0.5, 0}}}}
	want := []point{{0, 1}, {0.5, 1}, {0.5, 0.5}, {1, 0.5}, {1, 0}}
	if got := sceneOf(t, f).traces[0].lines[0]; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLimitsClip(t *testing.T) {
	f := line([]float64{0, 1, 2}, []float64{0, 10, 0})
	f.Y.Max = new(5.0)
	f.Series = append(f.Series, Series{Label: "high", Style: Points, X: []float64{1}, Y: []float64{8}})
	f.X = Axis{Min: new(0.0), Max: new(2.0)}
	sc := sceneOf(t, f)
	if lines := sc.traces[0].lines; len(lines) != 2 || math.Abs(lines[0][1].x-0.25) > 1e-5 {
		t.Errorf("the line should leave at a quarter of the width: %v", lines)
	}
	if !slices.Equal(sc.warnings, []string{`series "high" has no point to show`}) {
		t.Errorf("warnings: %q", sc.warnings)
	}
}

func TestAMillionPointsKeepTheirSpike(t *testing.T) {
	f := noise(1e6, Line, false)
	f.Series[0].Y[123456] = 100
	points := slices.Concat(sceneOf(t, f).traces[0].lines...)
	if len(points) > manyPoints || !slices.ContainsFunc(points, func(p point) bool { return p.y == 1 }) {
		t.Errorf("%d points are left, or the spike is not among them", len(points))
	}
}

func TestCrowdsAreThinned(t *testing.T) {
	const n = 100_000
	if kept := len(sceneOf(t, noise(n, Points, true)).traces[0].markers); kept > n/8 || kept < n/100 {
		t.Errorf("%d markers are left", kept)
	}
	if kept := len(slices.Concat(sceneOf(t, noise(n, Line, true)).traces[0].lines...)); kept > n/5 || kept < n/100 {
		t.Errorf("%d points of a scribble are left", kept)
	}
}

func TestLinesDifferInColourOrDashes(t *testing.T) {
	traces := sceneOf(t, manyLines(35)).traces
	for k, a := range traces {
		for _, b := range traces[:k] {
			if a.colour == b.colour && slices.Equal(a.dashes, b.dashes) {
				t.Fatalf("%s looks like %s", a.label, b.label)
			}
		}
	}
}

func scaleOver(t *testing.T, lo, hi float64, log bool, how ends) scale {
	t.Helper()
	e := newExtent()
	e.add(lo, hi)
	s, err := newScale(Axis{Log: log}, e, how)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestTicksAreRound(t *testing.T) {
	for _, c := range []struct {
		lo, hi float64
		log    bool
		want   string
	}{
		{0, 1, false, "0 0.2 0.4 0.6 0.8 1.0"},
		{1, 3, false, "1 2 3"},
		{-0.31, 0.31, false, "-0.2 0 0.2"},
		{0.0521, 0.0573, false, "0.053 0.054 0.055 0.056 0.057"},
		{0, 3e-6, false, "0 5e-7 1e-6 1.5e-6 2e-6 2.5e-6 3e-6"},
		{0, 4e9, false, "0 1e9 2e9 3e9 4e9"},
		{1e-4, 10, true, "0.0001 0.001 0.01 0.1 1 10"},
		{1, 60, true, "1 2 5 10 20 50"},
		{3, 8, true, "3 4 5 6 7 8"},
		{1e-300, 1e300, true, "1e-300 1e-200 1e-100 1 1e100 1e200 1e300"},
	} {
		var labels []string
		for _, tk := range scaleOver(t, c.lo, c.hi, c.log, tight).ticks(6) {
			labels = append(labels, tk.label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%g to %g: got %q, want %q", c.lo, c.hi, got, c.want)
		}
	}
}

// Whatever the units, the axis holds its data and each label names its own position.
func TestTicksInAnyUnits(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	extremes := []float64{0, 5e-324, 1e-310, 1e-300, 1, 1e308, math.MaxFloat64}
	for k := range 6000 {
		lo := math.Pow(10, r.Float64()*600-300)
		hi := lo * (1 + math.Pow(10, r.Float64()*24-18))
		if k%4 == 0 {
			lo, hi = extremes[r.IntN(len(extremes))], extremes[r.IntN(len(extremes))]
		}
		log := r.IntN(2) == 0 && min(lo, hi) > 0
		if !log && r.IntN(3) == 0 {
			lo = -lo
		}
		s := scaleOver(t, lo, hi, log, ends(k%3))
		ticks := s.ticks(defaultTicks)
		if !inUnit(s.at(lo)) || !inUnit(s.at(hi)) || len(ticks) < 1 || len(ticks) > 12 {
			t.Fatalf("%g to %g: scale %+v has ticks %v", lo, hi, s, ticks)
		}
		for _, tk := range ticks {
			if v, err := strconv.ParseFloat(tk.label, 64); err != nil || math.Abs(s.at(v)-tk.at) > 1e-3 {
				t.Fatalf("%g to %g: tick %v is misplaced", lo, hi, tk)
			}
		}
	}
}

func TestAnyLimitLeavesAnAxisOfSomeLength(t *testing.T) {
	limits := []*float64{nil, new(0.0)}
	for _, x := range []float64{5e-324, 1e-300, 1, 1 + 1e-15, 1e300, math.MaxFloat64} {
		limits = append(limits, new(x), new(-x))
	}
	for _, lo := range limits {
		for _, hi := range limits {
			for _, log := range []bool{false, true} {
				f := line([]float64{1, 2}, []float64{1, 2})
				f.X = Axis{Min: lo, Max: hi, Log: log}
				f.Y = f.X
				if f.X.validate(extent{lo: 1, hi: 2}) != nil {
					continue
				}
				if sc := sceneOf(t, f); sc.x.flat() || sc.y.flat() || !strings.Contains(text(t, f), "┬") {
					t.Errorf("%+v has no length or no tick", sc.x)
				}
			}
		}
	}
}
