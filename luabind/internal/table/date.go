package table

import (
	"fmt"
	"math"
	"strings"
	"time"
)

const (
	microsPerDay = 86400e6
	unixDay      = 25569   // 1 January 1970
	firstDay     = -328716 // 1 January 1000
	endDay       = 2958466 // 1 January 10000
)

// DateOrders are the ways to read a date such as 01/02/03.
var DateOrders = []string{"dmy", "mdy", "ymd"}

// A moment is a date as written, before the order of its parts is known.
type moment struct {
	parts  [3]string
	dotted bool
	clock  int64 // microseconds, less the zone's offset
	zoned  bool
}

// ParseDate gives the days since 30 December 1899 of a date that can be read
// in one way only.
func ParseDate(text string) (float64, error) {
	m, ok := parseMoment(trim(text))
	found := math.NaN()
	for _, order := range DateOrders {
		if x, valid := m.days(order); ok && valid {
			if x != found && !math.IsNaN(found) {
				return 0, fmt.Errorf(`%s can be read in several ways; write it as "2024-01-31"`, quote(text))
			}
			found = x
		}
	}
	if math.IsNaN(found) {
		return 0, fmt.Errorf(`%s is not a date; write it as "2024-01-31" or "2024-01-31 14:30"`, quote(text))
	}
	return found, nil
}

// parseMoment reads three parts of a date, and perhaps a time and a zone. The
// moment has all its parts or none.
func parseMoment(text string) (m moment, ok bool) {
	const shortest, longest = len("1/1/24"), 60
	if len(text) < shortest || len(text) > longest {
		return m, false
	}
	text = cutWeekday(asASCII(text))
	rest := text
	for k := range m.parts {
		if k > 0 {
			m.dotted = strings.HasPrefix(rest, ".")
			rest = strings.TrimLeftFunc(rest, func(r rune) bool { return r < '0' && strings.ContainsRune("-/., ", r) || r == '年' || r == '月' })
		}
		m.parts[k], rest = cutPart(rest)
		if m.parts[k] == "" || len(m.parts[k]) > 4 && isDigit(m.parts[k][0]) {
			return moment{}, false
		}
	}
	rest = strings.TrimPrefix(rest, "日")
	if rest == "" {
		return m, m.isPlausible(text)
	}
	if !strings.ContainsRune("T ,", rune(rest[0])) {
		return m, false
	}
	clock, zone, ok := cutClock(strings.TrimLeft(rest[1:], " "))
	offset, known := parseZone(zone)
	m.clock, m.zoned = clock-offset, zone != ""
	return m, ok && known && clock <= microsPerDay && m.isPlausible(text)
}

// cutWeekday removes the start of a date such as "Monday, 5 February 2024".
func cutWeekday(text string) string {
	word, rest, _ := strings.Cut(text, " ")
	for day := time.Sunday; day <= time.Saturday && rest != ""; day++ {
		if abbreviates(strings.TrimRight(word, ",."), day.String()) {
			return rest
		}
	}
	return text
}

func abbreviates(word, name string) bool {
	return 3 <= len(word) && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)])
}

// isCompactDate reports whether text is a date such as 20240131, from 1950 to 2099.
func isCompactDate(text string) bool {
	t, err := time.Parse("20060102", text)
	return err == nil && 1950 <= t.Year() && t.Year() < 2100
}

