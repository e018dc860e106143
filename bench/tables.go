package main

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"dmgsh/engine/model"
	"dmgsh/engine/rng"
)

func (b bench) peers() error {
	numba := func(workload string) []string { return []string{*python, "bench/peers/peers.py", "numba", workload} }
	fmt.Fprintln(b.out, "Work\tCycles\tPeer\tIts time\tdmgsh, plain\tRatio\tdmgsh, default\tRatio")
	for _, c := range []struct {
		workload, peer string
		command        []string
		cycles         float64
	}{
		{"linear", "vectorised C", []string{b.linearC}, 4e7},
		{"linear", "Numba", numba("linear"), 4e7},
		{"weibull", "Numba", numba("weibull"), 4e7},
		{"battery", "Numba", numba("battery"), 1e7},
		{"search", "Numba with differential evolution", numba("search"), 1e5},
		{"mixture", "LuaJIT, one core", []string{"luajit", "bench/peers/mixture.lua"}, 4e6},
		{"mixture", "Lua 5.1, one core", []string{"lua5.1", "bench/peers/mixture.lua"}, 1e6},
	} {
		plain := b.ours(c.workload, c.cycles, model.Plain)
		first, err := plain()
		if err != nil {
			return err
		}
		// The default estimator runs until it is as precise as the plain cycles.
		amount, se := first.printed[1]/first.printed[0], first.printed[1]
		if c.workload == "search" {
			amount = c.cycles
		}
		m, err := fastest(theirs(c.command, c.cycles), plain, b.ours(c.workload, amount, model.Auto))
		if err != nil {
			return err
		}
		peer := m[0]
		fmt.Fprintf(b.out, "`%s`\t%s\t%s\t%.2f s", c.workload, power(c.cycles), c.peer, peer.seconds)
		for _, our := range m[1:] {
			// Both rates have about the plain error, and the peers print six decimals.
			if math.Abs(our.printed[0]-peer.printed[0]) > 4*math.Sqrt2*se+1e-6 || our.printed[1] > 1.01*se {
				return fmt.Errorf("%s: %s has the rate %g ± %g, dmgsh %g ± %g",
					c.workload, c.peer, peer.printed[0], se, our.printed[0], our.printed[1])
			}
			fmt.Fprintf(b.out, "\t%.3f s\t%.3g×", our.seconds, peer.seconds/our.seconds)
		}
		fmt.Fprintln(b.out)
	}
	return nil
}

// power writes 40,000,000 as 4e7.
func power(x float64) string { return strings.Replace(fmt.Sprintf("%.0e", x), "e+0", "e", 1) }

func (b bench) scaling() error {
	one := func(workload string, cycles float64) program {
		return b.ours(workload, cycles, model.Plain, "--workers", "1")
	}
	two := func(workload string, cycles float64) program {
		return b.ours(workload, cycles, model.Plain, "--workers", "2")
	}
	fmt.Fprintln(b.out, "Change\tTime\tPeak memory")
	for _, c := range []struct {
		change        string
		before, after program
	}{
		{"linear, without AVX-512", one("linear", 1e7), without("avx512f", one("linear", 1e7))},
		{"linear, without AVX2 either", one("linear", 1e7), without("avx2", one("linear", 1e7))},
		{"linear, 2 workers to 1", two("linear", 1e7), one("linear", 1e7)},
		{"mixture, 2 workers to 1", two("mixture", 4e6), one("mixture", 4e6)},
		{"search, 2 workers to 1", two("search", 2e6), one("search", 2e6)},
		{"linear, 10 times the cycles", two("linear", 5e6), two("linear", 5e7)},
		{"search, 10 times the cycles", two("search", 1e6), two("search", 1e7)},
		{"T and Z restated as a rule", one("limits", 5e6), one("rule", 5e6)},
		{"search, (T, N, Z) to (inspect, margin)", two("search", 1e5), two("inspect", 1e5)},
		{"1,000 to 10,000 shocks a cycle", two("1000", 5e4), two("10000", 5e4)},
	} {
		m, err := fastest(c.before, c.after)
		if err != nil {
			return err
		}
		fmt.Fprintf(b.out, "%s\t%.2g×\t%.0f MB, then %.0f\n", c.change, m[1].seconds/m[0].seconds, m[0].megabytes, m[1].megabytes)
	}
	return nil
}

func (b bench) overheads() error {
	draws := testing.Benchmark(func(b *testing.B) {
		r, sum := rng.New(0), 0.0
		for range b.N {
			sum += r.Exponential() + r.Exponential()
		}
		runtime.KeepAlive(sum)
	})
	fmt.Fprintln(b.out, "On one core\tTime")
	fmt.Fprintf(b.out, "a shock's two draws alone, through package rng\t%.1f ns\n", float64(draws.T)/float64(draws.N))
	for _, c := range []struct {
		name, workload string
		cycles         float64
	}{{"a shock, at 10,000 a cycle", "10000", 1e4}, {"a shock of linear, cycle's end included", "linear", 1e7}} {
		m, err := fastest(b.ours(c.workload, c.cycles, model.Plain, "--workers", "1"))
		if err != nil {
			return err
		}
		fmt.Fprintf(b.out, "%s\t%.1f ns\n", c.name, 1e9*m[0].seconds/(c.cycles*m[0].printed[2]))
	}
	start, err := fastest(func() (measurement, error) { return execute(b.binary, "-e", "x = 1") })
	if err != nil {
		return err
	}
	fmt.Fprintf(b.out, "start-up\t%.1f ms\n", 1e3*start[0].seconds)
	return nil
}
