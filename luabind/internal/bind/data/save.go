package data

import (
	"io"
	"path/filepath"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/atomicfile"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/table"
)

var savePathParam = api.Param{Name: "path", Kind: api.String, Required: true, Doc: "a file name that ends in .csv, .tsv or .json"}

var saveFuncs = []api.Func{
	{
		Name:    "dmg.save",
		Summary: "Saves a result, a table or plain Lua data as CSV or JSON.",
		Doc: "The file holds every digit, the seed and the version of dmgsh, and `dmg.read` reads it back. " +
			"A failed write leaves the old file whole.",
		Args:    []api.Param{savePathParam, {Name: "value", Kind: api.Any, Required: true, Doc: "what to save"}},
		Example: `dmg.save("plan.json", {pump = "P-101", ages = {20, 25, math.huge}})`,
		Run:     func(c *api.Call) lua.LValue { return save(c, c.Value("value")) },
	},
	{
		Name:    "dmg.write",
		Summary: "Writes text to a file, whole or not at all.",
		Args: []api.Param{
			{Name: "path", Kind: api.String, Required: true, Doc: "the file's name"},
			{Name: "text", Kind: api.String, Required: true, Doc: "all that it is to hold"},
		},
		Example: `dmg.write("page.html", "<h1>Squares</h1>" .. dmg.plot{1, 4, 9, svg = true})`,
		Run: func(c *api.Call) lua.LValue {
			c.Check(atomicfile.Write(c.String("path"), func(w io.Writer) error {
				_, err := io.WriteString(w, c.String("text"))
				return err
			}))
			return nil
		},
	},
	SaveMethod("result", parts.ExampleModel+`m:evaluate{T = 20}:save("result.json")`),
	SaveMethod("lifetime", parts.ExampleModel+`m:lifetime{cycles = 10000}:save("life.csv")`),
	SaveMethod("table", exampleTable+`t:save("hours.csv")`),
}

// SaveMethod declares the method save for a type.
func SaveMethod(typeName, example string) api.Func {
	return api.Func{
		Name:    typeName + ":save",
		Summary: "Saves it as CSV or JSON, as `dmg.save` does.",
		Args:    []api.Param{savePathParam},
		Example: example,
		Run:     func(c *api.Call) lua.LValue { return save(c, c.Self) },
	}
}

func save(c *api.Call, v lua.LValue) lua.LValue {
	path := c.String("path")
	ending := strings.ToLower(filepath.Ext(path))
	separator, delimited := map[string]byte{".csv": ',', ".tsv": '\t'}[ending]
	if !delimited && ending != ".json" {
		c.Failf("path must end in .csv, .tsv or .json, got %q", path)
	}
	value, seed := savable(c, v, delimited)
	stamp := table.Stamp{Version: c.Session.Version, Seed: seed}
	t, isTable := value.(*table.Table)
	if isTable && t.Part != "" { // or the shards of a job array would overwrite the whole
		stem := strings.TrimSuffix(path, filepath.Ext(path))
		path = stem + t.Part + path[len(stem):]
	}
	if delimited && !isTable {
		t = api.Must(table.FromValue(value))
	}
	c.Check(atomicfile.Write(path, func(w io.Writer) error {
		if delimited {
			return table.WriteCSV(c.Context(), w, t, separator, stamp)
		}
		return table.WriteJSON(w, value, stamp)
	}))
	return nil
}

// savable returns a *table.Table or plain data, and the seed that it came from.
func savable(c *api.Call, v lua.LValue, asRows bool) (value any, seed uint64) {
	if api.TypeOf(v) == Table.Type {
		t := api.Must(ToTable(v.(*lua.LTable)))
		if t.Seed != nil {
			return t, *t.Seed
		}
		return t, c.Session.Seed
	}
	if asRows && luamodel.IsPolicy(v) { // a row has no room for a table
		policy := v.(*lua.LTable)
		if rule := policy.RawGetString("rule"); luamodel.IsWaits(rule) && countKeys(policy) == 1 {
			v = rule
		}
	}
	if !IsData(v) {
		c.Failf("value must be a result, a table or plain data, got %s", api.Describe(v))
	}
	value = ToData(c, v, asRows)
	record, _ := value.(table.Record)
	if own, ok := record.Get("seed").(float64); ok && api.Seed.Accepts(lua.LNumber(own)) {
		return value, uint64(own)
	}
	return value, c.Session.Seed
}
