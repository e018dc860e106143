package table

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// MaxDepth bounds the nesting of data that is saved or read.
const MaxDepth = 100

// JSON has no infinities. These strings are what JavaScript's Number and
// Python's float turn into them.
const infinity, minusInfinity = "Infinity", "-Infinity"

// WriteJSON writes a *Table, or a value as in a Record, under the key "data".
func WriteJSON(w io.Writer, value any, stamp Stamp) error {
	document := stamp.record()
	if t, ok := value.(*Table); ok {
		kinds := make(Record, len(t.Columns))
		for k, c := range t.Columns {
			kinds[k] = Field{c.Name, c.Kind.String()}
		}
		document, value = append(document, Field{"columns", kinds}), t.Record()
	}
	out := bufio.NewWriter(w)
	writeValue(out, append(document, Field{"data", value}), "\n")
	_ = out.WriteByte('\n')
	return out.Flush() // reports the first error of any write
}

// writeValue puts each field on a line that begins with margin. The standard
// encoder would sort the fields, and refuses infinities.
func writeValue(out *bufio.Writer, value any, margin string) {
	put := func(text string) { _, _ = out.WriteString(text) }
	switch v := value.(type) {
	case Record:
		put("{")
		for k, f := range v {
			put(strings.Repeat(",", min(k, 1)) + margin + "  ")
			writeValue(out, f.Name, "")
			put(": ")
			writeValue(out, f.Value, margin+"  ")
		}
		put(margin + "}")
	case []any:
		put("[")
		for k, item := range v {
			put(strings.Repeat(", ", min(k, 1)))
			writeValue(out, item, margin)
		}
		put("]")
	case float64:
		put(jsonNumber(v))
	default:
		text, _ := json.Marshal(v) // nil, a string or a bool
		put(string(text))
	}
}

func jsonNumber(x float64) string {
	switch {
	case math.IsNaN(x):
		return "null"
	case math.IsInf(x, 1):
		return `"` + infinity + `"`
	case math.IsInf(x, -1):
		return `"` + minusInfinity + `"`
	}
	return format(Number, x)
}

// parseJSON returns the data of a file that WriteJSON wrote, or all of another.
func parseJSON(ctx context.Context, data []byte, o Options) (any, error) {
	text, err := (&reader{Options: o}).decode(data)
	if err != nil {
		return nil, err
	}
	d := jsonDecoder{Decoder: json.NewDecoder(strings.NewReader(text)), ctx: ctx}
	value, err := d.value(0)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("the JSON ends too early")
	}
	if offset := int(d.InputOffset()); err == nil && trim(text[offset:]) != "" {
		err = errors.New("more follows the end of the JSON")
	}
	if err != nil {
		return nil, fmt.Errorf("line %d: %w", lineAt(text, int(d.InputOffset())), err)
	}
	document, _ := value.(Record)
	if document.Get(stampNames[2]) == nil {
		return value, nil
	}
	seed, err := readStamp(document)
	if err != nil {
		return nil, err
	}
	kinds, isTable := document.Get("columns").(Record)
	if !isTable {
		return restoreInfinities(document.Get("data")), nil
	}
	return (&reader{Options: o}).jsonTable(kinds, document, seed)
}

func (r *reader) jsonTable(kinds, document Record, seed *uint64) (*Table, error) {
	t := &Table{Seed: seed}
	lists, _ := document.Get("data").(Record)
	for _, f := range lists {
		name, _ := kinds.Get(f.Name).(string)
		list, ok := f.Value.([]any)
		if !ok || slices.ContainsFunc(list, isNested) {
			return nil, fmt.Errorf("column %s is not a list of plain values", quote(f.Name))
		}
		c := Column{Name: f.Name, Kind: Kind(max(slices.Index(kindNames, name), 0))}
		for _, item := range list {
			if text, isText := item.(string); isText && c.Kind != Text {
				item = jsonCell(c.Kind, text)
				if _, stillText := item.(string); stillText {
					r.warnf("column %s was read as text, as %s is not a %v; correct it, or write null", quote(c.Name), quote(text), c.Kind)
				}
			}
			c.Append(item)
		}
		t.Columns = append(t.Columns, c)
	}
	return t, t.Check()
}

// jsonCell reads a string in a column of another kind, and otherwise returns it.
func jsonCell(kind Kind, text string) any {
	if days, err := ParseDate(text); kind == Date && err == nil {
		return days
	}
	if x, ok := parsePlain(text); kind == Number && ok {
		return x
	}
	return restoreInfinities(text)
}

func restoreInfinities(value any) any {
	switch v := value.(type) {
	case Record:
		for k := range v {
			v[k].Value = restoreInfinities(v[k].Value)
		}
	case []any:
		for k := range v {
			v[k] = restoreInfinities(v[k])
		}
	case string:
		if v == infinity || v == minusInfinity {
			value, _ = parseInfinity(v)
		}
	}
	return value
}

// A jsonDecoder keeps the order of fields.
type jsonDecoder struct {
	*json.Decoder
	ctx    context.Context
	values int
}

func (d *jsonDecoder) value(depth int) (any, error) {
	if depth > MaxDepth+1 {
		return nil, fmt.Errorf("the data are nested deeper than the limit of %d levels", MaxDepth)
	}
	d.values++
	if d.values%checkEvery == 0 {
		if err := errors.Join(d.ctx.Err(), checkSize(d.values, 1)); err != nil {
			return nil, err
		}
	}
	token, err := d.Token()
	if _, nested := token.(json.Delim); err != nil || !nested {
		return token, err
	}
	list := []any{}
	for d.More() {
		item, err := d.value(depth + 1)
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	if _, err := d.Token(); err != nil || token == json.Delim('[') {
		return list, err
	}
	record := Record{}
	for pair := range slices.Chunk(list, 2) { // the decoder has checked that names and values alternate
		record = append(record, Field{pair[0].(string), pair[1]})
	}
	return record, nil
}
