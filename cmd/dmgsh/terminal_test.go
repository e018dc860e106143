//go:build unix

package main

import (
	"regexp"
	"strings"
	"syscall"
	"testing"
)

const (
	ctrlC = "\x03"
	ctrlD = "\x04"
	ctrlZ = "\x1a"
	up    = "\x1b[A"
	left  = "\x1b[D"

	endlessRun = "dmg.model{arrivals = dmg.arrivals.poisson{rate = 1}, damage = dmg.dist.exponential{mean = 1}, " +
		"strength = 9, costs = {preventive = 1, failure = 2}}:evaluate{cycles = 1e12}"
)

func pasted(text string) string { return "\x1b[200~" + text + "\x1b[201~" }

func TestEntries(t *testing.T) {
	s := atPrompt(t, command(t))
	s.press("local x = 6\r", "\n> ")
	s.press("x * 7\r", "\n42\n> ")
	s.press("_ + 1"+left+"10\r", "\n143\n> ")
	s.press("function f(a)\r", "\n>> ")
	s.press("return a + x end\r", "\n> ")
	s.press("error('oops')\r", "\nerror: ", "oops\n> ")
	s.press("f(1)", "f(1)")
	s.press(ctrlZ, "> f(1)") // drawn again: with no job control, the stop is ignored
	s.press("\r", "\n7\n> ")
	s.leave()
}

func TestPaste(t *testing.T) {
	s := atPrompt(t, command(t))
	const script = "function f()\r\tlocal\tx\t= 'a\tb'\r\treturn\tx:byte(2)\r\t\t+ 100\rend\ry = f()\r\t* 2\ry\r"
	s.press(script, "\n218\n> ")
	s.press(pasted("y = 0\r"+script), "\n218\n> ")
	s.press(pasted("y = 1\rerror('oops')\ry = 2\r"), "error: ", "was not run\n> ")
	s.press(pasted("y + 10"), "y + 10")
	s.press("0\r", "\n101\n> ")
	s.press("#'"+strings.Repeat("é", 3000)+"'\r", "\n6000\n> ")
	s.leave()
}

func TestCompletion(t *testing.T) {
	s := atPrompt(t, command(t))
	s.press("dmg.dist.wei\t", "dmg.dist.weibull")
	s.press("{sha\t", "{shape")
	s.press(ctrlC, "^C", "> ")
	s.press("dmg.strength.\t\t", "linear", "wiener")
	s.press(ctrlC, "^C", "> ")
	s.leave()
}

func TestHistoryKeepsEntriesWhole(t *testing.T) {
	first, second := command(t), command(t)
	second.Env = first.Env
	s := atPrompt(t, first)
	s.press("for i = 1, 2 do -- twice\r\tprint(i * 111)\rend\r", "\n111\n222\n> ")
	s.press(up+"\r", "\n111\n222\n> ")
	s.leave()
	s = atPrompt(t, second)
	s.press(up+"\r", "\n111\n222\n> ")
	s.leave()
}

func TestCtrlCKeepsVariables(t *testing.T) {
	for _, terminal := range []string{"xterm", "dumb"} {
		cmd := command(t)
		cmd.Env = append(cmd.Env, "TERM="+terminal)
		s := atPrompt(t, cmd)
		s.press("x = 5 if x then\r", "\n>> ")
		s.press(ctrlC, "\n> ")
		s.press("x = 6\r", "\n> ")
		for _, work := range []string{"while true do pcall(error) end", "io.read()", endlessRun} {
			s.press("print(x * 7) "+work+"\r", "\n42\n")
			s.press(ctrlC, "interrupted\n> ")
		}
		if terminal != "dumb" { // where the terminal's driver sees to it
			s.press("print(x * 7) while true do end\rx = 'typed ahead'\r", "\n42\n")
			s.press(ctrlC, "interrupted\n> ")
		}
		s.press("x + 1\r", "\n7\n> ")
		s.leave()
		if terminal == "dumb" && strings.Contains(s.all, "\x1b") {
			t.Errorf("a dumb terminal got escape sequences: %q", s.all)
		}
	}
}

func TestProgramsGetTheTerminal(t *testing.T) {
	s := atPrompt(t, command(t))
	s.press("os.execute('test -t 0 && test -t 1 && test -t 2')\r", "\n0\n> ")
	s.leave()
}

func TestScriptReadsTheTerminal(t *testing.T) {
	s := atPrompt(t, command(t))
	s.press("print(6 * 7) print(io.read():upper())\r", "\n42\n")
	s.press("echoes\x7f\x7fed\r", "ed\nECHOED\n> ")
	s.press("print(io.read():upper())\nahead\n1 + 1\n", "\nAHEAD\n", "\n2\n> ")
	s.leave()
}

func TestTerminalIsRestored(t *testing.T) {
	s := atPrompt(t, command(t))
	s.press("os.exit(3)\r")
	s.ends(3)

	s = atPrompt(t, command(t))
	must(t, s.cmd.Process.Signal(syscall.SIGTERM))
	s.ends(143)

	// Nothing need be restored after a crash, since entries run in the normal mode.
	s = atPrompt(t, command(t))
	s.press("print(6 * 7) io.read()\r", "\n42\n")
	must(t, s.cmd.Process.Kill())
	s.ends(-1)
}

func TestPipedOutputGetsOnlyResults(t *testing.T) {
	var stdout strings.Builder
	cmd := command(t)
	cmd.Stdout = &stdout
	s := atPrompt(t, cmd)
	s.press("2"+left+"4\r", "\n> ")
	s.leave()
	if stdout.String() != "42\n" {
		t.Errorf("standard output got %q", &stdout)
	}
}

func TestOddWidths(t *testing.T) {
	for _, columns := range []uint16{0, 5} {
		s := onScreen(t, command(t), columns)
		s.see("> ")
		s.press("oops"+ctrlC, "\n> ")
		s.press("6 * 7\r", "\n42\n> ")
		s.leave()
	}
}

func TestColour(t *testing.T) {
	for noColour, want := range map[string]bool{"": true, "1": false} {
		cmd := command(t)
		cmd.Env = append(cmd.Env, "NO_COLOR="+noColour)
		s := atPrompt(t, cmd)
		s.press("print(dmg.dist.constant{value = 1}) error('oops')\r", "oops\n> ")
		s.leave()
		if regexp.MustCompile(`\x1b\[[0-9;]*m`).MatchString(s.all) != want {
			t.Errorf("with NO_COLOR=%s the screen got %q", noColour, s.all)
		}
	}
}

func TestProgressBar(t *testing.T) {
	var stdout strings.Builder
	cmd := command(t, "--workers", "1", "-e", endlessRun)
	cmd.Stdout = &stdout
	s := onScreen(t, cmd, 80)
	s.see("evaluate [", "left")
	s.press(ctrlC, "interrupted\n")
	s.ends(130)
	if stdout.Len() > 0 {
		t.Errorf("standard output got %q", &stdout)
	}
}
