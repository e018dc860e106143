package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"

	"dmgsh/engine/sim"
)

// A flagSpec declares a flag once, for the parser, --help, the man page and shell completion.
type flagSpec struct {
	name  string
	value string // what the help calls its value, or "" for a switch
	doc   string
	// set stores the value. Its error says what the value must be.
	set func(o *options, text string) error
	// choices, if set, lists the values for completion.
	choices func() []string
}

func flagSpecs() []flagSpec {
	on := func(field func(*options) *bool) func(*options, string) error {
		return func(o *options, text string) (err error) {
			*field(o), err = strconv.ParseBool(text)
			if err != nil {
				return errors.New("given without a value")
			}
			return nil
		}
	}
	return []flagSpec{
		{name: "e", value: "CODE", doc: "run CODE, before any FILE; may be repeated", set: (*options).addCode},
		{name: "i", doc: "start the interactive shell afterwards", set: on(func(o *options) *bool { return &o.interactive })},
		{name: "seed", value: "N", doc: "the seed for calls that name none (default 0)", set: (*options).setSeed},
		{name: "workers", value: "N", doc: "threads to use (default: all cores); results do not change", set: (*options).setWorkers},
		{name: "timeout", value: "TIME", doc: "stop a script or entry after TIME: 90, 500ms, 5m, 1h30m", set: (*options).setTimeout},
		{name: "shard", value: "I/N", doc: "compute only part I of N of each dmg.sweep", set: (*options).setShard},
		{name: "examples", doc: "list the shipped scenarios", set: on(func(o *options) *bool { return &o.listExamples })},
		{name: "example", value: "NAME", doc: "print a scenario or module; to run it, add: | dmgsh -", set: (*options).setExample, choices: shippedNames},
		{name: "definitions", doc: "print the definition file for the Lua language server", set: on(func(o *options) *bool { return &o.definitions })},
		{name: "completion", value: "SHELL", doc: "print the completion script for bash, zsh or fish", set: (*options).setCompletion, choices: shellNames},
		{name: "man", doc: "print the source of the man page", set: on(func(o *options) *bool { return &o.man })},
		{name: "version", doc: "print the version", set: on(func(o *options) *bool { return &o.version })},
		{name: "help", doc: "print the options; for the Lua API: dmgsh -e 'help()'", set: on(func(o *options) *bool { return &o.help })},
	}
}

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

	help, man, version, definitions, listExamples bool
	example, completion                           string
}

// A usageError is a fault in the command line.
type usageError struct{ error }

func parseFlags(args []string) (options, error) {
	var o options
	flags := flag.NewFlagSet("dmgsh", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.BoolVar(&o.help, "h", false, "")
	var badValue error // worded better than package flag would
	for _, spec := range flagSpecs() {
		declare := flags.Func
		if spec.value == "" {
			declare = flags.BoolFunc
		}
		declare(spec.name, "", func(text string) error {
			if err := spec.set(&o, text); err != nil {
				badValue = fmt.Errorf("%s must be %w, got %q", dashed(spec.name), err, text)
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
		return fmt.Errorf("unknown option %s%s", dashed(name), didYouMean(nearest(dashed(name), known)))
	}
	return err
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

// didYouMean is the end of a message that suggests name, if there is one.
func didYouMean(name string) string {
	if name == "" {
		return ""
	}
	return " (did you mean " + name + "?)"
}

// nearest is the one of names that word is a slip for, or "".
func nearest(word string, names []string) (near string) {
	letters := func(text string) []byte { return slices.Sorted(slices.Values([]byte(text))) }
	least := len(word)/3 + 1
	for _, name := range names {
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(name))
		if distance == 2 && slices.Equal(letters(word), letters(name)) {
			distance = 1 // two letters swapped
		}
		if distance < least {
			near, least = name, distance
		}
	}
	return near
}

func (o *options) addCode(text string) error {
	o.code = append(o.code, text)
	return nil
}

func (o *options) setExample(text string) error {
	if text == "" {
		return errors.New("a name from dmgsh --examples")
	}
	o.example = text
	return nil
}

func (o *options) setCompletion(text string) error {
	if completions()[text] == nil {
		return errors.New("one of " + strings.Join(shellNames(), ", "))
	}
	o.completion = text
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
