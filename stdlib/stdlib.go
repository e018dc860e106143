// Package stdlib embeds the Lua modules that ship with dmgsh. A script loads
// the file name.lua by require "dmg.name", and runs the shipped scenario
// name.lua by require "dmg.scripts.name".
package stdlib

import (
	"embed"
	"io/fs"
	"strings"

	"dmgsh/scripts"
)

//go:embed *.lua */*.lua
var files embed.FS

// Modules returns the modules under the paths that require looks for: dmg/name.lua.
func Modules() fs.FS { return modules{} }

type modules struct{}

func (modules) Open(path string) (fs.File, error) {
	if path == "dmg" {
		return files.Open(".")
	}
	if name, ok := strings.CutPrefix(path, "dmg/scripts/"); ok {
		return scripts.FS.Open(name)
	}
	if name, ok := strings.CutPrefix(path, "dmg/"); ok {
		return files.Open(name)
	}
	return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
}
