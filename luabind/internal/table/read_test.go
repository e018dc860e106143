package table

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	utf16 "golang.org/x/text/encoding/unicode"
)

// show writes each column with its kind and exact values, dates as numbers.
func show(t *Table) string {
	var columns []string
	for _, c := range t.Columns {
		cells := fmt.Sprint(c.Numbers)
		if c.Kind == Text {
			cells = fmt.Sprintf("%q", c.Texts)
		}
		columns = append(columns, fmt.Sprintf("%s:%v%s", c.Name, c.Kind, cells))
	}
	return strings.Join(columns, " ")
}

// A reading gives the table want, or else an error with want in it, and a warning
// with warning in it, or none.
type reading struct {
	name, data    string
	options       Options
	want, warning string
}

func checkReadings(t *testing.T, readings []reading) {
	t.Helper()
	for _, r := range readings {
		t.Run(r.name, func(t *testing.T) {
			var warnings string
			r.options.Warn = func(message string) { warnings += message + "\n" }
			got, err := parse(t.Context(), []byte(r.data), r.options)
			if want, fails := strings.CutPrefix(r.want, "error: "); fails {
				if err == nil || !strings.Contains(err.Error(), want) {
					t.Fatalf("got %v, %v\nwant an error with %s", got, err, want)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if show(got) != r.want {
				t.Errorf("got  %s\nwant %s", show(got), r.want)
			}
			if !strings.Contains(warnings, r.warning) || r.warning == "" && warnings != "" {
				t.Errorf("got warnings %q, want %q", warnings, r.warning)
			}
		})
	}
}

func encode(code encoding.Encoding, text string) string {
	encoded, err := code.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

const (
	clean     = "unit,load\nMüller,1.5\nB,1200\nC,-0.25\n"
	cleanRead = `unit:text["Müller" "B" "C"] load:number[1.5 1200 -0.25]`
)

func TestDialectsReadAlike(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	var readings []reading
	for name, data := range map[string]string{
		"clean":               clean,
		"byte-order mark":     "\ufeff" + clean,
		"UTF-16":              encode(utf16.UTF16(utf16.LittleEndian, utf16.UseBOM), with(",", "\t", "\n", "\r\n")),
		"UTF-16 big-endian":   encode(utf16.UTF16(utf16.BigEndian, utf16.UseBOM), clean),
		"UTF-16 unmarked":     encode(utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM), clean),
		"UTF-16 BE unmarked":  encode(utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM), clean),
		"old Mac line ends":   with("\n", "\r"),
		"no last line end":    strings.TrimSpace(clean),
		"DOS end of file":     clean + "\x1a",
		"separate accent":     with("ü", "u\u0308"),
		"decimal commas":      with(",", ";", ".", ","),
		"quoted commas":       with("1.5", `"1,5"`, "-0.25", `"-0,25"`),
		"bars":                with(",", "|"),
		"sep line":            "sep=;\n" + with(",", ";"),
		"thousands commas":    with("1200", `"1,200"`),
		"thousands points":    with(",", ";", ".", ",", "1200", "1.200"),
		"thousands spaces":    with("1200", "1\u202f200"),
		"Swiss thousands":     with("1200", "1’200.00"),
		"exponents and signs": with("1200", "+1.2E+03", "-0.25", "−.25", "1.5", "１．５"),
		"currency":            with("1.5", "$1.50", "1200", `"$1,200"`, "-0.25", "-$0.25"),
		"title":               "Pump log\n\n" + clean,
		"padded title":        "Pump log,\n,\n" + clean,
		"title over commas":   "Pumps, north\nHall 2, east\n" + with(",", ";", ".", ","),
		"commented header":    "# " + clean,
		"empty rows":          "\n" + with("\nB", "\n\n  \n,\nB") + ",,\n\n",
		"stray spaces":        with(",", " \u00a0,  ", "\n", " \n ", "B", ` "B" `),
		"trailing separators": with("\n", ",\n"),
		"code fence":          "```csv\n" + clean + "```\n",
	} {
		readings = append(readings, reading{name: name, data: data, want: cleanRead})
	}
	checkReadings(t, append(readings, []reading{
		{"code page", encode(charmap.Windows1252, clean), Options{}, cleanRead, `row 2, "Müller,1.5"`},
		{"named code page", encode(charmap.Windows1251, "имя\n1\n"), Options{Encoding: "cp1251"}, "имя:number[1]", ""},
		{"two-byte code page", encode(japanese.ShiftJIS, "表\n1\n"), Options{Encoding: "cp932"}, "表:number[1]", ""},
		{"unknown encoding", clean, Options{Encoding: "klingon"}, `error: unknown encoding "klingon"`, ""},
		{"details above", "Site,North\nExported,2024-01-01\n\n" + clean, Options{}, cleanRead, "give header = 4"},
		{"details confirmed", "Site,North\nRows,3\n" + clean, Options{Header: 3}, cleanRead, ""},
		{"totals", clean + "Total,1201.25\n", Options{}, cleanRead, "row 5, \"Total | 1201.25\", sums up the table"},
		{"totals and averages", clean + "\nGrand Total:,1201.25\nMEAN,400\n", Options{}, cleanRead, "skip = {6, 7} to confirm"},
		{"subtotals", "a,b\nx,1\nx total,1\ny,2\nTotal,3\n", Options{}, `a:text["x" "x total" "y" "Total"] b:number[1 1 2 3]`, "skip = {3, 5} to leave out"},
		{"totals kept", "a,b\nx,1\nsum,1\n", Options{Skip: []int{}}, `a:text["x" "sum"] b:number[1 1]`, ""},
		{"units", with("load\n", "load\n-,kN\n"), Options{}, "error: if the row holds units, give skip = {2}", ""},
		{"units skipped", with("load\n", "load\n-,kN\n"), Options{Skip: []int{2}}, cleanRead, ""},
		{"aligned by spaces", with(",", "   "), Options{Separator: ' '}, cleanRead, ""},
	}...))
}

func TestLayout(t *testing.T) {
	checkReadings(t, []reading{
		{"one column", "x\n1.5\n2\n", Options{}, "x:number[1.5 2]", ""},
		{"one column with commas", "x\n1,5\n2\n2,25\n", Options{}, "x:number[1.5 2 2.25]", ""},
		{"one column under a title", "Log, north\n\nx\n1\n2\n", Options{}, "x:number[1 2]", "header = 3"},
		{"only text", "a,b\nx,y\n\nz,w\n", Options{}, `a:text["x" "z"] b:text["y" "w"]`, ""},
		{"semicolons in notes", "a,b\n1,x;y\n2,z;w\n", Options{}, `a:number[1 2] b:text["x;y" "z;w"]`, ""},
		{"no header", "1,2\n3,4\n", Options{}, "error: no header stands above it", ""},
		{"names", "1,2\n3,4\n", Options{Names: []string{"a", "b"}}, "a:number[1 3] b:number[2 4]", ""},
		{"years as names", "2020,2021\n3,4\n", Options{Header: 1}, "2020:number[3] 2021:number[4]", ""},
		{"unnamed column", "\"\",\"x\"\n\"1\",5\n", Options{}, "column_1:number[1] x:number[5]", ""},
		{"unnamed column over empty cells", ",x,y\n1,NA,NA\n2,3,4\n3,5,6\n", Options{Missing: []string{}}, "column_1:number[1 2 3] x:number[NaN 3 5] y:number[NaN 4 6]", ""},
		{"doubled name", "x,x,x_2\n1,2,3\n", Options{}, "x:number[1] x_3:number[2] x_2:number[3]", `several columns are named "x"`},
		{"short row", "a,b,c\n1,2,x\n3,4\n", Options{}, `a:number[1 3] b:number[2 4] c:text["x" ""]`, "first row 3"},
		{"rows without their last cells", "a,b\n1,2\n3\n4\n5\n", Options{Missing: []string{}}, "a:number[1 3 4 5] b:number[2 NaN NaN NaN]", "3 rows have"},
		{"long row", "a,b\n1,2\n3,4,5\n", Options{}, `error: row 3, "3 | 4 | 5", has 3 cells, but the header has 2`, ""},
		{"unquoted decimal commas", "a,b\n1,5,2,5\n3,5,4,5\n", Options{}, "error: row 2", ""},
		{"quotes", "a,b\n1,5\" pipe\n2,\"say \"\"x\"\"\"\n3,\"big\" one\n4,\"p\nq\"\n", Options{},
			`a:number[1 2 3 4] b:text["5\" pipe" "say \"x\"" "\"big\" one" "p\nq"]`, ""},
		{"open quote", "a,b\n1,\"x\n2,y\n", Options{}, `error: row 2: a cell opens with "`, ""},
		{"ditto marks", "a,b\nA,x\nB,\"\nC,\"\n", Options{}, `a:text["A" "B"] b:text["x" "C,"]`, "look like rows"},
		{"chosen columns", "a,B\n1,2\nx,3\n", Options{Columns: []string{"b"}}, "B:number[2 3]", ""},
		{"unknown column", clean, Options{Text: []string{"lode"}}, `error: no column is named "lode"`, ""},
		{"empty", " \n", Options{}, "error: the file is empty", ""},
		{"header alone", "a,b\n", Options{}, "error: no data follow the header", ""},
		{"binary", "\x89PNG\r\n\x1a\n\x00\x01\x02\x03\x04", Options{}, "error: neither text nor a workbook", ""},
		{"old workbook", "\xd0\xcf\x11\xe0\xa1", Options{}, "error: old .xls", ""},
		{"too wide", strings.Repeat("a,", MaxColumns+1) + "\n1,2\n", Options{Separator: ','}, "error: limit of 16384 columns", ""},
	})
}

func TestCells(t *testing.T) {
	checkReadings(t, []reading{
		{"bad cell", "a,b\n1,2\n\n3,4o\n5,6\n", Options{}, `error: row 4, column "b": "4o" is not a number`, ""},
		{"bad first row", "a,b\nx,y\n1,2\n3,4\n", Options{}, `error: row 2, column "a"`, ""},
		{"bad cell as text", "a\n1\n2b\n", Options{Text: []string{"A"}}, `a:text["1" "2b"]`, ""},
		{"not Go syntax", "a\n1\n1_0\n", Options{}, `error: "1_0" is not a number`, ""},
		{"out of range", "a\n1\n1e999\n", Options{}, `error: "1e999" is not a number`, ""},
		{"open intervals", "Lower (h),Upper (h)\n,1\n1,2\n2,\n", Options{}, "Lower (h):number[NaN 1 2] Upper (h):number[1 2 NaN]", ""},
		{"no interval", "from,torque\n0,1\n1,2\n2,\n", Options{}, "from:number[0 1 2] torque:number[1 2 NaN]", "1 empty cell"},
		{"unknown facts", "unit,age,Total\n1,5,2\n2,6,\n3,7,1\n", Options{}, "unit:number[1 2 3] age:number[5 6 7] Total:number[2 NaN 1]", ""},
		{"unknown age", "unit,age,total\n1,5,2\n2,,3\n3,7,1\n", Options{}, "unit:number[1 2 3] age:number[5 NaN 7] total:number[2 3 1]", "1 empty cell"},
		{"empty cells", "a,b\n1,\n2,NA\n3,4\n", Options{}, "a:number[1 2 3] b:number[NaN NaN 4]", "2 empty cells, first in row 2"},
		{"own spelling of empty", "a\n1\n-999\n", Options{Missing: []string{"-999"}}, "a:number[1 NaN]", ""},
		{"infinities", "a\ninf\n-Infinity\n", Options{}, "a:number[+Inf -Inf]", ""},
		{"flags", "a,b\nTRUE,1\nfalse,2\n", Options{}, "a:boolean[1 0] b:number[1 2]", ""},
		{"percent", "a\n7%\n12.5 %\n", Options{}, "a:number[0.07 0.125]", ""},
		{"percent among numbers", "a\n7%\n12\n", Options{}, `error: "12" is not written like "7%" in row 2`, ""},
		{"two currencies", "a\n$7\n12 €\n", Options{}, "error: is not written like", ""},
		{"serial numbers", "a,b\n12345678901234567891,1\n12345678901234567892,2\n", Options{},
			`a:text["12345678901234567891" "12345678901234567892"] b:number[1 2]`, ""},
		{"point in a comma file", "a,b\n1.234,1\n", Options{}, "a:number[1.234] b:number[1]", ""},
		{"point in a tab file", "a\tb\n1.234\t1\n", Options{}, "a:number[1.234] b:number[1]", "may stand between thousands"},
		{"point in a semicolon file", "a;b\n6.700;1\n950;0\n", Options{}, `error: row 2, column "a": "6.700" may have a decimal mark`, ""},
		{"comma in a semicolon file", "a;b\n1,250;1\n", Options{}, "a:number[1.25] b:number[1]", "may stand between thousands"},
		{"ambiguous comma", "a,b\n\"1,234\",1\n", Options{}, `error: give decimal = "." or decimal = ","`, ""},
		{"settled by the option", "a;b\n6.700;1\n", Options{Decimal: ','}, "a:number[6700] b:number[1]", ""},
		{"settled by another column", "a;b\n6.700;1,5\n", Options{}, "a:number[6700] b:number[1.5]", ""},
		{"both marks", "a;b\n1,5;1\n2,5;1\n2.5;1\n", Options{}, `error: row 4, column "a": "2.5" is not a number with a decimal comma`, ""},
	})
}

// 31 January 2024 is day 45322 in a spreadsheet.
func TestDates(t *testing.T) {
	var readings []reading
	for _, text := range []string{
		"2024-01-31 18:00", "2024-01-31T18:00:00.000", "2024/1/31 6:00 PM", "31/01/2024 18:00", "1/31/24 6:00:00 pm",
		"31.01.2024 18:00", "31 Jan 2024 18:00", "31-JAN-24 18:00", `"January 31, 2024 18:00"`, "2024年1月31日 18:00",
		`"Wednesday, January 31, 2024 18:00"`, "Wed 31 Jan 2024 18:00",
		"2024-01-31T18:00:00Z", "2024-01-31T19:30+01:30", "2024-01-31 13:00:00 -0500", "2024-01-31 18:00 UTC",
	} {
		readings = append(readings, reading{name: text, data: "at\n" + text, want: "at:date[45322.75]"})
	}
	checkReadings(t, append(readings, []reading{
		{"ambiguous", "at\n01/02/2024\n", Options{}, `error: "01/02/2024" is an ambiguous date; give dates = "dmy" if the day comes first, or dates = "mdy"`, ""},
		{"short year", "at\n31/01/24\n", Options{}, `error: dates = "ymd" if the year comes first`, ""},
		{"settled by the option", "at\n01/02/2024\n", Options{Dates: "mdy"}, "at:date[45293]", ""},
		{"settled by a later row", "at\n01/02/2024\n13/02/2024\n", Options{}, "at:date[45323 45335]", ""},
		{"settled by another column", "a,b\n01/02/2024,01/31/2024\n", Options{}, "a:date[45293] b:date[45322]", ""},
		{"the same either way", "at\n01/01/2024\n", Options{}, "at:date[45292]", ""},
		{"digits alone", "at\n20240131\n20240201\n", Options{}, "at:date[45322 45323]", `give dates = "ymd" to confirm`},
		{"digits confirmed", "at\n20240131\n", Options{Dates: "ymd"}, "at:date[45322]", ""},
		{"digits that are no dates", "n\n20240131\n20240132\n", Options{}, "n:number[2.0240131e+07 2.0240132e+07]", ""},
		{"dots", "at\n01.02.2024\n", Options{}, "at:date[45323]", ""},
		{"both orders", "at\n13/02/2024\n02/13/2024\n", Options{}, `error: row 3, column "at": "02/13/2024" is not a date in the order "dmy"`, ""},
		{"no such day", "at\n2023-02-28\n2023-02-29\n", Options{}, `error: "2023-02-29" is not a date`, ""},
		{"a zone on some", "at\n2024-01-31 10:00Z\n2024-01-31 11:00\n", Options{}, "error: is not written like", ""},
		{"midnight and noon", "at\n1/31/2024 12:00 AM\n1/31/2024 12:00 PM\n", Options{}, "at:date[45322 45322.5]", ""},
		{"durations", "d\n36:00\n6:00:00\n", Options{}, "d:number[1.5 0.25]", ""},
	}...))
}

func TestDatesSurviveFormatting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		text := fmt.Sprintf("%d-%02d-%02d %02d:%02d:%02d.%02d1", 1900+random.IntN(200), 1+random.IntN(12), 1+random.IntN(28),
			random.IntN(24), random.IntN(60), random.IntN(60), random.IntN(100))
		if days, err := ParseDate(text); err != nil || formatDate(days) != text {
			t.Fatalf("%s came back as %s, %v", text, formatDate(days), err)
		}
	}
}

func TestHugeFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.csv")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, MaxBytes+1)); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(t.Context(), path, Options{}); err == nil || !strings.Contains(err.Error(), "limit of 500 MB") {
		t.Errorf("got %v", err)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := parse(ctx, []byte(clean), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// FuzzRead demands that whatever is read is a proper table that survives saving.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		clean, "sep=;\nLog\n\na;b\n1.200,5;01.02.2024 10:00\nTotal;3", "a\tb\n\"x\"\"\ny\"\t7%\n", "\xff\xfea\x00\n\x001\x00",
		"x,dmgsh_seed,dmgsh_version,dmgsh_format\n'=1,0,'0.1,1\n", "d,t\n3 Jan 24,1:30 PM\n", workbookOf(nil, exampleSheet),
		`{"dmgsh_format":1,"columns":{"a":"date"},"data":{"a":["2024-01-01",null,"Infinity"]}}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = parseJSON(t.Context(), data, Options{})
		read, err := parse(t.Context(), data, Options{})
		if err != nil {
			return
		}
		if err := read.Check(); err != nil || read.String() == "" {
			t.Fatal(err)
		}
		var saved strings.Builder
		if WriteCSV(t.Context(), &saved, read, ',', Stamp{}) != nil {
			return
		}
		again, err := parse(t.Context(), []byte(saved.String()), Options{})
		if err != nil || again.Len() != read.Len() || len(again.Columns) != len(read.Columns) {
			t.Fatalf("%q gave %v, %v", saved.String(), again, err)
		}
		for k, c := range read.Columns {
			for row, x := range c.Numbers {
				if c.Kind == Number && !math.IsNaN(x) && again.Columns[k].Value(row) != x {
					t.Fatalf("%v came back as %v from %q", x, again.Columns[k].Value(row), saved.String())
				}
			}
		}
	})
}

func BenchmarkMillionRows(b *testing.B) {
	data := []byte("unit,time,size,date\n")
	for k := range 1_000_000 {
		data = fmt.Appendf(data, "u%d,%.4f,%v,2024-01-%02d 10:00:%02d\n", k/100, float64(k)*0.37, 1/float64(k+1), k%28+1, k%60)
	}
	for b.Loop() {
		if _, err := parse(b.Context(), data, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
