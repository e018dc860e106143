// Package editor reads lines at a terminal, with editing, history and
// completion. The terminal is in its normal mode at all times but inside
// ReadLine, so nothing that happens to a script can leave it broken.
package editor

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/peterh/liner"
	"golang.org/x/term"

	"dmgsh/cmd/dmgsh/internal/input"
)

// The line editor cannot hold these two characters, so others stand in for them.
const (
	tabMark     = "\u2001" // a rare space
	newlineMark = "\u2424" // the symbol for newline
)

var (
	mark   = strings.NewReplacer("\t", tabMark, "\n", newlineMark)
	unmark = strings.NewReplacer(tabMark, "\t", newlineMark, "\n")
)

// ErrAborted is the result of Ctrl-C at the prompt.
var ErrAborted = errors.New("aborted")

// A Completer lists the ways to finish the text before the cursor. Each is
// head followed by a candidate.
type Completer func(before string) (head string, candidates []string)

// An Editor reads from the terminal on standard input.
type Editor struct {
	keys    keys
	screen  *os.File // where prompts go
	bold    bool
	history history

	console *console // nil if the terminal cannot edit
	normal  liner.ModeApplier
	editing liner.ModeApplier
}

// New returns an Editor of the input that in reads. If bold, entries stand out
// from their output.
func New(in *input.Buffer, complete Completer, bold bool) *Editor {
	e := &Editor{keys: keys{in: in}, screen: os.Stdout, bold: bold, history: history{path: historyPath()}}
	if !isTerminal(os.Stdout) {
		e.screen = os.Stderr
	}
	var err error
	e.normal, err = liner.TerminalMode()
	if err != nil || !isTerminal(e.screen) {
		return e
	}
	e.console = openConsole(e.screen)
	if e.console == nil {
		return e
	}
	e.editing, err = liner.TerminalMode()
	if err != nil {
		e.editing = e.normal
	}
	_ = e.normal.ApplyMode() // it fails only on a terminal that is gone
	e.console.SetCtrlCAborts(true)
	e.console.SetMultiLineMode(true)
	e.console.SetTabCompletionStyle(liner.TabPrints)
	e.console.SetWordCompleter(complete.forLiner)
	for _, entry := range e.history.load() {
		e.console.AppendHistory(mark.Replace(entry))
	}
	return e
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// Close releases the terminal.
func (e *Editor) Close() {
	if e.console != nil {
		e.console.close()
	}
}

// ReadLine returns the next line, or the lines of an entry from the history.
// The error is io.EOF after Ctrl-D, and ErrAborted after Ctrl-C or when ctx ends.
func (e *Editor) ReadLine(ctx context.Context, prompt string) (string, error) {
	const leastRoom = 10 // liner does not edit in less
	if width, _, _ := term.GetSize(int(e.screen.Fd())); e.console == nil || width < len(prompt)+leastRoom {
		return e.readPlain(ctx, prompt)
	}
	e.begin()
	defer e.end()
	line, err := e.prompt(ctx, prompt)
	switch {
	case errors.Is(err, liner.ErrPromptAborted), errors.Is(err, liner.ErrInternal):
		return "", ErrAborted
	case err != nil:
		fmt.Fprintln(e.screen)
	}
	return unmark.Replace(line), err
}

// readPlain leaves editing to the terminal's driver.
func (e *Editor) readPlain(ctx context.Context, prompt string) (string, error) {
	fmt.Fprint(e.screen, prompt)
	line, err := e.keys.in.ReadLine(ctx)
	if err != nil {
		fmt.Fprintln(e.screen)
		if ctx.Err() != nil {
			return "", ErrAborted
		}
	}
	return line, err
}

func (e *Editor) begin() {
	_ = e.editing.ApplyMode()
	if e.bold {
		fmt.Fprint(e.screen, "\x1b[1m")
	}
}

func (e *Editor) end() {
	if e.bold {
		fmt.Fprint(e.screen, "\x1b[0m")
	}
	_ = e.normal.ApplyMode()
}

// Ahead returns the text that has arrived beyond the line last read.
func (e *Editor) Ahead() []byte {
	if len(e.keys.paste) > 0 {
		return e.keys.paste
	}
	return e.keys.in.Pending()
}

// DropPaste forgets what is left of a paste, and reports whether that was any text.
func (e *Editor) DropPaste() bool {
	rest := strings.TrimSpace(string(e.keys.paste))
	e.keys.paste = nil
	return rest != ""
}

// DropTyped forgets the keys that were typed ahead.
func (e *Editor) DropTyped() { e.keys.in.Skip(len(e.keys.in.Pending())) }

// Remember adds an entry to the history. Only the first failure to save is returned.
func (e *Editor) Remember(entry string) error {
	if e.console != nil {
		e.console.AppendHistory(mark.Replace(entry))
	}
	return e.history.add(entry)
}

func (complete Completer) forLiner(line string, pos int) (head string, candidates []string, tail string) {
	// Past this many, liner asks a question of its own, which Enter does not end.
	const most = 100
	runes := []rune(line)
	before, tail := unmark.Replace(string(runes[:pos])), string(runes[pos:])
	if strings.TrimSpace(before[strings.LastIndexByte(before, '\n')+1:]) == "" {
		return mark.Replace(before), []string{"  "}, tail
	}
	head, candidates = complete(before)
	if len(candidates) > most {
		// They are sorted, so the first and last keep the common prefix as it is.
		candidates = append(candidates[:most-1], candidates[len(candidates)-1])
	}
	return mark.Replace(head), candidates, tail
}
