// Package luabind runs Lua scripts that use the engine through the global dmg.
// [Runtime.Set] gives them a program's own values, and [Runtime.Get] fetches theirs.
//
// Importing it sets gopher-lua's MaxArrayIndex to 1<<22 for the whole process,
// as that library has no setting for one state. In a program's own states too,
// larger indexes then lie outside a table's array part, where # does not count
// them. A Runtime made after the variable is changed runs nothing, and says why.
package luabind

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/callback"
	"dmgsh/luabind/internal/lua51"
	"dmgsh/stdlib"
)

// Version is the release, which scripts read as dmg.version.
const Version = "0.3.0"

// Config sets up a Runtime. The zero Config is the command's default.
type Config struct {
	// The streams are the process's own where nil.
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// Seed serves math.random and the calls that name no seed.
	Seed uint64
	// Workers is how many goroutines a run may use; 0 means one for each core.
	Workers int
	// Shard, from 1 to Shards, is the part of each sweep to compute. Both are 0 for all.
	Shard, Shards int
	// Colour allows colour on Stdout. Width is its width in columns, or 0.
	Colour bool
	Width  int
	// Progress, if set, follows each long task. It gets done = 0 first and
	// done = 1 last, even if the task fails, and between them may be called
	// often and from several goroutines.
	Progress func(task string, done float64)
	// Warn, if set, gets the warnings that would go to Stderr.
	Warn func(message string)
}

// A Runtime is one Lua state with its variables. It is not safe for concurrent use.
type Runtime struct {
	state   *lua51.State
	session *api.Session
	host    *callback.Host
}

// New returns a Runtime with Lua's libraries and dmg. The caller must Close it.
func New(config Config) *Runtime {
	declareModules()
	session := newSession(config)
	state := lua51.New(lua51.Options{
		Stdin:  cmp.Or[io.Reader](config.Stdin, os.Stdin),
		Stdout: session.Stdout, Stderr: session.Stderr, Modules: stdlib.Modules(),
	})
	state.Rand = rng.New(config.Seed)
	rt := &Runtime{state: state, session: session}
	session.Open(state.L)
	rt.host = parts.NewHost(state, session).Host
	return rt
}

func newSession(config Config) *api.Session {
	s := &api.Session{
		Stdout:  cmp.Or[io.Writer](config.Stdout, os.Stdout),
		Stderr:  cmp.Or[io.Writer](config.Stderr, os.Stderr),
		Version: Version, Seed: config.Seed, Workers: config.Workers,
		Shard: config.Shard, Shards: config.Shards,
		Colour: config.Colour, Width: config.Width,
		Progress: config.Progress, Warn: config.Warn,
	}
	if s.Workers <= 0 {
		s.Workers = runtime.GOMAXPROCS(0)
	}
	if s.Warn == nil {
		s.Warn = func(message string) { fmt.Fprintln(s.Stderr, "warning:", message) }
	}
	return s
}

// An ExitError says that a script called os.exit.
type ExitError struct{ Code int }

func (e *ExitError) Error() string { return fmt.Sprintf("the script exited with status %d", e.Code) }

// RunFile runs the script at path, with args in arg and in "...". An error
// gives the script's file and line. It wraps ctx's error if ctx ended the run,
// and is an [*ExitError] after os.exit. In every case the Runtime stays usable.
func (rt *Runtime) RunFile(ctx context.Context, path string, args ...string) error {
	fn, err := rt.state.LoadFile(path)
	if err != nil {
		return err
	}
	return rt.runScript(ctx, fn, path, args)
}

// RunReader is like RunFile for a script that r holds. Messages call it name.
func (rt *Runtime) RunReader(ctx context.Context, name string, r io.Reader, args ...string) error {
	fn, err := rt.state.LoadReader(r, name)
	if err != nil {
		return err
	}
	return rt.runScript(ctx, fn, name, args)
}

// RunString is like RunFile for a piece of code, and leaves arg alone.
func (rt *Runtime) RunString(ctx context.Context, name, source string) error {
	fn, err := rt.state.Load([]byte(source), name)
	if err != nil {
		return err
	}
	_, err = rt.state.Call(ctx, fn)
	return rt.exported(err)
}

func (rt *Runtime) runScript(ctx context.Context, fn *lua.LFunction, path string, args []string) error {
	rt.state.SetScript(path, args)
	values := lists.Map(args, func(arg string) lua.LValue { return lua.LString(arg) })
	_, err := rt.state.Call(ctx, fn, values...)
	return rt.exported(err)
}

// exported gives os.exit a type that callers can name, and other errors a hint.
func (rt *Runtime) exported(err error) error {
	if err == nil {
		return nil
	}
	if exit, ok := errors.AsType[*lua51.ExitError](err); ok {
		return &ExitError{Code: exit.Code}
	}
	return rt.withHint(err)
}

// Close flushes and closes the files that scripts left open.
func (rt *Runtime) Close() error { return rt.state.Close() }
