package chart

import (
	"fmt"
	"math"
	"math/rand/v2"
)

var nan, inf = math.NaN(), math.Inf(1)

func evenly(from, to float64, n int) []float64 {
	xs := make([]float64, n)
	for i := range xs {
		xs[i] = from + (to-from)*float64(i)/float64(n-1)
	}
	return xs
}

func mapped(xs []float64, f func(float64) float64) []float64 {
	ys := make([]float64, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

func line(x, y []float64) Figure { return Figure{Series: []Series{{X: x, Y: y}}} }

func costCurve() Figure {
	x := evenly(5, 40, 80)
	rate := func(factor float64) []float64 {
		return mapped(x, func(t float64) float64 { return factor * (1/t + t*t/16000) })
	}
	return Figure{
		Title: "Cost rate against age", X: Axis{Label: "age T (µs)"}, Y: Axis{Label: "cost rate"},
		Series: []Series{
			{Label: "cost rate", X: x, Y: rate(1), Low: rate(0.9), High: rate(1.1)},
			{Label: "run to failure", Style: Horizontal, Y: []float64{0.15}},
			{Label: "best: T = 20", Style: Mark, X: []float64{20}, Y: []float64{0.075}},
		},
	}
}

func bowl() Figure {
	h := &Heat{X: evenly(10, 40, 50), Y: evenly(5, 35, 40), Bar: Axis{Label: "cost rate", Max: new(0.08)}}
	for _, t := range h.X {
		h.Values = append(h.Values, mapped(h.Y, func(z float64) float64 {
			return 0.05 + (t-24)*(t-24)/9e3 + (z-21)*(z-21)/7e3
		}))
	}
	h.Values[3][3] = nan
	return Figure{
		Title: "A map", X: Axis{Label: "T"}, Y: Axis{Label: "Z"}, Heat: h,
		Series: []Series{{Label: "best", Style: Mark, X: []float64{24}, Y: []float64{21}}},
	}
}

func manyLines(n int) Figure {
	f, x := Figure{Title: "Décroissance, λ ≤ σ²"}, evenly(0, 10, 60)
	for k := range n {
		y := mapped(x, func(t float64) float64 { return math.Exp(-t / float64(k+1)) })
		f.Series = append(f.Series, Series{Label: fmt.Sprint("mean life ", k+1), X: x, Y: y})
	}
	return f
}

func noise(n int, style Style, scattered bool) Figure {
	r := rand.New(rand.NewPCG(1, 2))
	draw := func(float64) float64 { return r.NormFloat64() }
	x := evenly(0, float64(n-1), n)
	if scattered {
		x = mapped(x, draw)
	}
	return Figure{Series: []Series{{Style: style, X: x, Y: mapped(x, draw)}}}
}

func namedBars() Figure {
	return Figure{X: Axis{Names: []string{"run to failure", "T = 24.2, N = 13, Z = 21.5, and then some more", "best"}}, Series: []Series{
		{
			Style: Bars, X: []float64{1, 2, 3}, Y: []float64{8, 4, 2}, Notes: []string{"eight", "four", "two"},
			Low: []float64{8, 4, 1}, High: []float64{8, 4, 3},
		},
		{Label: "budget", Style: Horizontal, Y: []float64{1.5}},
	}}
}

// gallery has a figure of each kind, and the awkward ones.
func gallery() map[string]Figure {
	logs := manyLines(3)
	logs.Y = Axis{Log: true, Label: "survival"}
	small := manyLines(20)
	small.Width, small.Height = 2, 2
	return map[string]Figure{
		"curve": costCurve(), "map": bowl(), "lines": manyLines(5), "log": logs, "small": small,
		"steps": {Y: Axis{Min: new(0.0)}, Series: []Series{
			{
				Label: "estimate", Style: Steps, X: []float64{0, 2, 5, 6, 9}, Y: []float64{1, .8, .5, .3, .3},
				Low: []float64{1, .6, .3, .1, .1}, High: []float64{1, .95, .7, .5, .5},
			},
			{Label: "checks", Style: LinePoints, X: []float64{1, 3, 5, 7, 8, 9}, Y: []float64{.9, .7, nan, .35, .3, .2}},
			{Label: "limit", Style: Vertical, X: []float64{4}},
		}},
		"names": {X: Axis{Names: []string{"run to failure", "T", "N", "T, N, Z"}}, Series: []Series{{
			Style: Points, X: []float64{1, 2, 3, 4}, Y: []float64{9, 6, 7, 5},
			Low: []float64{8.5, 5.6, 6.9, 4.5}, High: []float64{9.5, 6.4, 7.1, 5.5},
		}}},
		"bars": {Series: []Series{
			{Label: "planned", Style: Bars, X: []float64{10, 20, 30}, Y: []float64{4, 0, 6}, Low: []float64{2, 0, 5}, High: []float64{6, 0, 7}},
			{Label: "refund", Style: Bars, X: []float64{10, 20, 30}, Y: []float64{-2, 3, nan}},
		}},
		"named bars": namedBars(),
		"huge bars":  {Series: []Series{{Style: Bars, X: []float64{-math.MaxFloat64, 0, math.MaxFloat64}, Y: []float64{1e300, -1e300, 1}}}},
		"mid steps":  {Series: []Series{{Style: MidSteps, X: []float64{1, 2, 3, 4}, Y: []float64{4, 2, 1, 3}}}},
		"constant":   line([]float64{1, 2, 3}, []float64{7, 7, 7}),
		"single":     line([]float64{0}, []float64{0}),
		"huge":       line([]float64{-math.MaxFloat64, 0, math.MaxFloat64}, []float64{1e300, 3e300, 2e300}),
		"tiny":       line([]float64{1e9, 1e9 + 1e-3, 1e9 + 2e-3}, []float64{1e-9, 3e-9, 2.5e-9}),
		"one cell":   {Heat: &Heat{X: []float64{0}, Y: []float64{5}, Values: [][]float64{{2}}}},
	}
}
