package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"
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

type links struct {
	List []struct {
		ID     string `xml:"Id,attr"`
		Type   string `xml:"Type,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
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
	if area := mergedRows(text); area != "" {
		r.warnf("the cells %s are merged; only the first of their rows has the value", area)
	}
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

// text unpacks up to limit bytes of a part.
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
	return text.String(), in.Close()
}

// unmarshal reads one of the small parts.
func (w *workbook) unmarshal(name string, into any) error {
	const largest = 50 << 20
	text, err := w.text(name, largest)
	if err != nil {
		return err
	}
	if err := xml.NewDecoder(strings.NewReader(text)).Decode(into); err != nil {
		return damaged(err)
	}
	return nil
}

// readIndex finds the sheets, and reads the parts that they share.
func (w *workbook) readIndex() error {
	const main = "xl/workbook.xml"
	if w.parts[main] == nil {
		return errors.New("this is a zip archive, or a workbook of another kind; save the table as .xlsx or CSV")
	}
	var book struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	var linked links
	if err := errors.Join(w.unmarshal(main, &book), w.unmarshal("xl/_rels/workbook.xml.rels", &linked)); err != nil {
		return err
	}
	if book.Properties.Date1904 {
		w.dayZero = 1462
	}
	sheetParts := map[string]string{}
	for _, link := range linked.List {
		part, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		var err error
		switch kind := path.Base(link.Type); {
		case kind == "worksheet":
			sheetParts[link.ID] = part
		case kind == "sharedStrings" && w.shared == nil:
			err = w.readShared(part)
		case kind == "styles" && w.isDate == nil:
			err = w.readStyles(part)
		}
		if err != nil {
			return err
		}
	}
	for _, sheet := range book.Sheets {
		if sheet.part = sheetParts[sheet.Link]; sheet.part != "" {
			w.sheets = append(w.sheets, sheet)
		}
	}
	return nil
}

func (w *workbook) readStyles(part string) error {
	var styles struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	if err := w.unmarshal(part, &styles); err != nil {
		return err
	}
	custom := map[int]bool{}
	for _, f := range styles.Formats {
		custom[f.ID] = showsDate(f.Code)
	}
	w.isDate = make([]bool, len(styles.Cells))
	for k, style := range styles.Cells {
		id := style.Format
		isDate, known := custom[id]
		w.isDate[k] = isDate || !known && (14 <= id && id <= 17 || id == 22 || 27 <= id && id <= 31 || id == 36 || 50 <= id && id <= 58)
	}
	return nil
}

// showsDate reports whether a number format has a year or a day, outside its
// literal text. A time alone is a duration, the same in both date systems.
func showsDate(code string) bool {
	for k := 0; k < len(code); k++ {
		switch code[k] {
		case 'y', 'Y', 'd', 'D':
			return true
		case '\\', '_', '*':
			k++
		case '"':
			k += 1 + strings.IndexByte(code[k+1:], '"')
		case '[':
			k += 1 + strings.IndexByte(code[k+1:], ']')
		}
	}
	return false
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
	if err != nil || len(text) == start {
		return rowsOfValues
	}
	head, err := sample(w.rows(text))
	if len(head) == 0 && err == nil {
		return noContent
	}
	valued := slices.DeleteFunc(head, func(r row) bool { return r.values() == 0 })
	return min(onlyWords+len(valued), rowsOfValues)
}
