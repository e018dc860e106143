package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"dmgsh/cmd/dmgsh/internal/editor"
	"dmgsh/cmd/dmgsh/internal/input"
	"dmgsh/cmd/dmgsh/internal/repl"
	"dmgsh/luabind"
)

// grace is how long work may take to stop before the process ends without it.
const grace = 3 * time.Second

// A shell runs Lua as the options ask.
type shell struct {
	options
	out     *output
	in      *input.Buffer
	runtime *luabind.Runtime
	memory  uint64 // how many bytes scripts may hold
	// prompts is set when a person is to get a prompt. Ctrl-C then stops only
	// the work in hand, not the process.
	prompts bool
	// running is the context of that work, which a script's read must heed.
	running context.Context
}

func runShell(opts options, out *output) (err error) {
	hasScripts := len(opts.code)+len(opts.script) > 0
	hasEntries := opts.interactive || !hasScripts
	s := &shell{
		options: opts, out: out, in: input.New(os.Stdin),
		memory: limitMemory(), prompts: hasEntries && isTerminal(os.Stdin),
	}
	ctx := s.watchSignals()
	s.runtime = luabind.New(s.config())
	defer func() { err = s.close(err) }()

	if hasScripts {
		err = s.limited(ctx, s.runScripts)
		if _, exited := errors.AsType[*luabind.ExitError](err); !hasEntries || exited || ctx.Err() != nil {
			return err
		}
		if err != nil {
			out.report(err)
		}
	}
	return s.runEntries(ctx)
}

// watchSignals returns the context of the whole process.
func (s *shell) watchSignals() context.Context {
	fatal := []os.Signal{syscall.SIGTERM, syscall.SIGHUP}
	if s.prompts {
		signal.Notify(make(chan os.Signal, 1), os.Interrupt) // also between two entries
	} else {
		fatal = append(fatal, os.Interrupt)
	}
	ctx, _ := untilSignal(context.Background(), fatal...)
	return ctx
}

func (s *shell) config() luabind.Config {
	config := luabind.Config{
		Stdin: s, Stdout: s.out.stdout, Stderr: s.out.stderr, Warn: s.out.warn,
		Seed: s.seed, Workers: s.workers, Shard: s.shard, Shards: s.shards,
		Colour: hasColour(os.Stdout), Width: width(os.Stdout),
	}
	if s.out.bar != nil {
		config.Progress = s.out.bar.Report
	}
	return config
}

// close flushes the scripts' files. A failure to do so spoils a run that went well.
func (s *shell) close(outcome error) error {
	err := s.runtime.Close()
	if err != nil && exitStatus(outcome) == exitOK {
		return err
	}
	if err != nil {
		s.out.report(err)
	}
	return outcome
}

// Read is the scripts' standard input.
func (s *shell) Read(p []byte) (int, error) { return s.in.Read(s.running, p) }

// File is what the programs that a script starts read from.
func (s *shell) File() *os.File { return os.Stdin }

func (s *shell) runScripts(ctx context.Context) error {
	for _, code := range s.code {
		if err := s.runtime.RunString(ctx, "(command line)", code); err != nil {
			return err
		}
	}
	switch {
	case len(s.script) == 0:
		return nil
	case s.script[0] == "-":
		return s.runtime.RunReader(ctx, "stdin", s, s.script[1:]...)
	}
	_, absent := os.Stat(s.script[0])
	err := s.runtime.RunFile(ctx, s.script[0], s.script[1:]...)
	if err != nil && errors.Is(absent, os.ErrNotExist) {
		return fmt.Errorf("%w%s", err, missingScriptHint(s.script))
	}
	return err
}

func (s *shell) runEntries(ctx context.Context) error {
	failed := false
	loop := repl.Loop{
		Eval: func(ctx context.Context, entry string) error {
			return s.limited(ctx, func(ctx context.Context) error { return s.runtime.Eval(ctx, entry) })
		},
		Report: func(err error) { failed = true; s.out.report(err) },
		Warn:   s.out.warn,
	}
	if s.prompts {
		lines := editor.New(s.in, s.runtime.Complete, hasColour(os.Stdout))
		defer lines.Close()
		fmt.Fprintf(s.out.stderr, "dmgsh %s. Type help for help, Tab to complete, exit to leave.\n", luabind.Version)
		return loop.Interact(ctx, lines)
	}
	err := loop.Run(ctx, s.in)
	if err == nil && failed && !s.interactive {
		return &luabind.ExitError{Code: exitError}
	}
	return err
}

// limited runs work until Ctrl-C or the limit of time or memory, and then names that cause.
func (s *shell) limited(process context.Context, work func(context.Context) error) error {
	ctx, stop := untilFull(process, s.memory)
	defer stop()
	if s.prompts {
		ctx, stop = untilSignal(ctx, os.Interrupt)
		defer stop()
	}
	if s.timeout > 0 {
		ctx, stop = context.WithTimeoutCause(ctx, s.timeout, fmt.Errorf("timed out after %v (--timeout)", s.timeout))
		defer stop()
	}
	finished := make(chan struct{})
	defer close(finished)
	defer context.AfterFunc(ctx, func() { s.abandon(process, ctx, finished) })()
	defer s.out.clearProgress()

	s.running = ctx
	err := work(ctx)
	if cause := context.Cause(ctx); cause != nil && !errors.Is(err, cause) {
		return cause
	}
	return err
}

// abandon ends the process if work that was told to stop has not finished in
// time, as when it waits for another program. A person at the prompt, who would
// lose every variable, must ask again.
func (s *shell) abandon(process, work context.Context, finished <-chan struct{}) {
	select {
	case <-finished:
		return
	case <-time.After(grace):
	}
	if s.prompts && process.Err() == nil {
		var stop func()
		work, stop = untilSignal(process, os.Interrupt)
		defer stop()
		s.out.warn("the entry has not stopped yet; press Ctrl-C again to leave dmgsh")
		select {
		case <-finished:
			return
		case <-work.Done():
		}
	}
	os.Exit(s.out.finish(context.Cause(work)))
}
