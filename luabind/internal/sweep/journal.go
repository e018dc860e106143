package sweep

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"dmgsh/luabind/internal/filelock"
)

// syncEvery spares a run of quick points a wait for the disk after each. They are
// written at once all the same, so only a power cut can lose them.
const syncEvery = 50 * time.Millisecond

// A journal appends to a checkpoint.
type journal struct {
	file   *os.File
	synced time.Time
}

// openJournal locks the file at path until close, and starts it if it is new or empty.
func openJournal(path string, id Identity) (*journal, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot write %s: its folder does not exist", path)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot keep the checkpoint: %w", err)
	}
	// Where there are no locks, the first of two heads counts, and the other sweep is refused.
	if errors.Is(filelock.Try(file), filelock.ErrHeld) {
		err = fmt.Errorf("the checkpoint %s is in use by another sweep; wait for that to end, or name another checkpoint", path)
	} else {
		err = start(file, id)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &journal{file: file}, nil
}

func start(file *os.File, id Identity) error {
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	if size > 0 {
		return endLine(file, size)
	}
	if _, err := file.WriteString(magic + format + "\n" + encodeIdentity(id)); err != nil {
		_ = os.Truncate(file.Name(), 0) // half a head would bar the next run
		return fmt.Errorf("cannot keep the checkpoint: %w", err)
	}
	return file.Sync()
}

// endLine ends a line that a killed process left torn.
func endLine(file *os.File, size int64) error {
	var last [1]byte
	_, err := file.ReadAt(last[:], size-1)
	if err == nil && last[0] != '\n' {
		_, err = file.WriteString("\n")
	}
	return err
}

func (j *journal) append(line string) error {
	_, err := j.file.WriteString(line)
	if err == nil && time.Since(j.synced) >= syncEvery {
		err = j.file.Sync()
		j.synced = time.Now()
	}
	if err != nil {
		return fmt.Errorf("cannot keep the checkpoint: %w", err)
	}
	return nil
}

func (j *journal) close() error { return errors.Join(j.file.Sync(), j.file.Close()) }
