package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fit"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/table"
)

var adviseFuncs = []api.Func{{
	Name:    "model:advise",
	Summary: "What to do now about each unit in service, most urgent first.",
	Doc: "Each row has unit; action, which is \"replace\", \"repair\", \"inspect\" or \"keep\"; risk, the chance of failure " +
		"within the horizon if the unit is left alone; remaining, its mean remaining life, with remaining_se; " +
		"remaining_low, which 9 in 10 outlast; and due, the time until the policy's next planned action. " +
		"Then come horizon and policy, if they were left to their defaults, and the other columns of units.",
	Keys: slices.Concat([]api.Param{
		{Name: "units", Kind: api.Table, Required: true,
			Doc: "a table with a row for each: unit, age, and any of total, shocks, since and strength; an empty cell is unknown"},
		{Name: "policy", Kind: api.Kind{Type: "dmg.policy|table", Want: "a table of triggers", Accepts: api.Table.Accepts},
			Doc: "the policy to apply; by default the one that m:optimize{} finds"},
		{Name: "horizon", Kind: api.Positive, Doc: "the time that risk is for; by default about a tenth of a new unit's mean life"},
	}, runKeys(cyclesParam("lives to simulate for each unit; by default 5 million in all, and 500 to 100,000 each"))),
	Returns: "dmg.table",
	Example: parts.ExampleModel + `local units = dmg.table{unit = {"A", "B", "C"}, age = {8, 15, 19}, total = {6, 25, 18}}
print(m:advise{units = units, policy = {T = 22, Z = 20}, horizon = 5, cycles = 10000})`,
	Run: advise,
}}

func advise(c *api.Call) lua.LValue {
	fleet := readFleet(c)
	policy, doubts := policyToAdviseBy(c)
	horizon := c.Number("horizon")
	advice := Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (sim.Advice, error) {
		advice, err := sim.Advise(ctx, m, fleet.facts, policy, horizon, o)
		if unit, ok := errors.AsType[*sim.UnitError](err); ok {
			err = fmt.Errorf("%s: %w", fleet.place(unit.Index), unit.Err)
		}
		return advice, err
	})
	for _, doubt := range doubtsOfFits(c, fleet.facts...) {
		if !slices.ContainsFunc(doubts, func(w model.Warning) bool { return w.Text == doubt.Text }) {
			doubts = append(doubts, doubt)
		}
	}
	c.Warn(slices.Concat(doubts, advice.Doubts, fleet.warnings(advice))...)
	var defaults []table.Column
	if !c.Has("horizon") {
		defaults = append(defaults, table.Numbers("horizon", slices.Repeat([]float64{advice.Horizon}, fleet.Len())))
	}
	if !c.Has("policy") {
		defaults = append(defaults, table.Texts("policy", slices.Repeat([]string{policy.String()}, fleet.Len())))
	}
	return data.NewTable(c, fleet.advised(advice, defaults))
}

func policyToAdviseBy(c *api.Call) (policy model.Policy, warnings []model.Warning) {
	if c.Has("policy") {
		return luamodel.ToPolicy(c.Unpack("policy", c.Value("policy"), luamodel.PolicyKeys())), nil
	}
	fits := luamodel.Class.Self(c).Fits(c)
	best := Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (optimize.Optimum, error) {
		o.Cycles = 0
		return fits.Best(ctx, m, optimize.Options{Sim: o})
	})
	return best.Policy, best.Doubts
}

// A fleet is the key "units".
type fleet struct {
	*table.Table
	names  int        // the column that names the units, or -1
	source api.Source // if the table is as it was read
	facts  []sim.Facts
}

func readFleet(c *api.Call) *fleet {
	f := &fleet{Table: data.TableOf(c, c.Table("units"))}
	if f.Len() == 0 {
		return f
	}
	names, columns := f.Names(), map[string]*table.Column{}
	f.names = table.Find(names, "unit")
	for _, key := range factKeys {
		if k := table.Find(names, key.Name); k >= 0 {
			columns[key.Name] = &f.Columns[k]
		}
	}
	age := columns["age"]
	if age == nil {
		c.Failf("units has no column age, but only %s; add one, as in units.age = units[%q]", api.Join(names, "and"), names[len(names)-1])
	}
	if list, ok := c.Table("units").RawGetString(age.Name).(*lua.LTable); ok {
		if source, ok := api.SourceOf(list); ok {
			f.source = source
		}
	}
	for _, name := range names {
		near := api.Nearest(strings.ToLower(name), api.Names(factKeys))
		if near != "" && columns[near] == nil && len(name) > len("site") {
			c.Warnf("the column %q is not used; if it is the units' %s, name it so", name, near)
		}
	}
	f.warnOfRepeats(c)
	if columns["strength"] == nil {
		f.warnOfReadings(c)
	}
	kinds := map[string]api.Kind{}
	for _, key := range factKeys {
		kinds[key.Name] = key.Kind
	}
	for row := range f.Len() {
		f.facts = append(f.facts, factsOf(func(name string) *float64 {
			x, err := factAt(columns[name], row, name, kinds[name])
			if err != nil {
				c.Failf("%s: %v", f.place(row), err)
			}
			return x
		}))
	}
	return f
}

