package plot

import (
	"context"
	"math"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	luastudy "dmgsh/luabind/internal/bind/study"
	"dmgsh/luabind/internal/chart"
)

var triggerLabels = map[string]string{
	"T": "replacement age T", "N": "replacement shock N", "Z": "replacement damage Z", "margin": "margin of strength over damage",
}

func plotCostFuncs() []api.Func {
	return []api.Func{
		{
			Name:    "model:plot_curve",
			Summary: "Plots the cost rate against one trigger, with its 95% band and the optimum.",
			Doc:     "The optimum is that of `optimize`. Unless a range is given, the plot leaves out rates far above it.",
			Keys:    withFigureKeys(withPoints(luastudy.CurveKeys(), 101)...),
			Example: parts.ExampleModel + `m:plot_curve{over = "Z", cycles = 10000}`,
			Run:     plotCurve,
		},
		{
			Name:    "model:plot_surface",
			Summary: "Plots a map of the cost rate over two triggers, with the optimum.",
			Doc:     "The optimum is that of `optimize`. Unless zmax is given, rates far above it share the darkest colour.",
			Keys:    withFigureKeys(append(withPoints(luastudy.GridKeys("the two triggers to vary; by default T and Z"), 61), colourBarKeys()...)...),
			Example: parts.ExampleModel + `m:plot_surface{cycles = 10000, file = "map.png"}`,
			Run:     plotSurface,
		},
	}
}

// withPoints changes how many values an axis has by default.
func withPoints(keys []api.Param, points lua.LNumber) []api.Param {
	keys[slices.Index(api.Names(keys), "points")].Default = points
	return keys
}

// A costPlot is a grid of cost rates around an optimum.
type costPlot struct {
	luastudy.CostGrid
	best optimize.Optimum
	// chosen says that the caller gave the range of some axis.
	chosen bool
}

// newCostPlot searches within the ranges that the caller gave, and fits the
// others to the optimum.
func newCostPlot(c *api.Call, axes []luastudy.Axis) costPlot {
	options := optimize.Options{Fixed: luamodel.ToPolicy(c), Method: luastudy.MethodOf(c), Bounds: map[optimize.Trigger]optimize.Bounds{}}
	for _, a := range axes {
		trigger := optimize.Trigger(a.Trigger)
		options.Over = append(options.Over, trigger)
		if ends := slices.Concat(a.Values, a.Bounds); len(ends) > 0 {
			options.Bounds[trigger] = optimize.Bounds{Lo: ends[0], Hi: ends[len(ends)-1]}
		}
	}
	p := luastudy.Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (p costPlot, err error) {
		if p.Axes, err = luastudy.Spread(ctx, m, options.Fixed, axes, 2, o); err != nil {
			return p, err
		}
		options.Sim = o
		p.best, err = optimize.Best(ctx, m, options)
		return p, err
	})
	c.WarnAll(p.best.Warnings)
	for k, a := range axes {
		if a.Values != nil || a.Bounds != nil {
			p.chosen = true
			continue
		}
		axes[k].Bounds = p.around(p.Axes[k])
	}
	p.CostGrid = luastudy.PriceGrid(c, axes)
	return p
}

// around returns a range that shows the optimum well, given one that units reach.
func (p costPlot) around(reached luastudy.Axis) []float64 {
	x, ok := p.bestOn(reached)
	if !ok {
		return reached.Bounds
	}
	hi, farthest := reached.Bounds[1], 3*x
	if reached.Trigger == "N" {
		farthest = max(farthest, 10)
	}
	return []float64{min(0.4*x, hi/2), min(max(hi, 1.4*x), farthest)}
}

// bestOn returns the optimum's value of a trigger, unless that is never.
func (p costPlot) bestOn(a luastudy.Axis) (x float64, ok bool) {
	x = luamodel.TriggerValues(p.best.Policy)[slices.Index(luamodel.Triggers, a.Trigger)]
	return x, luamodel.Fires(x)
}

func (p costPlot) bestLabel() string {
	var parts []string
	for _, a := range p.Axes {
		if x, ok := p.bestOn(a); ok {
			parts = append(parts, model.Trigger(a.Trigger).Text(x))
		} else {
			parts = append(parts, "no "+a.Trigger)
		}
	}
	return "best: " + strings.Join(parts, ", ") + ", rate " + format.ToError(p.best.Rate, max(p.best.SE, p.best.Rate/1e4))
}

