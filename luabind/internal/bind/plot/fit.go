package plot

import (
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
	return []api.Func{
		{
			Name:    "dist:plot",
			Summary: "Plots survival: for a fit, over the Kaplan-Meier estimate from its data.",
			Doc:     "If every unit entered late, both are conditional on reaching the first entry.",
			Keys: withFigureKeys(api.Param{
				Name: "top", Kind: api.Count, Default: lua.LNumber(1), Doc: "for a fit with no family given: how many of the best families to draw",
			}),
			Example: luafit.ExampleLives + "dmg.fit.dist{data = hours, event = failed}:plot{top = 2}",
			Run: func(c *api.Call) lua.LValue {
				if from, ok := luafit.OriginOf(c, c.Self); ok {
					return showFigure(c, distFitFigure(c, *from.Dist))
				}
				d := parts.Dist.Self(c).Value
				line := survivalLine(d, plotSpan(c, d.Quantile(1e-4), d.Quantile(0.995)), math.Inf(-1))
				return showFigure(c, survivalFigure(format.Brief(c.Self), line))
			},
		},
		{
			Name:    "strength:plot",
			Summary: "Plots a fitted curve over its measurements.",
			Keys:    withFigureKeys(),
			Example: luafit.ExampleWear + "wear:plot{}",
			Run: func(c *api.Call) lua.LValue {
				from, ok := luafit.OriginOf(c, c.Self)
				if !ok {
					c.Failf("%s did not come from dmg.fit.strength; see it in a model with model:plot_histories", format.Brief(c.Self))
				}
				return showFigure(c, strengthFitFigure(c, *from.Strength))
			},
		},
	}
}

// plotSpan spaces points over the caller's x axis, or else from first to last.
func plotSpan(c *api.Call, first, last float64) []float64 {
	if c.Has("xmin") {
		first = c.Number("xmin")
	}
	if c.Has("xmax") {
		last = c.Number("xmax")
	}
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

func distFitFigure(c *api.Call, f fit.DistFit) chart.Figure {
	first, last, entry := math.Inf(1), math.Inf(-1), math.Inf(1)
	for _, o := range f.Data {
		last, entry = max(last, o.Value), min(entry, o.Entry)
		if o.Value > 0 || !c.Bool("xlog") {
			first = min(first, o.Value)
		}
	}
	if !c.Bool("xlog") && first < last/2 {
		first = min(first, entry)
	}
	figure := survivalFigure("", kaplanMeierSeries(api.Must(fit.KaplanMeier(f.Data)), first, last))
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
		figure.Y.Min = new(0.2 / float64(len(f.Data))) // the data say nothing further down
	}
	return figure
}

// kaplanMeierSeries runs from first to last.
func kaplanMeierSeries(steps []fit.Step, first, last float64) chart.Series {
	s := chart.Series{Label: "Kaplan-Meier, 95% band", Style: chart.Steps}
	add := func(x float64, step fit.Step) {
		s.X, s.Y = append(s.X, max(x, first)), append(s.Y, step.Survival)
		s.Low, s.High = append(s.Low, step.CI[0]), append(s.High, step.CI[1])
	}
	add(first, fit.Step{Survival: 1, CI: [2]float64{1, 1}})
	for _, step := range steps {
		add(step.Time, step)
	}
	add(last, steps[len(steps)-1])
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
