// Package filelock marks an open file as in use. The system drops the mark when
// the file is closed or its process dies, however that happens.
package filelock

import "errors"

// ErrHeld says that another open file has the lock. Any other error from Try
// means that the file system has no locks, as on some clusters.
var ErrHeld = errors.New("the file is in use")
