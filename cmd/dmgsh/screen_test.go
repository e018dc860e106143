//go:build unix

package main

import (
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"
)

// A screen is a pseudo-terminal with dmgsh running on it.
type screen struct {
	t        *testing.T
	cmd      *exec.Cmd
	keyboard *os.File
	mode     *term.State // before dmgsh started
	output   chan string
	all      string // what has been shown
	unread   string // the part of that after the last match
}

// onScreen starts cmd with its unset streams on a new terminal.
func onScreen(t *testing.T, cmd *exec.Cmd, columns uint16) *screen {
	t.Helper()
	keyboard, tty, err := pty.Open()
	must(t, err)
	t.Cleanup(func() { _, _ = keyboard.Close(), tty.Close() })
	must(t, pty.Setsize(tty, &pty.Winsize{Rows: 24, Cols: columns}))
	s := &screen{t: t, cmd: cmd, keyboard: keyboard, output: make(chan string, 1<<16)}
	s.mode = s.currentMode()
	cmd.Stdin, cmd.Stderr = tty, tty
	if cmd.Stdout == nil {
		cmd.Stdout = tty
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	must(t, cmd.Start())
	go func() {
		for buffer := make([]byte, 4096); ; {
			n, err := keyboard.Read(buffer)
			if err != nil {
				return
			}
			s.output <- string(buffer[:n])
		}
	}()
	return s
}

// atPrompt starts the shell on an ordinary terminal, and waits for its prompt.
func atPrompt(t *testing.T, cmd *exec.Cmd) *screen {
	t.Helper()
	s := onScreen(t, cmd, 80)
	s.see("> ")
	return s
}

func (s *screen) currentMode() *term.State {
	mode, err := term.GetState(int(s.keyboard.Fd()))
	must(s.t, err)
	return mode
}

var escapes = regexp.MustCompile(`\x1b\[[0-9;?]*[A-Za-z]|\r`)

// see waits for each text in turn, with escape sequences left out.
func (s *screen) see(texts ...string) {
	s.t.Helper()
	deadline := time.After(patience)
	for len(texts) > 0 {
		s.unread = escapes.ReplaceAllString(s.unread, "")
		if _, rest, found := strings.Cut(s.unread, texts[0]); found {
			s.unread, texts = rest, texts[1:]
			continue
		}
		select {
		case more := <-s.output:
			s.all, s.unread = s.all+more, s.unread+more
		case <-deadline:
			s.t.Fatalf("%q did not appear; the screen ends with %q", texts[0], s.unread)
		}
	}
}

// press sends keys in one burst, and waits for each text in turn.
func (s *screen) press(keys string, texts ...string) {
	s.t.Helper()
	_, err := s.keyboard.WriteString(keys)
	must(s.t, err)
	s.see(texts...)
}

// ends waits for the exit status, and checks that the terminal is as it was.
func (s *screen) ends(status int) {
	s.t.Helper()
	_ = s.cmd.Wait() // its status is checked
	if s.cmd.ProcessState.ExitCode() != status {
		s.t.Errorf("%v, want %d; the screen ends with %q", s.cmd.ProcessState, status, s.unread)
	}
	if !reflect.DeepEqual(s.currentMode(), s.mode) {
		s.t.Error("the terminal's mode was not restored")
	}
}

func (s *screen) leave() {
	s.t.Helper()
	s.press(ctrlD)
	s.ends(0)
}
