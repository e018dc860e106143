package table

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

var exampleStamp = Stamp{Version: "0.1.0", Seed: 7}

func exampleTable() *Table {
	return New(
		Texts("=name", []string{"=1+1", "007", "Müller; \"x\"", "NA"}),
		Numbers("rate", []float64{1.234, math.Inf(1), math.NaN(), -1e-300}),
		Column{Name: "at", Kind: Date, Numbers: []float64{45322, 45322.75, math.NaN(), 1}},
		Column{Name: "ok", Kind: Flag, Numbers: []float64{1, 0, 1, math.NaN()}},
	)
}

func written(t *testing.T, table *Table, name string) string {
	t.Helper()
	var out strings.Builder
	var err error
	if filepath.Ext(name) == ".json" {
		err = WriteJSON(&out, table, exampleStamp)
	} else {
		err = WriteCSV(t.Context(), &out, table, ',', exampleStamp)
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// The fixtures stand for files that users have saved. They must always read.
func TestStoredFormats(t *testing.T) {
	for _, name := range []string{"testdata/format1.csv", "testdata/format1.json"} {
		stored, err := os.ReadFile(name)
		if got := written(t, exampleTable(), name); err != nil || got != string(stored) {
			t.Errorf("%s: %v; wrote\n%s", name, err, got)
		}
		value, err := Read(t.Context(), name, Options{Warn: func(message string) { t.Error(message) }})
		if err != nil {
			t.Fatal(err)
		}
		if got := value.(*Table); show(got) != show(exampleTable()) || *got.Seed != exampleStamp.Seed {
			t.Errorf("%s gave %s", name, show(got))
		}
	}
}

func TestEditedFiles(t *testing.T) {
	const header, want = "a,b,dmgsh_seed,dmgsh_version,dmgsh_format", `a:text["007" "Total"] b:number[1 2]`
	const saved = header + "\n'007,1,0,'0.1.0,1\nTotal,2,0,'0.1.0,1\n"
	checkReadings(t, []reading{
		{"as saved", saved, Options{}, want, ""},
		{"with a title", "Pumps\n\n" + saved, Options{}, want, ""},
		{"with a total", saved + "Sum,3,,,\n", Options{}, want, "sums up the table"},
		{"with a column", strings.ReplaceAll(saved, "\n", ",x\n"), Options{}, want + ` x:text["x" "x"]`, ""},
	})
	var warnings []string
	got, err := parseJSON(t.Context(), []byte(`{"dmgsh_format": 1, "columns": {"a": "number", "b": "date"}, "data": {"a": ["1.5"], "b": ["05/03/2024"]}}`),
		Options{Warn: func(message string) { warnings = append(warnings, message) }})
	if err != nil || show(got.(*Table)) != `a:number[1.5] b:text["05/03/2024"]` || len(warnings) != 1 {
		t.Errorf("got %v, %v, %q", got, err, warnings)
	}
}

func TestLaterFormatIsRefused(t *testing.T) {
	_, csvErr := parse(t.Context(), []byte("x,dmgsh_seed,dmgsh_version,dmgsh_format\n1,0,'9.0,2\n"), Options{})
	_, jsonErr := parseJSON(t.Context(), []byte(`{"dmgsh_version": "9.0", "dmgsh_format": 2}`), Options{})
	for _, err := range []error{csvErr, jsonErr} {
		if err == nil || !strings.Contains(err.Error(), "format 2 by dmgsh 9.0") {
			t.Errorf("got %v", err)
		}
	}
}

func TestEveryNumberAndTextSurvives(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pieces := []string{"=", "+", "-", "@", "'", `"`, ",", ";", "\t", "\n", "a", "é", "1", ".", "true", "inf", "Total", "1/2/2024"}
	table := New(Numbers("x", []float64{1e15, 1 << 53, 123456789012345678, 5e-324}), Texts("s", make([]string, 4)))
	for range 1000 {
		table.Columns[0].Append(math.Float64frombits(random.Uint64()))
		text := ""
		for range random.IntN(4) {
			text += pieces[random.IntN(len(pieces))]
		}
		table.Columns[1].Append(trim(text))
	}
	asCSV, asJSON := written(t, table, ".csv"), written(t, table, ".json")
	if got, err := parse(t.Context(), []byte(asCSV), Options{}); err != nil || show(got) != show(table) {
		t.Errorf("CSV changed the table, or %v", err)
	}
	if got, err := parseJSON(t.Context(), []byte(asJSON), Options{}); err != nil || show(got.(*Table)) != show(table) || !json.Valid([]byte(asJSON)) {
		t.Errorf("JSON changed the table, or is invalid, or %v", err)
	}
	rows, err := csv.NewReader(strings.NewReader(asCSV)).ReadAll()
	if err != nil || len(rows) != table.Len()+1 {
		t.Fatalf("a strict reader got %d rows, %v", len(rows), err)
	}
	for _, row := range rows {
		if text := row[1]; text != "" && strings.ContainsAny(text[:1], "=+-@\t\r0123456789") {
			t.Errorf("a spreadsheet would compute %q", text)
		}
	}
}

func TestNestedData(t *testing.T) {
	value := Record{{"rate", 0.5}, {"ci", []any{0.25, math.Inf(1)}}, {"policy", Record{{"T", 2.0}}}, {"note", nil}}
	var out strings.Builder
	if err := WriteJSON(&out, value, exampleStamp); err != nil {
		t.Fatal(err)
	}
	if got, err := parseJSON(t.Context(), []byte(out.String()), Options{}); err != nil || !reflect.DeepEqual(got, value) {
		t.Errorf("got %v, %v", got, err)
	}
	for want, value := range map[string]any{
		"rate:number[0.5] ci_1:number[0.25] ci_2:number[+Inf] policy_T:number[2] note:number[NaN]": value,
		"value:number[1 2]":                             []any{1.0, 2.0},
		`a:number[1 2] b:text["3" "x"]`:                 Record{{"a", []any{1.0, 2.0}}, {"b", []any{3.0, "x"}}},
		`a:number[1 2] b:text["" "x"] c:boolean[1 NaN]`: []any{Record{{"a", 1.0}, {"c", true}}, Record{{"a", 2.0}, {"b", "x"}}},
	} {
		if got, err := FromValue(value); err != nil || show(got) != want {
			t.Errorf("got %s, %v; want %s", show(got), err, want)
		}
	}
	if _, err := FromValue(Record{{"a_b", 1.0}, {"a", Record{{"b", 2.0}}}}); err == nil {
		t.Error("two values went into one cell")
	}
}

func TestPrint(t *testing.T) {
	table := New(
		Texts("policy", []string{"年齢", "a\nb", ""}),
		Numbers("rate", []float64{0.05231234, 0.1, math.NaN()}),
		Numbers("N", []float64{13, 1234567, math.Inf(1)}),
		Numbers("se", []float64{1.234e-9, 0, 3}),
	)
	const want = `policy     rate        N       se
年齢    0.05231       13  1.2e-09
a b     0.10000  1234567        0
              -      inf        3`
	if got := table.String(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := New(Numbers("x", make([]float64, 1000))).String(); !strings.Contains(got, "980 more rows") {
		t.Errorf("got\n%s", got)
	}
}
