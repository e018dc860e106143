package plot

import (
	"math"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fit"
	"dmgsh/luabind/internal/api"
	luafit "dmgsh/luabind/internal/bind/fit"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/chart"
)

var recordsPlotFuncs = []api.Func{
	{
		Name:    "arrivals:plot",
		Summary: "Plots a fitted power law over the mean cumulative function of its shocks.",
		Keys:    withFigureKeys(),
		Example: `dmg.fit.shocks{time = {9, 15, 21, 24, 28, 30, 33, 35, 36, 39}, stop = 40, arrivals = "power_law"}.arrivals:plot{}`,
		Run: func(c *api.Call) lua.LValue {
			figure, ok := recordsFigure(c, c.Self)
			if !ok {
				c.Failf("%s did not come from dmg.fit.shocks; see it in a model with model:plot_histories", format.Brief(c.Self))
			}
			return showFigure(c, figure)
		},
	},
	{
		Name:    "failure_fit:plot",
		Summary: "Plots the fitted model's survival over the Kaplan-Meier estimate from its data.",
		Keys:    withFigureKeys(),
		Example: luafit.ExampleFailures + "units:plot{}",
		Run: func(c *api.Call) lua.LValue {
			figure, ok := recordsFigure(c, c.Self.(*lua.LTable).RawGetString("damage"))
			if !ok {
				c.Failf("its damage is not the one that was fitted")
			}
			return showFigure(c, figure)
		},
	},
}

// recordsFigure shows v over its data, if it is a part of a fit to readings, repairs, a power law's shocks or bare failures.
func recordsFigure(c *api.Call, v lua.LValue) (figure chart.Figure, ok bool) {
	from, ok := luafit.OriginOf(c, v)
	if !ok || from.Records == nil {
		return figure, false
	}
	switch f := from.Records.Fit.(type) {
	case *fit.DegradationFit:
		figure = pathsFigure(c, f)
	case *fit.RepairFit:
		figure = countsFigure(c, "repairs", f.MeanCounts, f.Oldest, f.Expected)
	case *fit.PowerLawFit:
		figure = countsFigure(c, "shocks", f.MeanCounts, f.Oldest, f.Expected)
	case *fit.FailureFit:
		figure = failuresFigure(c, f)
	}
	figure.Title, figure.X.Label = from.Title(), "age"
	return figure, true
}

// isShown leaves out what a log axis has no place for, as every path and count starts at 0.
func isShown(c *api.Call, x, y float64) bool {
	return (x > 0 || !c.Bool("xlog")) && (y > 0 || !c.Bool("ylog"))
}

// agesUpTo starts at 0, or on a log axis at the first age in the data.
func agesUpTo(c *api.Call, first, last float64) []float64 {
	if !c.Bool("xlog") && !c.Bool("ylog") {
		first = 0
	}
	return plotSpan(c, first, last)
}

func pathsFigure(c *api.Call, f *fit.DegradationFit) chart.Figure {
	paths := chart.Series{Label: "units", Faint: true}
	first, last := math.Inf(1), 0.0
	for _, path := range f.Paths {
		for _, r := range path {
			if isShown(c, r.Age, r.Value) {
				paths.X, paths.Y = append(paths.X, r.Age), append(paths.Y, r.Value)
			}
			if r.Age > 0 {
				first, last = min(first, r.Age), max(last, r.Age)
			}
		}
		paths.X, paths.Y = append(paths.X, math.NaN()), append(paths.Y, math.NaN())
	}
	band := chart.Series{Label: "fitted mean, and 90% of units"}
	for _, age := range agesUpTo(c, first, last) {
		mean, lo, hi := f.Band(max(age, 0))
		if isShown(c, age, lo) {
			band.X, band.Y, band.Low, band.High = append(band.X, age), append(band.Y, mean), append(band.Low, lo), append(band.High, hi)
		}
	}
	figure := chart.Figure{Y: chart.Axis{Label: "value"}, Series: []chart.Series{paths, band}}
	if isShown(c, 1, f.Limit) {
		figure.Series = append(figure.Series, chart.Series{Label: "limit", Style: chart.Horizontal, Y: []float64{f.Limit}})
	}
	return figure
}

func countsFigure(c *api.Call, noun string, counts []fit.MeanCount, oldest float64, expected func(ages []float64) []float64) chart.Figure {
	seen := chart.Series{Label: "mean cumulative function, 95% band", Style: chart.Steps}
	add := func(age float64, m fit.MeanCount) {
		if isShown(c, age, m.Mean) {
			seen.X, seen.Y = append(seen.X, age), append(seen.Y, m.Mean)
			seen.Low, seen.High = append(seen.Low, m.CI[0]), append(seen.High, m.CI[1])
		}
	}
	add(0, fit.MeanCount{})
	for _, m := range counts {
		add(m.Age, m)
	}
	add(oldest, counts[len(counts)-1])
	line := chart.Series{Label: "fit", X: agesUpTo(c, counts[0].Age, oldest)}
	line.Y = expected(line.X)
	for i, y := range line.Y {
		if !isShown(c, line.X[i], y) {
			line.Y[i] = math.NaN()
		}
	}
	return chart.Figure{Y: chart.Axis{Label: noun + " per unit"}, Series: []chart.Series{seen, line}}
}

func failuresFigure(c *api.Call, f *fit.FailureFit) chart.Figure {
	line := chart.Series{Label: "fit"}
	for i, age := range f.Ages {
		if isShown(c, age, f.Survival[i]) {
			line.X, line.Y = append(line.X, age), append(line.Y, f.Survival[i])
		}
	}
	figure := survivalFigure("", kaplanMeierSeries(api.Must(fit.KaplanMeier(f.Lives())), line.X[0], f.Ages[len(f.Ages)-1]), line)
	if c.Bool("ylog") {
		figure.Y.Min = new(0.2 / float64(len(f.Data))) // the data say nothing further down
	}
	return figure
}
