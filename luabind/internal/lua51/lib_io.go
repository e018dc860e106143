package lua51

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"syscall"
	"time"

	lua "github.com/yuin/gopher-lua"
)

var ioFunctions = functions{
	"open": ioOpen, "popen": ioPopen, "tmpfile": ioTmpfile, "close": ioClose, "type": ioType,
	"input": ioInput, "output": ioOutput, "lines": ioLines,
	"read":  func(L *lua.LState) int { return read(L, defaultFile(L, Of(L).files.input), 1) },
	"write": func(L *lua.LState) int { return write(L, defaultFile(L, Of(L).files.output), 1) },
	"flush": func(L *lua.LState) int { return pushOutcome(L, "", defaultFile(L, Of(L).files.output).flush()) },
}

func fileMetatable(L *lua.LState) *lua.LTable {
	meta := L.CreateTable(0, 9)
	add := func(name string, fn lua.LGFunction) { meta.RawSetString(name, goFunction(fn)) }
	meta.RawSetString("__index", meta)
	add("__tostring", fileTostring)
	add("close", ioClose)
	add("flush", func(L *lua.LState) int { return pushOutcome(L, "", checkFile(L, 1).flush()) })
	add("lines", func(L *lua.LState) int { return pushLines(L, checkFile(L, 1), false) })
	add("read", func(L *lua.LState) int { return read(L, checkFile(L, 1), 2) })
	add("seek", fileSeek)
	add("setvbuf", fileSetvbuf)
	add("write", func(L *lua.LState) int { return write(L, checkFile(L, 1), 2) })
	return meta
}

func asFile(v lua.LValue) *file {
	holder, ok := v.(*lua.LUserData)
	if !ok {
		return nil
	}
	f, _ := holder.Value.(*file)
	return f
}

func checkFile(L *lua.LState, n int) *file {
	f := asFile(L.Get(n))
	if f == nil {
		typeError(L, n, "FILE*")
	} else if f.closed {
		failf(L, "attempt to use a closed file")
	}
	return f
}

func defaultFile(L *lua.LState, holder *lua.LUserData) *file {
	f := asFile(holder)
	if f.closed {
		failf(L, "the default file is closed")
	}
	return f
}

var openFlags = map[string]int{
	"r": os.O_RDONLY, "w": os.O_WRONLY | os.O_CREATE | os.O_TRUNC, "a": os.O_WRONLY | os.O_CREATE | os.O_APPEND,
	"r+": os.O_RDWR, "w+": os.O_RDWR | os.O_CREATE | os.O_TRUNC, "a+": os.O_RDWR | os.O_CREATE | os.O_APPEND,
}

func openFile(L *lua.LState, path, mode string) (*file, error) {
	mode = strings.NewReplacer("b", "", "t", "").Replace(mode)
	flags, ok := openFlags[mode]
	if !ok {
		return nil, syscall.EINVAL
	}
	flushFiles(L)
	opened, err := os.OpenFile(path, flags, 0o666)
	if errors.Is(err, syscall.EMFILE) { // scripts leave it to the collector to close files
		runtime.GC()
		time.Sleep(10 * time.Millisecond)
		opened, err = os.OpenFile(path, flags, 0o666)
	}
	if err != nil {
		return nil, err
	}
	return newFile(opened, mode != "w" && mode != "a", mode != "r"), nil
}

// checkOpen opens the file that the first argument names.
func checkOpen(L *lua.LState, mode string) *file {
	path := checkString(L, 1)
	f, err := openFile(L, path, mode)
	if err != nil {
		argError(L, 1, located(path, reason(err)))
	}
	return f
}

func ioOpen(L *lua.LState) int {
	path := checkString(L, 1)
	f, err := openFile(L, path, optional(L, 2, checkString, "r"))
	if err != nil {
		return pushOutcome(L, path, err)
	}
	return push(L, Of(L).files.wrap(f))
}

func ioTmpfile(L *lua.LState) int {
	opened, err := os.CreateTemp("", "lua_")
	if err != nil {
		return pushOutcome(L, "", err)
	}
	return pushUnfinished(L, newFile(opened, true, true), func() error { return os.Remove(opened.Name()) })
}

func pushUnfinished(L *lua.LState, f *file, finish func() error) int {
	all := Of(L).files
	f.finish, all.unfinished[f] = finish, true
	return push(L, all.wrap(f))
}

