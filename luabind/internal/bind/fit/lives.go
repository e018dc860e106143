package fit

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fit"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
)

// parseCell reads a number, or text such as "120", "1000+", ">1000" or "<5". An empty cell is NaN.
func parseCell(v lua.LValue) (x float64, s status, ok bool) {
	if number, ok := v.(lua.LNumber); ok {
		return float64(number), 0, true
	}
	text := strings.TrimSpace(lua.LVAsString(v))
	switch {
	case text == "":
		return math.NaN(), 0, v.Type() == lua.LTString
	case strings.HasSuffix(text, "+"):
		text, s = strings.TrimSuffix(text, "+"), censored
	case strings.HasPrefix(text, ">") || strings.HasPrefix(text, "≥"):
		text, s = strings.TrimLeft(text, ">≥="), censored
	case strings.HasPrefix(text, "<") || strings.HasPrefix(text, "≤"):
		text, s = strings.TrimLeft(text, "<≤="), failedBefore
	}
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return x, s, err == nil
}

func cellsKind(want string, accepts func(x float64, s status) bool) api.Kind {
	return api.ListOf(api.Kind{Type: "number|string", Want: want, Accepts: func(v lua.LValue) bool {
		x, s, ok := parseCell(v)
		return ok && accepts(x, s)
	}}, "a list of numbers")
}

func observationKeys() []api.Param {
	values := cellsKind(`a finite number, or one marked as in "1000+", ">1000" or "<5"`, func(x float64, s status) bool {
		return !math.IsNaN(x) && !math.IsInf(x, 0) && (s != failedBefore || x > 0)
	})
	lowers := cellsKind("a finite number, 0 or more, or empty", func(x float64, s status) bool { return s != failedBefore && !(x < 0) && !math.IsInf(x, 0) })
	uppers := cellsKind("a number, 0 or more, or empty", func(x float64, _ status) bool { return !(x < 0) })
	return slices.Concat(
		[]api.Param{{Name: "data", Kind: values,
			Doc: "the values, such as ages at failure or at the end of observation; \"1000+\" and \">1000\" are censored, and \"<5\" is a failure before 5"}},
		eventKeys("for each value, 1, true, F or the like if it was observed, and 0, false, S or the like if the true one is greater; by default all 1"),
		[]api.Param{
			{Name: "lower", Kind: lowers, Doc: "in place of data: the last age at which each unit was known to work, or 0"},
			{Name: "upper", Kind: uppers, Doc: "with lower: the first age at which it was known to have failed; empty or infinite if it has not"},
			{Name: "count", Kind: api.ListOf(api.Whole(0, 1e12), "a list of whole numbers"), Doc: "how many units each row stands for; by default 1"},
			{Name: "entry", Kind: api.ListOf(api.NonNegative, "a list of ages"), Doc: "for each value, the age at which observation began; by default all 0"},
		})
}

// lives are the rows of a call that stand for some unit.
type lives struct {
	data []fit.Observation
	rows []int // of the call's lists, which have n each
	n    int
}

// readLives reads the observationKeys of c.
func readLives(c *api.Call) (l lives) {
	key := "data"
	switch {
	case c.Has("lower") != c.Has("upper"):
		c.Failf("lower and upper go together, in place of data; give both")
	case c.Has("lower") && c.Has("data"):
		c.Failf("lower and upper stand in place of data; give one or the other, with lower = upper for an exact value")
	case c.Has("lower"):
		key = "lower"
	case !c.Has("data"):
		c.Failf("data is missing (the values, such as ages at failure or at the end of observation); give a list of numbers, or else lower and upper")
	}
	warnOfDates(c, key, "upper", "entry")
	l.n = sameLength(c, key, "upper", "event", "count", "entry")
	statuses, uppers, counts, entries := readStatuses(c), c.List("upper"), c.Numbers("count"), c.Numbers("entry")
	for k, v := range c.List(key) {
		var s status
		if statuses != nil {
			s = statuses[k]
		}
		o, err := valueRow(v, s)
		if uppers != nil {
			o, err = intervalRow(v, uppers[k], s)
		}
		if err != nil {
			checkRows(c, &fit.RowError{Index: k, Err: err})
		}
		if entries != nil {
			o.Entry = entries[k]
		}
		if counts != nil {
			o.Count = int(counts[k])
		}
		if counts == nil || o.Count > 0 {
			l.data, l.rows = append(l.data, o), append(l.rows, k)
		}
	}
	return l
}

