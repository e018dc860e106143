// Package input shares one stream, standard input, between the REPL and the
// scripts that it runs. Neither reads ahead at the other's expense, and either
// can stop waiting.
package input

import (
	"bytes"
	"context"
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"
)

const chunkSize = 64 << 10

// A Buffer holds what has been read but not yet used. One goroutine at a time may use it.
type Buffer struct {
	source  io.Reader
	pending []byte
	// waiting delivers a read that is under way. A read cannot be stopped, so
	// one that is given up serves the next caller.
	waiting chan chunk
	scratch []byte
}

type chunk struct {
	data []byte
	err  error
}

// New returns a Buffer that reads from source only on demand.
func New(source io.Reader) *Buffer { return &Buffer{source: source} }

// Pending returns the input that has already arrived.
func (b *Buffer) Pending() []byte { return b.pending }

// Skip uses up n pending bytes.
func (b *Buffer) Skip(n int) { b.pending = b.pending[n:] }

// Fill waits for more input, and adds it to what is pending.
func (b *Buffer) Fill(ctx context.Context) error {
	if b.waiting == nil {
		if b.scratch == nil {
			b.scratch = make([]byte, chunkSize)
		}
		result := make(chan chunk, 1)
		b.waiting = result
		go func() {
			n, err := io.ReadAtLeast(b.source, b.scratch, 1)
			result <- chunk{b.scratch[:n], err}
		}()
	}
	select {
	case c := <-b.waiting:
		b.waiting, b.pending = nil, append(b.pending, c.data...)
		return c.err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// DecodeUTF16 waits for input. If a byte-order mark says that it is UTF-16, all
// of it is given as UTF-8.
func (b *Buffer) DecodeUTF16(ctx context.Context) {
	if len(b.pending) == 0 && b.Fill(ctx) != nil {
		return // the next read meets the same end
	}
	if bytes.HasPrefix(b.pending, []byte("\xff\xfe")) || bytes.HasPrefix(b.pending, []byte("\xfe\xff")) {
		decoder := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()
		b.source, b.pending = decoder.Reader(io.MultiReader(bytes.NewReader(b.pending), b.source)), nil
	}
}

// Read gives at most one line, so that a buffered reader on top takes no more
// than it is asked for.
func (b *Buffer) Read(ctx context.Context, p []byte) (int, error) {
	if len(b.pending) == 0 {
		if err := b.Fill(ctx); err != nil {
			return 0, err
		}
	}
	if end := bytes.IndexByte(b.pending[:min(len(p), len(b.pending))], '\n'); end >= 0 {
		p = p[:end+1]
	}
	n := copy(p, b.pending)
	b.Skip(n)
	return n, nil
}

// ReadLine returns the next line, of any length, without its ending.
func (b *Buffer) ReadLine(ctx context.Context) (string, error) {
	var line []byte
	for {
		part, rest, whole := bytes.Cut(b.pending, []byte("\n"))
		line, b.pending = append(line, part...), rest
		if !whole {
			err := b.Fill(ctx)
			if err == nil {
				continue
			}
			if !errors.Is(err, io.EOF) || len(line) == 0 {
				return "", err
			}
		}
		return string(bytes.TrimSuffix(line, []byte("\r"))), nil
	}
}
