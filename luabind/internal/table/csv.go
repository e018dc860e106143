package table

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// fileFormat is the version of the layout of saved CSV and JSON files.
const fileFormat = 1

// A Stamp says what made a saved file.
type Stamp struct {
	Version string
	Seed    uint64
}

// stampNames are the last columns of a saved CSV file, and the first keys of a
// JSON file. Comment lines would be neater, but most readers of CSV choke on them.
var stampNames = []string{"dmgsh_seed", "dmgsh_version", "dmgsh_format"}

func (s Stamp) record() Record {
	return Record{{stampNames[0], float64(s.Seed)}, {stampNames[1], s.Version}, {stampNames[2], float64(fileFormat)}}
}

func isStampName(name string) bool { return slices.Contains(stampNames, name) }

// isStamped allows for columns that someone has moved or added since.
func isStamped(header row) bool {
	return !slices.ContainsFunc(stampNames, func(name string) bool { return !slices.Contains(header.cells, cell{text: name}) })
}

// isOwnRow tells a row that WriteCSV wrote from one added by hand, such as a total.
func (r *reader) isOwnRow(header, x row) bool {
	if !r.stamped {
		return false
	}
	k := slices.Index(header.cells, cell{text: stampNames[1]})
	return k < len(x.cells) && x.cells[k].text != ""
}

// unstamp takes the stamp's columns off a table that was read back.
func unstamp(t *Table) error {
	stamp := Record{}
	t.Columns = slices.DeleteFunc(t.Columns, func(c Column) bool {
		if isStampName(c.Name) && c.Len() > 0 {
			stamp = append(stamp, Field{c.Name, c.Value(0)})
		}
		return isStampName(c.Name)
	})
	var err error
	t.Seed, err = readStamp(stamp)
	return err
}

// readStamp returns the seed, if there is one, and refuses a later format.
func readStamp(stamp Record) (seed *uint64, err error) {
	if version, _ := stamp.Get(stampNames[2]).(float64); version > fileFormat {
		return nil, fmt.Errorf("it was saved in format %v by dmgsh %v, and this dmgsh reads up to format %d; update dmgsh", version, stamp.Get(stampNames[1]), fileFormat)
	}
	if x, ok := stamp.Get(stampNames[0]).(float64); ok && x >= 0 && x <= 1<<53 {
		seed = new(uint64(x))
	}
	return seed, nil
}

// WriteCSV writes t with a stamp in each row. separator is a comma or a tab.
func WriteCSV(ctx context.Context, w io.Writer, t *Table, separator byte, stamp Stamp) error {
	out := bufio.NewWriter(w)
	var names, stampCells []string
	for _, c := range t.Columns {
		if isStampName(c.Name) {
			return fmt.Errorf("the column name %q is kept for the file's stamp; rename that column", c.Name)
		}
		names = append(names, csvText(c.Name))
	}
	for _, f := range stamp.record() {
		c := Column{}
		c.Append(f.Value)
		names, stampCells = append(names, f.Name), append(stampCells, c.csv(0))
	}
	between := string(rune(separator))
	if !t.isASCII() {
		_, _ = out.WriteString("\ufeff") // or Excel takes the file for a code page
	}
	_, _ = out.WriteString(strings.Join(names, between) + "\n")
	ending := strings.Join(stampCells, between) + "\n"
	for row := range t.Len() {
		if row%checkEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for k := range t.Columns {
			_, _ = out.WriteString(t.Columns[k].csv(row))
			_ = out.WriteByte(separator)
		}
		_, _ = out.WriteString(ending)
	}
	return out.Flush() // reports the first error of any write
}

func (t *Table) isASCII() bool {
	foreign := func(text string) bool { return !isASCII(text) }
	return !slices.ContainsFunc(t.Columns, func(c Column) bool { return foreign(c.Name) || slices.ContainsFunc(c.Texts, foreign) })
}

func (c *Column) csv(row int) string {
	if c.Kind == Text {
		return csvText(c.Texts[row])
	}
	return format(c.Kind, c.Numbers[row])
}

// textMark goes before a text that a spreadsheet would take for a formula, a
// number or a date.
const textMark = "'"

func csvText(text string) string {
	text = tidy(strings.ToValidUTF8(text, "\ufffd"))
	first, _ := utf8.DecodeRuneInString(text)
	if text != "" && (!unicode.IsLetter(first) || classify(cell{text: text}) != Text || isBlank(text) || startsWithMonth(text)) {
		text = textMark + text
	}
	// A spreadsheet may part cells at any of these, and start a formula after it.
	if strings.ContainsAny(text, "\",;|\t\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// otherMonths are what spreadsheets take for months in German, French, Spanish,
// Italian, Portuguese and Dutch, where that differs from the English.
var otherMonths = strings.Fields("mär mrz mai okt dez januar februar märz juni juli oktober dezember janv févr mars avr juin juil août déc " +
	"ene abr ago dic gen mag giu lug set ott fev out mrt mei")

// startsWithMonth detects what a spreadsheet completes to a date, such as Jan-24 or SEPT2.
func startsWithMonth(text string) bool {
	rest := strings.TrimLeftFunc(text, unicode.IsLetter)
	word := strings.ToLower(text[:len(text)-len(rest)])
	rest = strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(rest), "AM"), "PM")
	return hasOnly(rest, "-/.,:' ") && strings.ContainsFunc(rest, unicode.IsDigit) && (monthNamed(word) > 0 || slices.Contains(otherMonths, word))
}

func unescape(text string) string { return strings.TrimPrefix(text, textMark) }
