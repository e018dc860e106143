//go:build unix

package editor

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/peterh/liner"
	"golang.org/x/sys/unix"
)

const (
	markPastes   = "\x1b[?2004h"
	unmarkPastes = "\x1b[?2004l"
	redraw       = "\x01\x05" // Home, End
)

// A console is liner, reading keys from a pipe of ours. Left to read standard
// input itself, it would complete at pasted tabs and swallow scripts' input.
type console struct {
	*liner.State
	keysOut, keysIn *os.File
}

// openConsole returns nil if the terminal cannot edit.
func openConsole(screen *os.File) *console {
	if !liner.TerminalSupported() {
		return nil
	}
	keysOut, keysIn, err := os.Pipe()
	if err != nil {
		return nil
	}
	// A serial line or a container may report no size, and liner then gives up.
	if size, err := unix.IoctlGetWinsize(int(screen.Fd()), unix.TIOCGWINSZ); err == nil && size.Col == 0 {
		_ = unix.IoctlSetWinsize(int(screen.Fd()), unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: 80})
	}
	defer drawOn(screen)()
	stdin := os.Stdin
	os.Stdin = keysOut
	defer func() { os.Stdin = stdin }()
	return &console{liner.NewLiner(), keysOut, keysIn}
}

func (c *console) close() {
	_, _, _ = c.Close(), c.keysIn.Close(), c.keysOut.Close()
}

// drawOn points standard output, the only place where liner draws, at screen.
func drawOn(screen *os.File) (undo func()) {
	if screen == os.Stdout {
		return func() {}
	}
	saved, err := unix.Dup(unix.Stdout)
	if err != nil {
		return func() {}
	}
	_ = unix.Dup2(int(screen.Fd()), unix.Stdout)
	return func() { _, _ = unix.Dup2(saved, unix.Stdout), unix.Close(saved) }
}

func (e *Editor) prompt(ctx context.Context, prompt string) (string, error) {
	defer drawOn(e.screen)()
	fmt.Fprint(e.screen, markPastes)
	ctx, stop := context.WithCancel(ctx)
	answered, fed := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(fed)
		e.feed(ctx, answered)
	}()
	defer func() {
		close(answered)
		stop()
		<-fed
	}()
	return e.console.Prompt(prompt)
}

// feed passes keys to liner up to the end of one line, and no further.
func (e *Editor) feed(ctx context.Context, answered <-chan struct{}) {
	for {
		key, err := e.keys.next(ctx)
		switch {
		case err != nil || key == enter || key == ctrlC:
			fmt.Fprint(e.screen, unmarkPastes)
			select {
			case <-answered:
			default:
				e.endLine(ctx, key, err)
			}
			return
		case key == ctrlZ:
			e.suspend()
			key = redraw
		}
		fmt.Fprint(e.console.keysIn, key)
	}
}

func (e *Editor) endLine(ctx context.Context, key string, err error) {
	switch {
	case err == nil:
		fmt.Fprint(e.console.keysIn, key)
	case ctx.Err() != nil:
		fmt.Fprint(e.console.keysIn, ctrlC)
	default:
		_ = e.console.keysIn.Close() // the terminal is gone
	}
}

// suspend stops the process, as Ctrl-Z does in the terminal's normal mode.
func (e *Editor) suspend() {
	mode, err := liner.TerminalMode()
	if err != nil {
		return
	}
	fmt.Fprint(e.screen, unmarkPastes)
	e.end()
	_ = unix.Kill(0, unix.SIGTSTP)
	time.Sleep(100 * time.Millisecond) // the signal may reach another thread first
	e.begin()
	_ = mode.ApplyMode()
	fmt.Fprint(e.screen, markPastes)
}
