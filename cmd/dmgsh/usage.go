package main

import (
	"fmt"
	"strings"

	"dmgsh/luabind"
)

const purpose = "finds the cheapest replacement policy under shock damage and wear"

var forms = []struct{ args, doc string }{
	{"[OPTION...]", "start the interactive shell"},
	{"[OPTION...] FILE [ARG...]", "run a Lua script"},
	{"[OPTION...] - [ARG...]", "run the script on standard input"},
}

const statuses = `0 for success, 1 for a script's error or a timeout, 2 for wrong
usage, 130 after Ctrl-C.`

// shown is the flag with the name of its value.
func (f flagSpec) shown() string { return strings.TrimSpace(dashed(f.name) + " " + f.value) }

func usage() string {
	var b strings.Builder
	fmt.Fprintf(&b, "dmgsh %s.\n\nUsage:\n", purpose)
	for _, form := range forms {
		fmt.Fprintf(&b, "  dmgsh %-27s %s\n", form.args, form.doc)
	}
	b.WriteString("\nOptions (before FILE; what follows it goes to the script):\n")
	for _, f := range flagSpecs() {
		fmt.Fprintf(&b, "  %-19s %s\n", f.shown(), f.doc)
	}
	fmt.Fprintf(&b, "\nExit status: %s\n", statuses)
	return b.String()
}

// roff keeps hyphens and quotes as they are typed, so that they can be copied.
var roff = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`).Replace

func manPage() string {
	var b strings.Builder
	fmt.Fprintf(&b, ".TH DMGSH 1 \"\" \"dmgsh %s\" \"User Commands\"\n.nh\n.ad l\n", luabind.Version)
	fmt.Fprintf(&b, ".SH NAME\ndmgsh \\- %s\n.SH SYNOPSIS\n", purpose)
	for _, form := range forms {
		fmt.Fprintf(&b, ".TP\n\\fBdmgsh\\fR %s\n%s\n", roff(form.args), form.doc)
	}
	b.WriteString(manDescription)
	for _, f := range flagSpecs() {
		fmt.Fprintf(&b, ".TP\n.B %s\n%s\n", roff(f.shown()), roff(f.doc))
	}
	fmt.Fprintf(&b, ".SH EXIT STATUS\n%s\n%s", statuses, manEnd)
	return b.String()
}

const manDescription = `.SH DESCRIPTION
A unit takes random shocks.
Their damage adds up while its strength wears down, and it fails when the two meet.
A Lua script describes the unit and its costs, and dmgsh finds when to replace it.
.PP
In the shell, \fBhelp\fR lists every function, and \fBhelp optimize\fR explains one.
A script has the powers of any program: run only those you trust.
.SH OPTIONS
Options go before FILE; what follows it goes to the script.
`

const manEnd = `.SH ENVIRONMENT
.TP
.B NO_COLOR
turns colour off
.TP
.B GOMEMLIMIT
limits the memory of scripts, as in 2GiB
.TP
.B XDG_STATE_HOME
holds the shell's history in dmgsh/history; by default \(ti/.local/state
.SH EXAMPLES
Start from a shipped scenario:
.PP
.RS
.EX
dmgsh \-\-example mailbox > mine.lua
dmgsh mine.lua
.EE
.RE
.SH SEE ALSO
The manual starts at README.md, in /usr/share/doc/dmgsh or in the folder that came with the program.
`