// valueRow makes a row from a cell of data, and its status if it has one.
func valueRow(v lua.LValue, s status) (fit.Observation, error) {
	x, mark, _ := parseCell(v)
	switch {
	case mark == censored && s != 0 && s != censored:
		return fit.Observation{}, markedFailure(v)
	case mark == failedBefore && s == censored:
		return fit.Observation{}, errors.New(v.String() + " is marked as an earlier failure, but its event is none; correct one of them")
	case s == failedBetween:
		return fit.Observation{}, errors.New("an interval needs both its ends; give lower and upper in place of data")
	case mark == failedBefore || s == failedBefore:
		if !(x > 0) {
			return fit.Observation{}, errors.New("no unit can have failed before " + v.String())
		}
		return fit.Observation{Censored: true, Upper: x}, nil
	}
	return fit.Observation{Value: x, Censored: mark == censored || s == censored}, nil
}

func markedFailure(v lua.LValue) error {
	return errors.New(v.String() + " is marked as censored, but its event is a failure; correct one of them")
}

func intervalRow(from, to lua.LValue, s status) (fit.Observation, error) {
	lower, _, _ := parseCell(from)
	upper, mark, _ := parseCell(to)
	if mark == censored { // the unit still worked at upper
		if upper < lower {
			return fit.Observation{}, errors.New("upper " + to.String() + " is below lower " + format.Parameter(lower) + "; correct one of them")
		}
		return valueRow(to, s)
	}
	open := math.IsNaN(upper) || math.IsInf(upper, 1)
	switch {
	case math.IsNaN(lower) && open:
		return fit.Observation{}, errors.New("lower and upper are both empty; give one, or leave out the row")
	case math.IsNaN(lower):
		lower = 0
	}
	switch {
	case upper < lower:
		return fit.Observation{}, errors.New("upper " + format.Parameter(upper) + " is below lower " + format.Parameter(lower) +
			"; for a unit that has not failed, leave upper empty")
	case s == censored || open && s == 0:
		return fit.Observation{Value: lower, Censored: true}, nil
	case open || lower == upper:
		return valueRow(lua.LNumber(lower), s)
	}
	return fit.Observation{Value: lower, Censored: true, Upper: upper}, nil
}

// inCall makes an error about a row of the data one about that row of the call's lists.
func (l lives) inCall(err error) error {
	inRow, ok := errors.AsType[*fit.RowError](err)
	if !ok {
		return err
	}
	return &fit.RowError{Index: l.rows[inRow.Index], Err: inRow.Err}
}

// byName reads a table whose keys are names. example shows one.
func byName(c *api.Call, key, example string) map[string]lua.LValue {
	values := map[string]lua.LValue{}
	if t := c.Table(key); t != nil {
		t.ForEach(func(name, v lua.LValue) {
			if name.Type() != lua.LTString {
				c.Failf("%s must go by name, as in %s", key, example)
			}
			values[name.String()] = v
		})
	}
	return values
}

var conditionKind = api.Kind{Type: "number|string|boolean", Want: "a finite number, a boolean or the name of a category", Accepts: func(v lua.LValue) bool {
	return api.Number.Accepts(v) || v.Type() == lua.LTBool || v.Type() == lua.LTString && v != lua.LString("")
}}

func toCondition(v lua.LValue) fit.Condition {
	switch v := v.(type) {
	case lua.LNumber:
		return fit.Condition{Number: float64(v)}
	case lua.LString:
		return fit.Condition{Category: string(v)}
	}
	if v == lua.LTrue {
		return fit.Condition{Number: 1}
	}
	return fit.Condition{}
}

// readCovariates reads the key "covariates", in the order of their names.
func (l lives) readCovariates(c *api.Call) (covariates []fit.Covariate) {
	lists := byName(c, "covariates", "{volts = list}")
	for _, name := range slices.Sorted(maps.Keys(lists)) {
		key := "covariates." + name
		c.Check(api.ListOf(conditionKind, "a list with a number or a category for each row").Check(key, lists[name]))
		items, _ := api.List(lists[name])
		if len(items) != l.n {
			c.Failf("the data have %s but %s has %s; they must match row for row", format.Counted(l.n, "row"), key, format.Thousands(len(items)))
		}
		covariate := fit.Covariate{Name: name}
		for _, row := range l.rows {
			value := toCondition(items[row])
			if value.Category == "" {
				covariate.Numbers = append(covariate.Numbers, value.Number)
			} else {
				covariate.Categories = append(covariate.Categories, value.Category)
			}
			if covariate.Numbers != nil && covariate.Categories != nil {
				c.Failf("%s is %s, unlike those before it; a covariate is all numbers or all categories",
					api.ItemName(key, lists[name].(*lua.LTable), row), api.Describe(items[row]))
			}
		}
		covariates = append(covariates, covariate)
	}
	return covariates
}
