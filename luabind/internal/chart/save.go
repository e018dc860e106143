package chart

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"io"
	"math"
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
	usualDPI                = 150
	mostPixels              = 50e6
)

var formats = map[string]func(w, h vg.Length, dpi int) vg.CanvasWriterTo{
	".png": func(w, h vg.Length, dpi int) vg.CanvasWriterTo {
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(dpi))}
	},
	".svg": func(w, h vg.Length, _ int) vg.CanvasWriterTo { return svgCanvas{vgsvg.New(w, h)} },
	".pdf": func(w, h vg.Length, _ int) vg.CanvasWriterTo {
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
	canvas, warnings, err := f.draw(ctx, strings.ToLower(filepath.Ext(path)), face)
	if err != nil {
		return nil, err
	}
	return warnings, atomicfile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

// SVG returns the figure as one svg element. It has no ids, so a page can hold many.
func (f Figure) SVG(ctx context.Context) (svg string, warnings []string, err error) {
	canvas, warnings, err := f.draw(ctx, ".svg", newTypeface(fontFolders()))
	if err != nil {
		return "", nil, err
	}
	var file strings.Builder
	if _, err := canvas.WriteTo(&file); err != nil {
		return "", nil, err
	}
	return file.String()[strings.Index(file.String(), "<svg"):], warnings, nil
}

func (f Figure) draw(ctx context.Context, ending string, face *typeface) (canvas vg.CanvasWriterTo, warnings []string, err error) {
	sc, err := newScene(ctx, f)
	if err != nil {
		return nil, nil, err
	}
	width, height, dpi := cmp.Or(f.Width, usualWidth), cmp.Or(f.Height, sc.usualHeight()), cmp.Or(f.DPI, usualDPI)
	if pixels := width * height * float64(dpi) * float64(dpi); ending == ".png" && pixels > mostPixels {
		return nil, nil, fmt.Errorf("a PNG holds at most %.0f million pixels, but %g by %g inches at dpi = %d make %.0f million; lower dpi, or save as .svg or .pdf",
			mostPixels/1e6, width, height, dpi, math.Ceil(pixels/1e6))
	}
	size := vg.Point{X: vg.Length(width), Y: vg.Length(height)}.Scale(vg.Inch)
	canvas = formats[ending](size.X, size.Y, dpi)
	_, liveText := canvas.(svgCanvas)
	drawPicture(pen{canvas: canvas, face: face, liveText: liveText, ctx: ctx}, sc, size)
	if missing := face.missing(); missing != "" && !liveText {
		sc.warnings = append(sc.warnings, fmt.Sprintf(
			"no installed font has %q, so boxes stand in; install one that does, or save as .svg, which keeps text as text", missing))
	}
	return canvas, sc.warnings, ctx.Err()
}

func (sc *scene) usualHeight() float64 {
	if !sc.sideways {
		return usualHeight
	}
	const frame, row = 1.1, 0.15 // inches
	return min(max(frame+row*float64(sc.sidewaysRows()), minInches), maxInches)
}
