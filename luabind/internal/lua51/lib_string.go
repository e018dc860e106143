package lua51

import (
	"maps"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

var stringFunctions = functions{
	"len": stringLen, "sub": stringSub, "rep": stringRep, "reverse": stringReverse,
	"byte": stringByte, "char": stringChar, "lower": changeCase('A', 'a'), "upper": changeCase('a', 'A'),
	"format": stringFormat, "dump": stringDump,
	"find": stringFind, "match": stringMatch, "gmatch": stringGmatch, "gfind": stringGmatch, "gsub": stringGsub,
}

func (s *State) setStringMetatable(methods *lua.LTable) {
	meta := s.L.CreateTable(0, 1+len(stringEvents))
	meta.RawSetString("__index", methods)
	for _, event := range slices.Sorted(maps.Keys(stringEvents)) {
		meta.RawSetString(event, stringEvents[event])
	}
	s.L.SetMetatable(lua.LString(""), meta)
}

// position counts a negative i from the end of text.
func position(text string, i int) int {
	if i < 0 {
		return max(len(text)+i+1, 0)
	}
	return i
}

func substring(text string, first, last int) string {
	first, last = max(position(text, first), 1), min(position(text, last), len(text))
	if first > last {
		return ""
	}
	return text[first-1 : last]
}

func stringLen(L *lua.LState) int { return pushNumber(L, float64(len(checkString(L, 1)))) }

func stringSub(L *lua.LState) int {
	return pushString(L, substring(checkString(L, 1), checkInt(L, 2), optional(L, 3, checkInt, -1)))
}

func stringRep(L *lua.LState) int {
	text, count := checkString(L, 1), max(checkInt(L, 2), 0)
	if text == "" {
		return pushString(L, "")
	}
	checkSize(L, len(text)*min(count, maxStringSize/len(text)+1))
	return pushString(L, strings.Repeat(text, count))
}

func stringReverse(L *lua.LState) int {
	text := []byte(checkString(L, 1))
	slices.Reverse(text)
	return pushString(L, string(text))
}

func stringByte(L *lua.LState) int {
	text := checkString(L, 1)
	first := optional(L, 2, checkInt, 1)
	part := substring(text, first, optional(L, 3, checkInt, first))
	return pushEach(L, len(part), func(i int) lua.LValue { return lua.LNumber(part[i]) })
}

func stringChar(L *lua.LState) int {
	text := make([]byte, L.GetTop())
	for i := range text {
		code := checkInt(L, i+1)
		if code < 0 || code > 255 {
			argError(L, i+1, "invalid value")
		}
		text[i] = byte(code)
	}
	return pushString(L, string(text))
}

// changeCase touches only ASCII letters: a string may be in any encoding.
func changeCase(from, to byte) lua.LGFunction {
	return func(L *lua.LState) int {
		text := []byte(checkString(L, 1))
		for i, c := range text {
			if letter := c - from; letter < 26 {
				text[i] = to + letter
			}
		}
		return pushString(L, string(text))
	}
}

func stringDump(L *lua.LState) int {
	failf(L, "string.dump is not available: functions cannot be saved as bytecode")
	return 0
}
