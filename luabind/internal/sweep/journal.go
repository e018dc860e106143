package sweep

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"dmgsh/luabind/internal/atomicfile"
	"dmgsh/luabind/internal/table"
)

// syncEvery spares a run of quick points a wait for the disk after each. They are
// written at once all the same, so only a power cut can lose them.
const syncEvery = 50 * time.Millisecond

// A journal appends to a checkpoint.
type journal struct {
	file   *os.File
	synced time.Time
}

// openJournal starts the file at path, unless it has been started.
func openJournal(path string, id Identity) (*journal, error) {
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || err == nil && info.Size() == 0 {
		err := atomicfile.Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, encodeHead(id))
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_APPEND, 0)
	if err != nil {
		return nil, err
	}
	if err := endLine(file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &journal{file: file}, nil
}

// endLine ends a line that a killed process left torn.
func endLine(file *os.File) error {
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	var last [1]byte
	if _, err = file.ReadAt(last[:], size-1); err == nil && last[0] != '\n' {
		_, err = file.WriteString("\n")
	}
	return err
}

func (j *journal) append(point int, row table.Record) error {
	_, err := j.file.WriteString(encodeLine(point, row))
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
