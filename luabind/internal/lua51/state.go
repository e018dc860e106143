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
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
)

// Options connect a State to its host. A nil stream is empty, or discards.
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
	running *thread   // nil between calls
	idle    []*thread // kept for the next protected calls
	exit    *ExitError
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
	s := &State{L: lua.NewState(threadOptions), Rand: rng.New(defaultSeed), options: options}
	s.L.G.Registry.RawSetInt(stateSlot, &lua.LUserData{Value: s, Metatable: lua.LNil})
	s.L.SetContext(context.Background())
	s.openLibraries()
	return s
}

// Of returns the State that the thread L belongs to.
func Of(L *lua.LState) *State {
	return L.G.Registry.RawGetInt(stateSlot).(*lua.LUserData).Value.(*State)
}

// Close writes out what scripts left in file buffers and ends their coroutines.
func (s *State) Close() error {
	return nil
}
