package pattern

// inClass reports whether c belongs to a character, ".", escape or set.
func inClass(c byte, class string) bool {
	switch class[0] {
	case '.':
		return true
	case '%':
		return inEscape(c, class[1])
	case '[':
		if class[1] == '^' {
			return !inSet(c, class[2:len(class)-1])
		}
		return inSet(c, class[1:len(class)-1])
	}
	return c == class[0]
}

func inSet(c byte, set string) bool {
	for set != "" {
		found, length := c == set[0], 1
		switch {
		case set[0] == '%' && len(set) > 1:
			found, length = inEscape(c, set[1]), 2
		case len(set) > 2 && set[1] == '-':
			found, length = set[0] <= c && c <= set[2], 3
		}
		if found {
			return true
		}
		set = set[length:]
	}
	return false
}

// inEscape knows only ASCII, like C's default locale.
func inEscape(c, escape byte) bool {
	if !isLetter(escape) {
		return c == escape
	}
	var found bool
	switch escape | 0x20 {
	case 'a':
		found = isLetter(c)
	case 'c':
		found = c < ' ' || c == 0x7f
	case 'd':
		found = isDigit(c)
	case 'l':
		found = 'a' <= c && c <= 'z'
	case 'p':
		found = ' ' < c && c < 0x7f && !isLetter(c) && !isDigit(c)
	case 's':
		found = c == ' ' || '\t' <= c && c <= '\r'
	case 'u':
		found = 'A' <= c && c <= 'Z'
	case 'w':
		found = isLetter(c) || isDigit(c)
	case 'x':
		found = isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f'
	case 'z':
		found = c == 0
	default:
		return c == escape
	}
	return found == (escape >= 'a')
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
