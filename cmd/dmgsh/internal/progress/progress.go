// Package progress shows a bar, with the time left, for work that takes a while.
package progress

import (
	"fmt"
	"io"
	"math"
	"strings"
	"sync"
	"time"
)

const (
	delay     = time.Second // quicker work shows nothing
	interval  = 100 * time.Millisecond
	barCells  = 24
	eraseLine = "\r\x1b[K"
)

// A Bar follows one task at a time on the last line of a terminal. It is safe
// for concurrent use.
type Bar struct {
	terminal io.Writer
	width    func() int
	colour   bool

	mu      sync.Mutex
	task    string // "" between tasks
	done    float64
	started time.Time
	timer   *time.Timer
	shown   bool
	midLine bool // other output has left a line unfinished, which the bar would erase
}

// New returns a Bar that draws on terminal, which is width columns wide.
func New(terminal io.Writer, width func() int, colour bool) *Bar {
	return &Bar{terminal: terminal, width: width, colour: colour}
}

// Report says what fraction of task is done. 1 ends the task.
func (b *Bar) Report(task string, done float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case done >= 1:
		b.end()
	case task != b.task:
		b.end()
		b.task, b.done, b.started = task, done, time.Now()
		b.timer = time.AfterFunc(delay, b.draw)
	default:
		b.done = done
	}
}

// Clear ends any task, and notes that the cursor starts a line.
func (b *Bar) Clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.end()
	b.midLine = false
}

func (b *Bar) end() {
	if b.timer != nil {
		b.timer.Stop()
	}
	b.task = ""
	b.erase()
}

func (b *Bar) erase() {
	if b.shown {
		fmt.Fprint(b.terminal, eraseLine)
		b.shown = false
	}
}

func (b *Bar) draw() {
	b.mu.Lock()
	defer b.mu.Unlock()
	elapsed := time.Since(b.started)
	if b.task == "" || elapsed < delay {
		return
	}
	if !b.midLine {
		fmt.Fprint(b.terminal, "\r", b.line(elapsed), "\x1b[K")
		b.shown = true
	}
	b.timer.Reset(interval)
}

// line is always narrower than the terminal: a wrapped line could not be erased.
func (b *Bar) line(elapsed time.Duration) string {
	status := duration(elapsed.Seconds()) + " so far"
	if b.done > 0 {
		status = duration(elapsed.Seconds()*(1-b.done)/b.done) + " left"
	}
	status = fmt.Sprintf("%2d%%  %s", int(100*b.done), status)
	room := max(b.width()-1, 0)
	cells := min(barCells, room-len(b.task)-len(status)-len(" [] "))
	if cells < barCells/4 {
		return status[:min(len(status), room)]
	}
	filled := int(b.done * float64(cells))
	bar := strings.Repeat("=", filled) + ">"
	if b.colour {
		bar = "\x1b[36m" + bar + "\x1b[0m"
	}
	return fmt.Sprintf("%s [%s%*s] %s", b.task, bar, cells-filled-1, "", status)
}

func duration(seconds float64) string {
	const minute, hour, day = 60, 3600, 86400
	switch s := int(math.Ceil(min(seconds, 100*day))); {
	case s < minute:
		return fmt.Sprintf("%d s", s)
	case s < hour:
		return fmt.Sprintf("%d min %02d s", s/minute, s%minute)
	case s < 2*day:
		return fmt.Sprintf("%d h %02d min", s/hour, s%hour/minute)
	case s < 100*day:
		return fmt.Sprintf("%d days", s/day)
	}
	return "months"
}

// Around returns a writer to w, which shares the bar's terminal, that takes the
// bar out of the way first.
func (b *Bar) Around(w io.Writer) io.Writer { return &sharedWriter{b, w} }

type sharedWriter struct {
	bar *Bar
	out io.Writer
}

func (w *sharedWriter) Write(p []byte) (int, error) {
	w.bar.mu.Lock()
	defer w.bar.mu.Unlock()
	if len(p) > 0 {
		w.bar.erase()
		w.bar.midLine = p[len(p)-1] != '\n'
	}
	return w.out.Write(p)
}
