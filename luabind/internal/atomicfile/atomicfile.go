// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// maxLinks bounds a chain of symbolic links, as the operating system does.
const maxLinks = 40

// Write replaces the file at path with what fill writes to a buffered writer.
// If fill fails or panics, or the disk does, the old file stays whole and no
// other is left behind. An existing file keeps its mode, and a symbolic link
// keeps pointing at it. An error from fill is returned as it is. The first write
// to a folder clears the temporary files that killed processes left there.
func Write(path string, fill func(io.Writer) error) error {
	err := write(path, fill)
	var pathErr *fs.PathError
	var linkErr *os.LinkError
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot write %s: its folder does not exist", path)
	case errors.As(err, &pathErr): // these two name the temporary file
		return fmt.Errorf("cannot write %s: %w", path, pathErr.Err)
	case errors.As(err, &linkErr):
		return fmt.Errorf("cannot write %s: %w", path, linkErr.Err)
	}
	return err
}

func write(path string, fill func(io.Writer) error) error {
	if path == "" {
		return errors.New("the file name is empty")
	}
	// Opening the old file first refuses a read-only one, which a rename would replace.
	old, err := os.OpenFile(path, os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return replace(resolve(path), nil, fill)
	}
	if err != nil {
		return err
	}
	info, err := old.Stat()
	if err == nil && !info.Mode().IsRegular() {
		// A pipe or a device has no contents to keep, and must stay what it is.
		return errors.Join(buffered(old, fill), old.Close())
	}
	if err := errors.Join(err, old.Close()); err != nil {
		return err
	}
	return replace(resolve(path), info, fill)
}

// resolve follows symbolic links, also to a file that does not exist yet.
func resolve(path string) string {
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			// Not Join, whose cleaning of ".." is wrong inside a linked folder.
			folder, _ := filepath.Split(path)
			target = folder + target
		}
		path = target
	}
	return path
}

// replace fills a file beside path and renames it. old is nil for a new file.
func replace(path string, old fs.FileInfo, fill func(io.Writer) error) error {
	folder, _ := filepath.Split(path)
	clearAbandoned(folder)
	f, err := createTemporary(folder)
	if err != nil {
		return err
	}
	name := f.Name()
	defer func() { // both do nothing after a success
		_ = f.Close()
		_ = os.Remove(name)
	}()
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if err := buffered(f, fill); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	if err := closeAfter(f, func() error { return os.Rename(name, path) }); err != nil {
		return err
	}
	syncFolder(folder + ".")
	return nil
}

func buffered(f *os.File, fill func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 64<<10)
	if err := fill(w); err != nil {
		return err
	}
	return w.Flush()
}

// syncFolder makes a rename outlast a power cut, on systems that can.
func syncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
