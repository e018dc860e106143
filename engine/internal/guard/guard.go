// Package guard holds the checks that the engine's packages share.
package guard

import (
	"errors"
	"fmt"
	"math"
	"runtime"
)

// Recover, when deferred, turns a part's panic(err) into a returned error. That
// is how user-written parts stop a run without an error result in each hot call.
// Any other panic is a bug, and goes on.
func Recover(err *error) {
	value := recover()
	if value == nil {
		return
	}
	var bug runtime.Error
	cause, ok := value.(error)
	if !ok || errors.As(cause, &bug) {
		panic(value)
	}
	*err = cause
}

// Try calls f, and returns the error that a part panicked with.
func Try(f func()) (err error) {
	defer Recover(&err)
	f()
	return nil
}

// IsFinite is false for NaN and the infinities.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Finite rejects NaN and the infinities.
func Finite(name string, x float64) error { return need(IsFinite(x), name, "a finite number", x) }

// Positive rejects all but finite numbers above 0.
func Positive(name string, x float64) error {
	return need(x > 0 && x <= math.MaxFloat64, name, "a finite number above 0", x)
}

// NonNegative rejects all but finite numbers from 0 up.
func NonNegative(name string, x float64) error {
	return need(x >= 0 && x <= math.MaxFloat64, name, "a finite number, 0 or more", x)
}

func need(ok bool, name, want string, x float64) error {
	if ok {
		return nil
	}
	return fmt.Errorf("%s must be %s, got %g", name, want, x)
}

// In says which part err is about. It passes nil through.
func In(part string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", part, err)
}

// Drawn returns a part's draw, and panics if it is negative or NaN.
func Drawn(part string, x float64) float64 {
	if !(x >= 0) {
		panic(badDraw{part, x})
	}
	return x
}

// badDraw puts off the formatting, so that Drawn is small enough to inline.
type badDraw struct {
	part  string
	value float64
}

func (e badDraw) Error() string {
	return fmt.Sprintf("%s gave %g; it must give a number, 0 or more", e.part, e.value)
}
