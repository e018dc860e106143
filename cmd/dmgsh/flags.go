package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"

	"dmgsh/engine/sim"
)

const usage = `dmgsh finds the cheapest replacement policy under shock damage and wear.

Usage:
  dmgsh [OPTION...]                 start the interactive shell
  dmgsh [OPTION...] FILE [ARG...]   run a Lua script
  dmgsh [OPTION...] - [ARG...]      run the script on standard input

Options (before FILE; what follows it goes to the script):
  -e CODE          run CODE, before any FILE; may be repeated
  -i               start the interactive shell afterwards
  --seed N         the seed for calls that name none (default 0)
  --workers N      threads to use (default: all cores); results do not change
  --timeout TIME   stop after TIME: seconds, or as in 500ms, 5m, 1h30m;
                   in the shell, the limit for each entry
  --shard I/N      compute only part I of N of each dmg.sweep
  --examples       list the shipped scenarios
  --example NAME   print one; run it by: dmgsh --example NAME | dmgsh -
  --definitions    print the definition file for the Lua language server
  --version        print the version
  --help           print this text; for the Lua API: dmgsh -e "help()"

Exit status: 0 for success, 1 for a script's error or a timeout, 2 for wrong
usage, 130 after Ctrl-C.
`

const (
	maxSeed   = 1 << 53 // what a Lua number holds exactly
	maxShards = math.MaxInt32
)

type options struct {
	code        []string // from -e
	script      []string // its name, then its arguments
	interactive bool

	seed          uint64
	workers       int
	timeout       time.Duration
	shard, shards int

	help, version, definitions, listExamples bool
	example                                  string
}

// A usageError is a fault in the command line.
type usageError struct{ error }

func parseFlags(args []string) (options, error) {
	var o options
	flags := flag.NewFlagSet("dmgsh", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	for name, on := range map[string]*bool{
		"i": &o.interactive, "h": &o.help, "help": &o.help, "version": &o.version,
		"definitions": &o.definitions, "examples": &o.listExamples,
	} {
		flags.BoolVar(on, name, false, "")
	}
	var badValue error // worded better than package flag would
	for name, set := range map[string]func(string) error{
		"e": o.addCode, "seed": o.setSeed, "workers": o.setWorkers,
		"timeout": o.setTimeout, "shard": o.setShard, "example": o.setExample,
	} {
		flags.Func(name, "", func(text string) error {
			if err := set(text); err != nil {
				badValue = fmt.Errorf("%s must be %w, got %q", dashed(name), err, text)
			}
			return badValue
		})
	}
	if err := flags.Parse(args); err != nil {
		if badValue == nil {
			badValue = reword(err, flags)
		}
		return o, usageError{fmt.Errorf("%w\nSee dmgsh --help for the options", badValue)}
	}
	o.script = flags.Args()
	return o, nil
}

// reword puts an error of package flag in the terms of the usage text.
func reword(err error, flags *flag.FlagSet) error {
	if name, ok := strings.CutPrefix(err.Error(), "flag needs an argument: -"); ok {
		return fmt.Errorf("%s needs a value", dashed(name))
	}
	if name, ok := strings.CutPrefix(err.Error(), "flag provided but not defined: -"); ok {
		var known []string
		flags.VisitAll(func(f *flag.Flag) { known = append(known, dashed(f.Name)) })
		return fmt.Errorf("unknown option %s%s", dashed(name), didYouMean(dashed(name), known))
	}
	return err
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

// didYouMean is the end of a message that suggests a name near to word, or "".
func didYouMean(word string, names []string) string {
	suggestion, least := "", len(word)/3+1
	for _, name := range names {
		if distance := levenshtein.ComputeDistance(word, name); distance < least {
			suggestion, least = " (did you mean "+name+"?)", distance
		}
	}
	return suggestion
}

// Each setter's error says what the value must be.

func (o *options) addCode(text string) error {
	o.code = append(o.code, text)
	return nil
}

func (o *options) setExample(text string) error {
	if o.example = text; text == "" {
		return errors.New("a name from dmgsh --examples")
	}
	return nil
}

func (o *options) setSeed(text string) (err error) {
	o.seed, err = whole(text, 0, maxSeed)
	return err
}

func (o *options) setWorkers(text string) error {
	n, err := whole(text, 1, sim.MaxWorkers)
	o.workers = int(n)
	return err
}

func (o *options) setShard(text string) error {
	before, after, _ := strings.Cut(text, "/")
	shards, errShards := whole(after, 1, maxShards)
	shard, errShard := whole(before, 1, shards)
	if errShards != nil || errShard != nil {
		return errors.New("I/N with I from 1 to N, such as 2/8")
	}
	o.shard, o.shards = int(shard), int(shards)
	return nil
}

func (o *options) setTimeout(text string) error {
	const longest = 100 * 365 * 24 * 3600 // seconds; a Duration holds little more
	seconds, err := strconv.ParseFloat(text, 64)
	if d, errDuration := time.ParseDuration(text); errDuration == nil {
		seconds, err = d.Seconds(), nil
	}
	if err != nil || !(seconds >= 0) {
		return errors.New("a number of seconds, or a time such as 500ms, 5m or 1h30m")
	}
	o.timeout = time.Duration(math.Round(min(seconds, longest) * float64(time.Second)))
	return nil
}

func whole(text string, lo, hi uint64) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil || n < lo || n > hi {
		return 0, fmt.Errorf("a whole number from %d to %d", lo, hi)
	}
	return n, nil
}
