package lua51

import (
	"fmt"
	"math"
	"strings"
	"time"

	lua "github.com/yuin/gopher-lua"
)

func osDifftime(L *lua.LState) int {
	return pushNumber(L, math.Trunc(checkNumber(L, 1))-math.Trunc(optional(L, 2, checkNumber, 0)))
}

func osTime(L *lua.LState) int {
	if L.Get(1) == lua.LNil {
		return pushNumber(L, float64(time.Now().Unix()))
	}
	date := checkTable(L, 1)
	const required = -1
	field := func(key string, otherwise int) int {
		x, ok := asNumber(L.GetField(date, key))
		switch {
		case ok && math.Abs(x) <= math.MaxInt32:
			return int(x)
		case ok:
			failf(L, "field '%s' is out of range in date table", key)
		case otherwise == required:
			failf(L, "field '%s' missing in date table", key)
		}
		return otherwise
	}
	day, month, year := field("day", required), field("month", required), field("year", required)
	moment := time.Date(year, time.Month(month), day, field("hour", 12), field("min", 0), field("sec", 0), 0, time.Local)
	return pushNumber(L, float64(moment.Unix()))
}

func osDate(L *lua.LState) int {
	format, universal := strings.CutPrefix(optional(L, 1, checkString, "%c"), "!")
	seconds := optional(L, 2, checkNumber, float64(time.Now().Unix()))
	if !(math.Abs(seconds) < 1<<55) {
		return push(L, lua.LNil)
	}
	moment := time.Unix(int64(seconds), 0)
	if universal {
		moment = moment.In(time.FixedZone("GMT", 0))
	}
	if format == "*t" {
		return push(L, dateTable(L, moment))
	}
	var out strings.Builder
	for {
		plain, rest, _ := strings.Cut(format, "%")
		if rest == "" {
			return pushString(L, out.String()+format)
		}
		out.WriteString(plain + dateItem(moment, rest[0]))
		checkSize(L, out.Len())
		format = rest[1:]
	}
}

func dateTable(L *lua.LState, t time.Time) *lua.LTable {
	date := L.CreateTable(0, 9)
	values := []int{t.Year(), int(t.Month()), t.Day(), t.Hour(), t.Minute(), t.Second(), int(t.Weekday()) + 1, t.YearDay()}
	for i, key := range []string{"year", "month", "day", "hour", "min", "sec", "wday", "yday"} {
		date.RawSetString(key, lua.LNumber(values[i]))
	}
	date.RawSetString("isdst", lua.LBool(t.IsDST()))
	return date
}

// dateLayouts gives Go's layout for those of strftime's items that have one.
var dateLayouts = map[byte]string{
	'a': "Mon", 'A': "Monday", 'b': "Jan", 'h': "Jan", 'B': "January", 'c': time.ANSIC,
	'd': "02", 'e': "_2", 'j': "002", 'm': "01", 'y': "06", 'Y': "2006",
	'D': "01/02/06", 'x': "01/02/06", 'F': time.DateOnly,
	'H': "15", 'I': "03", 'M': "04", 'S': "05", 'p': "PM",
	'r': "03:04:05 PM", 'R': "15:04", 'T': time.TimeOnly, 'X': time.TimeOnly,
	'z': "-0700", 'Z': "MST", 'n': "\n", 't': "\t", '%': "%",
}

func dateItem(t time.Time, item byte) string {
	if layout, ok := dateLayouts[item]; ok {
		return t.Format(layout)
	}
	sinceSunday, sinceMonday := int(t.Weekday()), (int(t.Weekday())+6)%7
	isoYear, isoWeek := t.ISOWeek()
	switch item {
	case 'w':
		return fmt.Sprint(sinceSunday)
	case 'u':
		return fmt.Sprint(sinceMonday + 1)
	case 's':
		return fmt.Sprint(t.Unix())
	case 'G':
		return fmt.Sprint(isoYear)
	}
	twoDigits := map[byte]int{
		'C': t.Year() / 100, 'g': isoYear % 100, 'V': isoWeek,
		'U': (t.YearDay() + 6 - sinceSunday) / 7, 'W': (t.YearDay() + 6 - sinceMonday) / 7,
	}
	if n, ok := twoDigits[item]; ok {
		return fmt.Sprintf("%02d", n)
	}
	return string([]byte{'%', item})
}
