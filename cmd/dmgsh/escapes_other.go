//go:build !windows

package main

import "os"

// enableEscapes has nothing to do: only Windows consoles must be asked.
func enableEscapes(*os.File) bool { return true }
