package chart

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"image"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"gonum.org/v1/plot/vg"
)

func saved(t *testing.T, f Figure, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if _, err := f.Save(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// svgTexts parses an SVG strictly and returns its texts.
func svgTexts(t *testing.T, svg []byte) (texts []string) {
	t.Helper()
	decoder := xml.NewDecoder(bytes.NewReader(svg))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "text" {
			var text string
			if err := decoder.DecodeElement(&text, &start); err != nil {
				t.Fatal(err)
			}
			texts = append(texts, text)
		}
	}
}

// To look at the gallery, name a folder for it in DMGSH_GALLERY.
func TestGallery(t *testing.T) {
	for name, f := range gallery() {
		svg := saved(t, f, "a.svg")
		if len(svgTexts(t, svg)) < 2 || bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
			t.Errorf("%s: no ticks, or a number that is not finite:\n%s", name, svg)
		}
		if folder := os.Getenv("DMGSH_GALLERY"); folder != "" {
			files := map[string][]byte{".svg": svg, ".png": saved(t, f, "a.png"), ".pdf": saved(t, f, "a.pdf"), ".txt": []byte(text(t, f))}
			for ending, data := range files {
				if err := os.WriteFile(filepath.Join(folder, name+ending), data, 0o666); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
}

func TestFormatsRepeat(t *testing.T) {
	for name, magic := range map[string]string{"a.png": "\x89PNG", "a.svg": "<?xml", "A.PDF": "%PDF"} {
		first := saved(t, costCurve(), name)
		if !bytes.HasPrefix(first, []byte(magic)) || !bytes.Equal(first, saved(t, costCurve(), name)) {
			t.Errorf("%s is of the wrong format, or differs between runs", name)
		}
	}
	if pdf := saved(t, bowl(), "a.pdf"); bytes.Count(pdf, []byte("Date (D:1970")) != 2 {
		t.Error("the PDF carries the time of writing")
	}
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	folder := t.TempDir()
	old := filepath.Join(folder, "old.png")
	if err := os.WriteFile(old, []byte("old"), 0o666); err != nil {
		t.Fatal(err)
	}
	for want, attempt := range map[string]func() ([]string, error){
		".png, .svg or .pdf":    func() ([]string, error) { return costCurve().Save(t.Context(), filepath.Join(folder, "a.xyz")) },
		"folder does not exist": func() ([]string, error) { return costCurve().Save(t.Context(), filepath.Join(folder, "no", "a.svg")) },
		"nothing to plot":       func() ([]string, error) { return Figure{}.Save(t.Context(), old) },
		"canceled":              func() ([]string, error) { return costCurve().Save(cancelled, old) },
	} {
		if _, err := attempt(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	entries, _ := os.ReadDir(folder)
	if data, _ := os.ReadFile(old); len(entries) != 1 || string(data) != "old" {
		t.Errorf("the folder holds %v, and the old file %q", entries, data)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	f := costCurve()
	f.Title, f.X.Label, f.Y.Label = `</text><script>alert("x")</script> & 100%s`, "a\x00b\x1b[2Jc\xff", "寿命 $x^2$"
	f.Series[0].Label = `style="font-family:Liberation Sans`
	texts := svgTexts(t, saved(t, f, "a.svg"))
	for _, want := range []string{f.Title, "a b [2Jc\ufffd", f.Y.Label, f.Series[0].Label} {
		if !slices.Contains(texts, want) {
			t.Errorf("%q is not among %q", want, texts)
		}
	}
	if out := text(t, f); strings.ContainsAny(out, "\x00\x1b") {
		t.Errorf("control characters reach the terminal: %q", out)
	}
}

func TestMissingGlyphs(t *testing.T) {
	f := costCurve()
	f.Title = "寿命 λ"
	for name, want := range map[string]int{"a.pdf": 1, "a.svg": 0} {
		warnings, err := f.save(t.Context(), filepath.Join(t.TempDir(), name), newTypeface(nil))
		if err != nil || len(warnings) != want || want > 0 && !strings.Contains(warnings[0], `"命寿"`) {
			t.Errorf("%s: got %q, %v", name, warnings, err)
		}
	}
	if face := newTypeface(nil); len(face.outline("寿", 10, vg.Point{})) == 0 {
		t.Error("a missing glyph leaves a blank")
	}
}

func TestGlyphsComeFromInstalledFonts(t *testing.T) {
	folder := t.TempDir()
	for name, data := range map[string][]byte{"good.TTF": liberationsansregular.TTF, "bad.ttf": []byte("no font")} {
		if err := os.WriteFile(filepath.Join(folder, name), data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	face := newTypeface(nil)
	rest := face.takeFromFile(filepath.Join(folder, "bad.ttf"), []rune("Ж寿"))
	rest = face.takeFromFile(filepath.Join(folder, "good.TTF"), rest)
	if string(rest) != "寿" || len(face.glyphs['Ж'].outline) == 0 {
		t.Errorf("still wanted: %q", string(rest))
	}
}

func TestMapColoursItsLeastCellsLightest(t *testing.T) {
	f := Figure{Width: 3, Height: 2, Heat: &Heat{X: []float64{1, 2}, Y: []float64{1, 2}, Values: [][]float64{{0, 0}, {9, 9}}}}
	img, err := png.Decode(bytes.NewReader(saved(t, f, "a.png")))
	if err != nil {
		t.Fatal(err)
	}
	if size := img.Bounds().Size(); size != image.Pt(450, 300) {
		t.Errorf("the size is %v", size)
	}
	for at, want := range map[image.Point]uint32{{120, 200}: 0xfde725, {120, 80}: 0xfde725, {280, 200}: 0x440154} {
		if r, g, b, _ := img.At(at.X, at.Y).RGBA(); r>>8<<16|g>>8<<8|b>>8 != want {
			t.Errorf("the pixel at %v is %v, want #%06x", at, img.At(at.X, at.Y), want)
		}
	}
}
