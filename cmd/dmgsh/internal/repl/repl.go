// Package repl gathers lines into entries and evaluates them, one after another.
package repl

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"strings"

	"dmgsh/cmd/dmgsh/internal/editor"
	"dmgsh/cmd/dmgsh/internal/input"
	"dmgsh/luabind"
)

const (
	firstPrompt = "> "
	laterPrompt = ">> "
)

// A Loop goes on after an error. It ends with its input (nil), with its context
// (the cause) or with os.exit (a *luabind.ExitError).
type Loop struct {
	// Eval is like luabind.Runtime.Eval.
	Eval func(ctx context.Context, entry string) error
	// Report shows the error of one entry.
	Report func(error)
	Warn   func(message string)
}

// A source is where lines come from.
type source interface {
	readLine(ctx context.Context, prompt string) (string, error)
	// ahead is the text that has arrived beyond the line last read.
	ahead() []byte
	// ended is told of each entry, and its error.
	ended(entry string, failure error)
}

// Run evaluates input that no person is typing, with no prompts.
func (l Loop) Run(ctx context.Context, in *input.Buffer) error {
	in.DecodeUTF16(ctx)
	return l.run(ctx, pipe{in})
}

// Interact evaluates what is typed at a terminal.
func (l Loop) Interact(ctx context.Context, lines *editor.Editor) error {
	return l.run(ctx, terminal{lines, l.Warn})
}

func (l Loop) run(ctx context.Context, from source) error {
	for {
		entry, failure, err := l.next(ctx, from)
		if _, exited := errors.AsType[*luabind.ExitError](failure); exited {
			return failure
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if failure != nil {
			l.Report(failure)
		}
		if strings.TrimSpace(entry) != "" {
			from.ended(entry, failure)
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil && !errors.Is(err, editor.ErrAborted):
			return err
		}
	}
}

// next reads and evaluates one entry. failure is the entry's error, and err that of reading.
func (l Loop) next(ctx context.Context, from source) (entry string, failure, err error) {
	var lines []string
	for prompt := firstPrompt; ; prompt = laterPrompt {
		line, err := from.readLine(ctx, prompt)
		if err != nil {
			if errors.Is(err, editor.ErrAborted) {
				failure = nil
			}
			return entry, failure, err
		}
		lines = append(lines, line)
		if goesOn(lines, from.ahead()) {
			continue
		}
		entry = strings.Join(lines, "\n")
		failure = l.Eval(ctx, entry)
		if !errors.Is(failure, luabind.ErrIncomplete) {
			return entry, failure, nil
		}
	}
}

type pipe struct{ in *input.Buffer }

func (p pipe) readLine(ctx context.Context, _ string) (string, error) { return p.in.ReadLine(ctx) }
func (p pipe) ahead() []byte                                          { return p.in.Pending() }
func (pipe) ended(string, error)                                      {}

type terminal struct {
	lines *editor.Editor
	warn  func(string)
}

func (t terminal) readLine(ctx context.Context, prompt string) (string, error) {
	// Where the terminal cannot edit, Ctrl-C at the prompt comes as a signal.
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	return t.lines.ReadLine(ctx, prompt)
}

func (t terminal) ahead() []byte { return t.lines.Ahead() }

// ended stops a pasted script at its first error, as a file would stop. Ctrl-C
// also drops what was typed ahead.
func (t terminal) ended(entry string, failure error) {
	if err := t.lines.Remember(entry); err != nil {
		t.warn(err.Error())
	}
	if errors.Is(failure, context.Canceled) {
		t.lines.DropTyped()
	}
	if failure != nil && t.lines.DropPaste() {
		t.warn("the rest of the pasted text was not run")
	}
}
