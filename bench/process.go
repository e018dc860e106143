package main

import (
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"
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

// fastest repeats a run, and repeats a brief one until a second has gone by.
func fastest(run func() (measurement, error)) (best measurement, err error) {
	for k, start := 0, time.Now(); k < *repeats || time.Since(start) < time.Second; k++ {
		m, err := run()
		if err != nil {
			return m, err
		}
		if k == 0 || m.seconds < best.seconds {
			best = m
		}
	}
	return best, nil
}

// ours runs one of workloads.lua, which prints the rate, its standard error and the shocks per cycle.
func (b bench) ours(workload string, cycles float64, flags ...string) (measurement, error) {
	args := append(flags, "bench/workloads.lua", workload, strconv.Itoa(int(cycles)))
	return fastest(func() (measurement, error) { return execute(b.binary, args...) })
}

// theirs runs a peer, which prints the rate and its seconds without compilation.
func theirs(command []string, cycles float64) (measurement, error) {
	return fastest(func() (measurement, error) {
		m, err := execute(command[0], append(command[1:], strconv.Itoa(int(cycles)))...)
		if err != nil {
			return m, err
		}
		if len(m.printed) != 2 {
			return m, fmt.Errorf("%s printed %v, not a rate and a time", command, m.printed)
		}
		m.seconds = m.printed[1]
		return m, nil
	})
}
