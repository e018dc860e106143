package lua51

import (
	"context"
	"os"
	"time"

	"golang.org/x/sys/windows"
)

func processorTime() time.Duration {
	var created, ended, kernel, user windows.Filetime
	_ = windows.GetProcessTimes(windows.CurrentProcess(), &created, &ended, &kernel, &user)
	ticks := func(t windows.Filetime) int64 { return int64(t.HighDateTime)<<32 | int64(t.LowDateTime) }
	return time.Duration(ticks(kernel)+ticks(user)) * 100
}

// waitStatus is what C's system returns.
func waitStatus(state *os.ProcessState) int { return state.ExitCode() }

// awaitInput need not wait: Ctrl-C ends a read from the console.
func awaitInput(context.Context, *os.File) {}
