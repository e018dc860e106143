package table

import (
	"slices"
	"strings"
)

// isSpaced reports whether spaces part the columns of text. They are also found
// inside names, dates and numbers, so most rows must split alike, into values.
func (r *reader) isSpaced(text string) bool {
	head, _ := sample(split(text, ' '))
	if len(head) == 0 || strings.Contains(head[0].join(" "), stampNames[2]) {
		return false
	}
	width := head[len(head)/2].width()
	var header *row
	var data, whole []row
	for _, x := range head {
		switch {
		case x.width() != width:
		case x.values() == 0 && data == nil:
			header = &x
		case classify(cell{text: x.join(" ")}) != Text:
			whole = append(whole, x)
			fallthrough
		case x.values() > 0:
			data = append(data, x)
		}
	}
	if width < 2 || 2*len(data) < len(head) || r.Names != nil && len(r.Names) != width {
		return false
	}
	named := header != nil && !strings.Contains(header.join(" "), ",") || r.Names != nil
	switch {
	case r.Separator == ',' && !named:
		return false
	case len(whole) < len(data):
		return data[0].values() == width && header == nil || named && !isLabelled(data)
	case r.Names != nil:
		return true
	case named && len(data) == len(head)-1 && classify(cell{text: data[0].join(" ")}) == Number && data[0].values() == width:
		r.warnf(`%v was read as one number; give separator = " " if it is %d, or separator = ";" if it is one`, data[0], width)
	}
	return false
}

// withoutTitle drops the lines of words above a header that is as wide as the
// data. Parted at their spaces, they would pass for fuller headers.
func withoutTitle(head []row) []row {
	data := slices.IndexFunc(head, func(x row) bool { return x.values() > 0 })
	if data < 0 {
		return head
	}
	return head[max(slices.IndexFunc(head[:data], func(x row) bool { return x.width() == head[data].width() }), 0):]
}

// isLabelled detects one column of texts such as "Pump 1" or "120 h".
func isLabelled(data []row) bool {
	repeatsWord := func(k int) bool {
		word := data[0].cells[k]
		return classify(word) == Text && !slices.ContainsFunc(data, func(x row) bool { return x.cells[k] != word })
	}
	return data[0].width() == 2 && (repeatsWord(0) || repeatsWord(1))
}
