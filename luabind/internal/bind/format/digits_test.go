package format

import (
	"math"
	"testing"
)

func TestDigits(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{ToError(0.0523456, 0.00008), "0.05235"},
		{ToError(0.0523456, 0.0003), "0.0523"},
		{ToError(0.0523456, 0.00015), "0.05235"},
		{ToError(123456.7, 400), "123500"},
		{ToError(1.234567e-9, 3e-12), "1.235e-09"},
		{ToError(0.99996, 0.003), "1.00"},
		{ToError(5.4321, 100), "5.4"},
		{ToError(1.0/3, 0), "0.3333333"},
		{ToError(0.5, 0), "0.5"},
		{ToError(0, 0), "0"},
		{ToError(math.Inf(1), 1), "inf"},
		{Percent(0), "0%"},
		{Percent(1), "100%"},
		{Percent(0.4567), "45.7%"},
		{Percent(0.000123), "0.012%"},
		{Percent(0.99993), "99.993%"},
		{Parameter(1234567), "1234567"},
		{Parameter(1.0 / 3), "0.333333"},
		{Thousands(1234567), "1,234,567"},
		{Thousands(123), "123"},
	} {
		if c.got != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}