// cutPart takes a run of digits, or the name of a month.
func cutPart(text string) (part, rest string) {
	part, rest = cutDigits(text)
	if part != "" {
		return part, rest
	}
	rest = strings.TrimLeftFunc(text, func(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' })
	part = text[:len(text)-len(rest)]
	if monthNamed(part) == 0 {
		return "", text
	}
	return part, rest
}

func cutDigits(text string) (digits, rest string) {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return text[:n], text[n:]
}

func monthNamed(word string) int {
	for month := time.January; month <= time.December; month++ {
		if abbreviates(word, month.String()) {
			return int(month)
		}
	}
	return 0
}

// isPlausible tells a date, even a wrong one such as 31/02/2024, from a code.
func (m moment) isPlausible(text string) bool {
	a, b, c := len(m.parts[0]), len(m.parts[1]), len(m.parts[2])
	named := !isDigit(m.parts[0][0]) || !isDigit(m.parts[1][0])
	if !named && (b > 2 || strings.HasPrefix(text[a:], ",") || strings.HasPrefix(text[a:], " ")) {
		return false
	}
	return a == 4 && c <= 2 || (a <= 2 || named) && (c == 2 || c == 4)
}

func (m moment) yearFirst() bool { return len(m.parts[0]) == 4 && isDigit(m.parts[0][0]) }

// days reads the date in the given order. A four-digit year in front, or a
// month's name, settles the order by itself.
func (m moment) days(order string) (float64, bool) {
	switch first := m.parts[0]; {
	case first == "":
		return 0, false
	case !isDigit(first[0]):
		order = "mdy"
	case m.yearFirst():
		order = "ymd"
	case !isDigit(m.parts[1][0]) && (order == "mdy" || len(m.parts[2]) == 4):
		order = "dmy"
	}
	part := func(letter byte) string { return m.parts[strings.IndexByte(order, letter)] }
	year, month, day := atoi(part('y')), atoi(part('m')), atoi(part('d'))
	if month < 0 {
		month = monthNamed(part('m'))
	}
	if len(part('y')) == 2 { // as spreadsheets do, but with the turn at 1950
		year = 1950 + (year+50)%100
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	valid := year >= 1000 && len(part('d')) <= 2 && t.Day() == day && int(t.Month()) == month
	return float64(t.UnixMicro()+unixDay*microsPerDay+m.clock) / microsPerDay, valid
}

// atoi gives -1 for anything but a few digits.
func atoi(digits string) int {
	if len(digits) > 6 || !hasOnly(digits, "") {
		return -1
	}
	n := 0
	for k := range len(digits) {
		n = 10*n + int(digits[k]-'0')
	}
	return n
}

// cutClock reads h:mm or h:mm:ss.fff, perhaps with AM or PM, as microseconds.
func cutClock(text string) (micros int64, rest string, ok bool) {
	digits, rest := cutDigits(text)
	hours, seconds, parts := atoi(digits), 0, 0
	for ; parts < 2 && strings.HasPrefix(rest, ":"); parts++ {
		digits, rest = cutDigits(rest[1:])
		if len(digits) != 2 || atoi(digits) > 59 {
			return 0, "", false
		}
		seconds += atoi(digits) * []int{60, 1}[parts]
	}
	if parts == 2 && len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') {
		digits, rest = cutDigits(rest[1:])
		micros = int64(atoi((digits + "000000")[:6]))
	}
	rest = strings.TrimLeft(rest, " ")
	if half := strings.ToUpper(rest[:min(len(rest), 2)]); (half == "AM" || half == "PM") && hours >= 0 && hours <= 12 {
		hours %= 12
		if half == "PM" {
			hours += 12
		}
		rest = strings.TrimLeft(rest[2:], " ")
	}
	return micros + (int64(hours)*3600+int64(seconds))*1e6, rest, parts > 0 && hours >= 0
}

// parseZone reads Z, UTC, GMT or an offset such as +01:00, as microseconds.
func parseZone(zone string) (offset int64, ok bool) {
	zone = strings.TrimPrefix(strings.TrimPrefix(zone, "UTC"), "GMT")
	if zone == "" || zone == "Z" {
		return 0, true
	}
	sign, digits := cutSign(strings.Replace(zone, ":", "", 1))
	if len(digits) == 2 {
		digits += "00"
	}
	hhmm := atoi(digits)
	offset = int64(hhmm/100*60+hhmm%100) * 60e6
	if sign == "-" {
		offset = -offset
	}
	return offset, sign != "" && len(digits) == 4 && hhmm >= 0 && hhmm < 2400
}

// parseDuration reads a time with no date, such as 36:15, as days.
func parseDuration(text string) (float64, bool) {
	micros, rest, ok := cutClock(text)
	return float64(micros) / microsPerDay, ok && rest == ""
}

// parseISODuration reads PT36H15M, P1DT12H or a time with no date, as days.
// Months and years have no fixed length.
func parseISODuration(text string) (float64, bool) {
	sign, rest := cutSign(text)
	rest, isPeriod := strings.CutPrefix(rest, "P")
	if !isPeriod {
		return parseDuration(strings.TrimSuffix(strings.TrimPrefix(text, "T"), "Z"))
	}
	const day = 86400
	seconds, units := 0.0, map[byte]float64{'Y': 0, 'M': 0, 'W': 7 * day, 'D': day}
	for rest != "" {
		if rest[0] == 'T' {
			rest, units = rest[1:], map[byte]float64{'H': 3600, 'M': 60, 'S': 1}
		}
		k := max(strings.IndexAny(rest, "YMWDHS"), 0)
		x, ok := parsePlain(strings.Replace(rest[:k], ",", ".", 1))
		if !ok || x != 0 && units[rest[k]] == 0 {
			return 0, false
		}
		seconds, rest = seconds+x*units[rest[k]], rest[k+1:]
	}
	if sign == "-" {
		seconds = -seconds
	}
	return seconds / day, true
}

func isDate(days float64) bool { return days >= firstDay && days < endDay }

// formatDate writes days in the ISO form, with no more of the time than it has.
func formatDate(days float64) string {
	whole := math.Floor(days)
	micros := int64(math.Round((days - whole) * microsPerDay))
	// A float64 holds a date to about a microsecond, which must not show as noise.
	if millis := (micros + 500) / 1000 * 1000; (whole*microsPerDay+float64(millis))/microsPerDay == days {
		micros = millis
	}
	t := time.UnixMicro((int64(whole)-unixDay)*microsPerDay + micros).UTC()
	if micros == 0 {
		return t.Format(time.DateOnly)
	}
	return t.Format("2006-01-02 15:04:05.999999")
}
