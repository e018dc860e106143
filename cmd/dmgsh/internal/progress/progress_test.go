package progress

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// onScreen runs script with a fake clock, and returns what the bar wrote.
func onScreen(t *testing.T, width int, script func(bar *Bar, screen *strings.Builder)) (written string) {
	synctest.Test(t, func(*testing.T) {
		var screen strings.Builder
		bar := New(&screen, func() int { return width }, false)
		script(bar, &screen)
		bar.Clear()
		written = screen.String()
	})
	return written
}

func work(bar *Bar, done float64, d time.Duration) {
	bar.Report("model:optimize", done)
	time.Sleep(d)
	synctest.Wait()
}

func TestQuickWorkShowsNothing(t *testing.T) {
	got := onScreen(t, 80, func(bar *Bar, _ *strings.Builder) {
		for range 5 {
			work(bar, 0, 900*time.Millisecond)
			bar.Report("model:optimize", 1)
		}
	})
	if got != "" {
		t.Errorf("got %q", got)
	}
}

func TestLines(t *testing.T) {
	for _, c := range []struct {
		width int
		done  float64
		want  string
	}{
		{80, 0.25, "model:optimize [======>                 ] 25%  3 s left"},
		{80, 0, "model:optimize [>                       ]  0%  1 s so far"},
		{40, 0.5, "model:optimize [====>   ] 50%  1 s left"},
		{30, 1.0 / 128, " 0%  2 min 07 s left"},
		{30, 1e-300, " 0%  months left"},
		{6, 0.5, "50%  "},
	} {
		got := onScreen(t, c.width, func(bar *Bar, _ *strings.Builder) { work(bar, c.done, time.Second) })
		if want := "\r" + c.want + "\x1b[K" + eraseLine; got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
}

func TestOutputIsNeverOverwritten(t *testing.T) {
	got := onScreen(t, 80, func(bar *Bar, screen *strings.Builder) {
		work(bar, 0.5, time.Second)
		fmt.Fprint(bar.Around(screen), "half a line")
		work(bar, 0.6, time.Second)
	})
	if !strings.HasSuffix(got, eraseLine+"half a line") {
		t.Errorf("got %q", got)
	}
}
