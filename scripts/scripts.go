// Package scripts holds the shipped scenarios, so that the installed command
// can list and print them.
package scripts

import "embed"

// FS holds each scenario under its path in this folder, such as "mailbox.lua".
// It also holds this file.
//
//go:embed *
var FS embed.FS
