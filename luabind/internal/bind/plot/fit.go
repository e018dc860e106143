package plot

import (
	"cmp"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/strength"
	"dmgsh/internal/numeric"
	"dmgsh/luabind/internal/api"
	luafit "dmgsh/luabind/internal/bind/fit"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/chart"
)

const fitPlotPoints = 200

func fitPlotFuncs() []api.Func {
	top := api.Param{Name: "top", Kind: api.Count, Default: lua.LNumber(1), Doc: "for a fit with no family given: how many of the best families to draw"}
	const adjusted = "Each unit's ages are scaled, by the fit, to the mean of the covariates. For other conditions, plot what `given` returns."
	return []api.Func{
		probabilityPlot("dist", "Points that follow a straight line suit the paper's family. The bounds are those of `dist:bounds`.",
			luafit.ExampleLives+`dmg.fit.dist{data = hours, event = failed, family = "weibull"}:plot_probability{}`),
		probabilityPlot("regression", adjusted, luafit.ExampleCovariates+"life:plot_probability{}"),
		{
			Name:    "regression:plot",
			Summary: "Plots survival over the Kaplan-Meier or Turnbull estimate from the data.",
			Doc:     adjusted,
			Keys:    withFigureKeys(top),
			Example: luafit.ExampleCovariates + "life:plot{}",
			Run: func(c *api.Call) lua.LValue {
				from, _ := luafit.OriginOf(c, c.Self)
				return showFigure(c, ofConditions(distFitFigure(c, from.Dist.Typical()), from.Title(), *from.Dist))
			},
		},
		{
			Name:    "dist:plot",
			Summary: "Plots survival: for a fit, over the Kaplan-Meier or Turnbull estimate from its data.",
			Doc:     "If every unit entered late, both are conditional on reaching the first entry. A fit to repairs is plotted over their mean cumulative function.",
			Keys:    withFigureKeys(top),
			Example: luafit.ExampleLives + "dmg.fit.dist{data = hours, event = failed}:plot{top = 2}",
			Run: func(c *api.Call) lua.LValue {
				if figure, ok := recordsFigure(c, c.Self); ok {
					return showFigure(c, figure)
				}
				if from, ok := luafit.OriginOf(c, c.Self); ok {
					return showFigure(c, ofConditions(distFitFigure(c, *from.Dist), from.Title(), *from.Dist))
				}
				d := parts.Dist.Self(c).Value
				line := survivalLine(d, plotSpan(c, d.Quantile(1e-4), d.Quantile(0.995)), math.Inf(-1))
				return showFigure(c, survivalFigure(format.Brief(c.Self), line))
			},
		},
		{
			Name:    "strength:plot",
			Summary: "Plots a fit over its measurements or its units' paths.",
			Keys:    withFigureKeys(),
			Example: luafit.ExampleWear + "wear:plot{}",
			Run: func(c *api.Call) lua.LValue {
				if figure, ok := recordsFigure(c, c.Self); ok {
					return showFigure(c, figure)
				}
				from, ok := luafit.OriginOf(c, c.Self)
				if !ok {
					c.Failf("%s did not come from dmg.fit.strength; see it in a model with model:plot_histories", format.Brief(c.Self))
				}
				figure := strengthFitFigure(c, *from.Strength)
				figure.Title = from.Title()
				return showFigure(c, figure)
			},
		},
	}
}

// xRange is that of the caller's x axis, or else from first to last.
func xRange(c *api.Call, first, last float64) (lo, hi float64) {
	if c.Has("xmin") {
		first = c.Number("xmin")
	}
	if c.Has("xmax") {
		last = c.Number("xmax")
	}
	return first, last
}

// plotSpan spaces points over the xRange.
func plotSpan(c *api.Call, first, last float64) []float64 {
	first, last = xRange(c, first, last)
	return numeric.Spaced(first, last, fitPlotPoints, c.Bool("xlog"))
}

func survivalFigure(title string, series ...chart.Series) chart.Figure {
	return chart.Figure{
		Title: title, Series: series,
		X: chart.Axis{Label: "value"}, Y: chart.Axis{Label: "survival", Min: new(0.0), Max: new(1.0)},
	}
}

