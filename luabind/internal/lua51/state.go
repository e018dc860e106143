// Package lua51 runs Lua on gopher-lua's virtual machine so that scripts
// compute what Lua 5.1 would.
//
// Go code loads source only through a [State], and calls Lua only through
// [State.Call] and its kin: gopher-lua's own Load, DoString and PCall bring back
// the faults that this package mends. For the same reason it turns values into
// text with [ToString] and text into numbers with [ParseNumber].
package lua51

import (
	"context"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
)

// Options connect a State to its host. A nil stream is empty, or discards.
// If a stream has a method File() *os.File, the programs that a script starts get
// that file, and so can use the terminal.
type Options struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// Modules holds the Lua files that require finds when no file on disk has
	// the name: "a.b" is "a/b.lua".
	Modules fs.FS
}

// A State is one Lua world. One goroutine at a time may use it.
type State struct {
	// L holds the globals and makes values. No code runs on it: each call has a
	// thread of its own, which a Go function gets as its argument.
	L *lua.LState
	// Rand is the stream behind math.random. The host may swap it at any time.
	Rand *rng.Stream

	options Options
	unfit   error // why no call can run
	forked  bool
	running *thread       // nil between calls
	idle    []*thread     // kept for the next protected calls
	started []*os.Process // by io.popen, during the outermost call
	exit    *ExitError    // set from os.exit until the outermost call ends

	suspended *sync.Map // of *coroutine; the garbage collector removes from it too
	files     *files
	modules   *modules
	locals    map[string]*lua.Upvalue // declared at a prompt
}

// defaultSeed makes a script that never seeds repeat itself.
const defaultSeed = 1

// stateSlot is where the Lua registry keeps its State.
const stateSlot = 1

// New returns a State with the standard library open.
func New(options Options) *State {
	if options.Stdin == nil {
		options.Stdin = strings.NewReader("")
	}
	if options.Stdout == nil {
		options.Stdout = io.Discard
	}
	if options.Stderr == nil {
		options.Stderr = io.Discard
	}
	s := newState(options, lua.NewState(threadOptions))
	s.openLibrary()
	return s
}

func newState(options Options, L *lua.LState) *State {
	s := &State{L: L, Rand: rng.New(defaultSeed), options: options, unfit: checkLibrary(), suspended: new(sync.Map)}
	L.G.Registry.RawSetInt(stateSlot, &lua.LUserData{Value: s, Metatable: lua.LNil})
	L.SetContext(context.Background())
	return s
}

// Fork returns a State that shares s's globals and all that they lead to, but has
// its own calls and its own Rand. Forks may run at once while s does not, as long
// as the code that they run uses no files or modules, and only reads fields of shared
// tables: # and pairs may tidy a table.
func (s *State) Fork() *State {
	L, shared := lua.NewState(threadOptions), *s.L.G
	shared.Registry = L.G.Registry
	s.L.G.Registry.ForEach(shared.Registry.RawSet)
	L.G, L.Env = &shared, s.L.Env
	fork := newState(s.options, L)
	fork.files, fork.modules = s.files, s.modules
	fork.forked = true
	return fork
}

// Of returns the State that the thread L belongs to.
func Of(L *lua.LState) *State {
	return L.G.Registry.RawGetInt(stateSlot).(*lua.LUserData).Value.(*State)
}

// Close ends the coroutines, and closes the files, that scripts have left.
func (s *State) Close() error {
	for co := range s.suspended.Range {
		co.(*coroutine).abandon()
	}
	if s.forked {
		return nil
	}
	return s.files.close()
}
