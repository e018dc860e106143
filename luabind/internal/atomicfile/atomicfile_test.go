package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expect checks the file's contents and the number of entries in its folder.
func expect(t *testing.T, path, want string, entries int) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	found, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if string(got) != want || len(found) != entries {
		t.Errorf("got %q among %v, want %q among %d entries", got, found, want, entries)
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.csv")
	must(t, Write(path, text("old")))
	full := errors.New("disk full")
	err := Write(path, func(w io.Writer) error {
		must(t, text(strings.Repeat("new", 1e5))(w))
		return full
	})
	if !errors.Is(err, full) {
		t.Errorf("got %v, want %v", err, full)
	}
	expect(t, path, "old", 1)

	func() {
		defer func() { _ = recover() }()
		_ = Write(path, func(io.Writer) error { panic("stop") })
	}()
	expect(t, path, "old", 1)
}

func TestModeAndLinkSurvive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix modes and links")
	}
	folder := t.TempDir()
	path, link := filepath.Join(folder, "a.csv"), filepath.Join(folder, "link.csv")
	must(t, os.Symlink("a.csv", link))
	must(t, Write(link, text("one")))
	must(t, os.Chmod(path, 0o640))
	must(t, Write(link, text("two")))
	expect(t, path, "two", 2)
	info, err := os.Stat(path)
	must(t, err)
	if info.Mode().Perm() != 0o640 {
		t.Errorf("mode %v, want 0640", info.Mode())
	}
}

func TestErrorsNameTheUsersFile(t *testing.T) {
	folder := t.TempDir()
	for _, path := range []string{filepath.Join(folder, "missing", "a.csv"), folder} {
		err := Write(path, text("x"))
		if err == nil || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func TestAbandonedFilesAreCleared(t *testing.T) {
	folder := t.TempDir() + string(filepath.Separator)
	plant := func(name string, age time.Duration) string {
		then := time.Now().Add(-age)
		must(t, errors.Join(os.WriteFile(folder+name, nil, 0o600), os.Chtimes(folder+name, then, then)))
		return folder + name
	}
	killed, err := createTemporary(folder)
	must(t, err)
	must(t, killed.Close()) // as the system does for a killed process
	busy, err := createTemporary(folder)
	must(t, err)
	defer func() { must(t, busy.Close()) }()
	kept := map[string]bool{
		killed.Name(): false, busy.Name(): true,
		plant(".dmgsh-0000000000000001.tmp", time.Hour): false,
		plant(".dmgsh-0000000000000002.tmp", 0):         true, // another machine may be writing it
		plant(".dmgsh-notes.tmp", time.Hour):            true,
	}
	must(t, Write(folder+"a.csv", text("x")))
	for path, want := range kept {
		if _, err := os.Stat(path); (err == nil) != want {
			t.Errorf("%s: kept must be %t", path, want)
		}
	}
}
