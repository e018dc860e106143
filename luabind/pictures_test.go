package luabind

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"testing"
)

var pictureLink = regexp.MustCompile(`!\[[^\]]*\]\(([^)]+)\)`)

// TestPictures holds each picture in the README and the manual to the block of Lua above it.
func TestPictures(t *testing.T) {
	unused := inRoot(t, "docs/images/*")
	for _, page := range slices.Concat(inRoot(t, "*.md"), inRoot(t, "docs/*.md")) {
		text := readText(t, page)
		for _, at := range pictureLink.FindAllStringSubmatchIndex(text, -1) {
			path := filepath.Join(filepath.Dir(page), filepath.FromSlash(text[at[2]:at[3]]))
			unused = slices.DeleteFunc(unused, func(other string) bool { return other == path })
			t.Run(filepath.Base(path), func(t *testing.T) {
				blocks := luaBlock.FindAllStringSubmatch(text[:at[0]], -1)
				if blocks == nil {
					t.Fatalf("no block of Lua in %s stands above it", page)
				}
				newHarness(t, Config{}).run(t, blocks[len(blocks)-1][1])
				checkPicture(t, filepath.Base(path), path)
			})
		}
	}
	for _, path := range unused {
		t.Errorf("no page shows %s", path)
	}
}

func checkPicture(t *testing.T, made, kept string) {
	t.Helper()
	want := readPicture(t, made)
	if *update {
		if err := os.WriteFile(kept, readBytes(t, made), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	// Other processors round differently, which moves pixels.
	if got := readPicture(t, kept); got.Bounds() != want.Bounds() || runtime.GOARCH == "amd64" && !reflect.DeepEqual(got, want) {
		t.Errorf("%s is stale; run go generate ./luabind", kept)
	}
}

func readBytes(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func readPicture(t *testing.T, path string) image.Image {
	t.Helper()
	picture, err := png.Decode(bytes.NewReader(readBytes(t, path)))
	if err != nil {
		t.Fatal(err)
	}
	return picture
}
