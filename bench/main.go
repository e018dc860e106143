// Bench runs dmgsh beside its peers, checks that their answers agree, and prints
// the ratios of their times. Run it from the repository's root on an idle machine:
//
//	go run ./bench
//
// The peers need Debian's python3-numba, python3-scipy, luajit and lua5.1.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"text/tabwriter"
)

var (
	python  = flag.String("python", "/usr/bin/python3", "the Python that has numba")
	repeats = flag.Int("repeats", 3, "runs of each program, of which the fastest counts")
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
	b := bench{binary: filepath.Join(folder, "dmgsh.exe"), out: tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)}
	if _, err := execute("go", "build", "-o", b.binary, "./cmd/dmgsh"); err != nil {
		return err
	}
	fmt.Printf("%s %s/%s, %d cores; dmgsh is timed as a whole process, a peer by its own clock\n",
		runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, table := range []func() error{b.peers, b.callbacks, b.scaling, b.overheads} {
		fmt.Println()
		if err := table(); err != nil {
			return err
		}
		if err := b.out.Flush(); err != nil {
			return err
		}
	}
	return nil
}

type bench struct {
	binary string
	out    *tabwriter.Writer
}
