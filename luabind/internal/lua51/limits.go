package lua51

import lua "github.com/yuin/gopher-lua"

// Past these limits comes a Lua error. docs/lua.md states the main ones.
const (
	maxCallDepth  = 20_000
	maxNesting    = 200 // protected calls and coroutines inside one another
	maxStackSlots = 1 << 20
	maxResults    = 1_000_000
	maxStringSize = 256 << 20
	maxSourceSize = 64 << 20
)

// MaxArrayIndex is the last index that a table stores in its array part, which
// has a slot for every smaller index. LTable's Len, Append, Insert and RawGetInt
// see only that part; [Len] and [Index] see a list of any length.
const MaxArrayIndex = 1<<22 - 1

// gopher-lua has this setting only per process. Its default lets t[6e7] = 1 ask
// for gigabytes.
func init() { lua.MaxArrayIndex = MaxArrayIndex + 1 }

var threadOptions = lua.Options{
	SkipOpenLibs:        true,
	CallStackSize:       maxCallDepth,
	MinimizeStackMemory: true,
	RegistrySize:        256,
	RegistryMaxSize:     maxStackSlots,
	RegistryGrowStep:    1 << 15,
}
