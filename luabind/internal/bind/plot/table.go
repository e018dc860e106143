package plot

import (
	"cmp"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/lists"
	"dmgsh/internal/numeric"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/chart"
	"dmgsh/luabind/internal/table"
)

var plotTableFuncs = []api.Func{{
	Name:    "table:plot",
	Summary: "Plots columns of the table, to a file or as text.",
	Doc: "With no keys it suits a sweep, a curve, a surface, a comparison or a projection. " +
		"A column such as cost_se, or se beside rate, gives its 95% band or error bars. " +
		"A comparison is drawn as bars with their values, and a projection as bars with the spread of the real outcome.",
	Keys: withFigureKeys(slices.Concat([]api.Param{
		{Name: "x", Kind: api.String, Doc: "the column along the x axis; by default the first, or the second of a grid"},
		{Name: "y", Kind: api.Either(api.String, api.Strings), Doc: "the columns to draw; by default rate, cost, survival or the last of numbers"},
		{Name: "by", Kind: api.String, Doc: "draw a series for each value of this column"},
		{Name: "low", Kind: api.String, Doc: "the column of the lower edge of a band"},
		{Name: "high", Kind: api.String, Doc: "that of the upper edge"},
		styleKey,
		{Name: "z", Kind: api.String, Doc: "makes a map of this column over x and y, by default the first two"},
	}, colourBarKeys())...),
	Example: parts.ExampleModel + "m:compare{{}, {T = 16}, {Z = 14}, cycles = 2000}:plot()\n" +
		`m:project{horizon = 100, cycles = 1000}:plot{y = {"replacements", "failures"}, file = "projection.svg"}`,
	Run: func(c *api.Call) lua.LValue {
		p := tablePlot{call: c, table: api.Must(data.ToTable(c.Self.(*lua.LTable)))}
		if p.table.Len() == 0 {
			c.Failf("nothing to plot: the table has no rows")
		}
		return showFigure(c, p.figure())
	},
}}

// A tablePlot picks the columns that one call to table:plot leaves open.
type tablePlot struct {
	call  *api.Call
	table *table.Table
}

// mostGroups is how many series a grid may make before a map serves better.
const mostGroups = 8

func (p tablePlot) figure() chart.Figure {
	c := p.call
	if c.Has("z") {
		if len(c.List("y")) > 1 || len(p.table.Columns) < 3 {
			c.Failf("a map needs one column each for x, y and z")
		}
		return p.heatMap(p.given("x", p.nth(0)), p.given("y", p.nth(1)), p.numeric("z", c.String("z")))
	}
	ys := p.ys()
	x, by := p.given("x", nil), p.given("by", nil)
	if x == nil && by == nil && p.isProjection() && !slices.Contains(ys, p.find("period")) {
		x = p.find("period")
	}
	if x == nil && by == nil && p.isComparison() {
		x = p.find("policy")
	}
	if outer, inner := p.nth(0), p.nth(1); by == nil && !p.isComparison() && isGrid(outer, inner) && !slices.Contains(ys, inner) {
		groups, _ := levels(outer)
		switch {
		case x == nil && len(groups) > mostGroups && len(ys) == 1 && inner.Kind == table.Number && fillsGrid(outer, inner):
			return p.heatMap(outer, inner, ys[0])
		case x == nil || x == inner:
			x, by = inner, outer
		case x == outer:
			by = inner
		}
	}
	for k := 0; x == nil && k < 2; k++ {
		if first := p.nth(k); first != by && !slices.Contains(ys, first) {
			x = first
		}
	}
	if x == nil {
		x = &table.Column{Name: "row", Numbers: counting(p.table.Len())}
	}
	return p.lines(x, ys, by)
}

func (p tablePlot) nth(k int) *table.Column {
	if k < 0 || k >= len(p.table.Columns) {
		return nil
	}
	return &p.table.Columns[k]
}

func (p tablePlot) find(name string) *table.Column { return p.nth(table.Find(p.table.Names(), name)) }

func (p tablePlot) column(key, name string) *table.Column {
	column := p.find(name)
	if column == nil {
		p.call.Failf("%s: %w", key, api.Unknown("column", name, p.table.Names()))
	}
	return column
}

func (p tablePlot) numeric(key, name string) *table.Column {
	column := p.column(key, name)
	if column.Kind == table.Text {
		p.call.Failf("%s must name a column of numbers, but %q holds text", key, column.Name)
	}
	return column
}

// given returns the column that a key names, or else usual.
func (p tablePlot) given(key string, usual *table.Column) *table.Column {
	if names := p.call.Strings(key); len(names) > 0 {
		return p.column(key, names[0])
	}
	return usual
}

func (p tablePlot) ys() (ys []*table.Column) {
	for _, name := range p.call.Strings("y") {
		ys = append(ys, p.numeric("y", name))
	}
	if ys != nil {
		return ys
	}
	candidates := []*table.Column{p.find("rate"), p.find("cost"), p.find("survival")}
	for k := range slices.Backward(p.table.Columns) {
		candidates = append(candidates, p.nth(k))
	}
	for _, y := range candidates {
		if y != nil && y.Kind == table.Number && y != p.given("x", nil) && y != p.given("by", nil) {
			return []*table.Column{y}
		}
	}
	p.call.Failf("nothing to plot: the table has no column of numbers for y")
	return nil
}

