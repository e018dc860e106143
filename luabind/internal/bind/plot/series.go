package plot

import (
	"fmt"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/numeric"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/chart"
	"dmgsh/luabind/internal/lua51"
)

var plotStyles = map[string]chart.Style{
	"line": chart.Line, "steps": chart.Steps, "points": chart.Points, "linepoints": chart.LinePoints, "mark": chart.Mark,
	"midsteps": chart.MidSteps, "bars": chart.Bars,
}

var styleKey = api.Param{
	Name: "style", Kind: api.Choice("line", "steps", "points", "linepoints", "mark", "midsteps", "bars"),
	Doc: "how to draw; a mark is a point that stands out, midsteps change halfway between points, and bars over names lie on their side",
}

// valuesKind accepts a list of numbers in which NaN, an infinity or false is a gap.
func valuesKind() api.Kind {
	value := api.Kind{Type: "number|false", Want: "a number, or false for a gap", Accepts: func(v lua.LValue) bool {
		return v.Type() == lua.LTNumber || v == lua.LFalse
	}}
	return api.ListOf(value, "a list of numbers with no nil in it")
}

func seriesKeys() []api.Param {
	values := api.Either(api.Number, api.Function, valuesKind())
	return []api.Param{
		{Name: "x", Kind: api.Either(api.Number, api.ListOf(api.String, "a list of names"), valuesKind()),
			Doc: "numbers or names, by default 1, 2, 3...; one number with no y is a vertical rule"},
		{Name: "y", Kind: values, Doc: "numbers or a function of x; one number with no x is a horizontal rule"},
		{Name: "from", Kind: api.Number, Doc: "in place of x: the first of evenly spaced values"},
		{Name: "to", Kind: api.Number, Doc: "the last of them"},
		{Name: "low", Kind: values, Doc: "the lower edge of a band around a line, or of error bars on points or bars"},
		{Name: "high", Kind: values, Doc: "the upper edge"},
		{Name: "label", Kind: api.String, Doc: "the entry in the legend"},
		{Name: "faint", Kind: api.Bool, Doc: "draw it thin, for a series that stands for many"},
		{Name: "text", Kind: api.Strings, Doc: "what to write after each of the bars over names; by default its value"},
		styleKey,
	}
}

var dmgPlot = api.Func{
	Name:    "dmg.plot",
	Summary: "Plot series or a map, to a PNG, SVG or PDF file or as text.",
	Doc: "Give one series by x and y, or several as a list of tables with the keys from x to style. " +
		"A listed series with no x of its own takes that of the plot. NaN, an infinity or false leaves a gap.",
	Items: &api.Param{Name: "series", Kind: api.Either(api.Table, api.Real), Keys: seriesKeys(), Doc: "more series, or just the numbers of y"},
	Keys: withFigureKeys(slices.Concat(seriesKeys(), []api.Param{{
		Name: "z", Kind: api.Either(api.Function, api.ListOf(valuesKind(), "a list of lists of numbers")),
		Doc: "makes a map, in which z[i][j] or z(x, y) is the value at x[i] and y[j]",
	}}, colourBarKeys())...),
	Example: `dmg.plot{
  from = 0, to = 10, xlabel = "age", ylabel = "strength",
  {y = function(t) return 50 - 4 * t end, label = "linear"},
  {y = function(t) return 50 * math.exp(-0.2 * t) end, label = "exponential"},
}`,
	Run: func(c *api.Call) lua.LValue { return showFigure(c, seriesFigure(c)) },
}

// A seriesPlot gathers the series of one call to dmg.plot.
type seriesPlot struct {
	call   *api.Call
	figure chart.Figure
	// places gives each name on the x axis its position.
	places map[string]float64
}

func seriesFigure(c *api.Call) chart.Figure {
	p := &seriesPlot{call: c, places: map[string]float64{}}
	listed := c.Items
	switch {
	case c.Has("z"):
		p.addMap()
	case c.Has("y"):
		p.add(c, "")
	case len(listed) == 0:
		c.Failf("nothing to plot; write dmg.plot{x = ..., y = ...}")
	case listed[0].Type() == lua.LTNumber:
		p.addNumbers(listed)
		listed = nil
	}
	for k, item := range listed {
		name := fmt.Sprintf("series[%d]", k+1)
		p.add(c.Unpack(name, item, seriesKeys()), name+".")
	}
	return p.figure
}

func (p *seriesPlot) addNumbers(items []lua.LValue) {
	c := p.call
	keys, y := api.NewTable(c.L, seriesKeys(), c.Value), c.L.CreateTable(len(items), 0)
	for k, v := range items {
		y.RawSetInt(k+1, v)
	}
	keys.RawSetString("y", y)
	p.add(c.Unpack("", keys, seriesKeys()), "")
}

