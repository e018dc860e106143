package editor

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func historyOf(t *testing.T, text string) *history {
	t.Helper()
	path := filepath.Join(t.TempDir(), "history")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return &history{path: path}
}

func TestHistoryFormat(t *testing.T) {
	entries := []string{"x = 1", "function f()\n\treturn 1\nend"}
	if got := (&history{path: "testdata/history-v1"}).load(); !slices.Equal(got, entries) {
		t.Errorf("loaded %q, want %q", got, entries)
	}
	h := historyOf(t, "")
	for _, entry := range append(entries, entries[1]) {
		if err := h.add(entry); err != nil {
			t.Fatal(err)
		}
	}
	got, _ := os.ReadFile(h.path)
	if want, _ := os.ReadFile("testdata/history-v1"); string(got) != string(want) {
		t.Errorf("saved %q, want %q", got, want)
	}
}

func TestHistorySkipsOnlyDamagedLines(t *testing.T) {
	long := strings.Repeat("x", 5000)
	got := historyOf(t, "a\n\xff\xfe\n"+long+"\n\x1b[2J\nb").load()
	if want := []string{"a", long, "b"}; !slices.Equal(got, want) {
		t.Errorf("loaded %q", got)
	}
}

func TestHistoryIsShortened(t *testing.T) {
	var lines []string
	for k := range 2500 {
		lines = append(lines, strconv.Itoa(k))
	}
	h := historyOf(t, strings.Join(lines, "\n"))
	h.load()
	got, _ := os.ReadFile(h.path)
	if string(got) != historyHeader+strings.Join(lines[1500:], "\n")+"\n" {
		t.Errorf("the file has %d lines, want the last 1000", strings.Count(string(got), "\n"))
	}
}

func TestHistoryFailsOnce(t *testing.T) {
	h := &history{path: filepath.Join(historyOf(t, "").path, "beneath a file")}
	if first, second := h.add("a"), h.add("b"); first == nil || second != nil {
		t.Errorf("got errors %v and %v, want only the first", first, second)
	}
}
