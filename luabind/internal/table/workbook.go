package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"dmgsh/luabind/internal/widetext"
)

// A workbook is an open xlsx file. It is read here because excelize adds over
// 5 ms to the start of every run, and takes several times as long on a large sheet.
type workbook struct {
	parts   map[string]*zip.File // by lower-case name
	sheets  []sheetEntry
	shared  []string
	isDate  []bool // by style
	dayZero float64
}

type sheetEntry struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	Link  string `xml:"id,attr"`
	part  string
}

// A link leads from one part of a workbook to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

func (r *reader) openWorkbook(data []byte) (rows, error) {
	w, err := unzip(data)
	if err != nil {
		return nil, err
	}
	if err := w.readIndex(); err != nil {
		return nil, err
	}
	sheet, err := r.chooseSheet(w)
	if err != nil {
		return nil, err
	}
	text, err := w.text(sheet.part, MaxBytes)
	if err != nil {
		return nil, err
	}
	r.merged = mergedAreas(text)
	return w.rows(text), nil
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged (%w); open it in a spreadsheet and save it again", err)
}

// unzip trusts the sizes in the directory, as package zip stops a part that outgrows its own.
func unzip(data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	w, total := &workbook{parts: map[string]*zip.File{}}, uint64(0)
	for _, f := range archive.File {
		total += min(f.UncompressedSize64, MaxBytes+1)
		w.parts[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	return w, checkBytes(total, "the unpacked workbook")
}

// text unpacks up to limit bytes of a part, which may be in UTF-16, and gives UTF-8.
func (w *workbook) text(name string, limit int64) (string, error) {
	f := w.parts[strings.ToLower(name)]
	if f == nil {
		return "", damaged(fmt.Errorf("it lacks %s", quote(name)))
	}
	in, err := f.Open()
	if err != nil {
		return "", damaged(err)
	}
	var text strings.Builder
	text.Grow(int(min(int64(f.UncompressedSize64), limit, 1000*int64(f.CompressedSize64&(1<<32-1)))))
	if _, err := io.Copy(&text, io.LimitReader(in, limit)); err != nil {
		return "", damaged(err)
	}
	start := []byte(text.String()[:min(text.Len(), 64)])
	if wide := cmp.Or(widetext.Marked(start), widetext.Guess(start)); wide != nil {
		decoded, err := wide.NewDecoder().String(text.String())
		return decoded, errors.Join(err, in.Close())
	}
	return text.String(), in.Close()
}

// unmarshal reads one of the small parts.
func (w *workbook) unmarshal(name string, into any) error {
	const largest = 50 << 20
	text, err := w.text(name, largest)
	if err != nil {
		return err
	}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	if err := decoder.Decode(into); err != nil {
		return damaged(err)
	}
	return nil
}

// links lists those from a part, or from the archive itself for "". Each Type is
// cut to its last word, and each Target is the whole name of a part.
func (w *workbook) links(part string) ([]link, error) {
	folder, name := path.Split(part)
	var found struct {
		List []link `xml:"Relationship"`
	}
	err := w.unmarshal(folder+"_rels/"+name+".rels", &found)
	for k, l := range found.List {
		target := strings.ReplaceAll(l.Target, `\`, "/")
		if !path.IsAbs(target) {
			target = path.Join("/", folder, target)
		}
		target = target[1:]
		if plain, err := url.PathUnescape(target); err == nil && w.parts[strings.ToLower(target)] == nil {
			target = plain
		}
		found.List[k] = link{l.ID, path.Base(l.Type), target}
	}
	return found.List, err
}

// mainPart names the part that lists the sheets.
func (w *workbook) mainPart() string {
	links, _ := w.links("") // without them, the usual name will do
	for _, l := range links {
		if l.Type == "officeDocument" {
			return l.Target
		}
	}
	return "xl/workbook.xml"
}

var errNoWorkbook = errors.New("this is a zip archive, or a workbook of another kind; save the table as .xlsx or CSV")

// readIndex finds the sheets, and reads the parts that they share.
func (w *workbook) readIndex() error {
	main := w.mainPart()
	if w.parts[strings.ToLower(main)] == nil || path.Ext(main) == ".bin" {
		return errNoWorkbook
	}
	var book struct {
		XMLName    xml.Name
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	if err := w.unmarshal(main, &book); err != nil {
		return err
	}
	if book.XMLName.Local != "workbook" {
		return errNoWorkbook
	}
	links, err := w.links(main)
	if err != nil {
		return err
	}
	if book.Properties.Date1904 {
		w.dayZero = 1462
	}
	sheetParts := map[string]string{}
	for _, l := range links {
		switch {
		case l.Type == "worksheet":
			sheetParts[l.ID] = l.Target
		case l.Type == "sharedStrings" && w.shared == nil:
			err = w.readShared(l.Target)
		case l.Type == "styles" && w.isDate == nil:
			err = w.readStyles(l.Target)
		}
		if err != nil {
			return err
		}
	}
	for _, sheet := range book.Sheets {
		sheet.part = sheetParts[sheet.Link]
		if sheet.part != "" {
			w.sheets = append(w.sheets, sheet)
		}
	}
	return nil
}

// chooseSheet takes the one asked for, or else the first that looks most like data.
func (r *reader) chooseSheet(w *workbook) (sheetEntry, error) {
	var names, quoted []string
	for _, s := range w.sheets {
		names, quoted = append(names, s.Name), append(quoted, quote(s.Name))
	}
	if r.Sheet != "" || r.SheetNumber > 0 {
		k, asked := r.SheetNumber-1, strconv.Itoa(r.SheetNumber)
		if r.Sheet != "" {
			k, asked = Find(names, r.Sheet), quote(r.Sheet)
		}
		if k < 0 || k >= len(names) {
			return sheetEntry{}, fmt.Errorf("there is no sheet %s; the sheets are %s", asked, strings.Join(quoted, ", "))
		}
		return w.sheets[k], nil
	}
	var best sheetEntry
	bestContent, filled := noContent, 0
	for _, s := range w.sheets {
		if err := r.ctx.Err(); err != nil {
			return sheetEntry{}, err
		}
		c := w.content(s)
		if c > noContent {
			filled++
		}
		if c > bestContent {
			best, bestContent = s, c
		}
	}
	if filled == 0 {
		return sheetEntry{}, errors.New("the workbook shows no sheet with data")
	}
	if filled > 1 {
		r.warnf("of the sheets %s only %s was read; give sheet = %[2]s to confirm that, or another", strings.Join(quoted, ", "), quote(best.Name))
	}
	return best, nil
}

// A sheet's content, from least to most like a table of data.
const (
	noContent = iota
	onlyWords
	oneRowOfValues
	rowsOfValues
)

// content judges a sheet by its start, without unpacking all of it.
func (w *workbook) content(s sheetEntry) int {
	if strings.HasSuffix(strings.ToLower(s.State), "hidden") {
		return noContent
	}
	const start = 256 << 10
	text, err := w.text(s.part, start)
	if err != nil || w.parts[strings.ToLower(s.part)].UncompressedSize64 >= start {
		return rowsOfValues
	}
	head, err := sample(w.rows(text))
	if len(head) == 0 && err == nil {
		return noContent
	}
	valued := slices.DeleteFunc(head, func(r row) bool { return r.values() == 0 })
	return min(onlyWords+len(valued), rowsOfValues)
}