// warnOfRepeats catches a log of readings, given in place of the latest for each unit.
func (f *fleet) warnOfRepeats(c *api.Call) {
	if f.names < 0 {
		return
	}
	seen := map[any]bool{}
	for row := range f.Len() {
		name := f.Columns[f.names].Value(row)
		if seen[name] && name != nil && name != "" {
			c.Warnf("%s: an earlier row has this name too, but each row counts as a unit of its own; keep the latest row of each", f.place(row))
			return
		}
		seen[name] = true
	}
}

// warnOfReadings is for a fleet with no column of strengths. Where the model was
// fitted to readings, any other column of numbers is likely to hold them.
func (f *fleet) warnOfReadings(c *api.Call) {
	for _, slot := range luamodel.Class.Self(c).Fits(c) {
		paths, ok := slot.Source.(*fit.DegradationFit)
		if !ok {
			continue
		}
		for k, column := range f.Columns {
			if k != f.names && column.Kind == table.Number && table.Find(api.Names(factKeys), column.Name) < 0 {
				c.Warnf("the column %q is not used, and no reading is; add a column strength, with the distance from each unit's reading to the limit, %s",
					column.Name, api.FormatNumber(paths.Limit))
				return
			}
		}
	}
}

// factAt returns nil for an empty cell, or if there is no such column.
func factAt(column *table.Column, row int, name string, kind api.Kind) (*float64, error) {
	var x float64
	switch {
	case column == nil:
		return nil, nil
	case column.Kind == table.Text:
		// One bad cell makes text of its whole column, and it is that cell which must be named.
		text := strings.TrimSpace(column.Texts[row])
		if text == "" {
			return nil, nil
		}
		var err error
		x, err = strconv.ParseFloat(text, 64)
		if err != nil {
			return nil, fmt.Errorf("%s must be a number, got %q; leave the cell empty if it is unknown", name, text)
		}
	case math.IsNaN(column.Numbers[row]):
		return nil, nil
	case column.Kind != table.Number:
		return nil, fmt.Errorf("%s must be a number, got a %s", name, column.Kind)
	default:
		x = column.Numbers[row]
	}
	return &x, kind.Check(name, lua.LNumber(x))
}

// place names a row, as its file numbers it if it has one.
func (f *fleet) place(row int) string {
	place := fmt.Sprintf("units, row %d", row+1)
	if row < len(f.source.Rows) {
		place = f.source.Row(row)
	}
	if f.names < 0 {
		return place
	}
	name := f.Columns[f.names].Value(row)
	if x, ok := name.(float64); ok {
		name = api.FormatNumber(x)
	}
	return fmt.Sprintf("%s (unit %v)", place, name)
}

// warnings gives those of the most urgent units that have any, and counts the rest.
func (f *fleet) warnings(advice sim.Advice) (all []model.Warning) {
	const mostShown = 5
	warned := 0
	for _, unit := range advice.Units {
		if len(unit.Warnings) == 0 {
			continue
		}
		warned++
		if warned > mostShown {
			continue
		}
		for _, w := range unit.Doubts {
			place := f.place(unit.Index) + ": "
			w.Text, w.Summary = place+w.Text, place+w.Summary
			all = append(all, w)
		}
	}
	if warned > mostShown {
		rest := format.Counted(warned-mostShown, "unit")
		w := api.Untyped("the column warning has those of " + rest + " more")
		w.Summary = "The advice for " + rest + " more is in doubt too."
		all = append(all, w)
	}
	return all
}

// advised returns the advice, the given columns, and then the fleet's own columns in its order.
func (f *fleet) advised(advice sim.Advice, more []table.Column) *table.Table {
	rows := data.NewRows(&advice.Seed, "unit", "action", "risk", "remaining", "remaining_se", "remaining_low", "due")
	var order []int
	var warnings []string
	for _, unit := range advice.Units {
		rows.Add(float64(unit.Index+1), unit.Action.String(), unit.Risk, unit.Mean, unit.SE, unit.Low, unit.Due)
		order, warnings = append(order, unit.Index), append(warnings, strings.Join(unit.Warnings, "; "))
	}
	rows.Columns = append(rows.Columns, more...)
	for k, column := range f.Select(order).Columns {
		switch {
		case k == f.names:
			column.Name = "unit"
			rows.Columns[0] = column
		case table.Find(append(rows.Names(), "warning"), column.Name) < 0:
			rows.Columns = append(rows.Columns, column)
		}
	}
	if slices.ContainsFunc(warnings, func(w string) bool { return w != "" }) {
		rows.Columns = append(rows.Columns, table.Texts("warning", warnings))
	}
	return rows.Table
}
