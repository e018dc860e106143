package sweep

import (
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/lua51"
	"dmgsh/luabind/internal/table"
)

var pointType = api.NewRecord(api.Type{
	Name: "point", Noun: "a point of a sweep",
	Summary: "The parameters of one point of a sweep, by name.",
	Show:    func(_ *api.Call, point *lua.LTable) string { return format.Unbraced(point) },
})

// computePoint calls run in the same surroundings whichever points came before.
// All points share the seed of simulations, so that neighbours differ by their
// parameters and not by chance. A sweep inside run is not split again.
func computePoint(c *api.Call, seed uint64, point int, parameters []field.Field) (table.Record, error) {
	state, s := lua51.Of(c.L), c.Session
	defer func(stream *rng.Stream, seed uint64, shard, shards int) {
		state.Rand, s.Seed, s.Shard, s.Shards = stream, seed, shard, shards
	}(state.Rand, s.Seed, s.Shard, s.Shards)
	state.Rand, s.Seed, s.Shard, s.Shards = rng.New(rng.New(seed).Uint64()+uint64(point)), seed, 0, 0

	argument := field.Set(pointType.New(c), parameters...)
	place := format.Unbraced(argument)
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
	if len(results) != 1 || !data.IsData(results[0]) || api.TypeOf(results[0]) == data.Table.Type {
		got := fmt.Sprintf("%d values", len(results))
		if len(results) < 2 {
			got = api.Describe(append(results, lua.LNil)[0])
		}
		return nil, fmt.Errorf("run must return one result, number or table of values by name, got %s", got)
	}
	parameters := row
	for _, f := range table.Flatten(data.ToData(c, results[0], true)) {
		if api.TypeOf(results[0]) == luamodel.Result.Type && !slices.Contains(sweptFields, f.Name) {
			continue
		}
		if parameters.Get(f.Name) != nil {
			f.Name = clashPrefix + f.Name
		}
		row = append(row, f)
	}
	return row, nil
}

// sweptFields are the columns that a result gives a sweep: few enough to print.
var sweptFields = append(luamodel.TriggerNames(), "rate", "se", "p_failure", "mean_time", "availability", "saving", "on_bound", "warnings")

// clashPrefix goes before the name of a returned value that a parameter has too.
const clashPrefix = "result_"
