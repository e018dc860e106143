package lua51

import (
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/lua51/pattern"
)

// A search looks for a pattern in a string.
type search struct {
	pattern.Matcher
	anchored   bool
	start, end int // of the last match
}

func newSearch(L *lua.LState, text, pat string, anchored bool) *search {
	return &search{anchored: anchored, Matcher: pattern.Matcher{
		Text: text, Pattern: pat,
		Poll: func() { checkContext(L) },
		Fail: func(message string) { failf(L, "%s", message) },
	}}
}

// checkSearch reads the first two arguments.
func checkSearch(L *lua.LState) *search {
	text := checkString(L, 1)
	pat, anchored := strings.CutPrefix(checkString(L, 2), "^")
	return newSearch(L, text, pat, anchored)
}

// from finds the first match at or after an offset.
func (s *search) from(offset int) bool {
	for s.start = offset; s.start <= len(s.Text); s.start++ {
		var ok bool
		s.end, ok = s.At(s.start)
		if ok || s.anchored {
			return ok
		}
	}
	return false
}

// resumeAt is where to look for the next match: past the last, even if it was empty.
func (s *search) resumeAt() int { return max(s.end, s.start+1) }

// capture returns the ith capture. The whole match stands in for a missing first.
func (s *search) capture(i int) lua.LValue {
	if i >= len(s.Captures) {
		if i > 0 {
			s.Fail("invalid capture index")
		}
		return lua.LString(s.Text[s.start:s.end])
	}
	capture := s.Captures[i]
	switch capture.End {
	case pattern.Open:
		s.Fail("unfinished capture")
	case pattern.Position:
		return lua.LNumber(capture.Start + 1)
	}
	return lua.LString(s.Text[capture.Start:capture.End])
}

func (s *search) pushCaptures(L *lua.LState) int {
	return pushEach(L, max(len(s.Captures), 1), s.capture)
}

func checkOffset(L *lua.LState, text string) int {
	return min(max(position(text, optional(L, 3, checkInt, 1))-1, 0), len(text))
}

func stringFind(L *lua.LState) int {
	text, pat := checkString(L, 1), checkString(L, 2)
	offset := checkOffset(L, text)
	if lua.LVAsBool(L.Get(4)) || !strings.ContainsAny(pat, "^$*+?.([%-") {
		if i := strings.Index(text[offset:], pat); i >= 0 {
			return push(L, lua.LNumber(offset+i+1), lua.LNumber(offset+i+len(pat)))
		}
	} else if s := checkSearch(L); s.from(offset) {
		return push(L, lua.LNumber(s.start+1), lua.LNumber(s.end)) + pushEach(L, len(s.Captures), s.capture)
	}
	return push(L, lua.LNil)
}

func stringMatch(L *lua.LState) int {
	if s := checkSearch(L); s.from(checkOffset(L, s.Text)) {
		return s.pushCaptures(L)
	}
	return push(L, lua.LNil)
}

func stringGmatch(L *lua.LState) int {
	text, pat, offset := checkString(L, 1), checkString(L, 2), 0
	return push(L, L.NewFunction(func(L *lua.LState) int {
		s := newSearch(L, text, pat, false)
		if !s.from(offset) {
			return 0
		}
		offset = s.resumeAt()
		return s.pushCaptures(L)
	}))
}

func stringGsub(L *lua.LState) int {
	s, replacement := checkSearch(L), L.Get(3)
	limit := optional(L, 4, checkInt, len(s.Text)+1)
	if kind := replacement.Type(); kind != lua.LTFunction && kind != lua.LTTable && !lua.LVCanConvToString(replacement) {
		argError(L, 3, "string/function/table expected")
	}
	if s.anchored {
		limit = min(limit, 1)
	}
	var out strings.Builder
	write := func(text string) {
		checkSize(L, out.Len()+len(text))
		out.WriteString(text)
	}
	count, copied := 0, 0
	for offset := 0; count < limit && s.from(offset); offset = s.resumeAt() {
		checkContext(L)
		write(s.Text[copied:s.start])
		if template, ok := asText(replacement); ok {
			s.expand(template, write)
		} else {
			write(s.lookUp(L, replacement))
		}
		count, copied = count+1, s.end
	}
	write(s.Text[copied:])
	return push(L, lua.LString(out.String()), lua.LNumber(count))
}

// expand writes template with its %0 to %9 filled in.
func (s *search) expand(template string, write func(string)) {
	for {
		plain, rest, found := strings.Cut(template, "%")
		write(plain)
		switch {
		case !found:
			return
		case rest == "":
			s.Fail("invalid use of '%' in replacement string; write %% for a percent sign")
		case rest[0] == '0':
			write(s.Text[s.start:s.end])
		case '1' <= rest[0] && rest[0] <= '9':
			write(plainText(s.capture(int(rest[0] - '1'))))
		default:
			write(rest[:1])
		}
		template = rest[1:]
	}
}

// lookUp asks a function or a table what replaces the match.
func (s *search) lookUp(L *lua.LState, replacement lua.LValue) string {
	var value lua.LValue
	if replacement.Type() == lua.LTTable {
		value = L.GetTable(replacement, s.capture(0))
	} else {
		L.Push(replacement)
		L.Call(s.pushCaptures(L), 1)
		value = L.Get(-1)
		L.Pop(1)
	}
	if lua.LVIsFalse(value) {
		return s.Text[s.start:s.end]
	}
	text, ok := asText(value)
	if !ok {
		failf(L, "invalid replacement value (a %s)", value.Type())
	}
	return text
}
