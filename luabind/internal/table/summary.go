package table

import (
	"slices"
	"strconv"
	"strings"
)

// summaryWords end the label of a row that sums up others, as in "Pump A total".
var summaryWords = []string{
	"total", "totals", "subtotal", "sum", "average", "avg", "mean", "median",
	"summe", "gesamt", "mittelwert", "totaal", "totale", "somme", "moyenne", "итого", "合计", "合計",
}

// isSummary detects a row of totals or averages, which would pass for one more measurement.
func (r row) isSummary() bool {
	label := r.cells[slices.IndexFunc(r.cells, func(c cell) bool { return c.text != "" })].text
	word := strings.TrimSuffix(label[strings.LastIndexAny(label, " -")+1:], ":")
	return slices.Contains(summaryWords, strings.ToLower(word)) && r.values() > 0
}

// dropSummaries leaves out the given rows if they end the table. Among the data,
// their labels might be data too.
func (r *reader) dropSummaries(g *grid, summaries []row) {
	if len(summaries) == 0 {
		return
	}
	const mostListed = 10
	var numbers []string
	for _, x := range summaries[:min(len(summaries), mostListed)] {
		numbers = append(numbers, strconv.Itoa(x.number))
	}
	if len(summaries) > mostListed {
		numbers = append(numbers, "...")
	}
	kept, list := len(g.numbers)-len(summaries), strings.Join(numbers, ", ")
	if kept == 0 || g.numbers[kept] != summaries[0].number {
		r.warnf("%v may sum up other rows, but was read as data; give skip = {%s} to leave out such rows, or skip = {} to confirm them", summaries[0], list)
		return
	}
	r.warnf("%v sums up the table, which was taken to end above it; give skip = {%s} to confirm that, or skip = {} to read on", summaries[0], list)
	g.numbers = g.numbers[:kept]
	for _, c := range g.columns {
		c.cells = c.cells[:min(len(c.cells), kept)]
	}
}