func (p tablePlot) lines(x *table.Column, ys []*table.Column, by *table.Column) chart.Figure {
	var f chart.Figure
	var xs []float64
	f.X, xs = axisOfColumn(x)
	if len(ys) == 1 {
		f.Y.Label = ys[0].Name
	}
	compared := p.isComparison() && x == p.find("policy")
	if compared { // two policies may have one name
		f.X, xs = chart.Axis{Names: x.Texts}, counting(x.Len())
		if f.Y.Label == "rate" {
			f.Y.Label = "cost rate"
		}
	}
	if p.isProjection() && x == p.find("period") {
		f.X.Label = "period, each of length " + format.Parameter(p.find("to").Numbers[0]-p.find("from").Numbers[0])
	}
	for _, group := range groupRows(by, len(xs)) {
		slices.SortStableFunc(group.rows, func(i, j int) int { return cmp.Compare(xs[i], xs[j]) })
		for _, y := range ys {
			s := chart.Series{Label: group.label, X: lists.Pick(xs, group.rows), Y: lists.Pick(y.Numbers, group.rows)}
			if len(ys) > 1 {
				s.Label = y.Name
				if by != nil {
					s.Label += ", " + group.label
				}
			}
			var meaning string
			s.Low, s.High, meaning = p.band(y, group.rows)
			if meaning != "" && by == nil {
				s.Label = y.Name + ", with " + meaning
			}
			s.Style = p.style(x, s.X, f.X.Names != nil)
			switch {
			case s.Style != chart.Bars || f.X.Names == nil:
			case compared && y.Name == "rate":
				s.Notes = p.comparisonNotes(group.rows)
			default:
				s.Notes = valueNotes(s.Y)
			}
			f.Series = append(f.Series, s)
		}
	}
	return f
}

// style joins points only where each x has one y, and marks them where they are few.
func (p tablePlot) style(x *table.Column, sortedX []float64, named bool) chart.Style {
	const few = 25
	switch {
	case p.call.Has("style"):
		return plotStyles[p.call.String("style")]
	case p.isComparison() && x == p.find("policy"), p.isProjection() && x == p.find("period") && !p.call.Bool("xlog") && !p.call.Bool("ylog"):
		return chart.Bars
	case named || len(slices.Compact(slices.Clone(sortedX))) < len(sortedX):
		return chart.Points
	case x.Name == "N" && len(sortedX) > 1: // it counts shocks
		return chart.MidSteps
	case len(sortedX) <= few:
		return chart.LinePoints
	}
	return chart.Line
}

// band also says what the edges mean, unless they are the user's.
func (p tablePlot) band(y *table.Column, rows []int) (low, high []float64, meaning string) {
	if c := p.call; c.Has("low") || c.Has("high") {
		if c.Has("low") != c.Has("high") || len(c.List("y")) > 1 {
			c.Failf("low and high go together, and with one column for y")
		}
		return lists.Pick(p.numeric("low", c.String("low")).Numbers, rows), lists.Pick(p.numeric("high", c.String("high")).Numbers, rows), ""
	}
	se := p.find(y.Name + "_se")
	if y.Name == "rate" {
		se = cmp.Or(se, p.find("se"))
	}
	if se == nil || se.Kind != table.Number || isNegligible(se, y) && !p.isProjection() {
		return nil, nil, ""
	}
	reach, meaning := numeric.Z95, "the 95% interval of its estimate"
	if p.isProjection() {
		reach, meaning = 2*p.deviationsPerError(), "the spread of the real outcome (± 2 standard deviations)"
	}
	least := math.Inf(-1)
	if slices.Contains([]string{"rate", "cost", "failures", "replacements"}, y.Name) && slices.Min(y.Numbers) >= 0 {
		least = 0
	}
	for _, row := range rows {
		value, half := y.Numbers[row], reach*se.Numbers[row]
		low, high = append(low, max(value-half, least)), append(high, value+half)
	}
	return low, high, meaning
}

func (p tablePlot) heatMap(x, y, z *table.Column) chart.Figure {
	var f chart.Figure
	var xs, ys []float64
	f.X, xs = axisOfColumn(x)
	f.Y, ys = axisOfColumn(y)
	f.Heat = blankMap(p.call, finiteLevels(xs), finiteLevels(ys))
	f.Heat.Bar.Label = z.Name
	for row, value := range z.Numbers {
		i, hasX := slices.BinarySearch(f.Heat.X, xs[row])
		j, hasY := slices.BinarySearch(f.Heat.Y, ys[row])
		if !hasX || !hasY {
			continue
		}
		if !math.IsNaN(f.Heat.Values[i][j]) {
			p.call.Failf("row %d repeats the %s and %s of another, but a map shows one value for each; filter the table first", row+1, x.Name, y.Name)
		}
		f.Heat.Values[i][j] = value
	}
	return f
}
