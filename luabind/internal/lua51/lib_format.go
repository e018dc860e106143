package lua51

import (
	"math"
	"strconv"
	"strings"

	"dmgsh/internal/numeric"

	lua "github.com/yuin/gopher-lua"
)

// A directive is one % item of string.format, which follows C's printf.
type directive struct {
	flags     string
	width     int
	precision int // -1 if absent
	verb      byte
}

func stringFormat(L *lua.LState) int {
	var out strings.Builder
	for format, n := checkString(L, 1), 1; ; {
		plain, rest, found := strings.Cut(format, "%")
		out.WriteString(plain)
		if !found {
			return pushString(L, out.String())
		}
		if after, ok := strings.CutPrefix(rest, "%"); ok {
			out.WriteByte('%')
			format = after
			continue
		}
		n++
		if n > L.GetTop() {
			argError(L, n, "no value")
		}
		var d directive
		format = d.parse(L, rest)
		text := d.format(L, n)
		checkSize(L, out.Len()+len(text))
		out.WriteString(text)
	}
}

// parse reads d from the text after a %, and returns what follows.
func (d *directive) parse(L *lua.LState, text string) string {
	take := func(set string) string {
		rest := strings.TrimLeft(text, set)
		taken := text[:len(text)-len(rest)]
		text = rest
		return taken
	}
	number := func() int {
		digits := take("0123456789")
		if len(digits) > 2 {
			failf(L, "invalid format (width or precision too long)")
		}
		n, _ := strconv.Atoi(digits) // no digits mean 0
		return n
	}
	d.flags, d.width, d.precision = take("-+ #0"), number(), -1
	if rest, ok := strings.CutPrefix(text, "."); ok {
		text = rest
		d.precision = number()
	}
	if text == "" {
		failf(L, "invalid option '%%' to 'format'")
	}
	d.verb = text[0]
	return text[1:]
}

func (d *directive) has(flag byte) bool { return strings.IndexByte(d.flags, flag) >= 0 }

func (d *directive) format(L *lua.LState, n int) string {
	switch d.verb {
	case 'd', 'i', 'u', 'o', 'x', 'X':
		x := checkNumber(L, n)
		if !(-1<<63 <= x && x < 1<<64) {
			argError(L, n, FormatNumber(x)+" has no integer representation; use %g")
		}
		return d.integer(x)
	case 'e', 'E', 'f', 'g', 'G':
		return d.float(checkNumber(L, n))
	case 'c':
		return d.pad("", string([]byte{byte(checkInt(L, n))}), false)
	case 'q':
		return `"` + quoting.Replace(checkString(L, n)) + `"`
	case 's':
		text := ToString(L, L.Get(n))
		if d.precision >= 0 {
			text = text[:min(d.precision, len(text))]
		}
		return d.pad("", text, false)
	}
	failf(L, "invalid option '%%%c' to 'format'", d.verb)
	return ""
}

var quoting = strings.NewReplacer(`"`, `\"`, `\`, `\\`, "\n", "\\\n", "\r", `\r`, "\x00", `\000`)

func (d *directive) integer(x float64) string {
	prefix, size, base := "", uint64(math.Abs(x)), 10
	switch {
	case d.verb == 'd' || d.verb == 'i':
		prefix = d.sign(x <= -1)
	case x < 0:
		size = -size
	}
	switch d.verb {
	case 'o':
		base = 8
	case 'x', 'X':
		base = 16
		if d.has('#') && size != 0 {
			prefix = "0x"
		}
	}
	digits := strconv.FormatUint(size, base)
	if size == 0 && d.precision == 0 {
		digits = ""
	}
	digits = strings.Repeat("0", max(d.precision-len(digits), 0)) + digits
	if base == 8 && d.has('#') && !strings.HasPrefix(digits, "0") {
		digits = "0" + digits
	}
	return d.pad(prefix, digits, d.precision < 0)
}

func (d *directive) float(x float64) string {
	sign, size := d.sign(math.Signbit(x)), math.Abs(x)
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return d.pad(sign, formatNonFinite(size), false)
	}
	style, precision := d.verb|0x20, d.precision
	if precision < 0 {
		precision = 6
	}
	if style == 'g' {
		precision = max(precision, 1)
		if d.has('#') { // trailing zeros stay
			style, precision = generalStyle(size, precision)
		}
	}
	digits := strconv.FormatFloat(size, style, precision, 64)
	if d.has('#') && !strings.Contains(digits, ".") {
		end := strings.IndexByte(digits+"e", 'e')
		digits = digits[:end] + "." + digits[end:]
	}
	return d.pad(sign, digits, true)
}

// generalStyle returns the style and decimals with which %g shows x.
func generalStyle(x float64, significant int) (byte, int) {
	if _, exponent := numeric.Scientific(x, significant); -4 <= exponent && exponent < significant {
		return 'f', significant - 1 - exponent
	}
	return 'e', significant - 1
}

func (d *directive) sign(negative bool) string {
	switch {
	case negative:
		return "-"
	case d.has('+'):
		return "+"
	case d.has(' '):
		return " "
	}
	return ""
}

// pad fills the width. Zeros, if asked for and allowed, go between prefix and body.
func (d *directive) pad(prefix, body string, zeros bool) string {
	if 'A' <= d.verb && d.verb <= 'Z' {
		prefix, body = strings.ToUpper(prefix), strings.ToUpper(body)
	}
	missing := max(d.width-len(prefix)-len(body), 0)
	switch {
	case d.has('-'):
		return prefix + body + strings.Repeat(" ", missing)
	case d.has('0') && zeros:
		return prefix + strings.Repeat("0", missing) + body
	}
	return strings.Repeat(" ", missing) + prefix + body
}
