package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// sampleRows is how many rows decide the separator and the header.
const sampleRows = 200

// sample returns the first rows, up to any error.
func sample(source rows) (head []row, err error) {
	for r, err := range source {
		if err != nil || len(head) == sampleRows {
			return head, err
		}
		head = append(head, row{r.number, slices.Clone(r.cells)})
	}
	return head, nil
}

// isEmpty also holds for the fence around a table that was copied from Markdown.
func (r row) isEmpty() bool {
	return r.width() == 0 || len(r.cells) == 1 && strings.HasPrefix(r.cells[0].text, "```")
}

// width counts the cells up to the last that is not empty.
func (r row) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1].text == "" {
		n--
	}
	return n
}

// values counts the cells that hold a number, a date or a flag.
func (r row) values() (n int) {
	for _, c := range r.cells {
		if classify(c) != Text {
			n++
		}
	}
	return n
}

func (r row) join(separator string) string {
	texts := make([]string, r.width())
	for k := range texts {
		texts[k] = r.cells[k].text
	}
	return strings.Join(texts, separator)
}

func (r row) String() string { return fmt.Sprintf("row %d, %s,", r.number, quote(r.join(" | "))) }

// findHeader returns the row that names the columns. Its number is 0 if the
// names come from the options alone.
func (r *reader) findHeader(source rows) (row, error) {
	if r.Header > 0 || r.Names != nil {
		return r.givenHeader(source)
	}
	head, err := sample(source)
	if err != nil {
		return row{}, err
	}
	head = slices.DeleteFunc(head, func(x row) bool { return slices.Contains(r.Skip, x.number) })
	if len(head) == 0 {
		return row{}, errors.New("the file is empty")
	}
	r.stamped = isStamped(head[0])
	if r.stamped {
		return head[0], nil
	}
	if r.Separator == ' ' {
		head = withoutTitle(head)
	}
	k := newShape(head).header(head)
	if k < 0 {
		return row{}, fmt.Errorf(`%v looks like data, and no header stands above it; give header = %d if it names the columns, or else names = {"time", ...}`,
			head[0], head[0].number)
	}
	// A line of words is a title. Anything more might have been meant as data.
	if doubt := slices.IndexFunc(head[:k], func(x row) bool { return x.values() > 0 || x.width() >= head[k].width() }); doubt >= 0 {
		r.warnf("%v was left out with all else above the header in row %d; give header = %[2]d to confirm that, or another row", head[doubt], head[k].number)
	}
	r.stamped = isStamped(head[k])
	return head[k], nil
}

func (r *reader) givenHeader(source rows) (row, error) {
	header := row{number: r.Header}
	if r.Names != nil {
		for _, name := range r.Names {
			header.cells = append(header.cells, cell{text: name})
		}
		return header, nil
	}
	for x, err := range source {
		if err != nil {
			return row{}, err
		}
		if x.number == r.Header {
			header.cells = slices.Clone(x.cells)
			r.stamped = isStamped(header)
			return header, nil
		}
	}
	return row{}, fmt.Errorf("header = %d, but that row is empty", r.Header)
}

// A shape says which columns the first rows use, and what kind each holds.
type shape struct {
	used  []bool
	kinds []Kind
}

func newShape(head []row) shape {
	var counts []kindCounts
	valueRows := 0
	for _, r := range head {
		for k, c := range r.cells[:r.width()] {
			if k == len(counts) {
				counts = append(counts, kindCounts{})
			}
			if c.text != "" {
				counts[k][classify(c)]++
			}
		}
		valueRows += min(r.values(), 1)
	}
	var s shape
	for _, n := range counts {
		kind, filled := n.commonestValue(), n.values()+n[Text]
		if 2*n[kind] <= valueRows || 5*n[kind] < filled { // mostly empty, or a stray value among words
			kind = Text
		}
		s.used, s.kinds = append(s.used, filled > 1), append(s.kinds, kind)
	}
	return s
}

// isData reports whether r has what most of the columns of values hold.
func (s shape) isData(r row) bool {
	balance := 0
	for k, kind := range s.kinds {
		switch {
		case kind == Text:
		case k < len(r.cells) && classify(r.cells[k]) == kind:
			balance++
		default:
			balance--
		}
	}
	return balance > 0
}

// header returns the index of the likeliest header above the data, or -1.
func (s shape) header(head []row) int {
	data := slices.IndexFunc(head, s.isData)
	if data >= 0 {
		head = head[:data]
	}
	best, bestFit := -1, []int(nil)
	for k, r := range head {
		// Of equals the first wins, and the others will be refused as bad data,
		// unless an empty row sets them apart.
		apart := data >= 0 && k > 0 && r.number > head[k-1].number+1
		fit := s.fit(r)
		if order := slices.Compare(fit, bestFit); order > 0 || order == 0 && apart {
			best, bestFit = k, fit
		}
	}
	return best
}

// fit ranks a row as a header: by the columns that it names, and then by having
// none of the marks of a title.
func (s shape) fit(r row) []int {
	named, marks := 0, r.values()
	for k, c := range r.cells[:r.width()] {
		if s.used[k] && classify(c) == Text && !isBlank(c.text) {
			named++
		}
	}
	if first := r.cells[0].text; strings.HasPrefix(first, "#") || strings.HasSuffix(first, ":") {
		marks++
	}
	return []int{named, -marks}
}

// columnNames gives each column a name of its own.
func (r *reader) columnNames(header row, width int) []string {
	names, taken := make([]string, width), map[string]bool{}
	for k := range names {
		if k < len(header.cells) {
			names[k] = r.columnName(header, k)
		}
		taken[names[k]] = true
	}
	seen := map[string]int{}
	for k, name := range names {
		seen[name]++
		if name != "" && seen[name] == 1 {
			continue
		}
		stem, n := name, seen[name]
		if name == "" {
			stem, n = "column", k+1
		}
		for taken[stem+"_"+strconv.Itoa(n)] {
			n++
		}
		names[k] = stem + "_" + strconv.Itoa(n)
		taken[names[k]] = true
		if name != "" && seen[name] == 2 {
			r.warnf("several columns are named %s; the second is read as %s", quote(name), quote(names[k]))
		}
	}
	return names
}

func (r *reader) columnName(header row, k int) string {
	name := header.cells[k].text
	if r.stamped {
		return unescape(name)
	}
	if k == 0 { // a header written as a comment
		name = strings.TrimPrefix(name, "# ")
	}
	return strings.Join(strings.Fields(tidy(name)), " ")
}
