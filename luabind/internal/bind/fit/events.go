package fit

import (
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
)

// A status says how a row ended.
type status int

const (
	failed status = iota + 1
	censored
	failedBefore  // left-censored
	failedBetween // between lower and upper
)

func (s status) isInexact() bool { return s == failedBefore || s == failedBetween }

// statuses holds the words that mean one thing only, as toWord spells them.
var statuses = wordsFor(map[status]string{
	failed: "1 true y yes f fail fails failed failure failures broken broke dead died death event observed exact uncensored",
	censored: "0 false n no s c susp suspended suspension suspensions cens censor censored right rightcensored " +
		"survived surviving survivor running working operating alive inservice ok unfailed notfailed nofailure",
	failedBefore:  "left leftcensored",
	failedBetween: "interval intervalcensored",
})

func wordsFor(lists map[status]string) map[string]status {
	words := map[string]status{}
	for s, list := range lists {
		for word := range strings.FieldsSeq(list) {
			words[word] = s
		}
	}
	return words
}

// toWord ignores letter case, spaces and hyphens. An empty cell is "".
func toWord(v lua.LValue) string {
	if x, ok := v.(lua.LNumber); ok {
		if math.IsNaN(float64(x)) {
			return ""
		}
		return x.String()
	}
	text := strings.TrimSpace(v.String())
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || (r == '-' || r == '_') && !strings.HasPrefix(text, "-") {
			return -1
		}
		return unicode.ToLower(r)
	}, text)
}

var wordKind = api.Kind{Type: "number|boolean|string", Want: "a number, a boolean or a word", Accepts: func(v lua.LValue) bool {
	return v.Type() == lua.LTNumber || v.Type() == lua.LTBool || v.Type() == lua.LTString
}}

// eventKeys are "event", with the given doc, and "failed".
func eventKeys(doc string) []api.Param {
	return []api.Param{
		{Name: "event", Kind: api.ListOf(wordKind, "a list of 1 and 0, or of words such as F and S"), Doc: doc},
		{Name: "failed", Kind: api.Either(wordKind, api.ListOf(wordKind, "a list of them")),
			Doc: "which words in `event` mean a failure; all others then do not"},
	}
}

// readEvents says for each of n rows whether it is a failure. Without the key "event", all are.
func readEvents(c *api.Call, n int) []bool {
	events := slices.Repeat([]bool{true}, n)
	for k, s := range readStatuses(c) {
		if s.isInexact() {
			c.Failf("%s is %s, but this fit takes exact times only", itemName(c, "event", k), api.Describe(c.List("event")[k]))
		}
		events[k] = s == failed
	}
	return events
}

// readStatuses reads the eventKeys. It gives nil without them.
func readStatuses(c *api.Call) (list []status) {
	if c.Has("failed") {
		return statusesByChoice(c)
	}
	for k, v := range c.List("event") {
		s := statuses[toWord(v)]
		if s == 0 {
			c.Failf("%s may mean a failure or not: got %s; give failed = {…} with those of %s that do",
				itemName(c, "event", k), describeWord(v), candidatesForFailed(c.List("event")))
		}
		list = append(list, s)
	}
	checkSenseOfColumn(c)
	return list
}

func describeWord(v lua.LValue) string {
	if toWord(v) == "" {
		return "an empty cell"
	}
	return api.Describe(v)
}

// candidatesForFailed lists a few of the words. It is no list to paste, which would make failures of all.
func candidatesForFailed(events []lua.LValue) string {
	const most = 6
	var shown []string
	for _, v := range events {
		text := strings.TrimPrefix(api.Describe(v), "the string ")
		if toWord(v) != "" && !slices.Contains(shown, text) && len(shown) < most {
			shown = append(shown, text)
		}
	}
	if shown == nil {
		return "its words"
	}
	return api.Join(shown, "and")
}

// checkSenseOfColumn catches a column such as "censored", in which yes means that the unit did not fail.
func checkSenseOfColumn(c *api.Call) {
	source, ok := api.SourceOf(c.Table("event"))
	name := toWord(lua.LString(strings.TrimPrefix(strings.Trim(strings.ToLower(source.Column), "?"), "is")))
	if !ok || len(name) < 2 || statuses[name] != censored {
		return
	}
	for _, v := range c.List("event") {
		switch word := toWord(v); word {
		case "yes", "y", "no", "n":
			c.Failf(`in the column %q, %q may mean a failure or not; say which word does, as in failed = "no"`, source.Column, word)
		case "1", "0", "true", "false":
			warnOfDataf(c, "1 or true is taken for a failure, though the column is named %q; if it means the opposite, give failed = {0, false}, and otherwise failed = {1, true}", source.Column)
			return
		}
	}
}

func statusesByChoice(c *api.Call) (list []status) {
	if !c.Has("event") {
		c.Failf("failed says which words of event count, but event is missing; give it the column of words")
	}
	chosen, others := map[string]bool{}, map[string]string{}
	for _, v := range c.List("failed") {
		chosen[toWord(v)] = false
	}
	for _, v := range c.List("event") {
		word, s := toWord(v), censored
		if _, ok := chosen[word]; ok {
			chosen[word], s = true, failed
			if statuses[word].isInexact() {
				s = statuses[word]
			}
		} else if word != "" && statuses[word] != censored {
			others[word] = v.String()
		}
		list = append(list, s)
	}
	noneFailed, words := !slices.ContainsFunc(list, func(s status) bool { return s != censored }), slices.Sorted(maps.Values(others))
	for _, v := range c.List("failed") {
		switch {
		case chosen[toWord(v)] || len(words) == 0:
		case noneFailed:
			c.Failf("failed: %w", api.Unknown("word", v.String(), words[:min(len(words), 20)]))
		case api.Nearest(v.String(), words) != "":
			warnOfDataf(c, "failed: no row has %q; did you mean %q?", v.String(), api.Nearest(v.String(), words))
		}
	}
	warnOfLeftOut(c, chosen)
	return list
}

// warnOfLeftOut is for rows that failed makes censored, though they do not say so: another
// spelling of failure, or an empty cell in a column that has a word for censored.
func warnOfLeftOut(c *api.Call, chosen map[string]bool) {
	events := c.List("event")
	means := func(s status) func(lua.LValue) bool {
		return func(v lua.LValue) bool { return statuses[toWord(v)] == s }
	}
	if !slices.ContainsFunc(c.List("failed"), means(failed)) {
		return // the words are modes, or a code of their own
	}
	spellsCensored := slices.ContainsFunc(events, means(censored))
	for k, v := range events {
		word := toWord(v)
		_, isChosen := chosen[word]
		// A short word may be a code, as F is for false.
		if !isChosen && (statuses[word] == failed && len(word) > len("yes") || word == "" && spellsCensored) {
			warnOfDataf(c, "%s is %s, which counts as censored because failed lacks it; if that unit failed, correct the row", itemName(c, "event", k), describeWord(v))
			return
		}
	}
}

func itemName(c *api.Call, key string, index int) string {
	return api.ItemName(key, c.Table(key), index)
}
