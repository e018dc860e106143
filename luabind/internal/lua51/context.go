package lua51

import "context"

// Context returns that of the call in progress, for Go code that Lua called
// without handing it the thread.
func (s *State) Context() context.Context {
	if s.running == nil {
		return context.Background()
	}
	return s.running.L.Context()
}
