package main

import (
	"fmt"
	"math"
	"os/exec"
	"strings"
)

// A timing is a line that peers/callbacks.lua prints.
type timing struct {
	name          string
	mean, seconds float64
}

// callbacks times damage functions in everyday styles, on one core.
func (b bench) callbacks() error {
	const program = "bench/peers/callbacks.lua"
	fmt.Fprintln(b.out, "Callback\tLuaJIT\tdmgsh\tTimes as long")
	for _, args := range [][]string{{program}, {program, "bench/peers/more_callbacks.lua"}} {
		var peer, ours []timing
		for range max(*repeats, 1) {
			if err := improve(&peer, exec.Command("luajit", args...)); err != nil {
				return err
			}
			if err := improve(&ours, exec.Command(b.binary, append([]string{"--workers", "1"}, args...)...)); err != nil {
				return err
			}
		}
		for k, our := range ours {
			// A cycle's length has a standard deviation below 7, and each mean is of 200,000.
			if math.Abs(our.mean-peer[k].mean) > 4*math.Sqrt2*7/math.Sqrt(200_000) {
				return fmt.Errorf("%s: LuaJIT has the mean cycle %g, dmgsh %g", our.name, peer[k].mean, our.mean)
			}
			fmt.Fprintf(b.out, "%s\t%.3f s\t%.3f s\t%.1f\n", our.name, peer[k].seconds, our.seconds, our.seconds/peer[k].seconds)
		}
	}
	return nil
}

// improve runs cmd, and keeps the best time of each case.
func improve(best *[]timing, cmd *exec.Cmd) error {
	out, err := cmd.Output()
	if err != nil {
		return fmt.Errorf("%s: %w", cmd, err)
	}
	for k, line := range strings.Split(strings.TrimSpace(string(out)), "\n") {
		var t timing
		if _, err := fmt.Sscan(line, &t.name, &t.mean, &t.seconds); err != nil {
			return fmt.Errorf("%s printed %q: %w", cmd, line, err)
		}
		if k == len(*best) {
			*best = append(*best, t)
		}
		(*best)[k].seconds = min((*best)[k].seconds, t.seconds)
	}
	return nil
}
