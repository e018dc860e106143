package table

import (
	"archive/zip"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

const exampleSheet = `<row r="2"><c r="B2" t="s"><v>0</v></c><c r="C2" t="inlineStr"><is><t>load</t></is></c></row>
<row r="3"><c r="B3" s="1"><v>45322.75</v></c><c r="C3" s="2"><f>1+0.234</f><v>1.234</v></c></row>`

// workbookOf zips sheets named S1, S2, ... with the parts that they need, or others in their place.
func workbookOf(changed map[string]string, sheets ...string) string {
	parts := map[string]string{
		"xl/strings.xml": `<sst><si><r><t>a</t></r><r><t xml:space="preserve">t </t></r><rPh><t>ruby</t></rPh></si><si/><si><t>R&amp;D_x000A_&#233;</t></si></sst>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]0.0\d &quot;days&quot;"/><numFmt numFmtId="165" formatCode="dd/mm/yyyy"/></numFmts>
			<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
	}
	index, links := "", `<Relationship Type="x/sharedStrings" Target="strings.xml"/><Relationship Type="x/styles" Target="/xl/styles.xml"/>`
	for k, sheet := range sheets {
		index += fmt.Sprintf(`<sheet name="S%d" r:id="id%[1]d"/>`, k+1)
		links += fmt.Sprintf(`<Relationship Id="id%d" Type="x/worksheet" Target="%[1]d.xml"/>`, k+1)
		parts[fmt.Sprintf("xl/%d.xml", k+1)] = "<worksheet><sheetData>" + sheet + "</sheetData></worksheet>"
	}
	parts["xl/workbook.xml"] = "<workbook><sheets>" + index + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>"
	maps.Copy(parts, changed)
	var out strings.Builder
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: name})
		_, _ = io.WriteString(w, parts[name])
	}
	_ = archive.Close()
	return out.String()
}

func TestWorkbooks(t *testing.T) {
	const header = `<row><c t="str"><v>a</v></c><c t="str"><v>b</v></c></row>`
	const example = "at:date[45322.75] load:number[1.234]"
	under := func(cells string) string {
		return workbookOf(nil, header+"<row><c><v>1</v></c><c><v>2</v></c></row><row>"+cells+"</row>")
	}
	whole := workbookOf(nil, exampleSheet)
	var bomb strings.Builder
	archive := zip.NewWriter(&bomb)
	_, _ = archive.CreateRaw(&zip.FileHeader{Name: "xl/1.xml", UncompressedSize64: MaxBytes + 1})
	_ = archive.Close()

	checkReadings(t, []reading{
		{"styles and strings", whole, Options{}, example, ""},
		{"1904 dates", workbookOf(map[string]string{"xl/workbook.xml": `<workbook><workbookPr date1904="1"/><sheets><sheet name="S" r:id="id1"/></sheets></workbook>`},
			strings.Replace(exampleSheet, `s="1"><v>45322`, `s="3"><v>43860`, 1)), Options{}, example, ""},
		{"prefixes and comments", workbookOf(nil, strings.NewReplacer("<c ", "<!-- <c> --><x:c ", "</c>", "</x:c>", `"`, "'", "load", "<![CDATA[load]]>").Replace(exampleSheet)), Options{}, example, ""},
		{"empty sheet first", workbookOf(nil, `<row><c s="1"/></row>`, exampleSheet), Options{}, example, ""},
		{"two sheets", workbookOf(nil, exampleSheet, header), Options{}, example, `only "S1" was read`},
		{"cover sheet", workbookOf(nil, header, exampleSheet), Options{}, example, `only "S2" was read`},
		{"sheet by name", workbookOf(nil, header, exampleSheet), Options{Sheet: "s2"}, example, ""},
		{"sheet by number", workbookOf(nil, header, exampleSheet), Options{SheetNumber: 2}, example, ""},
		{"no such sheet", whole, Options{Sheet: "Log"}, `error: there is no sheet "Log"; the sheets are "S1"`, ""},
		{"gap", under(`<c r="B3"><v>4</v></c>`), Options{}, "a:number[1 NaN] b:number[2 4]", "first in row 3"},
		{"text", under(`<c t="s"><v>2</v></c><c t="str"><v>4,5</v></c>`), Options{Text: []string{"a"}}, `a:text["1" "R&D\né"] b:number[2 4.5]`, ""},
		{"note aside", under(`<c><v>3</v></c><c><v>4</v></c><c t="b"><v>1</v></c>`), Options{Missing: []string{}}, "a:number[1 3] b:number[2 4] column_3:boolean[NaN 1]", ""},
		{"error cell", under(`<c t="e"><v>#DIV/0!</v></c>`), Options{}, `error: row 3, column "a": "#DIV/0!" is not a number`, ""},
		{"formula without value", under(`<c><f>A2</f><v/></c>`), Options{}, "error: NOT CALCULATED", ""},
		{"merged", workbookOf(map[string]string{"xl/1.xml": "<sheetData>" + exampleSheet + `</sheetData><mergeCell ref="A1:C1"/><mergeCell ref="B3:B4"/>`}, ""), Options{}, example, "B3:B4"},
		{"cut short", whole[:len(whole)/2], Options{}, "error: the workbook is damaged", ""},
		{"sheet cut short", workbookOf(map[string]string{"xl/1.xml": "<sheetData>" + exampleSheet}, ""), Options{}, "error: a sheet ends too early", ""},
		{"huge when unpacked", bomb.String(), Options{}, "error: the unpacked workbook is larger than the limit", ""},
	})
}

