package plot

import (
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/luabind/internal/api"
	luafit "dmgsh/luabind/internal/bind/fit"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/chart"
)

// papers make the CDF of their family a straight line against the logarithm of age.
var papers = map[string]func(share float64) float64{
	"weibull":   func(share float64) float64 { return math.Log(-math.Log1p(-share)) },
	"lognormal": dist.Normal{Sigma: 1}.Quantile,
}

func probabilityPlot(owner, doc, example string) api.Func {
	return api.Func{
		Name:    owner + ":plot_probability",
		Summary: "Plots a fit and its data on probability paper, with 95% bounds.",
		Doc:     doc,
		Keys: withFigureKeys(api.Param{
			Name: "paper", Kind: api.Choice("weibull", "lognormal"), Doc: "the family that shows as a straight line; by default lognormal for a lognormal fit, and else weibull",
		}),
		Example: example,
		Run: func(c *api.Call) lua.LValue {
			from, ok := luafit.OriginOf(c, c.Self)
			if !ok || from.Dist == nil {
				c.Failf("%s did not come from dmg.fit.dist, so it has no data to plot; use plot", format.Brief(c.Self))
			}
			return showFigure(c, ofConditions(probabilityFigure(c, from.Dist.Typical()), from.Title(), *from.Dist))
		},
	}
}

func probabilityFigure(c *api.Call, f fit.DistFit) chart.Figure {
	paper := c.String("paper")
	switch {
	case paper != "":
	case f.Family == fit.Lognormal:
		paper = "lognormal"
	default:
		paper = "weibull"
	}
	points := chart.Series{Label: "data", Style: chart.Points}
	for _, p := range api.Must(f.PlottingPositions()) {
		points.X, points.Y = append(points.X, p.Age), append(points.Y, 100*p.Failed)
	}
	// The line runs a little past the data, and takes in the B10 life if that is near.
	early := f.Dist.Quantile(0.05)
	first, last := early, f.Dist.Quantile(0.2)
	if len(points.X) > 0 {
		first, last = points.X[0]/1.2, max(min(last, 10*slices.Max(points.X)), 1.2*slices.Max(points.X))
	}
	if early > 0 {
		first = min(first, early)
	}
	line := fittedLine(c, f, first, last)
	y := chart.Axis{Label: "percent failed, " + paper + " paper", Paper: papers[paper]}
	shown := append([]float64{line.Y[0], min(line.Y[len(line.Y)-1], 99)}, points.Y...)
	y.Min, y.Max = new(max(slices.Min(shown)/2, 1e-9)), new(min(1.5*slices.Max(shown), 75+slices.Max(shown)/4))
	figure := chart.Figure{X: chart.Axis{Label: "value", Log: true}, Y: y, Series: []chart.Series{line}}
	if len(points.X) > 0 {
		figure.Series = append(figure.Series, points)
	}
	return figure
}

// fittedLine is the percentage failed, with the bounds of the survival.
func fittedLine(c *api.Call, f fit.DistFit, first, last float64) chart.Series {
	first, last = xRange(c, first, last)
	if !(0 < first && first < last) {
		c.Failf("probability paper needs a range of values above 0, got %s to %s", format.Parameter(first), format.Parameter(last))
	}
	// Each bound costs many passes over the data. With much data the band is narrow, and a few do.
	const points = 25
	every := 1
	if len(f.Data) > 2000 {
		every = 6
	}
	line, logHazard := chart.Series{Label: string(f.Family) + ", 95% bounds"}, papers["weibull"]
	var offsets [][2]float64 // of the bounds from the line, on Weibull paper
	for k := range points {
		age := first * math.Pow(last/first, float64(k)/(points-1))
		share := f.Dist.CDF(age)
		line.X, line.Y = append(line.X, age), append(line.Y, 100*share)
		if k%every == 0 {
			survival := api.Must(f.SurvivalBounds(c.Context(), age))
			offsets = append(offsets, [2]float64{math.Log(-math.Log(survival[1])) - logHazard(share), math.Log(-math.Log(survival[0])) - logHazard(share)})
		}
	}
	for k, percent := range line.Y {
		bound := func(end int) float64 {
			offset, between := offsets[k/every][end], float64(k%every)/float64(every)
			if between > 0 {
				offset = (1-between)*offset + between*offsets[k/every+1][end]
			}
			return -100 * math.Expm1(-math.Exp(logHazard(percent/100)+offset))
		}
		line.Low, line.High = append(line.Low, bound(0)), append(line.High, bound(1))
	}
	return line
}
