package editor

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode/utf8"

	"github.com/peterh/liner"
)

// historyHeader opens the file. Each later line is an entry, with newlineMark
// for its line breaks.
const historyHeader = "# dmgsh history, version 1\n"

// history is the file of past entries. Each is appended as it is made, so that
// a crash loses none and several shells can share the file.
type history struct {
	path string // "" if there is nowhere to save
	last string
}

func historyPath() string {
	folder := os.Getenv("XDG_STATE_HOME")
	if folder == "" && runtime.GOOS == "windows" {
		folder = os.Getenv("LocalAppData")
	}
	if !filepath.IsAbs(folder) {
		home, err := os.UserHomeDir()
		if err != nil {
			return ""
		}
		folder = filepath.Join(home, ".local", "state")
	}
	return filepath.Join(folder, "dmgsh", "history")
}

// load returns the latest entries, oldest first, without damaged ones. It
// shortens a file that has grown to twice what is used.
func (h *history) load() (entries []string) {
	text, err := os.ReadFile(h.path)
	if err != nil {
		return nil
	}
	for line := range strings.Lines(strings.TrimPrefix(string(text), historyHeader)) {
		line = strings.TrimRight(line, "\r\n")
		if line != "" && utf8.ValidString(line) && !strings.ContainsFunc(mark.Replace(line), isControl) {
			entries = append(entries, unmark.Replace(line))
		}
	}
	surplus := max(len(entries)-liner.HistoryLimit, 0)
	entries = entries[surplus:]
	if surplus > liner.HistoryLimit {
		h.replace(entries)
	}
	return entries
}

// replace leaves the old file as it is if anything fails.
func (h *history) replace(entries []string) {
	var text strings.Builder
	text.WriteString(historyHeader)
	for _, entry := range entries {
		text.WriteString(historyLine(entry))
	}
	temporary := fmt.Sprintf("%s.%d", h.path, os.Getpid())
	if os.WriteFile(temporary, []byte(text.String()), 0o600) != nil || os.Rename(temporary, h.path) != nil {
		_ = os.Remove(temporary)
	}
}

func historyLine(entry string) string { return strings.ReplaceAll(entry, "\n", newlineMark) + "\n" }

// add saves entry, unless it repeats the last. After one failure it stops trying.
func (h *history) add(entry string) error {
	if h.path == "" || entry == h.last {
		return nil
	}
	h.last = entry
	if err := h.append(historyLine(entry)); err != nil {
		h.path = ""
		return fmt.Errorf("the history will not be saved: %w", err)
	}
	return nil
}

func (h *history) append(line string) error {
	if err := os.MkdirAll(filepath.Dir(h.path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(h.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	if info, err := file.Stat(); err == nil && info.Size() == 0 {
		line = historyHeader + line
	}
	_, err = file.WriteString(line)
	return errors.Join(err, file.Close())
}
