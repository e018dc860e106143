package table

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/unicode/norm"

	"dmgsh/luabind/internal/widetext"
)

// decode turns a file's bytes into UTF-8, with \n at the end of each line.
func (r *reader) decode(data []byte) (string, error) {
	code, err := chooseEncoding(data, r.Encoding)
	if err != nil {
		return "", err
	}
	if code != nil {
		data, err = code.NewDecoder().Bytes(data)
		if err != nil {
			return "", err
		}
	}
	text := strings.TrimPrefix(string(data), "\ufeff")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	if looksBinary(text) && !strings.Contains(text, stampNames[2]) { // what we saved is text, whatever its cells hold
		return "", fmt.Errorf("this is neither text nor a workbook; save it as CSV or .xlsx")
	}
	if !utf8.ValidString(text) {
		text = r.assumeWestern(text)
	} else if k := strings.IndexRune(text, utf8.RuneError); k >= 0 && code != nil {
		r.warnf("row %d has bytes that are no letters in the file's encoding", lineAt(text, k))
	}
	return text, nil
}

// chooseEncoding returns nil for UTF-8. A byte-order mark overrules name.
func chooseEncoding(data []byte, name string) (encoding.Encoding, error) {
	switch wide := widetext.Marked(data); {
	case wide != nil, bytes.HasPrefix(data, []byte("\ufeff")):
		return wide, nil
	case name == "":
		return widetext.Guess(data), nil
	}
	return namedEncoding(name)
}

func namedEncoding(name string) (encoding.Encoding, error) {
	label := strings.ToLower(name)
	switch label { // Windows code pages that the web knows by other names, or not at all
	case "cp437":
		return charmap.CodePage437, nil
	case "cp850":
		return charmap.CodePage850, nil
	case "cp932":
		label = "shift_jis"
	case "cp936":
		label = "gbk"
	case "cp949":
		label = "euc-kr"
	case "cp950":
		label = "big5"
	case "latin-1":
		label = "latin1"
	}
	code, err := htmlindex.Get(label)
	if err != nil {
		return nil, fmt.Errorf(`unknown encoding %q; give a name such as "utf-8", "windows-1251", "shift_jis" or "gbk"`, name)
	}
	return code, nil
}

func looksBinary(text string) bool {
	head, controls := text[:min(len(text), 4096)], 0
	for _, b := range []byte(head) {
		if b < ' ' && !strings.ContainsRune("\x00\t\n\f\x1a\x1b", rune(b)) {
			controls++
		}
	}
	return controls > 1+len(head)/50 || head != "" && strings.Trim(head, "\x00") == ""
}

// assumeWestern reads the bytes that are not UTF-8 as windows-1252. Numbers and
// dates are the same in every code page, so a warning is enough.
func (r *reader) assumeWestern(text string) string {
	var out strings.Builder
	first := -1
	for k, letter := range text {
		if letter == utf8.RuneError && !strings.HasPrefix(text[k:], "\ufffd") {
			letter = charmap.Windows1252.DecodeByte(text[k])
			if first < 0 {
				first = out.Len()
			}
		}
		out.WriteRune(letter)
	}
	text = out.String()
	line, _, _ := strings.Cut(text[strings.LastIndexByte(text[:first], '\n')+1:], "\n")
	r.warnf(`the file is not UTF-8, and was read as windows-1252; if row %d, %s, looks wrong, give its encoding, such as encoding = "windows-1251"`,
		lineAt(text, first), quote(line))
	return text
}

func lineAt(text string, offset int) int { return 1 + strings.Count(text[:offset], "\n") }

// trim removes the spaces and invisible characters around a cell.
func trim(text string) string {
	if n := len(text); n == 0 || isVisibleASCII(text[0]) && isVisibleASCII(text[n-1]) {
		return text
	}
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) && r != '\x1b' || unicode.Is(unicode.Cf, r)
	})
}

func isVisibleASCII(b byte) bool { return b > ' ' && b < 0x7f }

// tidy also joins accents to their letters, so that equal names compare equal.
func tidy(text string) string { return norm.NFC.String(trim(text)) }

// quote shows a user's text in a message.
func quote(text string) string { return `"` + printable(text) + `"` }
