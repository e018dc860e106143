package table

import (
	"encoding/xml"
	"html"
	"strings"
)

// A scanner steps through the tags of a sheet's XML without allocating. With
// encoding/xml a million rows would take several times as long.
type scanner struct {
	rest string
	// These describe the current tag. The name has no prefix.
	name, attributes string
	closing, empty   bool
}

// next moves to the next tag, and reports whether there is one.
func (s *scanner) next() bool {
	for {
		_, tag, found := strings.Cut(s.rest, "<")
		switch {
		case !found:
			return false
		case strings.HasPrefix(tag, "!--"):
			_, s.rest, _ = strings.Cut(tag, "-->")
		case strings.HasPrefix(tag, cdata[1:]):
			_, s.rest, _ = strings.Cut(tag, "]]>")
		default:
			return s.take(tag)
		}
	}
}

const cdata = "<![CDATA["

// take reads a tag from just after its <.
func (s *scanner) take(tag string) bool {
	tag, s.closing = strings.CutPrefix(tag, "/")
	start, end := 0, 0
	for ; end < len(tag) && tag[end] > ' ' && tag[end] != '>' && tag[end] != '/'; end++ {
		if tag[end] == ':' {
			start = end + 1
		}
	}
	s.name = tag[start:end]
	var inQuote byte
	for k := end; k < len(tag); k++ {
		switch b := tag[k]; {
		case b == inQuote:
			inQuote = 0
		case inQuote != 0:
		case b == '"' || b == '\'':
			inQuote = b
		case b == '>':
			s.attributes, s.empty = strings.CutSuffix(tag[end:k], "/")
			s.rest = tag[k+1:]
			return true
		}
	}
	s.rest = ""
	return false
}

func (s *scanner) opens(name string) bool  { return !s.closing && s.name == name }
func (s *scanner) closes(name string) bool { return s.closing && s.name == name }

// attribute returns one of the current tag, or "".
func (s *scanner) attribute(name string) string {
	for rest := s.attributes; ; {
		key, after, found := strings.Cut(rest, "=")
		after = strings.TrimSpace(after)
		if !found || after == "" {
			return ""
		}
		var value string
		value, rest, _ = strings.Cut(after[1:], after[:1])
		if strings.TrimSpace(key) == name {
			return value
		}
	}
}

// text returns what stands between the current tag and the next.
func (s *scanner) text() string {
	if s.empty {
		return ""
	}
	var before strings.Builder
	for rest := s.rest; ; {
		text, _, _ := strings.Cut(rest, "<")
		rest = rest[len(text):]
		literal := ""
		switch {
		case strings.HasPrefix(rest, cdata):
			literal, rest, _ = strings.Cut(rest[len(cdata):], "]]>")
		case strings.HasPrefix(rest, "<!--"):
			_, rest, _ = strings.Cut(rest, "-->")
		default:
			return before.String() + unescapeXML(text)
		}
		before.WriteString(unescapeXML(text) + literal)
	}
}

// unescapeXML differs from HTML's rule, which reads &#128; to &#159; as windows-1252.
func unescapeXML(text string) string {
	if !strings.Contains(text, "&#") {
		return html.UnescapeString(text)
	}
	var decoded string
	if xml.Unmarshal([]byte("<t>"+text+"</t>"), &decoded) != nil {
		return html.UnescapeString(text)
	}
	return decoded
}
