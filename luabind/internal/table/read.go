package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"strings"
)

// Options settle what a file leaves open. The zero value detects everything.
// Messages name the options as scripts spell them.
type Options struct {
	Encoding  string
	Separator byte
	// Decimal is '.' or ','.
	Decimal byte
	// Dates is one of DateOrders.
	Dates string
	// Sheet names a workbook's sheet, or else SheetNumber counts to it from 1.
	Sheet       string
	SheetNumber int
	// Header is the row that names the columns, from 1.
	Header int
	// Names are for the columns of a file without a header, or replace Header's.
	Names []string
	// Skip lists rows to leave out. If it is nil, totals at the end are.
	Skip []int
	// Columns, if any, are the only ones read. Those in Text stay text.
	Columns, Text []string
	// Missing lists further spellings of an empty cell. If it is not nil, empty
	// cells are expected and get no warning.
	Missing []string
	// Warn hears of each assumption made and each row left out. It may be nil.
	Warn func(message string)
}

// A row is a line of a text file or a row of a sheet.
type row struct {
	number int // from 1, as an editor or a spreadsheet shows it
	cells  []cell
}

// A cell has no space around its text.
type cell struct {
	text string
	// plain marks a number that a workbook stored as such, in no language's style.
	plain bool
	// multiline marks a quoted cell of a text file that has a line end in it.
	multiline bool
}

// rows yields the rows that are not empty. It may reuse their cells' memory.
type rows = iter.Seq2[row, error]

// A reader holds what is known about the file being read.
type reader struct {
	Options
	ctx      context.Context
	workbook bool
	// stamped is set for a file that WriteCSV wrote.
	stamped bool
	// merged lists a sheet's merged areas, such as A2:B3.
	merged []string
}

func (r *reader) warnf(format string, args ...any) {
	if r.Warn != nil {
		r.Warn(fmt.Sprintf(format, args...))
	}
}

// Read reads the file at path. It gives a *Table, or, for a JSON file that holds
// other data, a value as in a Record. Errors and warnings begin with the path.
func Read(ctx context.Context, path string, o Options) (any, error) {
	if warn := o.Warn; warn != nil {
		o.Warn = func(message string) { warn(path + ": " + message) }
	}
	var value any
	data, err := load(path)
	if err == nil && strings.EqualFold(filepath.Ext(path), ".json") {
		value, err = parseJSON(ctx, data, o)
	} else if err == nil {
		value, err = parse(ctx, data, o)
	}
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return value, nil
}

func load(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if err := checkBytes(uint64(info.Size()), "the file"); err != nil {
		return nil, err
	}
	data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	size, err := data.ReadFrom(io.LimitReader(f, MaxBytes+1)) // a pipe tells no size
	if err != nil {
		return nil, err
	}
	return data.Bytes(), checkBytes(uint64(size), "the file")
}

// parse reads delimited text or a workbook, whatever the file's name says.
func parse(ctx context.Context, data []byte, o Options) (*Table, error) {
	r := &reader{Options: o, ctx: ctx}
	source, err := r.open(data)
	if err != nil {
		return nil, err
	}
	header, err := r.findHeader(source)
	if err != nil {
		return nil, err
	}
	r.warnOfMergedRows(header.number)
	g, err := r.collect(source, header)
	if err != nil {
		return nil, err
	}
	return r.convert(g)
}

func (r *reader) open(data []byte) (rows, error) {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		r.workbook = true
		return r.openWorkbook(data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("this is an old .xls workbook, or one with a password; save it as .xlsx without a password, or as CSV")
	case r.Sheet != "" || r.SheetNumber > 1:
		return nil, errors.New("this is a text file, which has no sheets; leave out sheet")
	}
	text, err := r.decode(data)
	if err != nil {
		return nil, err
	}
	return r.openText(text)
}
