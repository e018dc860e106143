package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/lua51"
	"dmgsh/luabind/internal/table"
)

// ToCell converts a number, a string or a boolean.
func ToCell(v lua.LValue) (cell any, ok bool) {
	switch v := v.(type) {
	case lua.LNumber:
		return float64(v), true
	case lua.LString:
		return string(v), true
	case lua.LBool:
		return bool(v), true
	}
	return nil, false
}

// IsData reports whether ToData finds more in v than a description.
func IsData(v lua.LValue) bool {
	_, plain := ToCell(v)
	return plain || v.Type() == lua.LTTable || api.FieldNames(v) != nil
}

// ToData converts v to a value as in a table.Record. An object gives its fields,
// and a function a description. With asRows, results and intervals get the layout of a row.
func ToData(c *api.Call, v lua.LValue, asRows bool) any {
	return (&dataWalk{c: c, asRows: asRows}).value(v)
}

type dataWalk struct {
	c      *api.Call
	asRows bool
	open   []lua.LValue
	values int
}

func (w *dataWalk) value(v lua.LValue) any {
	w.values++
	if w.values%(1<<12) == 0 {
		w.c.Check(w.c.Context().Err())
	}
	if w.values > table.MaxCells {
		w.c.Failf("the data hold more than the limit of %d million values", table.MaxCells/1_000_000)
	}
	if cell, ok := ToCell(v); ok || v == lua.LNil {
		return cell
	}
	if slices.Contains(w.open, v) || len(w.open) == table.MaxDepth {
		w.c.Failf("a table holds itself, or tables are nested deeper than the limit of %d levels", table.MaxDepth)
	}
	w.open = append(w.open, v)
	defer func() { w.open = w.open[:len(w.open)-1] }()

	if t, ok := v.(*lua.LTable); ok {
		return w.table(t)
	}
	if names := api.FieldNames(v); names != nil {
		return w.object(v, names)
	}
	return format.Brief(v)
}

func (w *dataWalk) table(t *lua.LTable) any {
	if api.TypeOf(t) == Table.Type {
		return api.Must(ToTable(t)).Record()
	}
	if w.asRows && api.TypeOf(t) == luamodel.Interval.Type {
		return table.Record{{Name: "lo", Value: w.value(t.RawGetInt(1))}, {Name: "hi", Value: w.value(t.RawGetInt(2))}}
	}
	if n := lua51.Len(t); n == countKeys(t) {
		list := make([]any, n)
		for k := range list {
			list[k] = w.value(lua51.Index(t, k+1))
		}
		return list
	}
	var record table.Record
	for key, v := t.Next(lua.LNil); key != lua.LNil; key, v = t.Next(key) {
		if _, ok := ToCell(key); !ok {
			w.c.Failf("a key must be a string or a number, got %s", api.Describe(key))
		}
		if name := lua51.ToString(w.c.L, key); !w.skips(t, name) {
			record = append(record, table.Field{Name: name, Value: w.value(v)})
		}
	}
	if w.asRows && api.TypeOf(t) == luamodel.Result.Type {
		return resultRow(record)
	}
	return record
}

// skips leaves the doubts of a result out of a row, whose warnings have their texts.
func (w *dataWalk) skips(owner lua.LValue, name string) bool {
	t := api.TypeOf(owner)
	return w.asRows && name == luamodel.DoubtsField.Name && t != nil && slices.Contains(api.Names(t.Fields), name)
}

// resultRow gives each trigger a column, T, N and Z always (infinite for never), and joins lists of notes.
func resultRow(result table.Record) (row table.Record) {
	add := func(name string, value any) { row = append(row, table.Field{Name: name, Value: value}) }
	for _, f := range result {
		list, isList := f.Value.([]any)
		switch {
		case f.Name == "policy":
			policy, _ := f.Value.(table.Record)
			for _, name := range luamodel.TriggerNames() {
				if value := policy.Get(name); value != nil {
					add(name, value)
				} else if name == "T" || name == "N" || name == "Z" {
					add(name, math.Inf(1))
				}
			}
			if _, isTable := policy.Get("rule").(table.Record); isTable {
				add("rule", "a table of waits")
			}
		case !isList:
			add(f.Name, f.Value)
		case len(list) > 0:
			add(f.Name, strings.Join(lists.Map(list, func(item any) string { return fmt.Sprint(item) }), "; "))
		}
	}
	return row
}

func (w *dataWalk) object(v lua.LValue, names []string) table.Record {
	var record table.Record
	fields := v.(*lua.LUserData).Value.(api.Fielder)
	for _, name := range names {
		if name != "parameters" && !w.skips(v, name) { // each parameter is a field already
			record = append(record, table.Field{Name: name, Value: w.value(fields.Field(w.c, name))})
		}
	}
	return record
}

// fromData is the reverse of ToData. An empty value becomes NaN, which keeps its
// place in a list.
func fromData(c *api.Call, value any) lua.LValue {
	switch v := value.(type) {
	case float64:
		return lua.LNumber(v)
	case string:
		return lua.LString(v)
	case bool:
		return lua.LBool(v)
	case *table.Table:
		return NewTable(c, v)
	case []any:
		list := c.L.CreateTable(min(len(v), lua51.MaxArrayIndex), 0)
		for k, item := range v {
			list.RawSetInt(k+1, fromData(c, item))
		}
		return list
	case table.Record:
		t := c.L.CreateTable(0, len(v))
		for _, f := range v {
			t.RawSetString(f.Name, fromData(c, f.Value))
		}
		return t
	}
	return lua.LNumber(math.NaN())
}