func ioPopen(L *lua.LState) int {
	s, line, mode := Of(L), checkString(L, 1), optional(L, 2, checkString, "r")
	if mode != "r" && mode != "w" {
		return pushOutcome(L, line, syscall.EINVAL)
	}
	command := shell(context.Background(), L, line) // it may outlive this call
	ours, theirs, err := os.Pipe()
	if err != nil {
		return pushOutcome(L, line, err)
	}
	if mode == "r" {
		command.Stdout = theirs
	} else {
		ours, theirs = theirs, ours
		command.Stdin = theirs
	}
	if err := errors.Join(command.Start(), theirs.Close()); err != nil {
		return pushOutcome(L, line, errors.Join(err, ours.Close()))
	}
	s.started = append(s.started, command.Process)
	return pushUnfinished(L, newFile(ours, mode == "r", mode == "w"), func() error {
		defer context.AfterFunc(s.Context(), func() { _ = command.Process.Kill() })()
		_ = command.Wait() // Lua 5.1 does not report the status
		return nil
	})
}

func ioClose(L *lua.LState) int {
	all := Of(L).files
	if L.GetTop() == 0 {
		L.Push(all.output)
	}
	return pushOutcome(L, "", all.closeFile(checkFile(L, 1)))
}

func ioType(L *lua.LState) int {
	switch f := asFile(checkAny(L, 1)); {
	case f == nil:
		return push(L, lua.LNil)
	case f.closed:
		return pushString(L, "closed file")
	}
	return pushString(L, "file")
}

func fileTostring(L *lua.LState) int {
	f := asFile(L.Get(1))
	if f != nil && f.closed {
		return pushString(L, "file (closed)")
	}
	return pushString(L, fmt.Sprintf("file (%p)", f))
}

func ioInput(L *lua.LState) int { return chooseDefault(L, &Of(L).files.input, "r") }

func ioOutput(L *lua.LState) int { return chooseDefault(L, &Of(L).files.output, "w") }

func chooseDefault(L *lua.LState, current **lua.LUserData, mode string) int {
	if choice := L.Get(1); lua.LVCanConvToString(choice) {
		*current = Of(L).files.wrap(checkOpen(L, mode))
	} else if choice != lua.LNil {
		checkFile(L, 1)
		*current = choice.(*lua.LUserData)
	}
	return push(L, *current)
}

func ioLines(L *lua.LState) int {
	if L.Get(1) == lua.LNil {
		return pushLines(L, defaultFile(L, Of(L).files.input), false)
	}
	return pushLines(L, checkOpen(L, "r"), true)
}

func write(L *lua.LState, f *file, first int) int {
	if f.writer == nil {
		return pushOutcome(L, "", syscall.EBADF)
	}
	err := f.unread()
	if !f.unbuffered {
		Of(L).files.unflushed[f] = true
	}
	for i := first; i <= L.GetTop() && err == nil; i++ {
		text, ok := asText(L.Get(i))
		if !ok {
			_ = f.flush() // the type is the error to report
			typeError(L, i, "string")
		}
		_, err = f.writer.WriteString(text)
	}
	if err == nil && f.unbuffered {
		err = f.flush()
	}
	return pushOutcome(L, "", err)
}

func fileSeek(L *lua.LState) int {
	f, from := checkFile(L, 1), optional(L, 2, checkString, "cur")
	whence, ok := map[string]int{"set": io.SeekStart, "cur": io.SeekCurrent, "end": io.SeekEnd}[from]
	if !ok {
		argError(L, 2, "invalid option '"+from+"'")
	}
	if f.os == nil {
		return pushOutcome(L, "", syscall.ESPIPE)
	}
	if err := errors.Join(f.flush(), f.unread()); err != nil {
		return pushOutcome(L, "", err)
	}
	offset, err := f.os.Seek(int64(optional(L, 3, checkInt, 0)), whence)
	if err != nil {
		return pushOutcome(L, "", err)
	}
	return pushNumber(L, float64(offset))
}

// fileSetvbuf never buffers a standard stream, which the host writes to as well.
func fileSetvbuf(L *lua.LState) int {
	f, mode := checkFile(L, 1), checkString(L, 2)
	if mode != "no" && mode != "line" && mode != "full" {
		argError(L, 2, "invalid option '"+mode+"'")
	}
	f.unbuffered = mode != "full" || f.os == nil
	return pushOutcome(L, "", f.flush())
}
