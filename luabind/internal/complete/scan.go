package complete

import "strings"

// A token is a name, one mark of punctuation, or `"` for a whole string.
type token string

func (t token) isName() bool { return t != "" && isNameByte(t[0]) }

func isNameByte(b byte) bool {
	return b == '_' || 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' || '0' <= b && b <= '9'
}

// A cursor is the end of a text that is still being typed.
type cursor struct {
	tokens []token
	// word is the unfinished name, or the inside of the unfinished string.
	word                string
	inString, inComment bool
}

func scan(text string) (c cursor) {
	for text != "" {
		n := 1
		switch first := text[0]; {
		case strings.HasPrefix(text, "--"):
			n = strings.IndexByte(text, '\n')
			if n < 0 {
				c.inComment = true
				return c
			}
		case strings.HasPrefix(text, ".."):
			n, c.tokens = 2, append(c.tokens, "..")
		case first == '"' || first == '\'':
			n = stringLength(text)
			if n < 0 {
				c.word, c.inString = text[1:], true
				return c
			}
			c.tokens = append(c.tokens, `"`)
		case isNameByte(first):
			for n < len(text) && isNameByte(text[n]) {
				n++
			}
			if n == len(text) {
				c.word = text
				return c
			}
			c.tokens = append(c.tokens, token(text[:n]))
		case first > ' ':
			c.tokens = append(c.tokens, token(text[:1]))
		}
		text = text[n:]
	}
	return c
}

// stringLength measures the quoted string that begins text, or is -1 if it is open.
func stringLength(text string) int {
	for k := 1; k < len(text); k++ {
		switch text[k] {
		case '\\':
			k++
		case text[0]:
			return k + 1
		}
	}
	return -1
}

// last returns the nth token from the end, from 1, or "".
func last(tokens []token, n int) token {
	if n > len(tokens) {
		return ""
	}
	return tokens[len(tokens)-n]
}

// enclosing finds the innermost bracket that is still open, or -1, and the
// keys that are already given inside it.
func enclosing(tokens []token) (at int, given []string) {
	depth := 0
	for at = len(tokens) - 1; at >= 0; at-- {
		switch tokens[at] {
		case "}", ")", "]":
			depth++
		case "{", "(", "[":
			depth--
			if depth < 0 {
				return at, given
			}
		case "=":
			if depth == 0 && at > 0 {
				given = append(given, string(tokens[at-1]))
			}
		}
	}
	return -1, given
}
