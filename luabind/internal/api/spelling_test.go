package api

import (
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestEngineSpeaksGoAndScriptsReadLua(t *testing.T) {
	luaName := regexp.MustCompile(`dmg\.|math\.huge|max_shocks|restrict_z|method = `)
	goName := regexp.MustCompile(`\b(Options|model|dist|sim|optimize|study|fit)\.[A-Z]\w+`)
	engine, seen := os.DirFS("../../../engine"), 0
	err := fs.WalkDir(engine, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(engine, path)
		for _, text := range stringsIn(source) {
			seen++
			if luaName.MatchString(text) {
				t.Errorf("%s: give the Go name in %s", path, text)
			}
			if name := goName.FindString(spelling.Replace(text)); name != "" {
				t.Errorf("%s: %s needs a row in spelling.go", path, name)
			}
		}
		return err
	})
	if err != nil || seen == 0 {
		t.Fatalf("saw %d strings: %v", seen, err)
	}
}

func stringsIn(source []byte) (literals []string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), source, nil, 0)
	for _, kind, text := s.Scan(); kind != token.EOF; _, kind, text = s.Scan() {
		if kind == token.STRING {
			literals = append(literals, text)
		}
	}
	return literals
}
