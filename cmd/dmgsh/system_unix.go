//go:build unix

package main

import (
	"math"
	"os"
	"syscall"
)

// enableEscapes has nothing to do: only Windows consoles must be asked.
func enableEscapes(*os.File) bool { return true }

// addressSpace is the cap that "ulimit -v" has set, in bytes.
func addressSpace() uint64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil {
		return math.MaxUint64
	}
	return limit.Cur
}
