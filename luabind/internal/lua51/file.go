package lua51

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"syscall"

	lua "github.com/yuin/gopher-lua"
)

// files is a State's part in the io library.
type files struct {
	meta          *lua.LTable
	stdin         *file
	input, output *lua.LUserData // the defaults
	unflushed     map[*file]bool
	unfinished    map[*file]bool // pipes and temporary files, which need closing
}

// A file is open for Lua. A standard stream has no os.File of its own.
type file struct {
	name       string
	os         *os.File
	source     *source
	reader     *bufio.Reader
	writer     *bufio.Writer
	unbuffered bool
	finish     func() error // runs after closing
	closed     bool
}

// A source is a reader whose waiting can be cancelled.
type source struct {
	io.Reader
	ctx context.Context
}

func (s *source) Read(buffer []byte) (int, error) {
	if file, ok := s.Reader.(*os.File); ok {
		awaitInput(s.ctx, file)
	}
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	return s.Reader.Read(buffer)
}

func newFiles(s *State, table *lua.LTable) *files {
	all := &files{meta: fileMetatable(s.L), unflushed: map[*file]bool{}, unfinished: map[*file]bool{}}
	all.stdin = &file{name: "standard input", source: &source{Reader: s.options.Stdin}}
	all.input = all.wrap(all.stdin)
	all.output = all.wrap(&file{name: "standard output", writer: bufio.NewWriter(s.options.Stdout), unbuffered: true})
	table.RawSetString("stderr", all.wrap(&file{name: "standard error", writer: bufio.NewWriter(s.options.Stderr), unbuffered: true}))
	table.RawSetString("stdin", all.input)
	table.RawSetString("stdout", all.output)
	return all
}

func (all *files) wrap(f *file) *lua.LUserData { return &lua.LUserData{Value: f, Metatable: all.meta} }

func newFile(opened *os.File, readable, writable bool) *file {
	f := &file{name: opened.Name(), os: opened}
	if readable {
		f.source = &source{Reader: opened}
	}
	if writable {
		f.writer = bufio.NewWriter(opened)
	}
	return f
}

// flush writes out every buffer. It runs before a script looks at the disk or
// starts a program, and when the outermost call ends.
func (all *files) flush() error {
	if len(all.unflushed) == 0 {
		return nil
	}
	var failures []error
	for f := range all.unflushed {
		if err := f.flush(); err != nil {
			failures = append(failures, &fileError{"write to", f.name, err})
		}
	}
	clear(all.unflushed)
	return errors.Join(failures...)
}

func flushFiles(L *lua.LState) {
	if err := Of(L).files.flush(); err != nil {
		Raise(L, err)
	}
}

func (all *files) close() error {
	err := all.flush()
	for f := range all.unfinished {
		err = errors.Join(err, all.closeFile(f))
	}
	return err
}

func (all *files) closeFile(f *file) error {
	if f.os == nil {
		return errors.New("cannot close standard file")
	}
	f.closed = true
	delete(all.unflushed, f)
	delete(all.unfinished, f)
	err := errors.Join(f.flush(), f.os.Close())
	if f.finish != nil {
		err = errors.Join(err, f.finish())
	}
	return err
}

func (f *file) flush() error {
	if f.writer == nil {
		return nil
	}
	return f.writer.Flush()
}

// input returns the reader of a readable file, bound to the running call.
func (f *file) input(L *lua.LState) *bufio.Reader {
	if f.reader == nil {
		f.reader = bufio.NewReader(f.source)
	}
	f.source.ctx = L.Context()
	return f.reader
}

// unread gives back what was read ahead, so that the system's position is the script's.
func (f *file) unread() error {
	if f.reader == nil || f.reader.Buffered() == 0 {
		return nil
	}
	if _, err := f.os.Seek(-int64(f.reader.Buffered()), io.SeekCurrent); err != nil {
		return err
	}
	f.reader.Reset(f.source)
	return nil
}

// reason is an error as C would word it, without the operation and the path.
func reason(err error) string {
	var errno syscall.Errno
	if !errors.As(err, &errno) {
		return err.Error()
	}
	text := errno.Error()
	return strings.ToUpper(text[:1]) + text[1:]
}

// pushOutcome returns true, or nil with a message and the system's error number.
func pushOutcome(L *lua.LState, path string, err error) int {
	if err == nil {
		return push(L, lua.LTrue)
	}
	checkContext(L)
	var errno syscall.Errno
	errors.As(err, &errno)
	return push(L, lua.LNil, lua.LString(located(path, reason(err))), lua.LNumber(errno))
}
