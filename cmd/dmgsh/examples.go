package main

import (
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"dmgsh/internal/lists"
	"dmgsh/scripts"
	"dmgsh/stdlib"
)

// exampleNames lists the files in scenarios, those at the top first. A Lua
// script goes by its path without ".lua".
func exampleNames(scenarios fs.FS) (names []string, err error) {
	err = fs.WalkDir(scenarios, ".", func(file string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && path.Ext(file) != ".go" && !strings.Contains(file, "testdata/") {
			names = append(names, strings.TrimSuffix(file, ".lua"))
		}
		return err
	})
	slices.SortStableFunc(names, func(a, b string) int { return strings.Count(a, "/") - strings.Count(b, "/") })
	return names, err
}

func shippedNames() []string {
	names, _ := exampleNames(scripts.FS) // embedded files can always be listed
	return names
}

func readExample(scenarios fs.FS, name string) ([]byte, error) {
	if text, err := fs.ReadFile(scenarios, name+".lua"); err == nil {
		return text, nil
	}
	return fs.ReadFile(scenarios, name)
}

func listExamples(w io.Writer, scenarios fs.FS) error {
	names, err := exampleNames(scenarios)
	if err != nil {
		return err
	}
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, name := range names {
		text, err := readExample(scenarios, name)
		if err != nil {
			return err
		}
		fmt.Fprintf(columns, "%s\t%s\n", name, summary(string(text)))
	}
	return columns.Flush()
}

// summary is the first sentence of the comment that opens a script.
func summary(script string) string {
	var words []string
	for line := range strings.Lines(script) {
		if strings.HasPrefix(line, "#!") {
			continue
		}
		comment := strings.TrimLeft(line, "-#")
		if comment == line || strings.TrimSpace(comment) == "" {
			break
		}
		words = append(words, strings.Fields(comment)...)
	}
	sentence, _, _ := strings.Cut(strings.Join(words, " ")+" ", ". ")
	return strings.TrimSpace(sentence)
}

// nearestExample is the one of names that a path may mean, whatever its folder, or "".
func nearestExample(file string, names []string) string {
	bases := lists.Map(names, path.Base)
	k := slices.Index(bases, nearest(strings.TrimSuffix(filepath.Base(file), ".lua"), bases))
	if k < 0 {
		return ""
	}
	return names[k]
}

func printExample(w io.Writer, scenarios fs.FS, name string) error {
	names, err := exampleNames(scenarios)
	if err != nil {
		return err
	}
	name = strings.TrimSuffix(strings.TrimPrefix(name, "scripts/"), ".lua")
	if module, err := fs.ReadFile(stdlib.Modules(), strings.ReplaceAll(name, ".", "/")+".lua"); err == nil {
		_, err = w.Write(module)
		return err
	}
	if !slices.Contains(names, name) {
		return usageError{fmt.Errorf("no example is called %q%s\nSee dmgsh --examples for the list", name, didYouMean(nearestExample(name, names)))}
	}
	text, err := readExample(scenarios, name)
	if err == nil {
		_, err = w.Write(text)
	}
	return err
}
