package model

import (
	"maps"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
)

// Doubt is a warning that a script can read without parsing its text.
var Doubt = api.NewRecord(api.Type{
	Name: "doubt", Noun: "a doubt",
	Summary: "A warning with its kind and figures, as a plain table.",
	Doc:     "Let a script test `kind`, `about` and `figures`: the wording may change from one release to the next.",
	Fields: []api.Param{
		{Name: "kind", Kind: api.String, Doc: `a short name, such as "rival_family"; "other" if it has none`},
		{Name: "about", Kind: api.Choice(model.AboutRate, model.AboutPolicy, model.AboutData),
			Doc: "what it doubts: a figure, which pricing again can settle; that the policy is the best or can be followed; or that the model fits the real units. Absent if unknown"},
		{Name: "small_sample", Kind: api.Bool, Doc: "whether more cycles or replicates would end it"},
		{Name: "figures", Kind: api.Table, Doc: "the numbers behind it, by name"},
		{Name: "text", Kind: api.String, Required: true, Doc: "for the engineer, with the remedy"},
		{Name: "summary", Kind: api.String, Doc: "for one who only acts on the advice"},
		{Name: "row", Kind: api.Count, Doc: "from `dmg.quietly`: the row of a comparison that it belongs to"},
	},
	Show: func(_ *api.Call, t *lua.LTable) string { return t.RawGetString("text").String() },
})

// DoubtsField declares the list that goes with a field called warnings.
var DoubtsField = api.Param{Name: "doubts", Kind: api.ListOf(Doubt.Kind(), "a list of doubts"), Doc: "the same warnings, with their kinds and figures"}

// NewDoubt converts w. row is 0 if it belongs to none.
func NewDoubt(c *api.Call, w model.Warning, row int) *lua.LTable {
	figures := c.L.NewTable()
	for _, name := range slices.Sorted(maps.Keys(w.Figures)) {
		figures.RawSetString(name, lua.LNumber(w.Figures[name]))
	}
	t := field.Set(Doubt.New(c), field.Of("kind", lua.LString(w.Kind)))
	if w.About != "" {
		t.RawSetString("about", lua.LString(w.About))
	}
	if row > 0 {
		t.RawSetString("row", lua.LNumber(row))
	}
	return field.Set(t, field.Of("small_sample", lua.LBool(w.SmallSample)), field.Of("figures", figures),
		field.Of("text", lua.LString(w.Text)), field.Of("summary", lua.LString(w.Summary)))
}

// ToDoubt reads a table with the fields of a Doubt, of which only text is needed.
func ToDoubt(c *api.Call, name string, v lua.LValue) api.Warning {
	given := c.Unpack(name, v, Doubt.Fields)
	w := api.Untyped(given.String("text"))
	w.About, w.SmallSample = model.Subject(given.String("about")), given.Bool("small_sample")
	if given.Has("kind") {
		w.Kind = given.String("kind")
	}
	if given.Has("summary") {
		w.Summary = given.String("summary")
	}
	if given.Has("figures") {
		w.Figures = map[string]float64{}
		given.Table("figures").ForEach(func(key, x lua.LValue) {
			c.Check(api.Real.Check(name+".figures."+key.String(), x))
			w.Figures[key.String()] = float64(x.(lua.LNumber))
		})
	}
	return api.Warning{Warning: w, Row: given.Int("row")}
}

// WarningFields gives the fields warnings and doubts. It shows nothing.
func WarningFields(c *api.Call, warnings []model.Warning) []field.Field {
	texts, doubts := c.L.NewTable(), c.L.NewTable()
	for _, w := range warnings {
		w = api.Spelt(w)
		texts.Append(lua.LString(w.Text))
		doubts.Append(NewDoubt(c, w, 0))
	}
	return []field.Field{field.Of("warnings", texts), field.Of("doubts", doubts)}
}
