// Package help presents the declarations of package api: as text for the
// terminal, as the reference page, and as definitions for editors.
package help

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"

	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
)

const width = 80

// Overview lists every function and method.
func Overview() string {
	var b strings.Builder
	b.WriteString("dmgsh finds when to replace a unit that shocks damage and age weakens.\n" +
		"Describe it with dmg.model, then call model:evaluate or model:optimize.\n\n")
	var rows [][2]string
	for _, s := range sections() {
		if len(s.funcs) > 0 {
			rows = append(rows, [2]string{s.prefix(), strings.Join(shortNames(s.funcs), ", ")})
		}
	}
	writeColumns(&b, append(rows, [2]string{"modules", strings.Join(Modules(), ", ")}))
	b.WriteString("\nFor parameters and an example: help(dmg.dist.weibull), help \"optimize\".\n" +
		"For a list with summaries: help(dmg.dist), help \"model:\".\n" +
		"Also any key or word: help \"margin\", help \"shell\", help \"examples\".")
	return b.String()
}

// Topics lists the names that Find knows.
func Topics() []string {
	var names []string
	for _, f := range api.Funcs() {
		names = append(names, f.ShortName(), f.Name)
	}
	for _, s := range sections() {
		names = append(names, s.name, s.shortName())
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Find gives the help on everything that topic names, in full or by its last parts.
func Find(topic string) (string, error) {
	if _, method, ok := strings.Cut(topic, ":"); ok && method != "" && len(find(topic)) == 0 {
		topic = method // the user's own variable, as in "m:optimize"
	}
	for _, spelt := range []string{topic, strings.ToLower(topic), strings.ToUpper(topic)} {
		if pages := find(spelt); len(pages) > 0 {
			return strings.Join(pages, "\n\n"+strings.Repeat("-", width)+"\n\n"), nil
		}
		if meanings := meaningsOf(spelt); len(meanings) > 0 {
			return strings.Join(meanings, "\n\n"), nil
		}
		if guides[spelt] != "" {
			return guides[spelt], nil
		}
	}
	near := api.Nearest(topic, slices.Concat(Topics(), Modules(), keyNames()))
	mentions := mentionsOf(topic)
	if mentions != "" && levenshtein.ComputeDistance(topic, near) > 1 {
		return mentions, nil
	}
	if near != "" {
		return "", fmt.Errorf("nothing is called %q; did you mean %q?", topic, near)
	}
	return "", fmt.Errorf("nothing is called %q; help() lists all there is", topic)
}

func find(topic string) (pages []string) {
	matches := func(name string) bool {
		return name == topic || strings.HasSuffix(name, "."+topic) || strings.HasSuffix(name, ":"+topic)
	}
	for _, f := range api.Funcs() {
		if matches(f.Name) {
			pages = append(pages, funcPage(f))
		}
	}
	for _, s := range sections() {
		if matches(s.name) || s.prefix() == topic {
			pages = append(pages, sectionPage(s))
		}
	}
	return append(pages, modulePages(matches)...)
}

func keyNames() (names []string) {
	for _, f := range api.Funcs() {
		names = append(names, api.Names(f.Keys)...)
	}
	return names
}

func funcPage(f *api.Func) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n\n%s\n", f.Usage(), paragraphs(f.Summary, f.Doc))
	if f.Formula != "" {
		fmt.Fprintf(&b, "\n%s\n", indent(f.Formula))
	}
	if params := allParams(f); len(params) > 0 {
		b.WriteString("\nParameters\n")
		writeColumns(&b, paramRows(params, ""))
	}
	if name, ok := strings.CutPrefix(f.Returns, "dmg."); ok {
		if k := slices.IndexFunc(api.Types(), func(t *api.Type) bool { return t.Name == name }); k >= 0 {
			fmt.Fprintf(&b, "\nGives %s: see help \"%s:\".\n", api.Types()[k].Noun, name)
		}
	}
	fmt.Fprintf(&b, "\nExample\n%s", indent(f.Example))
	return b.String()
}

func sectionPage(s section) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n\n%s\n", s.name, paragraphs(s.summary, s.doc))
	if len(s.fields) > 0 {
		b.WriteString("\nFields\n")
		writeColumns(&b, lists.Map(s.fields, func(p api.Param) [2]string { return [2]string{p.Name, p.Doc} }))
	}
	if len(s.funcs) > 0 {
		b.WriteString("\n")
		writeColumns(&b, lists.Map(s.funcs, summaryRow))
	}
	return strings.TrimRight(b.String(), "\n")
}

func summaryRow(f *api.Func) [2]string { return [2]string{f.Name, f.Summary} }

func paramRows(params []api.Param, path string) (rows [][2]string) {
	for _, p := range params {
		text := p.Doc + "\n(" + p.Kind.Want
		if note := requirement(p); note != "" {
			text += "; " + note
		}
		rows = append(rows, [2]string{path + p.Name, text + ")"})
		rows = append(rows, paramRows(p.Keys, path+p.Name+".")...)
	}
	return rows
}

func writeColumns(b *strings.Builder, rows [][2]string) {
	left := 0
	for _, row := range rows {
		left = max(left, len(row[0]))
	}
	margin := strings.Repeat(" ", left+4)
	for _, row := range rows {
		var lines []string
		for line := range strings.Lines(row[1]) {
			lines = append(lines, wrap(line, width-len(margin))...)
		}
		fmt.Fprintf(b, "  %-*s  %s\n", left, row[0], strings.Join(lines, "\n"+margin))
	}
}

// paragraphs wraps a summary and the paragraphs after it.
func paragraphs(summary, doc string) string {
	var wrapped []string
	for _, p := range strings.Split(strings.TrimSpace(summary+" "+doc), "\n\n") {
		wrapped = append(wrapped, strings.Join(wrap(p, width), "\n"))
	}
	return strings.Join(wrapped, "\n\n")
}

func wrap(text string, width int) (lines []string) {
	for _, word := range strings.Fields(strings.ReplaceAll(text, "`", "")) {
		if n := len(lines); n > 0 && utf8.RuneCountInString(lines[n-1]+word) < width {
			lines[n-1] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func indent(text string) string {
	return "  " + strings.ReplaceAll(strings.TrimSpace(text), "\n", "\n  ")
}
