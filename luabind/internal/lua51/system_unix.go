//go:build unix

package lua51

import (
	"context"
	"errors"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// waitStatus is what C's system returns.
func waitStatus(state *os.ProcessState) int { return int(state.Sys().(syscall.WaitStatus)) }

// awaitInput waits until a read from file would not block, or ctx ends.
func awaitInput(ctx context.Context, file *os.File) {
	const patience = 50 // milliseconds
	connection, err := file.SyscallConn()
	if err != nil {
		return
	}
	_ = connection.Control(func(fd uintptr) { // on failure, the read says why
		for ctx.Err() == nil {
			n, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, patience)
			if n > 0 || err != nil && !errors.Is(err, unix.EINTR) {
				return
			}
		}
	})
}
