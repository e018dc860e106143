package model

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/numeric"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
)

var Interval = api.NewRecord(api.Type{
	Name: "interval", Noun: "an interval",
	Summary: "A list of two numbers, `{lo, hi}`.",
	Fields: []api.Param{
		{Name: "lo", Kind: api.Number, Doc: "the first"},
		{Name: "hi", Kind: api.Number, Doc: "the second"},
	},
	Index: func(_ *api.Call, t *lua.LTable, key lua.LValue) lua.LValue {
		return map[lua.LValue]lua.LValue{lua.LString("lo"): t.RawGetInt(1), lua.LString("hi"): t.RawGetInt(2)}[key]
	},
	Show: func(_ *api.Call, t *lua.LTable) string { return IntervalText(t) },
})

func NewInterval(c *api.Call, lo, hi float64) *lua.LTable {
	t := Interval.New(c)
	t.RawSetInt(1, lua.LNumber(lo))
	t.RawSetInt(2, lua.LNumber(hi))
	return t
}

func WithInterval(x float64, interval *lua.LTable) string {
	return fmt.Sprintf("%s (95%% interval %s)", format.ToError(x, impliedError(interval)), IntervalText(interval))
}

func IntervalText(t *lua.LTable) string {
	lo, hi := IntervalEnds(t)
	return format.ToError(lo, impliedError(t)) + " to " + format.ToError(hi, impliedError(t))
}

// impliedError is the standard error that would give an interval its width.
func impliedError(interval *lua.LTable) float64 {
	lo, hi := IntervalEnds(interval)
	return (hi - lo) / (2 * numeric.Z95)
}

func IntervalEnds(t *lua.LTable) (lo, hi float64) {
	first, _ := t.RawGetInt(1).(lua.LNumber)
	second, _ := t.RawGetInt(2).(lua.LNumber)
	return float64(first), float64(second)
}
