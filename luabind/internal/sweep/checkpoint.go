package sweep

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"

	"dmgsh/luabind/internal/table"
	"dmgsh/luabind/internal/widetext"
)

// A checkpoint is text: the line "dmgsh checkpoint 1", a line for the sweep's
// identity, and a line for each finished point. Each of those is a checksum, a
// number and fields:
//
//	9f3c01aa 12 "seed"="0" "the grid"="5be1..."
//	0c77e2b4 0 "failure"=2 "rate"=0.0412 "note"="first"
//
// The number is the count of points on the first, and the point on the others.
// Each release that resumes the file adds an identity line of its own, by which
// it checks the sweep in full from then on.
const (
	magic  = "dmgsh checkpoint "
	format = "1"
)

// A checkpoint is the contents of one file.
type checkpoint struct {
	// identities has one for each release that wrote to it, in order.
	identities []Identity
	rows       map[int]table.Record
}

func encodeIdentity(id Identity) string {
	seed := table.Field{Name: "seed", Value: strconv.FormatUint(id.Seed, 10)}
	return encodeLine(id.Points, append(table.Record{seed}, id.Traits...))
}

func decodeIdentity(line string) (Identity, bool) {
	points, fields, ok := decodeLine(line)
	seedText, _ := fields.Get("seed").(string)
	seed, err := strconv.ParseUint(seedText, 10, 64)
	if !ok || err != nil || points < 1 || points > MaxPoints {
		return Identity{}, false
	}
	return Identity{points, seed, fields[1:]}, true
}

func encodeLine(number int, fields table.Record) string {
	body := strconv.AppendInt(nil, int64(number), 10)
	for _, f := range fields {
		body = append(strconv.AppendQuote(append(body, ' '), f.Name), '=')
		switch v := f.Value.(type) {
		case string:
			body = strconv.AppendQuote(body, v)
		case float64:
			body = strconv.AppendFloat(body, v, 'g', -1, 64)
		case bool:
			body = strconv.AppendBool(body, v)
		default:
			body = append(body, "nil"...)
		}
	}
	return checksum(string(body)) + " " + string(body) + "\n"
}

func checksum(body string) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(body))) }

// decode passes over a torn or damaged line, whose point is then computed again.
func decode(text string) (checkpoint, error) {
	if widetext.Marked([]byte(text[:min(len(text), 4)])) != nil {
		return checkpoint{}, errors.New("is not in UTF-8; if it is a checkpoint, save it again as UTF-8")
	}
	lines := splitLines(text)
	if len(lines) < 2 || !strings.HasPrefix(lines[0], magic) {
		return checkpoint{}, errors.New("is not a checkpoint; name another file")
	}
	if version := lines[0][len(magic):]; version != format {
		return checkpoint{}, fmt.Errorf("has format %.20q, and this dmgsh reads format %s; use the dmgsh that wrote it", version, format)
	}
	first, ok := decodeIdentity(lines[1])
	if !ok {
		return checkpoint{}, errors.New("is damaged at its start; delete it to begin again")
	}
	c := checkpoint{[]Identity{first}, map[int]table.Record{}}
	for _, line := range lines[2:] {
		point, row, ok := decodeLine(line)
		switch {
		case !ok:
		case point >= 0 && point < first.Points && c.rows[point] == nil:
			c.rows[point] = row
		case point == first.Points:
			if id, ok := decodeIdentity(line); ok && !slices.ContainsFunc(c.identities, id.sameRelease) {
				c.identities = append(c.identities, id)
			}
		}
	}
	return c, nil
}

// splitLines forgives what an editor or a copy between systems does to a text.
func splitLines(text string) []string {
	lines := strings.FieldsFunc(strings.TrimPrefix(text, "\ufeff"), func(r rune) bool { return r == '\n' || r == '\r' })
	for k, line := range lines {
		lines[k] = strings.TrimSpace(line)
	}
	return lines
}

func decodeLine(line string) (number int, fields table.Record, ok bool) {
	sum, body, _ := strings.Cut(line, " ")
	digits, rest, _ := strings.Cut(body, " ")
	number, err := strconv.Atoi(digits)
	if err != nil || sum != checksum(body) {
		return 0, nil, false
	}
	for fields = (table.Record{}); rest != ""; {
		var f table.Field
		f, rest, err = cutField(rest)
		if err != nil {
			return 0, nil, false
		}
		fields = append(fields, f)
	}
	return number, fields, true
}

func cutField(text string) (f table.Field, rest string, err error) {
	f.Name, rest, err = cutQuoted(text)
	if err != nil {
		return f, "", err
	}
	rest = strings.TrimPrefix(rest, "=")
	if strings.HasPrefix(rest, `"`) {
		f.Value, rest, err = cutQuoted(rest)
		return f, strings.TrimPrefix(rest, " "), err
	}
	word, rest, _ := strings.Cut(rest, " ")
	switch word {
	case "nil":
	case "true", "false":
		f.Value = word == "true"
	default:
		f.Value, err = strconv.ParseFloat(word, 64)
	}
	return f, rest, err
}

func cutQuoted(text string) (value, rest string, err error) {
	quoted, err := strconv.QuotedPrefix(text)
	if err == nil {
		value, err = strconv.Unquote(quoted)
	}
	return value, text[len(quoted):], err
}
