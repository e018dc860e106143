package chart

import (
	"regexp"
	"strings"
	"testing"
)

func text(t *testing.T, f Figure) string {
	t.Helper()
	out, _, err := f.Text(t.Context(), 0, false)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestTextPutsAMarkAtItsTicks(t *testing.T) {
	lines := strings.Split(text(t, costCurve()), "\n")
	var markRow, rule, labels []rune
	for k, line := range lines {
		if markRow == nil && strings.Contains(line, "★") {
			markRow = []rune(line)
		}
		if strings.Contains(line, "└") {
			rule, labels = []rune(line), []rune(lines[k+1])
		}
	}
	column := columns(strings.Split(string(markRow), "★")[0])
	if rule[column] != '┬' || string(labels[column-1:column+1]) != "20" {
		t.Errorf("the mark is not above 20:\n%s", strings.Join(lines, "\n"))
	}
}

func TestTextFitsAndColoursOnlyWhenAsked(t *testing.T) {
	escapes := regexp.MustCompile("\x1b\\[[0-9;]*m")
	for name, f := range gallery() {
		f.Title = strings.Repeat("寿命", 100)
		for width, colour := range map[int]bool{41: false, 80: true, 500: false} {
			out, _, err := f.Text(t.Context(), width, colour)
			if err != nil || escapes.MatchString(out) != colour {
				t.Fatalf("%s, colour %v: got %q, %v", name, colour, out, err)
			}
			for line := range strings.SplitSeq(escapes.ReplaceAllString(out, ""), "\n") {
				if columns(line) >= width {
					t.Errorf("%s is wider than %d: %s", name, width, line)
				}
			}
		}
	}
}

func TestTextTellsLinesApartWithoutColour(t *testing.T) {
	out := text(t, manyLines(4))
	for _, symbol := range "●■▲◆" {
		if strings.Count(out, string(symbol)) < 4 {
			t.Errorf("%c is not on its line and in the legend:\n%s", symbol, out)
		}
	}
}

func TestEveryNameOnAnAxisIsShown(t *testing.T) {
	names := []string{"run to failure", "best T", "best N", "best Z", "best T, N, Z", "best margin"}
	places := []float64{1, 2, 3, 4, 5, 6}
	f := Figure{X: Axis{Names: names}, Series: []Series{{X: places, Y: places, Style: Points}}, Width: 4}
	for _, out := range []string{text(t, f), strings.Join(svgTexts(t, saved(t, f, "names.svg")), "\n")} {
		if strings.Count(out, "best") != len(names)-1 {
			t.Errorf("a name is missing:\n%s", out)
		}
	}
}
