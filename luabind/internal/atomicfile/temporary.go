package atomicfile

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"dmgsh/luabind/internal/filelock"
)

// A temporary file is named .dmgsh-, 8 hex digits for the machine, 8 random ones
// and .tmp. Its writer locks it, so one that is not locked has been abandoned.
var (
	temporaryPattern = ".dmgsh-" + strings.Repeat("[0-9a-f]", 16) + ".tmp"
	machinePrefix    = sync.OnceValue(func() string {
		host, _ := os.Hostname()
		return fmt.Sprintf(".dmgsh-%08x", crc32.ChecksumIEEE([]byte(host)))
	})
)

// abandonedAfter serves where locks cannot be trusted: some file systems have
// none, and some keep them on each machine apart.
const abandonedAfter = 10 * time.Minute

// createTemporary makes a locked file in folder, which is "" or ends in a separator.
func createTemporary(folder string) (*os.File, error) {
	for {
		name := fmt.Sprintf("%s%s%08x.tmp", folder, machinePrefix(), rand.Uint32())
		f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return nil, err
		}
		// Until it is locked, another process may take it for abandoned.
		if !errors.Is(filelock.Try(f), filelock.ErrHeld) {
			if _, err := os.Stat(name); !errors.Is(err, fs.ErrNotExist) {
				return f, nil
			}
		}
		_ = f.Close()
	}
}

// cleared holds the folders that this process has looked through, as a script
// may save thousands of files in one.
var cleared sync.Map

// clearAbandoned removes what killed processes left in folder.
func clearAbandoned(folder string) {
	absolute, _ := filepath.Abs(folder)
	if _, done := cleared.LoadOrStore(absolute, true); done {
		return
	}
	entries, _ := os.ReadDir(folder + ".")
	for _, entry := range entries {
		matches, _ := filepath.Match(temporaryPattern, entry.Name())
		if matches && entry.Type().IsRegular() {
			removeIfAbandoned(folder + entry.Name())
		}
	}
}

func removeIfAbandoned(path string) {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return
	}
	info, err := f.Stat()
	old := err == nil && time.Since(info.ModTime()) > abandonedAfter
	local := strings.HasPrefix(filepath.Base(path), machinePrefix())
	err = filelock.Try(f)
	if err == nil && local || old && !errors.Is(err, filelock.ErrHeld) {
		_ = closeAfter(f, func() error { return os.Remove(path) })
	}
	_ = f.Close()
}

// closeAfter renames or removes f while it is still locked, or, on a system that
// refuses that, just after.
func closeAfter(f *os.File, change func() error) error {
	if change() == nil {
		return f.Close()
	}
	if err := f.Close(); err != nil {
		return err
	}
	return change()
}
