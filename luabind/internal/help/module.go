package help

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"dmgsh/stdlib"
)

// Modules lists what a script can load by require "dmg.NAME".
func Modules() (names []string) {
	files, _ := fs.Glob(stdlib.Modules(), "dmg/*.lua") // the pattern is good
	for _, file := range files {
		names = append(names, strings.TrimSuffix(path.Base(file), ".lua"))
	}
	return names
}

var (
	openingComment = regexp.MustCompile(`^(?:---.*\n)*`)
	moduleFunction = regexp.MustCompile(`(?m)((?:^---.*\n)+)function \w+\.(\w+)(\(.*?\))`)
	commentMark    = regexp.MustCompile(`(?m)^--- ?`)
	annotation     = regexp.MustCompile(`(?m)^@.*\n`)
)

// modulePages describes, from their comments, the modules and their functions that match.
func modulePages(matches func(name string) bool) (pages []string) {
	prose := func(comment string) string {
		return annotation.ReplaceAllString(commentMark.ReplaceAllString(comment, ""), "")
	}
	for _, module := range Modules() {
		source, _ := fs.ReadFile(stdlib.Modules(), "dmg/"+module+".lua") // it was just listed
		load := fmt.Sprintf("local %s = require \"dmg.%[1]s\"", module)
		var rows [][2]string
		for _, match := range moduleFunction.FindAllStringSubmatch(string(source), -1) {
			name, text := module+"."+match[2], prose(match[1])
			summary, _, _ := strings.Cut(strings.Join(strings.Fields(text), " ")+" ", ". ")
			rows = append(rows, [2]string{name, strings.TrimSpace(summary) + "."})
			if matches("dmg." + name) {
				pages = append(pages, fmt.Sprintf("%s\n%s%s\n\n%s", load, name, match[3], reflowed(text)))
			}
		}
		if matches("dmg." + module) {
			var b strings.Builder
			fmt.Fprintf(&b, "%s\n\n%s\n\n", load, reflowed(prose(openingComment.FindString(string(source)))))
			writeColumns(&b, rows)
			pages = append(pages, strings.TrimRight(b.String(), "\n"))
		}
	}
	return pages
}

// reflowed wraps the paragraphs of text, other than indented examples.
func reflowed(text string) string {
	blocks := strings.Split(strings.TrimRight(text, "\n"), "\n\n")
	for k, block := range blocks {
		if !strings.HasPrefix(block, " ") {
			blocks[k] = paragraphs(block, "")
		}
	}
	return strings.Join(blocks, "\n\n")
}
