package callback

// Running reports whether a run is under way, so that any Lua code is a callback.
func (h *Host) Running() bool { return h.current.Load() != nil }
