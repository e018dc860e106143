package lua51

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"syscall"

	lua "github.com/yuin/gopher-lua"
)

// read does file:read with the formats from argument first on.
func read(L *lua.LState, f *file, first int) int {
	if L.GetTop() < first {
		L.Push(lua.LString("*l"))
	}
	last := L.GetTop()
	for n := first; n <= last; n++ {
		value, err := readItem(L, f, checkReadFormat(L, n))
		if err != nil {
			return pushOutcome(L, "", err)
		}
		L.Push(value)
		if value == lua.LNil {
			break
		}
	}
	return L.GetTop() - last
}

// A readFormat reads one item. It returns nil if there is none.
type readFormat func(*lua.LState, *bufio.Reader) (lua.LValue, error)

func checkReadFormat(L *lua.LState, n int) readFormat {
	if count, ok := L.Get(n).(lua.LNumber); ok {
		return func(L *lua.LState, r *bufio.Reader) (lua.LValue, error) {
			if _, err := r.Peek(1); err != nil {
				return lua.LNil, err
			}
			return readBytes(L, r, clampInt(float64(count)))
		}
	}
	switch format := strings.TrimPrefix(checkString(L, n), "*"); {
	case strings.HasPrefix(format, "l"):
		return readLine
	case strings.HasPrefix(format, "n"):
		return readNumber
	case strings.HasPrefix(format, "a"):
		return func(L *lua.LState, r *bufio.Reader) (lua.LValue, error) { return readBytes(L, r, maxStringSize+1) }
	}
	argError(L, n, "invalid format")
	return nil
}

func readItem(L *lua.LState, f *file, format readFormat) (lua.LValue, error) {
	if f.source == nil {
		return lua.LNil, syscall.EBADF
	}
	if err := f.flush(); err != nil {
		return lua.LNil, err
	}
	value, err := format(L, f.input(L))
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return value, err
}

func readBytes(L *lua.LState, r *bufio.Reader, count int) (lua.LValue, error) {
	text, err := io.ReadAll(io.LimitReader(r, int64(min(count, maxStringSize+1))))
	checkSize(L, len(text))
	return lua.LString(text), err
}

func readLine(L *lua.LState, r *bufio.Reader) (lua.LValue, error) {
	var line []byte
	for {
		piece, err := r.ReadSlice('\n')
		checkSize(L, len(line)+len(piece))
		line = append(line, piece...)
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
		case len(line) == 0:
			return lua.LNil, err
		default:
			return lua.LString(bytes.TrimSuffix(line, []byte("\n"))), err
		}
	}
}

// readNumber takes bytes for as long as they could begin a numeral.
func readNumber(_ *lua.LState, r *bufio.Reader) (lua.LValue, error) {
	const longest = 400
	var text string
	for len(text) < longest {
		next, err := r.Peek(1)
		if err != nil && !errors.Is(err, io.EOF) {
			return lua.LNil, err
		}
		if err == nil && text == "" && strings.Contains(spaces, string(next)) {
			_, _ = r.Discard(1)
			continue
		}
		if err != nil || !beginsNumeral(text+string(next)) {
			break
		}
		text += string(next)
		_, _ = r.Discard(1)
	}
	if x, ok := ParseNumber(text); ok {
		return lua.LNumber(x), nil
	}
	return lua.LNil, nil
}

func beginsNumeral(text string) bool {
	if word := strings.ToLower(strings.TrimLeft(text, "+-")); word != "" {
		if strings.HasPrefix("infinity", word) || strings.HasPrefix("nan", word) {
			return true
		}
	}
	_, ok := ParseNumber(text + "0")
	return ok
}

// pushLines returns an iterator over the lines of f, which closes f at its end if it owns it.
func pushLines(L *lua.LState, f *file, owned bool) int {
	return push(L, L.NewFunction(func(L *lua.LState) int {
		if f.closed {
			failf(L, "file is already closed")
		}
		line, err := readItem(L, f, readLine)
		if err == nil && line == lua.LNil && owned {
			err = Of(L).files.closeFile(f)
		}
		if err != nil {
			Raise(L, &fileError{"read", f.name, err})
		}
		return push(L, line)
	}))
}
