package syntax

import (
	"bytes"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// marked lists encodings by their byte-order marks, longest first.
var marked = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// decode undoes what editors and shells do to a script: it converts UTF-16 and
// UTF-32 to UTF-8, and drops a byte-order mark, a "#!" line and DOS's final
// Ctrl-Z. Other bytes stay as they are, whatever the code page.
func decode(source []byte) []byte {
	if wide := wideEncoding(source); wide != nil {
		if narrow, err := wide.NewDecoder().Bytes(source); err == nil {
			source = narrow
		}
	}
	source = bytes.TrimLeft(source, "\ufeff")
	source = bytes.TrimSuffix(source, []byte("\x1a"))
	if bytes.HasPrefix(source, []byte("#")) {
		source = source[lineEnd(source):]
	}
	return source
}

func wideEncoding(source []byte) encoding.Encoding {
	for _, m := range marked {
		if bytes.HasPrefix(source, []byte(m.mark)) {
			return m.encoding
		}
	}
	// Without a mark, a script still starts with an ASCII character.
	switch {
	case len(source) < 2 || len(source)%2 == 1:
	case source[0] != 0 && source[1] == 0 && source[0] != '"' && source[0] != '\'':
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case source[0] == 0 && source[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func lineEnd(text []byte) int {
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		return end
	}
	return len(text)
}
