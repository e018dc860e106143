package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"golang.org/x/term"

	"dmgsh/cmd/dmgsh/internal/progress"
	"dmgsh/luabind"
)

// output is the command's two streams, and the one place that prints errors.
type output struct {
	stdout, stderr *stream
	bar            *progress.Bar // nil unless standard error is a terminal that can show it
	colour         bool          // on standard error
}

func newOutput() *output {
	out := &output{stdout: newStream(os.Stdout), stderr: newStream(os.Stderr), colour: hasColour(os.Stderr)}
	if hasEscapes(os.Stderr) {
		out.bar = progress.New(os.Stderr, func() int { return width(os.Stderr) }, out.colour)
		out.stderr.to = out.bar.Around(os.Stderr)
		if isTerminal(os.Stdout) {
			out.stdout.to = out.bar.Around(os.Stdout)
		}
	}
	return out
}

// report prints an error.
func (out *output) report(err error) {
	out.clearProgress()
	if signal, ok := errors.AsType[signalError](err); ok && signal == interrupt && isTerminal(os.Stderr) {
		fmt.Fprintln(out.stderr) // the terminal has just echoed ^C
	}
	out.print("31", "error:", err.Error())
}

func (out *output) warn(message string) { out.print("33", "warning:", message) }

func (out *output) print(colourCode, label, message string) {
	if out.colour {
		label = "\x1b[1;" + colourCode + "m" + label + "\x1b[0m"
	}
	fmt.Fprintln(out.stderr, label, message)
}

func (out *output) clearProgress() {
	if out.bar != nil {
		out.bar.Clear()
	}
}

// finish reports how the command ended, and returns its exit status.
func (out *output) finish(err error) int {
	out.clearProgress()
	if lost := out.stdout.failure.Load(); lost != nil && exitStatus(err) == exitOK {
		err = fmt.Errorf("the output is incomplete: %w", *lost)
	}
	if _, asked := errors.AsType[*luabind.ExitError](err); err != nil && !asked {
		out.report(err)
	}
	return exitStatus(err)
}

// A stream remembers a failed write, as to a full disk, which its writer may not
// notice. A closed pipe needs no care: SIGPIPE ends the process quietly.
type stream struct {
	file    *os.File
	to      io.Writer // the file, perhaps by way of the progress bar
	failure atomic.Pointer[error]
}

func newStream(file *os.File) *stream { return &stream{file: file, to: file} }

// File is what the programs that a script starts write to.
func (w *stream) File() *os.File { return w.file }

func (w *stream) Write(p []byte) (int, error) {
	n, err := w.to.Write(p)
	if err != nil {
		failure := err
		w.failure.CompareAndSwap(nil, &failure)
	}
	return n, err
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// hasEscapes reports whether f is a terminal that obeys escape sequences.
func hasEscapes(f *os.File) bool {
	return isTerminal(f) && os.Getenv("TERM") != "dumb" && enableEscapes(f)
}

func hasColour(f *os.File) bool { return os.Getenv("NO_COLOR") == "" && hasEscapes(f) }

// width is the number of columns of f, or 0 if it is no terminal.
func width(f *os.File) int {
	columns, _, err := term.GetSize(int(f.Fd()))
	if err == nil && columns == 0 {
		return 80
	}
	return max(columns, 0)
}
