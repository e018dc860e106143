// Package luabind runs Lua scripts that use the engine through the global dmg.
package luabind

import (
	"io"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
)

// Version is the release, which scripts read as dmg.version.
const Version = "0.1.0"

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
	state   *lua.LState
	session *api.Session
}

func runtimeOf(c *api.Call) *Runtime { return c.Session.Runtime.(*Runtime) }
