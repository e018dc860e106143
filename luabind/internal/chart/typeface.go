package chart

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

var builtInFont = sync.OnceValue(func() *sfnt.Font {
	f, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		panic("chart: the embedded font is damaged: " + err.Error())
	}
	return f
})

// A glyph is the outline of a character, for a font one point in size.
type glyph struct {
	outline vg.Path
	advance vg.Length
	missing bool // no font has it, and the outline is a box
}

// A typeface turns text into outlines. gonum's own text leaves a blank in a PNG
// for a character that its font lacks, and garbles all but ASCII in a PDF.
type typeface struct {
	glyphs map[rune]glyph
	// folders hold the fonts to try for what the built-in one lacks.
	folders []string
}

func newTypeface(folders []string) *typeface {
	return &typeface{glyphs: map[rune]glyph{}, folders: folders}
}

// fontFolders lists where Linux, macOS and Windows keep fonts.
func fontFolders() []string {
	folders := []string{"/usr/share/fonts", "/usr/local/share/fonts", "/System/Library/Fonts", "/Library/Fonts"}
	if windows := os.Getenv("WINDIR"); windows != "" {
		folders = []string{filepath.Join(windows, "Fonts")}
	}
	if home, err := os.UserHomeDir(); err == nil {
		folders = append(folders, filepath.Join(home, ".local/share/fonts"), filepath.Join(home, "Library/Fonts"))
	}
	return folders
}

// loadGlyphs loads the glyphs of text, with at most one pass over the installed fonts.
func (t *typeface) loadGlyphs(text string) {
	var wanted []rune
	for _, r := range text {
		if _, known := t.glyphs[r]; !known {
			wanted = append(wanted, r)
		}
	}
	wanted = t.takeFrom(builtInFont(), wanted)
	for _, folder := range t.folders {
		// A folder or a file that cannot be read just offers no glyph.
		_ = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, _ error) error {
			if len(wanted) == 0 {
				return fs.SkipAll
			}
			wanted = t.takeFromFile(path, wanted)
			return nil
		})
	}
	for _, r := range wanted {
		box, _ := loadGlyph(builtInFont(), '□')
		box.advance, box.missing = vg.Length(0.6*float64(columns(string(r)))), true
		t.glyphs[r] = box
	}
}

func (t *typeface) takeFromFile(path string, wanted []rune) []rune {
	if !slices.Contains([]string{".ttf", ".otf", ".ttc"}, strings.ToLower(filepath.Ext(path))) {
		return wanted
	}
	file, err := os.Open(path)
	if err != nil {
		return wanted
	}
	defer func() { _ = file.Close() }()
	fonts, err := sfnt.ParseCollectionReaderAt(file)
	if err != nil {
		return wanted
	}
	f, err := fonts.Font(0)
	if err != nil {
		return wanted
	}
	return t.takeFrom(f, wanted)
}

// takeFrom loads what f has of wanted, and returns the rest.
func (t *typeface) takeFrom(f *sfnt.Font, wanted []rune) []rune {
	return slices.DeleteFunc(wanted, func(r rune) bool {
		g, ok := loadGlyph(f, r)
		if ok {
			t.glyphs[r] = g
		}
		return ok
	})
}

// em is the size at which glyphs are loaded: large, as sfnt rounds to 1/64.
const em = fixed.Int26_6(64 << 6)

func loadGlyph(f *sfnt.Font, r rune) (g glyph, ok bool) {
	if unicode.Is(unicode.Cf, r) {
		return glyph{}, true
	}
	index, err := f.GlyphIndex(nil, r)
	if err != nil || index == 0 {
		return g, false
	}
	segments, err := f.LoadGlyph(nil, index, em, nil)
	if err != nil || len(segments) == 0 && !unicode.IsSpace(r) {
		return g, false
	}
	advance, err := f.GlyphAdvance(nil, index, em, xfont.HintingNone)
	return glyph{outline: outlineOf(segments), advance: vg.Length(advance) / vg.Length(em)}, err == nil
}

func outlineOf(segments sfnt.Segments) (path vg.Path) {
	for _, s := range segments {
		var p [3]vg.Point
		for k, arg := range s.Args {
			p[k] = vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}.Scale(1 / vg.Length(em))
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(p[0])
		case sfnt.SegmentOpLineTo:
			path.Line(p[0])
		case sfnt.SegmentOpQuadTo: // as a cubic, since PDF has no quadratic curves
			from, pull := path[len(path)-1].Pos, p[0].Scale(2)
			path.CubeTo(from.Add(pull).Scale(1.0/3), p[1].Add(pull).Scale(1.0/3), p[1])
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
		}
	}
	return path
}

func (t *typeface) width(text string, size vg.Length) (w vg.Length) {
	t.loadGlyphs(text)
	for _, r := range text {
		w += t.glyphs[r].advance * size
	}
	return w
}

// outline returns the shape of text whose baseline begins at origin.
func (t *typeface) outline(text string, size vg.Length, origin vg.Point) (path vg.Path) {
	t.loadGlyphs(text)
	for _, r := range text {
		place := func(p vg.Point) vg.Point { return origin.Add(p.Scale(size)) }
		for _, c := range t.glyphs[r].outline {
			placed := vg.PathComp{Type: c.Type, Pos: place(c.Pos)}
			for _, control := range c.Control {
				placed.Control = append(placed.Control, place(control))
			}
			path = append(path, placed)
		}
		origin.X += t.glyphs[r].advance * size
	}
	return path
}

// missing lists the characters met so far that no font has.
func (t *typeface) missing() string {
	var runes []rune
	for r, g := range t.glyphs {
		if g.missing {
			runes = append(runes, r)
		}
	}
	slices.Sort(runes)
	return string(runes)
}
