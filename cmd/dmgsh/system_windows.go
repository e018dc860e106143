package main

import (
	"math"
	"os"

	"golang.org/x/sys/windows"
)

// enableEscapes asks the console to obey escape sequences.
func enableEscapes(f *os.File) bool {
	var mode uint32
	console := windows.Handle(f.Fd())
	return windows.GetConsoleMode(console, &mode) == nil &&
		windows.SetConsoleMode(console, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}

// addressSpace has no cap on Windows.
func addressSpace() uint64 { return math.MaxUint64 }
