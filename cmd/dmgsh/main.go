// Dmgsh finds the cheapest replacement policy for a unit that takes shock
// damage as its strength wears. It runs Lua scripts, or reads them at a prompt.
// See "dmgsh --help".
package main

import (
	"errors"
	"fmt"
	"os"

	"dmgsh/luabind"
	"dmgsh/scripts"
)

// Exit statuses. A signal gives 128 plus its number, as in a shell.
const (
	exitOK     = 0
	exitError  = 1
	exitUsage  = 2
	exitSignal = 128
)

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	out := newOutput()
	opts, err := parseFlags(args)
	switch {
	case err != nil:
	case opts.help:
		fmt.Fprint(out.stdout, usage())
	case opts.man:
		fmt.Fprint(out.stdout, manPage())
	case opts.completion != "":
		fmt.Fprint(out.stdout, completions()[opts.completion]())
	case opts.version:
		fmt.Fprintln(out.stdout, "dmgsh", luabind.Version)
	case opts.definitions:
		fmt.Fprint(out.stdout, luabind.Definitions())
	case opts.listExamples:
		err = listExamples(out.stdout, scripts.FS)
	case opts.example != "":
		err = printExample(out.stdout, scripts.FS, opts.example)
	default:
		err = runShell(opts, out)
	}
	return out.finish(err)
}

// exitStatus is the status for a run that ended with err.
func exitStatus(err error) int {
	if exit, ok := errors.AsType[*luabind.ExitError](err); ok {
		return exit.Code
	}
	if signal, ok := errors.AsType[signalError](err); ok {
		return exitSignal + int(signal)
	}
	if _, ok := errors.AsType[usageError](err); ok {
		return exitUsage
	}
	if err != nil {
		return exitError
	}
	return exitOK
}
