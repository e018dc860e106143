package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"dmgsh/luabind"
)

// patience bounds every wait. It is reached only when a test fails.
const patience = time.Minute

// TestMain lets the test binary stand in for the command.
func TestMain(m *testing.M) {
	if os.Getenv("DMGSH_TEST_COMMAND") != "" {
		main()
	}
	os.Exit(m.Run())
}

// command is dmgsh in an empty folder, which is also its state folder.
func command(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, self, args...)
	cmd.Dir = t.TempDir()
	cmd.Env = append(os.Environ(), "DMGSH_TEST_COMMAND=1", "TERM=xterm", "NO_COLOR=", "XDG_STATE_HOME="+cmd.Dir,
		"GORACE=atexit_sleep_ms=0")
	return cmd
}

func TestCommandLines(t *testing.T) {
	const script = `print(arg[0], #arg, ...)`
	const endlessRun = `local d = dmg.dist.exponential{mean = 1}
		dmg.model{arrivals = d, damage = d, strength = 9, costs = {preventive = 1, failure = 2}}:evaluate{cycles = 1e12}`
	longTable := "t = {\n" + strings.Repeat("1,\n", 20000) + "}\n#t\n"
	longBlock := "n = 0\ndo\n" + strings.Repeat("  n = n + 1\n", 4000) + "end\nn\n"
	for _, c := range []struct {
		args           []string
		stdin          string
		status         int
		stdout, stderr string // all of the one, and part of the other
	}{
		{args: []string{"--version"}, stdout: "dmgsh " + luabind.Version + "\n"},
		{args: []string{"--help"}, stdout: usage()},
		{args: []string{"-h"}, stdout: usage()},
		{args: []string{"--man"}, stdout: manPage()},
		{args: []string{"--completion", "fish"}, stdout: fishCompletion()},
		{args: []string{"--completion", "csh"}, status: 2, stderr: `--completion must be one of bash, fish, zsh, got "csh"`},
		{args: []string{"--version=2"}, status: 2, stderr: "--version must be given without a value"},
		{args: []string{"--definitions"}, stdout: luabind.Definitions()},
		{args: []string{"a.lua", "x", "--seed", "-e"}, stdout: "a.lua\t3\tx\t--seed\t-e\n"},
		{args: []string{"-e", "x = 1", "-e", "print(x)", "a.lua"}, stdout: "1\na.lua\t0\n"},
		{args: []string{"-"}, stdin: "print(io.type(io.open(arg[-1])), arg[-2])", stdout: "file\tnil\n"},
		{args: []string{"-", "y"}, stdin: "print(...)", stdout: "y\n"},
		{args: []string{"-e", "print(io.read('*n', '*l', '*a'))"}, stdin: "1 two\nthree", stdout: "1\t two\tthree\n"},
		{args: []string{"-e", "io.write('kept') os.exit(3)"}, status: 3, stdout: "kept"},
		{args: []string{"-e", "print(1) error('oops')", "a.lua"}, status: 1, stdout: "1\n", stderr: "error: (command line):1: oops\n"},
		{args: []string{"mailbox"}, status: 1, stderr: "dmgsh --example mailbox | dmgsh -"},
		{args: []string{"scripts/mialbox.lua"}, status: 1, stderr: "dmgsh --example mailbox | dmgsh -"},
		{args: []string{"table2"}, status: 1, stderr: "--example paper/table2"},
		{args: []string{"--example", "table2"}, status: 2, stderr: "did you mean paper/table2?"},
		{args: []string{"a"}, status: 1, stderr: "did you mean a.lua?"},
		{args: []string{"run", "a.lua"}, status: 1, stderr: "To run a script: dmgsh a.lua"},
		{args: []string{"version"}, status: 1, stderr: "did you mean --version?"},
		{args: []string{"help", "margin"}, status: 1, stderr: `dmgsh -e 'help "margin"'`},
		{args: []string{"print(1)"}, status: 1, stderr: "dmgsh -e 'print(1)'"},
		{stdin: "1\nquit\n2\n", stdout: "1\n"},
		{args: []string{"none.lua"}, status: 1, stderr: "none.lua"},
		{args: []string{"--timeout", "0.05", "-e", "while true do pcall(error) end"}, status: 1, stderr: "timed out after 50ms"},
		{args: []string{"--timeout", "0.2", "-e", endlessRun}, status: 1, stderr: "(command line):2: timed out"},

		{args: []string{"--sed", "1"}, status: 2, stderr: "unknown option --sed (did you mean --seed?)"},
		{args: []string{"-e"}, status: 2, stderr: "-e needs a value"},
		{args: []string{"--seed", "1.5"}, status: 2, stderr: `--seed must be a whole number from 0 to 9007199254740992, got "1.5"`},
		{args: []string{"--workers=4097"}, status: 2, stderr: "from 1 to 4096"},
		{args: []string{"--workers=4096", "-e", "print(dmg.model{lifetime = dmg.dist.constant{value = 2}, costs = {preventive = 1, failure = 4}}" +
			":evaluate{method = 'simulate'}.rate)"}, stdout: "2\n"},
		{args: []string{"--workers=0"}, status: 2, stderr: "--workers must be"},
		{args: []string{"--timeout", "nan"}, status: 2, stderr: "--timeout must be"},
		{args: []string{"--shard", "0/4"}, status: 2, stderr: "I from 1 to N"},
		{args: []string{"--shard", "5/4"}, status: 2, stderr: "I from 1 to N"},
		{args: []string{"--example", "dmg.none"}, status: 2, stderr: "--examples"},
		{args: []string{"--example", "none"}, status: 2, stderr: "--examples"},

		{stdin: "1 + 1\r\nlocal x =\n  _ * 3\nx", stdout: "2\n6\n"},
		{stdin: "x = 1\n-- more\n  + 2\nx\n-x\n.5\n", stdout: "3\n-3\n0.5\n"},
		{stdin: "x = 5\n  -2\nt = type\n{\n}\nx, t\n", stdout: "3\ttable\n"},
		{stdin: "\xff\xfe1\x00\n\x002\x00", stdout: "1\n2\n"},
		{stdin: "#'" + strings.Repeat("x", 100000) + "'\n", stdout: "100000\n"},
		{stdin: longBlock, stdout: "4000\n"},
		{stdin: longTable, stdout: "20000\n"},
		{stdin: "x = io.read()\nsome data\nprint(x)\n", stdout: "some data\n"},
		{stdin: "error('oops')\n2\n", status: 1, stdout: "2\n", stderr: "oops"},
		{stdin: "if true then\n", status: 1, stderr: "not finished"},
		{stdin: "os.exit(4)\n2\n", status: 4},
		{args: []string{"-i", "-e", "x = 5 error('oops')"}, stdin: "x\n", stdout: "5\n", stderr: "oops"},
		{args: []string{"-i", "--timeout", "300ms"}, stdin: "while true do end\n7\n", stdout: "7\n", stderr: "timed out"},
	} {
		cmd := command(t, c.args...)
		if err := os.WriteFile(filepath.Join(cmd.Dir, "a.lua"), []byte(script), 0o600); err != nil {
			t.Fatal(err)
		}
		var stdout, stderr strings.Builder
		cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(c.stdin), &stdout, &stderr
		_ = cmd.Run() // its status is checked
		if cmd.ProcessState.ExitCode() != c.status || stdout.String() != c.stdout ||
			!strings.Contains(stderr.String(), c.stderr) || c.stderr == "" && stderr.Len() > 0 {
			t.Errorf("dmgsh %q < %.50q: %v\nstdout: %.200q\nstderr: %q", c.args, c.stdin, cmd.ProcessState, &stdout, &stderr)
		}
	}
}

