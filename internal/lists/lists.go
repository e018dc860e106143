// Package lists holds what package slices lacks.
package lists

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"
)

// Map returns f of each item, in order. It is nil if there are none.
func Map[A, B any](items []A, f func(A) B) []B {
	if len(items) == 0 {
		return nil
	}
	mapped := make([]B, len(items))
	for k, item := range items {
		mapped[k] = f(item)
	}
	return mapped
}

// Greatest returns the most that f gives for any item, or 0 if none gives more.
func Greatest[A any](items []A, f func(A) float64) (most float64) {
	for _, item := range items {
		most = max(most, f(item))
	}
	return most
}

// Strings returns names of any type as plain strings.
func Strings[S ~string](names []S) []string { return Map(names, func(s S) string { return string(s) }) }

// ByKey returns the values of m in the order of their keys.
func ByKey[K cmp.Ordered, V any](m map[K]V) []V {
	return Map(slices.Sorted(maps.Keys(m)), func(key K) V { return m[key] })
}

// Pick returns the items at the given indexes.
func Pick[A any](items []A, indexes []int) []A {
	return Map(indexes, func(k int) A { return items[k] })
}

// Key returns xs in a form that can be the key of a map.
func Key(xs []float64) string {
	key := make([]byte, 0, 8*len(xs))
	for _, x := range xs {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
	}
	return string(key)
}