// survivalLine is d's survival, given survival to the age from.
func survivalLine(d dist.Dist, xs []float64, from float64) chart.Series {
	line := chart.Series{X: xs}
	for _, x := range xs {
		line.Y = append(line.Y, d.Survival(max(x, from))/d.Survival(from))
	}
	return line
}

// ofConditions titles the figure of a fit, and says to what conditions its data were adjusted.
func ofConditions(figure chart.Figure, title string, f fit.DistFit) chart.Figure {
	figure.Title = title
	if f.Dist == nil {
		figure.X.Label += ", adjusted to the mean of the covariates"
	} else if f.Conditions != nil {
		figure.X.Label += ", adjusted to these conditions"
	}
	return figure
}

func distFitFigure(c *api.Call, f fit.DistFit) chart.Figure {
	data, first, last, entry := f.Adjusted(), math.Inf(1), math.Inf(-1), math.Inf(1)
	for _, o := range data {
		ends := []float64{o.Value}
		if o.IsInterval() {
			ends = append(ends, o.Upper)
		}
		for _, x := range ends {
			if x > 0 || !c.Bool("xlog") {
				first, last = min(first, x), max(last, x)
			}
		}
		entry = min(entry, o.Entry)
	}
	if f.LowerBound {
		last = max(last, f.Dist.Quantile(0.9))
	}
	if !c.Bool("xlog") && first < last/2 {
		first = min(first, entry)
	}
	figure := survivalFigure("", kaplanMeierSeries(api.Must(fit.KaplanMeier(data)), first, oldestValue(data)))
	if entry > 0 {
		figure.Y.Label = "survival, given age " + format.Parameter(entry)
	} else {
		entry = math.Inf(-1)
	}
	others := slices.DeleteFunc(slices.Clone(f.Ranking), func(other fit.DistFit) bool { return other.Family == f.Family })
	for _, shown := range append([]fit.DistFit{f}, others[:min(c.Int("top")-1, len(others))]...) {
		line := survivalLine(shown.Dist, plotSpan(c, first, last), entry)
		line.Label = string(shown.Family)
		figure.Series = append(figure.Series, line)
	}
	if c.Bool("ylog") {
		figure.Y.Min = new(0.2 / float64(f.Units())) // the data say nothing further down
	}
	return figure
}

func oldestValue(data []fit.Observation) float64 {
	return slices.MaxFunc(data, func(a, b fit.Observation) int { return cmp.Compare(a.Value, b.Value) }).Value
}

// kaplanMeierSeries runs from first to last. It slopes across an interval, within which the data do not place the fall.
func kaplanMeierSeries(steps []fit.Step, first, last float64) chart.Series {
	s := chart.Series{Label: "Kaplan-Meier, 95% band", Style: chart.Steps}
	if slices.ContainsFunc(steps, func(step fit.Step) bool { return step.Width > 0 }) {
		s.Label, s.Style = "Turnbull, 95% band", chart.Line
	}
	add := func(x float64, step fit.Step) {
		s.X, s.Y = append(s.X, max(x, first)), append(s.Y, step.Survival)
		s.Low, s.High = append(s.Low, step.CI[0]), append(s.High, step.CI[1])
	}
	before := fit.Step{Time: first, Survival: 1, CI: [2]float64{1, 1}}
	add(first, before)
	for _, step := range steps {
		if s.Style == chart.Line {
			add(step.Time-step.Width, before)
		}
		add(step.Time, step)
		before = step
	}
	add(max(last, before.Time), before)
	return s
}

func strengthFitFigure(c *api.Call, f fit.StrengthFit) chart.Figure {
	points := chart.Series{Label: "measured", Style: chart.Points}
	for _, m := range f.Data {
		points.X, points.Y = append(points.X, m.Age), append(points.Y, m.Strength)
	}
	first := 0.0
	if c.Bool("xlog") {
		first = slices.Min(points.X)
	}
	line := chart.Series{Label: string(f.Wear), X: plotSpan(c, first, slices.Max(points.X))}
	for _, age := range line.X {
		line.Y = append(line.Y, f.Curve.(strength.Curve).At(max(age, 0)))
	}
	return chart.Figure{X: chart.Axis{Label: "age"}, Y: chart.Axis{Label: "strength"}, Series: []chart.Series{points, line}}
}
