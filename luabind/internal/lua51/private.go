package lua51

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// The private fields of gopher-lua that this package reads, for want of accessors.
var (
	arrayField     = private[lua.LTable](reflect.Slice, "array")
	keysField      = private[lua.LTable](reflect.Slice, "keys") // all ever set outside the array, in order
	positionsField = private[lua.LTable](reflect.Map, "k2i")    // of each in keys
	stringsField   = private[lua.LTable](reflect.Map, "strdict")
	othersField    = private[lua.LTable](reflect.Map, "dict")
	pcField        = private[lua.Debug](reflect.Int, "frame", "Pc")
	tailCallsField = private[lua.Debug](reflect.Int, "frame", "TailCall")
)

// A privateField is the way to a field of T, or why there is none.
type privateField[T any] struct {
	index []int
	err   error
}

func private[T any](kind reflect.Kind, path ...string) privateField[T] {
	var index []int
	t := reflect.TypeFor[T]()
	missing := privateField[T]{err: fmt.Errorf("this program was built with a gopher-lua that has no %s %s.%s; "+
		"build it with the version in dmgsh's go.mod", kind, t.Name(), strings.Join(path, "."))}
	for _, name := range path {
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		if t.Kind() != reflect.Struct {
			return missing
		}
		field, ok := t.FieldByName(name)
		if !ok {
			return missing
		}
		index, t = append(index, field.Index...), field.Type
	}
	if t.Kind() != kind {
		return missing
	}
	return privateField[T]{index: index}
}

func (f privateField[T]) of(owner *T) reflect.Value {
	return reflect.ValueOf(owner).Elem().FieldByIndex(f.index)
}

// checkLibrary returns why gopher-lua, as built and set, cannot run a script.
func checkLibrary() error {
	if lua.MaxArrayIndex != MaxArrayIndex+1 {
		return fmt.Errorf("lua.MaxArrayIndex must stay at %d, but this program has set it to %d", MaxArrayIndex+1, lua.MaxArrayIndex)
	}
	return cmp.Or(arrayField.err, keysField.err, positionsField.err, stringsField.err, othersField.err, pcField.err, tailCallsField.err)
}
