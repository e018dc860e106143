package fit

import (
	"errors"
	"strings"

	"dmgsh/engine/fit"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/format"
)

// checkRows stops the call unless err is nil. Where err is about a row, and a
// list of the call came from dmg.read, it names the row as the file numbers it.
func checkRows(c *api.Call, err error) { c.Check(inFile(c, err)) }

func inFile(c *api.Call, err error) error {
	inRow, ok := errors.AsType[*fit.RowError](err)
	if !ok {
		return err
	}
	for _, key := range c.Given() {
		source, ok := api.SourceOf(c.Table(key))
		if ok && inRow.Index < len(source.Rows) {
			return errors.New(strings.Replace(err.Error(), inRow.Error(), source.Row(inRow.Index)+": "+inRow.Err.Error(), 1))
		}
	}
	return err
}

// sameLength demands that the lists that were given have one length, and returns it.
func sameLength(c *api.Call, first string, others ...string) int {
	n := len(c.List(first))
	for _, name := range others {
		if c.Has(name) && len(c.List(name)) != n {
			c.Failf("%s has %s but %s has %s; they must match row for row", first, format.Counted(n, "value"), name, format.Thousands(len(c.List(name))))
		}
	}
	return n
}

// warnOfDates is for keys that take ages, where dates would fit as lives of over a century.
func warnOfDates(c *api.Call, keys ...string) {
	for _, key := range keys {
		if c.Has(key) && data.HoldsDates(c.Table(key)) {
			warnOfDataf(c, "%s is a column of dates, which count days from 1899; for ages, make a list of each date less that on which its unit was new", key)
		}
	}
}
