// Package native converts between Lua's values and those of a Go program that
// embeds the runtime. Its functions fail as an api.Func does.
package native

import (
	"cmp"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/lua51"
)

const (
	deepest  = 100     // ends the conversion of a value that holds itself
	maxWhole = 1 << 53 // a Lua number holds every whole number up to this
)

// IsName reports whether name has the form of a Lua variable.
var IsName = regexp.MustCompile(`^[A-Za-z_]\w*$`).MatchString

// A converter knows the way down to the value in hand, for messages.
type converter struct {
	*api.Call
	path []any // the name of the whole value, then keys and indexes
}

func (c converter) at(key any) converter {
	if len(c.path) > deepest {
		c.Failf("%s holds itself, or is nested deeper than %d levels", c.path[0], deepest)
	}
	c.Check(c.Context().Err())
	return converter{c.Call, append(c.path, key)}
}

func (c converter) name() string {
	var b strings.Builder
	fmt.Fprint(&b, c.path[0])
	for _, key := range c.path[1:] {
		if name, ok := key.(string); ok {
			b.WriteString("." + name)
		} else {
			fmt.Fprintf(&b, "[%v]", key)
		}
	}
	return b.String()
}

// ToLua converts value, which messages call name.
func ToLua(c *api.Call, name string, value any) lua.LValue {
	return converter{c, []any{name}}.toLua(reflect.ValueOf(value))
}

func canBeNil(kind reflect.Kind) bool {
	return slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Interface, reflect.Func, reflect.Slice, reflect.Map}, kind)
}

func (c converter) toLua(v reflect.Value) lua.LValue {
	kind := v.Kind()
	if !v.IsValid() || canBeNil(kind) && v.IsNil() && kind != reflect.Slice && kind != reflect.Map {
		return lua.LNil
	}
	if kind == reflect.Interface {
		return c.toLua(v.Elem())
	}
	if object := c.object(v); object != nil {
		return object
	}
	switch {
	case kind == reflect.Bool:
		return lua.LBool(v.Bool())
	case kind == reflect.String:
		return lua.LString(v.String())
	case v.CanFloat():
		return lua.LNumber(v.Float())
	case v.CanInt() && v.Int() >= -maxWhole && v.Int() <= maxWhole:
		return lua.LNumber(v.Int())
	case v.CanUint() && v.Uint() <= maxWhole:
		return lua.LNumber(v.Uint())
	case v.CanInt() || v.CanUint():
		c.Failf("%s is %v, but Lua holds whole numbers only up to 2^53; pass it as a string", c.name(), v)
	case kind == reflect.Pointer && v.Elem().Kind() != reflect.Pointer && v.Elem().Kind() != reflect.Interface:
		return c.toLua(v.Elem())
	case kind == reflect.Slice || kind == reflect.Array:
		list := c.L.CreateTable(min(v.Len(), lua51.MaxArrayIndex), 0)
		for k := range v.Len() {
			list.RawSetInt(k+1, c.at(k+1).toLua(v.Index(k)))
		}
		return list
	case kind == reflect.Map:
		return c.mapToLua(v)
	case kind == reflect.Struct && (v.NumField() == 0 || len(fieldsOf(v.Type())) > 0):
		t := c.L.NewTable()
		for _, f := range fieldsOf(v.Type()) {
			t.RawSetString(keyOf(f), c.at(keyOf(f)).toLua(v.FieldByIndex(f.Index)))
		}
		return t
	case kind == reflect.Func:
		return c.funcToLua(v)
	}
	c.Failf("%s has the type %s, which Lua has no value for", c.name(), v.Type())
	return nil
}

// object converts the engine's values, and gives nil for others.
func (c converter) object(v reflect.Value) lua.LValue {
	switch value := v.Interface().(type) {
	case model.Model:
		c.Failf("%s is a model; set its parts, and call dmg.model in the script", c.name())
	case model.Policy:
		if holdsFunction(v) {
			c.Failf("%s holds a Go function; set that alone, and make the policy in the script", c.name())
		}
		return luamodel.NewPolicy(c.Call, value)
	case api.Validator:
		if !parts.IsPart(value) {
			return nil
		}
		if err := value.Validate(); err != nil {
			c.Failf("%s: %w", c.name(), err)
		}
		return parts.FromGo(c.Session, value, c.parameters(v))
	}
	return nil
}

func holdsFunction(v reflect.Value) bool {
	return slices.ContainsFunc(fieldsOf(v.Type()), func(f reflect.StructField) bool {
		kind := f.Type.Kind()
		return (kind == reflect.Func || kind == reflect.Interface) && !v.FieldByIndex(f.Index).IsNil()
	})
}

// parameters are the exported numbers, strings and inner parts of a part. They
// print, and tell one part from another in a sweep's checkpoint.
func (c converter) parameters(part reflect.Value) (params []field.Field) {
	part = reflect.Indirect(part)
	if part.CanFloat() {
		return []field.Field{field.Number("value", part.Float())}
	}
	if part.Kind() != reflect.Struct {
		return nil
	}
	for _, f := range fieldsOf(part.Type()) {
		v := part.FieldByIndex(f.Index)
		if isParameter(v) {
			params = append(params, field.Of(keyOf(f), c.at(keyOf(f)).toLua(v)))
		}
	}
	return params
}

func isParameter(v reflect.Value) bool {
	if v.Kind() == reflect.Slice && v.Len() > 0 {
		return isParameter(v.Index(0))
	}
	isSmallWhole := v.CanInt() && v.Int() >= -maxWhole && v.Int() <= maxWhole
	return v.CanFloat() || isSmallWhole || v.Kind() == reflect.String || v.Kind() == reflect.Bool || parts.IsPart(v.Interface())
}

// mapToLua sorts the keys, so that pairs has the same order in every run.
func (c converter) mapToLua(v reflect.Value) lua.LValue {
	var entries [][2]lua.LValue
	for key, item := range v.Seq2() {
		luaKey := c.at("key").toLua(key)
		if luaKey.Type() != lua.LTString && !api.Real.Accepts(luaKey) {
			c.Failf("%s must have strings or numbers as keys, got %s", c.name(), api.Describe(luaKey))
		}
		entries = append(entries, [2]lua.LValue{luaKey, c.at(key.Interface()).toLua(item)})
	}
	slices.SortFunc(entries, func(a, b [2]lua.LValue) int { return cmp.Compare(a[0].String(), b[0].String()) })
	t := c.L.NewTable()
	for _, entry := range entries {
		t.RawSet(entry[0], entry[1])
	}
	return t
}

// fieldsOf lists the exported fields of a struct, with those of the structs embedded in it.
func fieldsOf(t reflect.Type) (fields []reflect.StructField) {
	for f := range t.Fields() {
		switch {
		case f.Anonymous && f.Type.Kind() == reflect.Struct:
			for _, inner := range fieldsOf(f.Type) {
				inner.Index = slices.Concat(f.Index, inner.Index)
				fields = append(fields, inner)
			}
		case f.IsExported():
			fields = append(fields, f)
		}
	}
	return fields
}

var wordStart = regexp.MustCompile(`([a-z0-9])([A-Z])`)

// keyOf is mean_time for MeanTime, and T for T.
func keyOf(f reflect.StructField) string {
	if len(f.Name) == 1 {
		return f.Name
	}
	return strings.ToLower(wordStart.ReplaceAllString(f.Name, "${1}_$2"))
}