func TestFullMemoryStopsOnlyTheEntry(t *testing.T) {
	cmd := command(t)
	cmd.Env = append(cmd.Env, "GOMEMLIMIT=64MiB")
	cmd.Stdin = strings.NewReader("t = {} for i = 1, 2000 do t[i] = ('x'):rep(1e6) end\n#t > 10\n")
	out, _ := cmd.CombinedOutput() // the output tells all
	if !strings.HasPrefix(string(out), "error: stdin:1: not enough memory (the limit is 64 MiB") || !strings.HasSuffix(string(out), "true\n") {
		t.Errorf("%s", out)
	}
}

func TestOptionsReachTheRuntime(t *testing.T) {
	opts, err := parseFlags([]string{"--seed=7", "--workers", "3", "--shard", "2/5", "--timeout", "1m30s"})
	if err != nil {
		t.Fatal(err)
	}
	config := (&shell{options: opts, out: newOutput()}).config()
	if config.Seed != 7 || config.Workers != 3 || config.Shard != 2 || config.Shards != 5 || opts.timeout != 90*time.Second {
		t.Errorf("got %+v, timeout %v", config, opts.timeout)
	}
}

func TestEveryFlagIsDocumentedAndCompleted(t *testing.T) {
	manual, err := os.ReadFile("../../docs/shell.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, spec := range flagSpecs() {
		flag := dashed(spec.name)
		for _, c := range []struct{ where, text, want string }{
			{"the manual", string(manual), "`" + spec.shown() + "`"},
			{"--help", usage(), "  " + spec.shown() + " "},
			{"the man page", manPage(), ".B " + roff(spec.shown()) + "\n"},
			{"bash", bashCompletion(), flag},
			{"zsh", zshCompletion(), flag + "["},
			{"fish", fishCompletion(), " " + spec.name + " "},
		} {
			if !strings.Contains(c.text, c.want) {
				t.Errorf("%s lacks %s", c.where, flag)
			}
		}
	}
	for line := range strings.Lines(usage()) {
		if len(line) > 81 {
			t.Errorf("too wide for a terminal: %s", line)
		}
	}
}

func TestNearScriptName(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("plan.lua", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"plna.lua": " (did you mean plan.lua?)", "./plans": " (did you mean ./plan.lua?)", "budget.lua": ""} {
		if got := missingScriptHint([]string{name}); got != want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestExamples(t *testing.T) {
	const pump = "-- A pump that\n-- wears. More words.\nprint(1)\n"
	scenarios := fstest.MapFS{
		"pump.lua": {Data: []byte(pump)}, "jobs/run.sh": {Data: []byte("#!/bin/sh\n# Runs it.\n")}, "scripts.go": {},
	}
	var list, text strings.Builder
	if err := listExamples(&list, scenarios); err != nil || list.String() != "pump         A pump that wears\njobs/run.sh  Runs it\n" {
		t.Errorf("got the list %q, %v", &list, err)
	}
	if err := printExample(&text, scenarios, "scripts/pump.lua"); err != nil || text.String() != pump {
		t.Errorf("got the text %q, %v", &text, err)
	}
	if err := printExample(&text, scenarios, "pomp"); err == nil || !strings.Contains(err.Error(), "did you mean pump?") {
		t.Errorf("got the error %v", err)
	}
}
