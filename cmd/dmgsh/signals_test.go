//go:build unix

package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// started runs cmd until it has printed a line. Its input stays open and silent.
func started(t *testing.T, cmd *exec.Cmd) (closeOutput func() error, stderr *strings.Builder) {
	t.Helper()
	stderr = new(strings.Builder)
	cmd.Stderr = stderr
	_, err := cmd.StdinPipe()
	must(t, err)
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	_, err = bufio.NewReader(stdout).ReadString('\n')
	must(t, err)
	return stdout.Close, stderr
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestSignalsStopAScriptAndFlushItsFiles(t *testing.T) {
	for _, c := range []struct {
		signal syscall.Signal
		wait   string
		status int
	}{
		{syscall.SIGINT, "while true do end", 130},
		{syscall.SIGINT, "io.read()", 130},
		{syscall.SIGTERM, "while true do end", 143},
	} {
		cmd := command(t, "-e", "f = io.open('log', 'w') f:write('kept') print() "+c.wait)
		_, stderr := started(t, cmd)
		must(t, cmd.Process.Signal(c.signal))
		_ = cmd.Wait() // its status is checked
		log, _ := os.ReadFile(filepath.Join(cmd.Dir, "log"))
		if cmd.ProcessState.ExitCode() != c.status || string(log) != "kept" {
			t.Errorf("%v during %q: %v, log %q, stderr %q", c.signal, c.wait, cmd.ProcessState, log, stderr)
		}
	}
}

func TestStuckWorkIsAbandoned(t *testing.T) {
	t.Parallel() // it only waits
	cmd := command(t, "--timeout", "200ms", "-e", "io.open('fifo')")
	must(t, syscall.Mkfifo(filepath.Join(cmd.Dir, "fifo"), 0o600)) // opening it waits for a writer
	out, _ := cmd.CombinedOutput()                                 // its status is checked
	if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), "timed out after 200ms") {
		t.Errorf("%v: %s", cmd.ProcessState, out)
	}
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	cmd := command(t, "-e", "while true do print(1) end")
	closeOutput, stderr := started(t, cmd)
	must(t, closeOutput())
	_ = cmd.Wait() // its status is checked
	if cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGPIPE || stderr.Len() > 0 {
		t.Errorf("%v, stderr %q", cmd.ProcessState, stderr)
	}
}

func TestLostOutputIsAnError(t *testing.T) {
	readOnly, err := os.Open(os.DevNull)
	must(t, err)
	var stderr strings.Builder
	cmd := command(t, "-e", "print(1)")
	cmd.Stdout, cmd.Stderr = readOnly, &stderr
	_ = cmd.Run() // its status is checked
	must(t, readOnly.Close())
	if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), "standard output") {
		t.Errorf("%v, stderr %q", cmd.ProcessState, &stderr)
	}
}
