package lua51

import (
	"strings"
	"testing"
)

func TestCall(t *testing.T) {
	var out strings.Builder
	s := New(Options{Stdout: &out})
	fn, _ := s.Load([]byte("print(0.1+0.2) error('x')"), "a")
	if _, err := s.Call(t.Context(), fn); err == nil || err.Error() != "a:1: x" || out.String() != "0.3\n" {
		t.Fatal(err, out.String())
	}
}
