package editor

import (
	"io"
	"strings"
	"testing"

	"dmgsh/cmd/dmgsh/internal/input"
)

func TestKeys(t *testing.T) {
	// A bar parts the input that arrives in separate reads, and → is a tab as text.
	for arrives, want := range map[string]string{
		"pri|\t|(1)\r":                     "pri\t(1)\r",
		"pri\t\t":                          "pri\t\t",
		"return\t1\r":                      "return→1\r",
		"\t\tx\t= t.a\t+ 1\r\nif\t(x)\n":   "→→x→= t.a→+ 1\rif→(x)\r",
		"dmg.dist.wei\t{":                  "dmg.dist.wei\t{",
		"s = 'a.b\t('":                     "s = 'a.b→('",
		"\x1b[200~a.b\t(\x03\r\t\x1b[201~": "a.b→(\r→",
		"\x1b[20|0~a|\t|\x1b[2|01~|\t":     "a→\t",
		"\x1b|\x1b[A\x1b[2~":               "\x1b\x1b[A\x1b[2~",
	} {
		var reads []io.Reader
		for text := range strings.SplitSeq(arrives, "|") {
			reads = append(reads, strings.NewReader(text))
		}
		k, got := keys{in: input.New(io.MultiReader(reads...))}, ""
		for key, err := k.next(t.Context()); err == nil; key, err = k.next(t.Context()) {
			got += key
		}
		got = strings.ReplaceAll(got, tabMark, "→")
		if got != want {
			t.Errorf("%q gives %q, want %q", arrives, got, want)
		}
	}
}
