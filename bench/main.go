// Bench runs dmgsh beside its peers, checks that their answers agree, and prints
// the ratios of their times as Markdown. Run it from the repository's root on an
// idle machine:
//
//	go run ./bench
//
// The peers need Debian's gcc, python3-numba, python3-scipy, luajit and lua5.1.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

var (
	python  = flag.String("python", "/usr/bin/python3", "the Python that has numba")
	repeats = flag.Int("repeats", 2, "runs of each program, of which the fastest counts")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run() error {
	folder, err := os.MkdirTemp("", "dmgsh-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	b := bench{binary: filepath.Join(folder, "dmgsh.exe"), linearC: filepath.Join(folder, "linear.exe"), out: new(strings.Builder)}
	if _, err := execute("go", "build", "-o", b.binary, "./cmd/dmgsh"); err != nil {
		return err
	}
	flags := strings.Fields("-O3 -march=native -ffast-math -fopenmp")
	if runtime.GOARCH == "amd64" {
		flags = append(flags, "-mprefer-vector-width=512")
	}
	if _, err := execute("cc", append(flags, "bench/peers/linear.c", "-lm", "-o", b.linearC)...); err != nil {
		return err
	}
	fmt.Printf("%s %s/%s, %d cores; dmgsh is timed as a whole process, a peer by its own clock\n",
		runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, table := range []func() error{b.peers, b.callbacks, b.scaling, b.overheads} {
		fmt.Println()
		if err := table(); err != nil {
			return err
		}
		printMarkdown(b.out.String())
		b.out.Reset()
	}
	return nil
}

type bench struct {
	binary, linearC string
	// out takes a table's heading and rows, with tabs between the cells.
	out *strings.Builder
}

func printMarkdown(table string) {
	for k, row := range strings.Split(strings.TrimSpace(table), "\n") {
		cells := strings.Split(row, "\t")
		fmt.Printf("| %s |\n", strings.Join(cells, " | "))
		if k == 0 {
			fmt.Println(strings.Repeat("|---", len(cells)) + "|")
		}
	}
}