// ceiling is the highest rate that is worth room: a little above running to
// failure, but from lo to hi times the least.
func (p costPlot) ceiling(lo, hi float64) float64 {
	least := math.Inf(1)
	for _, point := range p.Points {
		least = min(least, point.Rate)
	}
	least = max(least, p.best.Rate)
	return min(max(1.15*p.best.RunToFailure, lo*least), hi*least)
}

func (p costPlot) title(c *api.Call) string {
	if fixed := luamodel.ToPolicy(c).String(); fixed != (model.Policy{}).String() {
		return "Cost rate with " + fixed
	}
	return "Cost rate"
}

func plotCurve(c *api.Call) lua.LValue {
	axes := luastudy.AxesOf(c, "T")
	if len(axes) != 1 {
		c.Failf("a curve varies one trigger, but got %d; for two, use plot_surface", len(axes))
	}
	p := newCostPlot(c, axes)
	points, top := p.Points, math.Inf(1)
	if !p.chosen && !c.Bool("ylog") && !slices.ContainsFunc([]string{"xmin", "xmax", "ymax"}, c.Has) && p.best.Rate > 0 {
		top = p.ceiling(1.6, 5)
		points = nearLeast(points, top)
	}
	f := chart.Figure{
		Title: p.title(c), X: chart.Axis{Label: triggerLabels[axes[0].Trigger]}, Y: chart.Axis{Label: "cost per unit time"},
		Series: []chart.Series{p.curve(points)},
	}
	x, early := p.bestOn(axes[0])
	if rate := p.best.RunToFailure; rate > 0 && rate <= top && (early || p.best.Saving != 0) {
		f.Series = append(f.Series, chart.Series{Label: "run to failure", Style: chart.Horizontal, Y: []float64{rate}})
	}
	best := chart.Series{Label: p.bestLabel(), Style: chart.Mark, X: []float64{x}, Y: []float64{p.best.Rate}}
	if !early {
		best.Style = chart.Horizontal
	}
	f.Series = append(f.Series, best)
	return showFigure(c, f)
}

// nearLeast drops the points at each end whose rates exceed top, unless too few would be left.
func nearLeast(points []luastudy.GridPoint, top float64) []luastudy.GridPoint {
	const fewest = 5
	from, to := 0, len(points)
	for to-from > fewest && max(points[from].Rate, points[to-1].Rate) > top {
		if points[from].Rate > points[to-1].Rate {
			from++
		} else {
			to--
		}
	}
	return points[from:to]
}

func (p costPlot) curve(points []luastudy.GridPoint) chart.Series {
	const few = 30
	s := chart.Series{Label: "computed directly"}
	if len(p.Points) <= few {
		s.Style = chart.LinePoints
	}
	for _, point := range points {
		x := point.At[0]
		if x == 0 {
			continue // a margin of 0 means never
		}
		s.X, s.Y = append(s.X, x), append(s.Y, point.Rate)
		if p.Seed != nil {
			s.Label = "simulated, 95% band"
			lo, hi := point.Band()
			s.Low, s.High = append(s.Low, lo), append(s.High, hi)
		}
	}
	return s
}

func plotSurface(c *api.Call) lua.LValue {
	axes := luastudy.AxesOf(c, "T", "Z")
	if len(axes) != 2 {
		c.Failf(`a map varies two triggers, but got %d; write over = {"T", "Z"}, or for one use plot_curve`, len(axes))
	}
	p := newCostPlot(c, axes)
	across, up := p.Axes[0], p.Axes[1]
	heat := blankMap(c, finiteLevels(across.Values), finiteLevels(up.Values))
	dearest := 0.0
	for i := range heat.X {
		for j := range heat.Y {
			heat.Values[i][j] = p.Points[i*len(up.Values)+j].Rate
			dearest = max(dearest, heat.Values[i][j])
		}
	}
	heat.Bar.Label = "cost per unit time"
	if top := p.ceiling(1.1, 1.8); top > 0 && top < dearest {
		heat.Bar.Max = &top
	}
	// A trigger that never fires lies at the end where it fires latest.
	place := func(a luastudy.Axis, shown []float64) []float64 {
		switch x, ok := p.bestOn(a); {
		case ok:
			return []float64{x}
		case a.Trigger == "margin":
			return shown[:min(len(shown), 1)]
		}
		return shown[max(len(shown)-1, 0):]
	}
	return showFigure(c, chart.Figure{
		Title: p.title(c), X: chart.Axis{Label: triggerLabels[across.Trigger]}, Y: chart.Axis{Label: triggerLabels[up.Trigger]}, Heat: heat,
		Series: []chart.Series{{Label: p.bestLabel(), Style: chart.Mark, X: place(across, heat.X), Y: place(up, heat.Y)}},
	})
}