func TestCellsFarToTheRight(t *testing.T) {
	const header = `<row><c t="str"><v>a</v></c></row>`
	const near, far = `<row><c><v>1</v></c></row>`, `<row><c><v>1</v></c><c r="XFD1"><v>2</v></c></row>`

	// The empty columns before a stray note count for nothing.
	got, err := parse(t.Context(), []byte(workbookOf(nil, header+strings.Repeat(near, 4999)+far)), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if note := got.Columns[len(got.Columns)-1]; len(got.Columns) != 2 || note.Name != "column_16384" || len(note.Numbers) != 5000 || note.Numbers[4999] != 2 {
		t.Errorf("got %d columns, the last %s with %d cells", len(got.Columns), note.Name, len(note.Numbers))
	}

	var names strings.Builder
	for k := range MaxColumns {
		fmt.Fprintf(&names, `<c t="str"><v>x%d</v></c>`, k)
	}
	checkReadings(t, []reading{
		{"in every row", workbookOf(nil, header+strings.Repeat(far, 20_000)), Options{Header: 1}, "error: row 18312, which reaches column 16384", ""},
		{"all named", workbookOf(nil, "<row>"+names.String()+"</row>"+strings.Repeat(near, 2000)), Options{}, "error: limit of 30 million cells", ""},
	})
}

// FuzzSheet reaches the XML, which the archive's checksums hide from FuzzRead.
func FuzzSheet(f *testing.F) {
	f.Add(exampleSheet, "<si><t>a_x0041_</t></si>")
	f.Fuzz(func(t *testing.T, sheet, shared string) {
		read, err := parse(t.Context(), []byte(workbookOf(map[string]string{"xl/strings.xml": shared}, sheet)), Options{})
		if err == nil && read.Check() != nil {
			t.Fatal(read.Check())
		}
	})
}

func TestWorkbooksOfOtherPrograms(t *testing.T) {
	file := func(name, want, warning string) reading {
		data, err := os.ReadFile("testdata/" + name + ".xlsx")
		if err != nil {
			t.Fatal(err)
		}
		return reading{name, string(data), Options{}, want, warning}
	}
	var formats []string
	for k, letter := range "ddddddnnnnddddnn" {
		formats = append(formats, fmt.Sprintf("f%d:%s", k, map[rune]string{'d': "date[45292 45293]", 'n': "number[43830 43831]"}[letter]))
	}
	const pq = `a:text["p" "q"] b:number[1 2]`
	checkReadings(t, []reading{
		file("text_ids", `a:text["00123" "1E5" "0123"] b:number[1 2 2]`, ""),
		file("flat_package", "hours:number[120 340]", ""),
		file("renamed_workbook", pq, ""),
		file("utf16", pq, ""),
		file("formats_1904", strings.Join(formats, " "), ""),
		file("merged_block", `a:text["P1" "" "P2"] b:text["" "" "x"] c:number[1 2 3]`, "A2:B3 are merged"),
		file("escapes", `a:text["x\ny" "p_x0041_q" "k😀" "x\ny_x0041_" "a\u0096b&amp;c"] b:number[1 2 3 4 5]`, ""),
		file("duration", fmt.Sprintf("a:number[%v 0.25] b:number[1 2]", 36.25/24), ""),
	})
}

func TestWorkbookCells(t *testing.T) {
	column := func(kind string, texts ...string) string {
		sheet := `<row r="3"><c t="str"><v>a</v></c></row>`
		for _, text := range texts {
			sheet += fmt.Sprintf(`<row><c t=%q><v>%s</v></c></row>`, kind, text)
		}
		return sheet
	}
	mainPart := func(name string) map[string]string {
		return map[string]string{"_rels/.rels": `<Relationships><Relationship Type="x/officeDocument" Target="/` + name + `"/></Relationships>`, name: "<document/>"}
	}
	checkReadings(t, []reading{
		{"numbers as text", workbookOf(nil, column("str", "0", "0.5", "0.50", "120")), Options{}, "a:number[0 0.5 0.5 120]", ""},
		{"periods", workbookOf(nil, column("d", "P1DT12H", "-PT21600.0S", "P0Y0M1W", "18:00:00")), Options{}, "a:number[1.5 -0.25 7 0.75]", ""},
		{"period of months", workbookOf(nil, column("d", "PT6H", "P1M")), Options{}, `error: "P1M" is not a number`, ""},
		{"merged title", workbookOf(map[string]string{"xl/1.xml": "<sheetData>" + column("n", "1") + `</sheetData><mergeCell ref="A1:C2"/>`}, ""), Options{}, "a:number[1]", ""},
		{"a text document", workbookOf(mainPart("word/document.xml")), Options{}, "error: of another kind", ""},
		{"a binary workbook", workbookOf(mainPart("xl/workbook.bin")), Options{}, "error: of another kind", ""},
	})
	for want, codes := range map[bool][]string{
		true:  {"mm", "MMMM", "m/d/yy h:mm AM/PM", "yyyy-mm-dd hh:mm:ss.000", "[$-411]aaa", "d-mmm;@"},
		false: {"mm:ss", "mm:ss.0", "[mm]", "h:mm AM/PM", "0.0 mm", "0.00E+00", "General", "@", `#,##0;[Red]-#,##0;"nd"`},
	} {
		for _, code := range codes {
			if showsDate(code) != want {
				t.Errorf("%s: want %t", code, want)
			}
		}
	}
}
