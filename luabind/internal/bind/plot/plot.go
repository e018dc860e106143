package plot

import (
	"io"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/chart"
)

// withFigureKeys adds the keys that every plot takes to a plot's own.
func withFigureKeys(own ...api.Param) []api.Param {
	file := api.Kind{Type: "string", Want: "a file name that ends in .png, .svg or .pdf", Accepts: func(v lua.LValue) bool {
		name, ok := v.(lua.LString)
		return ok && chart.CanSave(string(name))
	}}
	inches := api.Numeric("a number of inches from 2 to 30", func(x float64) bool { return x >= 2 && x <= 30 })
	return slices.Concat(own,
		[]api.Param{
			{Name: "file", Kind: file, Doc: "a .png, .svg or .pdf file to write; without one the plot is printed as text"},
			{Name: "svg", Kind: api.Bool, Doc: "in place of file: return the plot as the text of an svg element"},
			{Name: "title", Kind: api.String, Doc: "the title"},
		},
		axisKeys("x", "the x axis"), axisKeys("y", "the y axis"),
		[]api.Param{
			{Name: "width", Kind: inches, Doc: "of a file, in inches; 6.4 by default"},
			{Name: "height", Kind: inches, Doc: "of a file, in inches; 4 by default, or what bars over names need"},
			{Name: "dpi", Kind: api.Whole(30, 2400), Doc: "of a PNG, the pixels to the inch; 150 by default"},
		})
}

func axisKeys(prefix, axis string) []api.Param {
	return []api.Param{
		{Name: prefix + "label", Kind: api.String, Doc: "the label of " + axis},
		{Name: prefix + "min", Kind: api.Number, Doc: "where it begins"},
		{Name: prefix + "max", Kind: api.Number, Doc: "where it ends"},
		{Name: prefix + "log", Kind: api.Bool, Doc: "make it logarithmic"},
	}
}

// colourBarKeys are for a plot that may be a map.
func colourBarKeys() []api.Param { return axisKeys("z", "a map's colour bar") }

// withKeys lays the caller's keys over f.
func withKeys(c *api.Call, f chart.Figure) chart.Figure {
	if c.Has("title") {
		f.Title = c.String("title")
	}
	f.X, f.Y = axisFrom(c, "x", f.X), axisFrom(c, "y", f.Y)
	if f.Heat != nil {
		f.Heat.Bar = axisFrom(c, "z", f.Heat.Bar)
	}
	f.Width, f.Height, f.DPI = c.Number("width"), c.Number("height"), c.Int("dpi")
	return f
}

// showFigure saves, prints or returns f, with the caller's keys.
func showFigure(c *api.Call, f chart.Figure) lua.LValue {
	f = withKeys(c, f)
	if c.Bool("svg") {
		c.AtMostOne("svg", "file")
		svg, warnings, err := f.SVG(c.Context())
		c.Check(err)
		c.WarnAll(warnings)
		return lua.LString(svg)
	}
	var warnings []string
	if c.Has("file") {
		warnings = api.Must(f.Save(c.Context(), c.String("file")))
	} else {
		text, textWarnings, err := f.Text(c.Context(), c.Session.Width, c.Session.Colour)
		c.Check(err)
		api.Must(io.WriteString(c.Session.Stdout, text))
		warnings = textWarnings
	}
	c.WarnAll(warnings)
	return nil
}

// axisFrom lays the caller's keys over a plot's own axis, whose limits give way
// where they clash.
func axisFrom(c *api.Call, prefix string, a chart.Axis) chart.Axis {
	if c.Has(prefix + "label") {
		a.Label = c.String(prefix + "label")
	}
	if c.Has(prefix + "log") {
		a.Log = c.Bool(prefix + "log")
	}
	lo, hi := c.Number(prefix+"min"), c.Number(prefix+"max")
	hasLo, hasHi := c.Has(prefix+"min"), c.Has(prefix+"max")
	switch {
	case hasLo:
		a.Min = &lo
	case a.Min != nil && (a.Log && *a.Min <= 0 || hasHi && hi <= *a.Min):
		a.Min = nil
	}
	switch {
	case hasHi:
		a.Max = &hi
	case a.Max != nil && hasLo && lo >= *a.Max:
		a.Max = nil
	}
	return a
}

// blankMap returns a map over x and y that has no values yet.
func blankMap(c *api.Call, x, y []float64) *chart.Heat {
	const mostCells = 4_000_000
	if len(x)*len(y) > mostCells {
		c.Failf("a map holds at most %s cells, but got %d by %d", format.Thousands(mostCells), len(x), len(y))
	}
	heat := &chart.Heat{X: x, Y: y}
	for range x {
		heat.Values = append(heat.Values, slices.Repeat([]float64{math.NaN()}, len(y)))
	}
	return heat
}

// counting returns 1, 2, ... n.
func counting(n int) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = float64(k + 1)
	}
	return values
}
