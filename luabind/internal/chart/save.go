package chart

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"dmgsh/luabind/internal/atomicfile"
)

const (
	usualWidth, usualHeight = 6.4, 4 // inches
	pixelsPerInch           = 150
)

var formats = map[string]func(w, h vg.Length) vg.CanvasWriterTo{
	".png": func(w, h vg.Length) vg.CanvasWriterTo {
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(pixelsPerInch))}
	},
	".svg": func(w, h vg.Length) vg.CanvasWriterTo { return svgCanvas{vgsvg.New(w, h)} },
	".pdf": func(w, h vg.Length) vg.CanvasWriterTo {
		makePDFRepeatable()
		return pdfCanvas{vgpdf.New(w, h)}
	},
}

// makePDFRepeatable sets fpdf's defaults, the only way in that vgpdf leaves.
var makePDFRepeatable = sync.OnceFunc(func() {
	fpdf.SetDefaultCatalogSort(true)
	fpdf.SetDefaultCreationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultModificationDate(time.Unix(0, 0).UTC())
})

// A pdfCanvas keeps translucent colours true. gonum hands on their channels
// multiplied by the opacity, which turns them grey.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) SetColor(given color.Color) {
	plain := color.NRGBAModel.Convert(given).(color.NRGBA)
	c.Canvas.SetColor(color.RGBA(plain))
}

// An svgCanvas names fonts to fall back on. gonum names only its own, and a
// viewer that lacks it would pick a serif one of other widths.
type svgCanvas struct{ *vgsvg.Canvas }

func (c svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var svg strings.Builder
	if _, err := c.Canvas.WriteTo(&svg); err != nil {
		return 0, err
	}
	const own = `style="font-family:Liberation Sans`
	n, err := io.WriteString(w, strings.ReplaceAll(svg.String(), own, own+",Arial,Helvetica,sans-serif"))
	return int64(n), err
}

// CanSave reports whether a file's name ends in a known format.
func CanSave(path string) bool { return formats[strings.ToLower(filepath.Ext(path))] != nil }

// Save writes the figure in the format that the name ends with: whole, or not
// at all. The warnings say what could not be shown.
func (f Figure) Save(ctx context.Context, path string) (warnings []string, err error) {
	return f.save(ctx, path, newTypeface(fontFolders()))
}

func (f Figure) save(ctx context.Context, path string, face *typeface) (warnings []string, err error) {
	if !CanSave(path) {
		return nil, fmt.Errorf("the file's name must end in .png, .svg or .pdf, got %q", path)
	}
	sc, err := newScene(ctx, f)
	if err != nil {
		return nil, err
	}
	size := vg.Point{X: vg.Length(cmp.Or(f.Width, usualWidth)), Y: vg.Length(cmp.Or(f.Height, usualHeight))}.Scale(vg.Inch)
	canvas := formats[strings.ToLower(filepath.Ext(path))](size.X, size.Y)
	_, liveText := canvas.(svgCanvas)
	drawPicture(pen{canvas: canvas, face: face, liveText: liveText, ctx: ctx}, sc, size)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if missing := face.missing(); missing != "" && !liveText {
		sc.warnings = append(sc.warnings, fmt.Sprintf(
			"no installed font has %q, so boxes stand in; install one that does, or save as .svg, which keeps text as text", missing))
	}
	return sc.warnings, atomicfile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}
