package table

import (
	"slices"
	"strings"
)

// readStyles finds which of a workbook's styles show a number as a date.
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
		isDate, known := custom[style.Format]
		w.isDate[k] = isDate || !known && isBuiltInDate(style.Format)
	}
	return nil
}

// isBuiltInDate knows the formats that have no code in the file. Those from 27
// are East Asian, and those from 71 Thai.
func isBuiltInDate(id int) bool {
	spans := [][2]int{{14, 17}, {22, 22}, {27, 31}, {34, 36}, {50, 58}, {71, 74}, {77, 77}, {81, 81}}
	return slices.ContainsFunc(spans, func(span [2]int) bool { return span[0] <= id && id <= span[1] })
}

// showsDate reports whether a number format has an era, a year, a month or a
// day. A time alone is a duration, the same in both date systems.
func showsDate(code string) bool {
	for section := range strings.SplitSeq(formatSymbols(strings.ToLower(code)), ";") {
		section, _, _ = strings.Cut(section, "s.0") // what follows is a fraction of a second
		if strings.ContainsAny(section, "0#?") || strings.Contains(section, "general") {
			continue
		}
		hasMonth := strings.Contains(section, "mmm") || strings.Contains(section, "m") && !strings.ContainsAny(section, "hs:")
		if hasMonth || strings.ContainsAny(section, "ydegb") || strings.Contains(section, "aaa") {
			return true
		}
	}
	return false
}

// formatSymbols strips a number format of its literal text, colours and locales.
func formatSymbols(code string) string {
	var symbols strings.Builder
	for k := 0; k < len(code); k++ {
		switch code[k] {
		case '\\', '_', '*':
			k++
		case '"':
			k += 1 + strings.IndexByte(code[k+1:], '"')
		case '[':
			inside, _, _ := strings.Cut(code[k+1:], "]")
			if strings.Trim(inside, "hms") == "" { // elapsed time
				symbols.WriteByte('h')
			}
			k += 1 + len(inside)
		default:
			symbols.WriteByte(code[k])
		}
	}
	return symbols.String()
}
