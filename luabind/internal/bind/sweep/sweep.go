package sweep

import (
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/fingerprint"
	"dmgsh/luabind/internal/idle"
	"dmgsh/luabind/internal/sweep"
	"dmgsh/luabind/internal/table"
)

var sweepFuncs = []api.Func{
	{
		Name:    "dmg.sweep",
		Summary: "Runs a function at each point of a grid, and gives a table with a row for each.",
		Doc: "With a checkpoint, running it again resumes. Under `--shard I/N` it computes one part; " +
			"running it once more without `--shard` merges the parts.",
		Keys: []api.Param{
			{Name: "grid", Kind: api.Table, Required: true, Doc: "lists of values by name, of which the last varies fastest; or a list of points"},
			{Name: "run", Kind: api.Function, Required: true, Doc: "takes a point's parameters, and returns a result, a number or a table of values by name"},
			{Name: "checkpoint", Kind: api.String, Doc: "a file that keeps each finished point"},
			{Name: "id", Kind: api.String, Doc: "identifies the sweep to its checkpoint, in place of the code and variables of run"},
			{Name: "seed", Kind: api.Seed, Doc: "serves `math.random` and each call in run that names no seed"},
		},
		Returns: "dmg.table",
		Example: parts.ExampleModel + `print(dmg.sweep{
  grid = {failure = {2, 6}, T = {20, 25}},
  run = function(p)
    return m:with{costs = {failure = p.failure}}:evaluate{T = p.T, cycles = 2000}.rate
  end,
})`,
		Run: runSweep,
	},
	{
		Name:    "table:partial",
		Summary: "Whether this is just one shard of a sweep. Such a table saves under a name like rates.2-of-4.csv.",
		Returns: "boolean",
		Example: `local t = dmg.sweep{grid = {x = {1, 2}}, run = function(p) return p.x^2 end}
if not t:partial() then print(t) end`,
		Run: func(c *api.Call) lua.LValue {
			return lua.LBool(api.Must(data.ToTable(c.Self.(*lua.LTable))).Part != "")
		},
	},
	{
		Name:    "dmg.merge",
		Summary: "The table of a finished sweep, from its checkpoint and those of its shards.",
		Doc:     "It computes nothing, and names any shard or point that is missing.",
		Args:    []api.Param{{Name: "checkpoint", Kind: api.String, Required: true, Doc: "as it was given to `dmg.sweep`"}},
		Returns: "dmg.table",
		Example: `dmg.sweep{grid = {x = {1, 2, 3}}, run = function(p) return p.x^2 end, checkpoint = "squares.sweep"}
print(dmg.merge("squares.sweep"))`,
		Run: func(c *api.Call) lua.LValue {
			rows, seed, err := sweep.Merge(c.String("checkpoint"), c.Session.Version, warner(c))
			c.Check(err)
			return sweepTable(c, rows, seed, "")
		},
	},
}

func warner(c *api.Call) func(string) { return func(message string) { c.Warnf("%s", message) } }

func runSweep(c *api.Call) lua.LValue {
	grid, session := toSweepGrid(c, c.Table("grid")), c.Session
	job := sweep.Sweep{
		Identity:   sweep.Identity{Points: grid.points, Seed: c.Seed()},
		Checkpoint: c.String("checkpoint"),
		Shard:      sweep.Shard{Number: session.Shard, Count: session.Shards},
		Parameters: func(point int) table.Record { return portableCells(grid.at(point)) },
		Warn:       warner(c),
	}
	if job.Checkpoint != "" {
		job.Traits = sweepTraits(c)
	} else if c.Has("checkpoint") || job.Shard.Count > 0 {
		c.Failf(`checkpoint must name a file, which --shard needs to keep its part in; add checkpoint = "name.sweep"`)
	}
	var watch idle.Watch
	computed := 0
	job.Compute = func(point int) (table.Record, error) {
		parameters := grid.at(point)
		row, err := computePoint(c, job.Seed, point, parameters)
		if err == nil {
			computed++
			watchRow(&watch, row, len(parameters))
		}
		return row, err
	}
	report, end := c.Progress()
	defer end()
	job.Progress = report

	rows := api.Must(job.Run(c.Context()))
	if job.Checkpoint != "" {
		if changed := sweep.Changed(job.Traits, sweepTraits(c)); changed != "" {
			c.Warnf("run changes %s; if one point depends on another in this way, a resumed or merged sweep will differ from an unbroken one", changed)
		}
	}
	if computed == grid.points { // a part of the grid may well be flat
		for _, name := range watch.Idle() {
			c.Warnf("the parameter %s made no difference to any row; check that run reads it by that name", name)
		}
	}
	if len(rows) == grid.points {
		return sweepTable(c, rows, job.Seed, "")
	}
	c.Warnf("shard %d/%d holds %d of the %d points; when all shards are done, run without --shard to merge them",
		session.Shard, session.Shards, len(rows), grid.points)
	return sweepTable(c, rows, job.Seed, job.Shard.Suffix())
}

// watchRow tells watch of a row whose first n cells are its parameters.
func watchRow(watch *idle.Watch, row table.Record, n int) {
	names := lists.Map(row[:n], func(f table.Field) string { return f.Name })
	values := lists.Map(row[:n], func(f table.Field) string { return fmt.Sprint(f.Value) })
	watch.Add(names, values, fmt.Sprint(row[n:]))
}

// sweepTable leaves out a returned column that only repeats a parameter.
func sweepTable(c *api.Call, rows []table.Record, seed uint64, part string) *lua.LTable {
	t := api.Must(table.FromRows(rows))
	t.Seed, t.Part = &seed, part
	all := slices.Clone(t.Columns)
	t.Columns = slices.DeleteFunc(t.Columns, func(returned table.Column) bool {
		k := slices.IndexFunc(all, func(parameter table.Column) bool { return clashPrefix+parameter.Name == returned.Name })
		echo := k >= 0 && slices.Equal(all[k].Numbers, returned.Numbers) && slices.Equal(all[k].Texts, returned.Texts)
		if k >= 0 && !echo {
			c.Warnf("the column %s is the parameter; what run returned under that name is in %s", all[k].Name, returned.Name)
		}
		return echo
	})
	return data.NewTable(c, t)
}

// sweepTraits digests all that the rows can be seen to depend on.
func sweepTraits(c *api.Call) table.Record {
	digest := func(v lua.LValue) string {
		sum, plain := fingerprint.Value(c, v)
		if !plain {
			sum += sweep.Unportable
		}
		return sum
	}
	traits := table.Record{{Name: sweep.GridTrait, Value: digest(c.Value("grid"))}, {Name: sweep.VersionTrait, Value: c.Session.Version}}
	if c.Has("id") {
		return append(traits, table.Field{Name: sweep.IDTrait, Value: c.String("id")})
	}
	run := c.Function("run")
	traits = append(traits, table.Field{Name: "the code of run", Value: fingerprint.Code(c, run) + sweep.Unportable})
	for _, v := range fingerprint.Variables(run) {
		traits = append(traits, table.Field{Name: "the variable " + v.Name, Value: digest(v.Value)})
	}
	// Any string reaches these, without a variable.
	return append(traits, table.Field{Name: "the methods of strings", Value: digest(c.L.GetMetatable(lua.LString("")))})
}
