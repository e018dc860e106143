package syntax

import (
	"bytes"

	"dmgsh/luabind/internal/widetext"
)

// decode undoes what editors and shells do to a script: it converts UTF-16 and
// UTF-32 to UTF-8, and drops a byte-order mark, a "#!" line and DOS's final
// Ctrl-Z. Other bytes stay as they are, whatever the code page.
func decode(source []byte) []byte {
	wide := widetext.Marked(source)
	if wide == nil && bytes.IndexByte(source[:min(len(source), 2)], 0) >= 0 { // a script starts in ASCII
		wide = widetext.Guess(source)
	}
	if wide != nil {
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

func lineEnd(text []byte) int {
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		return end
	}
	return len(text)
}
