//go:build !unix

package editor

import (
	"context"
	"os"

	"github.com/peterh/liner"
)

// A console is liner, which here reads key events from the system, not bytes.
type console struct{ *liner.State }

// openConsole returns nil if the terminal cannot edit.
func openConsole(screen *os.File) *console {
	if screen != os.Stdout {
		return nil
	}
	return &console{liner.NewLiner()}
}

func (c *console) close() { _ = c.Close() }

func (e *Editor) prompt(_ context.Context, prompt string) (string, error) {
	return e.console.Prompt(prompt)
}
