package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"dmgsh/engine/model"
)

// A measurement is one run of a program.
type measurement struct {
	printed   []float64
	seconds   float64
	megabytes float64 // peak resident memory; 0 where the system does not say
}

func execute(program string, args ...string) (measurement, error) {
	var stdout, stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return measurement{}, fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	m := measurement{seconds: time.Since(start).Seconds(), megabytes: peakMemory(cmd.ProcessState)}
	for field := range strings.FieldsSeq(stdout.String()) {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return m, fmt.Errorf("%s printed %q, not numbers", cmd, &stdout)
		}
		m.printed = append(m.printed, x)
	}
	return m, nil
}

// A program measures one run of itself.
type program func() (measurement, error)

// fastest returns the best run of each program. They take turns, so that a
// machine whose speed drifts treats them alike; a brief one runs often in its turn.
func fastest(programs ...program) ([]measurement, error) {
	best := make([]measurement, len(programs))
	for range max(*repeats, 1) {
		for k, run := range programs {
			for start := time.Now(); time.Since(start) < time.Second/2; {
				m, err := run()
				if err != nil {
					return nil, err
				}
				if best[k].seconds == 0 || m.seconds < best[k].seconds {
					best[k] = m
				}
			}
		}
	}
	return best, nil
}

// ours is one of workloads.lua, which prints the rate, its standard error and the shocks per cycle.
// An amount below 1 is a precision, and any other the cycles.
func (b bench) ours(workload string, amount float64, estimator model.Estimator, flags ...string) program {
	args := append(flags, "bench/workloads.lua", workload, fmt.Sprint(amount), string(estimator))
	return func() (measurement, error) { return execute(b.binary, args...) }
}

// without hides a feature of the processor from a Go program.
func without(feature string, run program) program {
	return func() (measurement, error) {
		before := os.Getenv("GODEBUG")
		if err := os.Setenv("GODEBUG", "cpu."+feature+"=off"); err != nil {
			return measurement{}, err
		}
		m, err := run()
		return m, errors.Join(err, os.Setenv("GODEBUG", before))
	}
}

// theirs is a peer, which prints the rate and its seconds without compilation.
func theirs(command []string, cycles float64) program {
	return func() (measurement, error) {
		m, err := execute(command[0], append(command[1:], strconv.Itoa(int(cycles)))...)
		if err != nil {
			return m, err
		}
		if len(m.printed) != 2 {
			return m, fmt.Errorf("%s printed %v, not a rate and a time", command, m.printed)
		}
		m.seconds = m.printed[1]
		return m, nil
	}
}
