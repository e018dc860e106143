// Package widetext recognises UTF-16 and UTF-32, which Windows programs often
// write. Its decoders leave a byte-order mark in the text, as U+FEFF.
package widetext

import (
	"bytes"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Marked returns the wide encoding whose byte-order mark opens data, or nil.
func Marked(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// Guess returns the UTF-16 that data looks like, or nil. Digits, punctuation and
// line ends put a zero in every other byte of it.
func Guess(data []byte) encoding.Encoding {
	head, zeros := data[:min(len(data), 4096)], [2]int{}
	for k, b := range head {
		if b == 0 {
			zeros[k%2]++
		}
	}
	for side, order := range [...]unicode.Endianness{unicode.BigEndian, unicode.LittleEndian} {
		if zeros[side] > len(head)/10+4*zeros[1-side] {
			return unicode.UTF16(order, unicode.IgnoreBOM)
		}
	}
	return nil
}
