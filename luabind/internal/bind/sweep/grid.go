package sweep

import (
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/sweep"
	"dmgsh/luabind/internal/table"
)

// A sweepGrid gives the parameters of each point, counted from 0.
type sweepGrid struct {
	points int
	at     func(point int) []field.Field
}

// toSweepGrid takes lists of values by name, or a list of points.
func toSweepGrid(c *api.Call, t *lua.LTable) sweepGrid {
	if points, isList := api.List(t); isList {
		return listedPoints(c, points)
	}
	var names []string
	var axes [][]lua.LValue
	points := 1
	for _, f := range namedValues(c, t) {
		values, isList := api.List(f.Value)
		if !isList || len(values) == 0 {
			c.Failf("grid.%s must be a list of one value or more, such as {1, 2, 5}, got %s", f.Name, api.Describe(f.Value))
		}
		for _, v := range values {
			checkGridValue(c, f.Name, v)
		}
		names, axes = append(names, f.Name), append(axes, values)
		points = checkPoints(c, points*len(values))
	}
	return sweepGrid{points, func(point int) []field.Field {
		parameters := make([]field.Field, len(axes))
		for k := len(axes) - 1; k >= 0; k-- {
			parameters[k] = field.Of(names[k], axes[k][point%len(axes[k])])
			point /= len(axes[k])
		}
		return parameters
	}}
}

func listedPoints(c *api.Call, list []lua.LValue) sweepGrid {
	points := make([][]field.Field, checkPoints(c, len(list)))
	for k, v := range list {
		t, ok := v.(*lua.LTable)
		if !ok {
			c.Failf("grid needs a name for its values, as in grid = {failure = {2, 4, 6}}, but got %s with none", api.Describe(v))
		}
		points[k] = namedValues(c, t)
		for _, f := range points[k] {
			checkGridValue(c, f.Name, f.Value)
		}
	}
	return sweepGrid{len(points), func(point int) []field.Field { return points[point] }}
}

func namedValues(c *api.Call, t *lua.LTable) []field.Field {
	var fields []field.Field
	for key, v := t.Next(lua.LNil); key != lua.LNil; key, v = t.Next(key) {
		name, ok := key.(lua.LString)
		if !ok {
			c.Failf("grid's parameters go by name, as in grid = {failure = {2, 4, 6}}, but got %s with none", api.Describe(v))
		}
		fields = append(fields, field.Of(string(name), v))
	}
	return fields
}

func checkGridValue(c *api.Call, name string, v lua.LValue) {
	if x, ok := v.(lua.LNumber); ok && math.IsNaN(float64(x)) {
		c.Failf("grid.%s holds nan; give numbers", name)
	}
}

func checkPoints(c *api.Call, points int) int {
	if points == 0 {
		c.Failf("grid is empty; write grid = {failure = {2, 4, 6}}")
	}
	if points > sweep.MaxPoints {
		c.Failf("grid has more than the limit of %d points; make it coarser", sweep.MaxPoints)
	}
	return points
}

// gridCells shows parameters that are no plain values, such as distributions, as text.
func gridCells(parameters []field.Field) table.Record {
	var row table.Record
	for _, f := range parameters {
		cell, plain := data.ToCell(f.Value)
		if !plain {
			cell = format.Brief(f.Value)
		}
		row = append(row, table.Field{Name: f.Name, Value: cell})
	}
	return row
}

// portableCells leaves out the cells that show a function, by its place in a
// file, or a model, whose description may differ between releases.
func portableCells(parameters []field.Field) (cells table.Record) {
	for k, cell := range gridCells(parameters) {
		_, plain := data.ToCell(parameters[k].Value)
		text, _ := cell.Value.(string)
		if plain || !strings.Contains(text, "function") && !strings.Contains(text, "\n") {
			cells = append(cells, cell)
		}
	}
	return cells
}
