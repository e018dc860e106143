package table

import (
	"strings"
	"testing"
)

func TestColumnsPartedBySpaces(t *testing.T) {
	const want = "hours:number[120 340 560] failed:number[1 0 1]"
	checkReadings(t, []reading{
		{"single", "hours failed\n120 1\n340 0\n560 1\n", Options{}, want, ""},
		{"aligned, with a title", "Log of the pumps\n\n hours  failed \n   120       1\n   340       0 \n   560       1\n", Options{}, want, ""},
		{"named", "120 1\n340 0\n560 1\n", Options{Names: []string{"hours", "failed"}}, want, ""},
		{"no header", "120 1\n340 0\n", Options{}, "error: no header stands above it", ""},
		{"with words", "unit hours\nA 120\n\"B 2\" 340\n", Options{}, `unit:text["A" "B 2"] hours:number[120 340]`, ""},
		{"decimal commas", "a b\n1,5 2\n3 4,5\n", Options{}, "a:number[1.5 3] b:number[2 4.5]", ""},
		{"some like thousands", "a b\n120 340\n5 6\n", Options{}, "a:number[120 5] b:number[340 6]", ""},
		{"all like thousands", "a b\n1 200\n3 400\n", Options{}, "a b:number[1200 3400]", `give separator = " "`},
		{"thousands", "hours run\n1 200\n3 400\n950\n", Options{}, "hours run:number[1200 3400 950]", ""},
		{"times", "failed at\n2024-01-31 18:00\n", Options{}, "failed at:date[45322.75]", ""},
		{"labels", "pump name\nPump 1\nPump 2\n", Options{}, `pump name:text["Pump 1" "Pump 2"]`, ""},
		{"commas and spaces", "a, b\n1, 2\n3, 4\n", Options{}, "a:number[1 3] b:number[2 4]", ""},
	})
}

func TestCodes(t *testing.T) {
	checkReadings(t, []reading{
		{"tags", "tag,hours\n101,120\n102,340\n102A,560\n", Options{}, `tag:text["101" "102" "102A"] hours:number[120 340 560]`, ""},
		{"any letters", "Serial no.\n1\n2\n3\n2-b\n", Options{}, `Serial no.:text["1" "2" "3" "2-b"]`, ""},
		{"under another name", "pump\n1\n2\nP-3\n", Options{}, `pump:text["1" "2" "P-3"]`, `row 4, column "pump"`},
		{"a letter for a digit", "hours\n120\n340\n56O\n", Options{}, `error: "56O" is not a number`, ""},
		{"among fractions", "load\n1.5\n2\n3A\n", Options{}, `error: "3A" is not a number`, ""},
		{"zeros that matter", "id\n0123\n00123\n", Options{}, `id:text["0123" "00123"]`, ""},
		{"sections", "unit\n1.1\n1.10\n", Options{}, `unit:text["1.1" "1.10"]`, ""},
		{"zeros that may", "x\n07\n7\n", Options{}, "x:number[7 7]", `give text = {"x"}`},
		{"zeros that do not", "id\n007\n008\n007\n", Options{}, "id:number[7 8 7]", ""},
	})
}

func TestBoundsAreKept(t *testing.T) {
	checkReadings(t, []reading{
		{"few", "hours\n120\n340\n560\n700\n1000+\n>1000\n", Options{}, `hours:text["120" "340" "560" "700" "1000+" ">1000"]`, ""},
		{"most", "hours\n≥ 900\n1000 +\n<5\n120\n", Options{}, `hours:text[">900" "1000+" "<5" "120"]`, ""},
		{"confirmed", "hours\n120\n1000+\n", Options{Text: []string{"hours"}}, `hours:text["120" "1000+"]`, ""},
		{"decimal commas", "a;b\n120,5;1\n1.200+;2\nNA;3\n", Options{}, `a:text["120.5" "1200+" ""] b:number[1 2 3]`, ""},
		{"beside a slip", "hours\n120\n1000+\n340\n5o\n", Options{}, `error: "5o" is not a number`, ""},
		{"in another style", "a;b\n1,5;1\n2,5;1\n3.5+;1\n", Options{}, "error: such a bound as censored", ""},
		{"classes", "age\n<5\n5-9\n10+\n", Options{}, `age:text["<5" "5-9" "10+"]`, ""},
	})
}

func TestTextsLikeDatesAreMarked(t *testing.T) {
	for mark, texts := range map[string][]string{
		"'": {"Jan-24", "MAR1", "SEPT2", "march 2024", "Dec/5", "Okt-24", "Oct 4 6:00 PM"},
		"":  {"May", "MARK1", "P1", "Jan-24b", "Marble 2", "Inf+"},
	} {
		for _, text := range texts {
			table := New(Texts("a", []string{text}))
			saved := written(t, table, ".csv")
			// Release 0.1.0 saved them all without a mark.
			for _, data := range []string{saved, strings.Replace(saved, "\n'", "\n", 1)} {
				got, err := parse(t.Context(), []byte(data), Options{})
				if err != nil || show(got) != show(table) || !strings.Contains(saved, "\n"+mark+text+",") {
					t.Errorf("%q gave %v, %v", data, got, err)
				}
			}
		}
	}
}
