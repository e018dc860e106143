package syntax

import (
	"fmt"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const (
	typeQuote      = `type a straight quote (")`
	typeApostrophe = "type a straight quote (')"
	typeHyphen     = "type a hyphen (-)"
	typeSpace      = "type an ordinary space"
	deleteIt       = "delete it"
)

// foreignCharacters are the characters that come along with text from papers, word
// processors and other languages.
var foreignCharacters = map[rune]struct{ name, remedy string }{
	'“': {"curly quote", typeQuote}, '”': {"curly quote", typeQuote}, '„': {"curly quote", typeQuote},
	'«': {"angle quote", typeQuote}, '»': {"angle quote", typeQuote},
	'‘': {"curly quote", typeApostrophe}, '’': {"curly quote", typeApostrophe}, '‚': {"curly quote", typeApostrophe},
	'′': {"prime", typeApostrophe}, '″': {"double prime", typeQuote}, '`': {"backtick", typeQuote},
	'−': {"Unicode minus sign", typeHyphen}, '‐': {"Unicode hyphen", typeHyphen}, '‑': {"no-break hyphen", typeHyphen},
	'–': {"en dash", "type a hyphen (-), or two for a comment"},
	'—': {"em dash", "type a hyphen (-), or two for a comment"},
	'×': {"multiplication sign", "type *"}, '·': {"middle dot", "type *"}, '⋅': {"dot operator", "type *"},
	'∗': {"asterisk operator", "type *"}, '÷': {"division sign", "type /"},
	'≤': {"less-or-equal sign", "type <="}, '≥': {"greater-or-equal sign", "type >="}, '≠': {"not-equal sign", "type ~="},
	'∞': {"infinity sign", "type math.huge"}, '…': {"ellipsis", "type three dots"},
	'²': {"superscript two", "type ^2"}, '³': {"superscript three", "type ^3"},
	'!': {"exclamation mark", "Lua has ~= and not"}, '&': {"ampersand", "Lua has and"}, '|': {"bar", "Lua has or"},

	'\u00a0': {"no-break space", typeSpace}, '\u202f': {"narrow no-break space", typeSpace},
	'\u2009': {"thin space", typeSpace}, '\u3000': {"ideographic space", typeSpace},
	'\u200b': {"zero-width space", deleteIt}, '\u00ad': {"soft hyphen", deleteIt},
	'\ufeff': {"byte-order mark", deleteIt},
	'\x1b':   {"escape character", "this is compiled Lua or a terminal's colour code, not source text"},
	'\x00':   {"NUL character", "is this a text file?"},
}

// describe names the character that text starts with, and says what to type instead.
func describe(text string) string {
	r, size := utf8.DecodeRuneInString(text)
	legacy := r == utf8.RuneError && size == 1
	if legacy {
		r = charmap.Windows1252.DecodeByte(text[0])
	}
	stray, known := foreignCharacters[r]
	switch {
	case known:
	case '！' <= r && r <= '～':
		stray.name, stray.remedy = "full-width character", fmt.Sprintf("type %c", r-'！'+'!')
	case unicode.IsSpace(r):
		stray.name, stray.remedy = "Unicode space", typeSpace
	case unicode.IsLetter(r):
		stray.name, stray.remedy = "letter", "names may use only A to Z, a to z, digits and _"
	default:
		stray.name, stray.remedy = "character", "it may stand only in a string or a comment"
	}
	if unicode.IsPrint(r) {
		stray.name += fmt.Sprintf(" %c", r)
	}
	if legacy {
		return fmt.Sprintf("%s (byte 0x%X, U+%04X in Windows-1252): %s", stray.name, text[0], r, stray.remedy)
	}
	return fmt.Sprintf("%s (U+%04X): %s", stray.name, r, stray.remedy)
}