// add adds the series that keys describe. Messages put prefix before a key.
func (p *seriesPlot) add(keys *api.Call, prefix string) {
	s := chart.Series{Label: keys.String("label"), Faint: keys.Bool("faint")}
	isNumber := func(name string) bool { return keys.Value(name).Type() == lua.LTNumber }
	switch {
	case isNumber("x") && !keys.Has("y"):
		s.Style, s.X = chart.Vertical, keys.Numbers("x")
	case isNumber("y") && !keys.Has("x") && !keys.Has("low") && !keys.Has("from"):
		s.Style, s.Y = chart.Horizontal, keys.Numbers("y")
	case !keys.Has("y"):
		keys.Failf("%sy is missing; give a list of numbers or a function of x", prefix)
	default:
		s.X = p.abscissae(keys, prefix)
		s.Y, s.Low, s.High = ordinates(keys, prefix, "y", s.X), ordinates(keys, prefix, "low", s.X), ordinates(keys, prefix, "high", s.X)
		s.Style, s.Notes = p.style(keys), keys.Strings("text")
		if s.Style == chart.Bars && p.figure.X.Names != nil && s.Notes == nil {
			s.Notes = valueNotes(s.Y)
		}
	}
	p.figure.Series = append(p.figure.Series, s)
}

func (p *seriesPlot) style(keys *api.Call) chart.Style {
	switch {
	case keys.Has("style"):
		return plotStyles[keys.String("style")]
	case keys.Value("x").Type() == lua.LTNumber:
		return chart.Mark
	case p.call.Has("style"):
		return plotStyles[p.call.String("style")]
	case p.figure.X.Names != nil:
		return chart.Points
	}
	return chart.Line
}

func valueNotes(values []float64) []string {
	notes := make([]string, len(values))
	for k, y := range values {
		if math.Abs(y) < 1e4 {
			y = numeric.Rounded(y, 4)
		} else {
			y = math.Round(y)
		}
		notes[k] = api.FormatNumber(y)
	}
	return notes
}

// curvePoints is at how many values of x a function is drawn.
const curvePoints = 401

// abscissae returns a series' own x, or else the plot's, or else 1, 2, 3...
func (p *seriesPlot) abscissae(keys *api.Call, prefix string) []float64 {
	y, isList := api.List(keys.Value("y"))
	count := curvePoints
	if isList {
		count = len(y)
	}
	for _, source := range []*api.Call{keys, p.call} {
		source.AtMostOne("x", "to")
		if source.AtMostOne("x", "from") == "x" {
			return p.positions(source.List("x"))
		}
		if source.Has("from") != source.Has("to") {
			source.Failf("from and to go together; give both")
		}
		if source.Has("from") {
			return numeric.Spaced(source.Number("from"), source.Number("to"), count, p.call.Bool("xlog"))
		}
	}
	if !isList {
		keys.Failf("%sy is a function, so it needs x, or from and to", prefix)
	}
	return counting(count)
}

// positions returns numbers as they are, and gives each new name the next place.
func (p *seriesPlot) positions(x []lua.LValue) []float64 {
	if len(x) == 0 || x[0].Type() != lua.LTString {
		return plotValues(x)
	}
	places := make([]float64, len(x))
	for k, v := range x {
		name := v.String()
		if p.places[name] == 0 {
			p.figure.X.Names = append(p.figure.X.Names, name)
			p.places[name] = float64(len(p.figure.X.Names))
		}
		places[k] = p.places[name]
	}
	return places
}

// ordinates returns the values of a key at each x, or nil if it is absent.
func ordinates(keys *api.Call, prefix, name string, x []float64) []float64 {
	switch v := keys.Value(name).(type) {
	case *lua.LTable:
		return plotValues(keys.List(name))
	case lua.LNumber:
		return slices.Repeat([]float64{float64(v)}, len(x))
	case *lua.LFunction:
		y := make([]float64, len(x))
		for k := range x {
			y[k] = plotValueAt(keys, prefix+name, v, lua.LNumber(x[k]))
		}
		return y
	}
	return nil
}

func (p *seriesPlot) addMap() {
	c := p.call
	if c.Value("x").Type() != lua.LTTable || c.Value("y").Type() != lua.LTTable {
		c.Failf("a map needs x and y as lists, one value for each column and each row")
	}
	heat := blankMap(c, p.positions(c.List("x")), plotValues(c.List("y")))
	fn, lists := c.Function("z"), c.List("z")
	if fn == nil && len(lists) != len(heat.X) {
		c.Failf("z needs one list for each of the %d values of x, got %d", len(heat.X), len(lists))
	}
	for i, x := range heat.X {
		if fn != nil {
			for j, y := range heat.Y {
				heat.Values[i][j] = plotValueAt(c, "z", fn, lua.LNumber(x), lua.LNumber(y))
			}
			continue
		}
		items, _ := api.List(lists[i])
		heat.Values[i] = plotValues(items)
		if len(items) != len(heat.Y) {
			c.Failf("z[%d] needs one number for each of the %d values of y, got %d", i+1, len(heat.Y), len(items))
		}
	}
	p.figure.Heat = heat
}

// plotValues turns all that is not a number into a gap.
func plotValues(items []lua.LValue) []float64 {
	values := make([]float64, len(items))
	for k, v := range items {
		values[k] = math.NaN()
		if x, ok := v.(lua.LNumber); ok {
			values[k] = float64(x)
		}
	}
	return values
}

func plotValueAt(c *api.Call, name string, fn *lua.LFunction, at ...lua.LValue) float64 {
	c.Check(c.Context().Err())
	v := lua51.CallOne(c.L, fn, at...)
	if v.Type() != lua.LTNumber && v != lua.LFalse {
		c.Failf("the function %s must return a number, or false for a gap, but gave %s at x = %s", name, api.Describe(v), api.Describe(at[0]))
	}
	return plotValues([]lua.LValue{v})[0]
}
