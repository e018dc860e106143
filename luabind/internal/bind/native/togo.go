package native

import (
	"reflect"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
)

// ToGo converts v, which messages call name, to a new value of type t.
func ToGo(c *api.Call, name string, v lua.LValue, t reflect.Type) reflect.Value {
	return decoder{converter: converter{c, []any{name}}}.toGo(v, t)
}

type decoder struct {
	converter
	// sparse lets any field be absent, as those of a result that do not apply are.
	sparse bool
}

func (d decoder) at(key any) decoder { return decoder{d.converter.at(key), d.sparse} }

func (d decoder) need(kind api.Kind, v lua.LValue) {
	if !kind.Accepts(v) {
		d.Check(kind.Check(d.name(), v))
	}
}

var anyNumber = api.Kind{Want: "a number", Accepts: func(v lua.LValue) bool { return v.Type() == lua.LTNumber }}

func (d decoder) toGo(v lua.LValue, t reflect.Type) reflect.Value {
	out := reflect.New(t).Elem()
	if d.fillEngineValue(out, v) {
		return out
	}
	switch kind := t.Kind(); {
	case kind == reflect.Bool:
		d.need(api.Bool, v)
		out.SetBool(v == lua.LTrue)
	case kind == reflect.String:
		d.need(api.String, v)
		out.SetString(v.String())
	case out.CanFloat():
		d.need(anyNumber, v)
		out.SetFloat(float64(v.(lua.LNumber)))
	case out.CanInt():
		most := min(uint64(1)<<(t.Bits()-1)-1, maxWhole)
		d.need(api.Whole(-min(float64(most+1), maxWhole), float64(most)), v)
		out.SetInt(int64(v.(lua.LNumber)))
	case out.CanUint():
		d.need(api.Whole(0, float64(min(uint64(1)<<t.Bits()-1, maxWhole))), v)
		out.SetUint(uint64(v.(lua.LNumber)))
	case kind == reflect.Pointer:
		if v != lua.LNil {
			out.Set(d.toGo(v, t.Elem()).Addr())
		}
	case kind == reflect.Interface && t.NumMethod() == 0:
		if v != lua.LNil {
			out.Set(d.toGo(v, d.naturalType(v)))
		}
	case kind == reflect.Slice || kind == reflect.Array:
		d.fillList(out, v)
	case kind == reflect.Map:
		out.Set(reflect.MakeMap(t))
		d.entries(v).ForEach(func(key, item lua.LValue) {
			out.SetMapIndex(d.at("key").toGo(key, t.Key()), d.at(key.String()).toGo(item, t.Elem()))
		})
	case kind == reflect.Struct && len(fieldsOf(t)) > 0:
		d.fillStruct(out, v)
	default:
		d.Failf("%s is %s, which cannot be stored in the type %s", d.name(), api.Describe(v), t)
	}
	return out
}

// naturalType is the type that an any gets.
func (d decoder) naturalType(v lua.LValue) reflect.Type {
	if cell, ok := data.ToCell(v); ok {
		return reflect.TypeOf(cell)
	}
	if t := engineType(v); t != nil {
		return t
	}
	if _, isList := api.List(v); isList {
		return reflect.TypeFor[[]any]()
	}
	if v.Type() == lua.LTFunction {
		d.refuseScripted(v)
	}
	return reflect.TypeFor[map[string]any]()
}

func (d decoder) fillList(out reflect.Value, v lua.LValue) {
	items, isList := api.List(v)
	if api.TypeOf(v) == data.Table.Type {
		items, isList = d.rows(v.(*lua.LTable)), true
	}
	switch {
	case !isList:
		d.Failf("%s must be a list, got %s", d.name(), api.Describe(v))
	case out.Kind() == reflect.Array && len(items) != out.Len():
		d.Failf("%s must be a list of %d items, got %d", d.name(), out.Len(), len(items))
	case out.Kind() == reflect.Slice && len(items) > 0:
		out.Set(reflect.MakeSlice(out.Type(), len(items), len(items)))
	}
	for k, item := range items {
		out.Index(k).Set(d.at(k+1).toGo(item, out.Type().Elem()))
	}
}

func (d decoder) rows(table *lua.LTable) []lua.LValue {
	rows := make([]lua.LValue, data.RowCount(table))
	for k := range rows {
		rows[k] = d.L.GetTable(table, lua.LNumber(k+1))
	}
	return rows
}

// entries are those of a table, or the fields of an object.
func (d decoder) entries(v lua.LValue) *lua.LTable {
	names := api.FieldNames(v)
	if names == nil {
		d.need(api.Table, v)
		return v.(*lua.LTable)
	}
	t := d.L.NewTable()
	for _, name := range names {
		t.RawSetString(name, d.Session.Field(d.L, v, name))
	}
	return t
}

func (d decoder) fillStruct(out reflect.Value, v lua.LValue) {
	fold := func(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }
	entries := d.entries(v)
	for _, f := range fieldsOf(out.Type()) {
		name := keyOf(f)
		item := entries.RawGetString(name)
		for key, other := entries.Next(lua.LNil); item == lua.LNil && key != lua.LNil; key, other = entries.Next(key) {
			if fold(key.String()) == fold(name) {
				name, item = key.String(), other
			}
		}
		if item != lua.LNil || !d.sparse && !canBeNil(f.Type.Kind()) {
			out.FieldByIndex(f.Index).Set(d.at(name).toGo(item, f.Type))
		}
	}
}
