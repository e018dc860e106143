package luabind

import (
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/fingerprint"
	"dmgsh/luabind/internal/lua51"
	"dmgsh/luabind/internal/sweep"
	"dmgsh/luabind/internal/table"
)

var pointType = api.NewRecord(api.Type{
	Name: "point", Noun: "a point of a sweep",
	Summary: "The parameters of one point of a sweep, by name.",
	Show:    func(_ *api.Call, point *lua.LTable) string { return unbraced(point) },
})

func init() {
	api.Declare(
		api.Func{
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
			Example: exampleModel + `print(dmg.sweep{
  grid = {failure = {2, 6}, T = {20, 25}},
  run = function(p)
    return m:with{costs = {failure = p.failure}}:evaluate{T = p.T, cycles = 2000}.rate
  end,
})`,
			Run: runSweep,
		},
		api.Func{
			Name:    "table:partial",
			Summary: "Whether this is just one shard of a sweep. Such a table saves under a name like rates.2-of-4.csv.",
			Returns: "boolean",
			Example: `local t = dmg.sweep{grid = {x = {1, 2}}, run = function(p) return p.x^2 end}
if not t:partial() then print(t) end`,
			Run: func(c *api.Call) lua.LValue { return lua.LBool(api.Must(toTable(c.Self.(*lua.LTable))).Part != "") },
		},
		api.Func{
			Name:    "dmg.merge",
			Summary: "The table of a finished sweep, from its checkpoint and those of its shards.",
			Doc:     "It computes nothing, and names any shard or point that is missing.",
			Args:    []api.Param{{Name: "checkpoint", Kind: api.String, Required: true, Doc: "as it was given to `dmg.sweep`"}},
			Returns: "dmg.table",
			Example: `dmg.sweep{grid = {x = {1, 2, 3}}, run = function(p) return p.x^2 end, checkpoint = "squares.sweep"}
print(dmg.merge("squares.sweep"))`,
			Run: func(c *api.Call) lua.LValue {
				rows, seed, err := sweep.Merge(c.String("checkpoint"))
				c.Check(err)
				return sweepTable(c, rows, seed, "")
			},
		},
	)
}

func runSweep(c *api.Call) lua.LValue {
	grid, session := toSweepGrid(c, c.Table("grid")), c.Session
	job := sweep.Sweep{
		Identity:   sweep.Identity{Points: grid.points, Seed: c.Seed()},
		Checkpoint: c.String("checkpoint"),
		Shard:      sweep.Shard{Number: session.Shard, Count: session.Shards},
	}
	if job.Checkpoint != "" {
		job.Traits = sweepTraits(c)
	} else if c.Has("checkpoint") || job.Shard.Count > 0 {
		c.Failf(`checkpoint must name a file, which --shard needs to keep its part in; add checkpoint = "name.sweep"`)
	}
	job.Compute = func(point int) (table.Record, error) { return computePoint(c, job.Seed, point, grid.at(point)) }
	report, end := c.Progress()
	defer end()
	job.Progress = report

	rows := api.Must(job.Run(c.Context()))
	if job.Checkpoint != "" {
		if changed := sweep.Changed(job.Traits, sweepTraits(c)); changed != "" {
			c.Warnf("run changes %s; if one point depends on another in this way, a resumed or merged sweep will differ from an unbroken one", changed)
		}
	}
	if len(rows) == grid.points {
		return sweepTable(c, rows, job.Seed, "")
	}
	c.Warnf("shard %d/%d holds %d of the %d points; when all shards are done, run without --shard to merge them",
		session.Shard, session.Shards, len(rows), grid.points)
	return sweepTable(c, rows, job.Seed, job.Shard.Suffix())
}

func sweepTable(c *api.Call, rows []table.Record, seed uint64, part string) *lua.LTable {
	t := api.Must(table.FromRows(rows))
	t.Seed, t.Part = &seed, part
	return newTable(c, t)
}

// sweepTraits digests all that the rows can be seen to depend on.
func sweepTraits(c *api.Call) table.Record {
	traits := table.Record{{Name: "the grid", Value: fingerprint.Value(c, c.Value("grid"))}}
	if c.Has("id") {
		return append(traits, table.Field{Name: "the id", Value: c.String("id")})
	}
	traits = append(traits,
		table.Field{Name: "the version of dmgsh", Value: Version},
		table.Field{Name: "the code of run", Value: fingerprint.Code(c, c.Function("run"))})
	for _, v := range fingerprint.Variables(c.Function("run")) {
		traits = append(traits, table.Field{Name: "the variable " + v.Name, Value: fingerprint.Value(c, v.Value)})
	}
	return traits
}

// computePoint calls run in the same surroundings whichever points came before.
// All points share the seed of simulations, so that neighbours differ by their
// parameters and not by chance. A sweep inside run is not split again.
func computePoint(c *api.Call, seed uint64, point int, parameters []field) (table.Record, error) {
	state, s := lua51.Of(c.L), c.Session
	defer func(stream *rng.Stream, seed uint64, shard, shards int) {
		state.Rand, s.Seed, s.Shard, s.Shards = stream, seed, shard, shards
	}(state.Rand, s.Seed, s.Shard, s.Shards)
	state.Rand, s.Seed, s.Shard, s.Shards = rng.New(rng.New(seed).Uint64()+uint64(point)), seed, 0, 0

	argument := pointType.New(c)
	for _, f := range parameters {
		argument.RawSetString(f.name, f.value)
	}
	place := unbraced(argument)
	var row table.Record
	results, err := state.Call(c.Context(), c.Function("run"), argument)
	if err == nil {
		row, err = pointRow(c, gridCells(parameters), results)
	}
	if err != nil {
		return nil, fmt.Errorf("at %s: %w", place, err)
	}
	return row, nil
}

// pointRow adds what run returned to the row of a point's parameters.
func pointRow(c *api.Call, row table.Record, results []lua.LValue) (table.Record, error) {
	if len(results) != 1 || !isData(results[0]) || api.TypeOf(results[0]) == tableType.Type {
		got := fmt.Sprintf("%d values", len(results))
		if len(results) < 2 {
			got = api.Describe(append(results, lua.LNil)[0])
		}
		return nil, fmt.Errorf("run must return one result, number or table of values by name, got %s", got)
	}
	for _, f := range table.Flatten(toData(c, results[0])) {
		k := slices.IndexFunc(row, func(other table.Field) bool { return other.Name == f.Name })
		if k < 0 {
			row = append(row, f)
		} else if row[k].Value != f.Value {
			return nil, fmt.Errorf("run returned %s = %v, but the row has a column of that name already; rename the parameter, or return a table with other names", f.Name, f.Value)
		}
	}
	return row, nil
}
