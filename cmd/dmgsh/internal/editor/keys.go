package editor

import (
	"bytes"
	"context"
	"regexp"

	"dmgsh/cmd/dmgsh/internal/input"
)

const (
	ctrlC = "\x03"
	ctrlD = "\x04"
	ctrlZ = "\x1a"
	enter = "\r"

	// A terminal that is asked to puts these around pasted text.
	pasteStart = "\x1b[200~"
	pasteEnd   = "\x1b[201~"
)

// keys turns a terminal's input into the keys that the line editor should see.
// Its main job is to tell a pasted tab from the Tab key.
type keys struct {
	in    *input.Buffer
	paste []byte // what is left of a bracketed paste
	line  []byte // what has been passed on since the last Enter
}

// next returns the next byte of input, or the text that stands in for it.
func (k *keys) next(ctx context.Context) (key string, err error) {
	for key == "" && err == nil {
		pending := k.in.Pending()
		switch {
		case len(k.paste) > 0:
			key = k.nextPasted()
		case bytes.HasPrefix(pending, []byte(pasteStart)):
			err = k.takePaste(ctx)
		case len(pending) == 0, len(pending) > 2 && bytes.HasPrefix([]byte(pasteStart), pending):
			err = k.in.Fill(ctx)
		default:
			key = k.nextTyped(pending)
		}
	}
	k.line = append(k.line, key...)
	if key == enter || key == ctrlC {
		k.line = k.line[:0]
	}
	return key, err
}

func (k *keys) takePaste(ctx context.Context) error {
	for {
		if text, _, ok := bytes.Cut(k.in.Pending(), []byte(pasteEnd)); ok {
			k.paste = bytes.Clone(text[len(pasteStart):])
			k.in.Skip(len(text) + len(pasteEnd))
			return nil
		}
		if err := k.in.Fill(ctx); err != nil {
			return err
		}
	}
}

// nextPasted gives "" for a control character, which must not act as a key.
func (k *keys) nextPasted() string {
	key, size := firstKey(k.paste)
	k.paste = k.paste[size:]
	switch {
	case key == "\t":
		return tabMark
	case key != enter && isControl(rune(key[0])):
		return ""
	}
	return key
}

func (k *keys) nextTyped(pending []byte) string {
	key, size := firstKey(pending)
	k.in.Skip(size)
	switch {
	case key == "\t" && !isTabKey(k.line, pending[size:]):
		return tabMark
	case key == "\x00" && len(k.line) == 0:
		return ctrlD // as Linux hands it over, if it was typed while a script ran
	}
	return key
}

// firstKey treats every kind of line ending as Enter.
func firstKey(text []byte) (key string, size int) {
	switch {
	case bytes.HasPrefix(text, []byte("\r\n")):
		return enter, 2
	case text[0] == '\n':
		return enter, 1
	}
	return string(text[:1]), 1
}

// isTabKey judges a tab by what came with it, for terminals that do not mark a
// paste. A key comes alone, or typed ahead between a field's name and its call.
func isTabKey(before, after []byte) bool {
	after = bytes.TrimLeft(after, "\t")
	if len(after) == 0 {
		return true
	}
	if bytes.IndexByte([]byte("({\r\n"), after[0]) < 0 {
		return isControl(rune(after[0]))
	}
	matched, _ := regexp.Match(`^[^"'-]*\w[.:]\w+\t*$`, before)
	return matched
}

func isControl(r rune) bool { return r < ' ' || r == 0x7f }
