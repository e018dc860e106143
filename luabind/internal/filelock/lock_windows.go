package filelock

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// Try locks f, which must be open for writing, without waiting. Readers are not held up.
func Try(f *os.File) error {
	// Windows bars others from the locked bytes, so lock one far past the end.
	place := &windows.Overlapped{OffsetHigh: 1 << 30}
	err := windows.LockFileEx(windows.Handle(f.Fd()), windows.LOCKFILE_EXCLUSIVE_LOCK|windows.LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, place)
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return ErrHeld
	}
	return err
}
