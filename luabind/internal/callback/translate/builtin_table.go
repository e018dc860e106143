package translate

import (
	"slices"

	"dmgsh/luabind/internal/callback/ir"
)

func tableInsert(f *frame, args []ir.Value) []ir.Value {
	o := f.table(at(args, 0))
	end := f.length(o) + 1
	place := end
	if len(args) != 2 {
		place = f.whole(args, 1)
	}
	value := args[len(args)-1]
	switch {
	case len(args) > 3 || place < 1:
		f.giveUp("it gives table.insert bad arguments")
	case place > end:
		f.set(o, float64(place), value)
	default:
		f.willChange(o, listKey)
		o.list = append(o.list, value)
		if place < end {
			copy(o.list[place:], o.list[place-1:])
			o.list[place-1] = value
		}
		o.trim()
	}
	return args[:0]
}

func tableRemove(f *frame, args []ir.Value) []ir.Value {
	o := f.table(at(args, 0))
	last := f.length(o)
	place := f.wholeOr(args, 1, last)
	if place < 1 || place > last {
		return args[:0]
	}
	f.willChange(o, listKey)
	removed := o.list[place-1]
	o.list = append(o.list[:place-1], o.list[place:]...)
	o.trim()
	return give(args, removed)
}

// tableSort makes the comparisons that the VM's does, in the same order.
func tableSort(f *frame, args []ir.Value) []ir.Value {
	o, less := f.table(at(args, 0)), at(args, 1)
	if !ir.IsNil(less) && ir.KindOf(less) != ir.Function {
		f.giveUp("it gives table.sort bad arguments")
	}
	items := append(args[:0], o.list[:f.length(o)]...)
	if ir.IsNil(less) && !slices.ContainsFunc(items, func(x ir.Value) bool { return !ir.IsNumber(x) }) {
		slices.Sort(items)
	} else {
		slices.SortStableFunc(items, func(x, y ir.Value) int {
			if ir.IsNil(less) && f.less(x, y, false) || !ir.IsNil(less) && ir.IsTrue(f.call(less, 0, x, y)) {
				return -1
			}
			return 0
		})
	}
	f.willChange(o, listKey)
	stored := copy(o.list, items)
	o.list = append(o.list, items[stored:]...)
	o.trim()
	return items[:0]
}
