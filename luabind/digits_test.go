package luabind

import (
	"math"
	"testing"
)

func TestDigits(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{toError(0.0523456, 0.00008), "0.05235"},
		{toError(0.0523456, 0.0003), "0.0523"},
		{toError(0.0523456, 0.00015), "0.05235"},
		{toError(123456.7, 400), "123500"},
		{toError(1.234567e-9, 3e-12), "1.235e-09"},
		{toError(0.99996, 0.003), "1.00"},
		{toError(5.4321, 100), "5.4"},
		{toError(1.0/3, 0), "0.3333333"},
		{toError(0.5, 0), "0.5"},
		{toError(0, 0), "0"},
		{toError(math.Inf(1), 1), "inf"},
		{percent(0), "0%"},
		{percent(1), "100%"},
		{percent(0.4567), "45.7%"},
		{percent(0.000123), "0.012%"},
		{percent(0.99993), "99.993%"},
		{parameterText(1234567), "1234567"},
		{parameterText(1.0 / 3), "0.333333"},
		{thousands(1234567), "1,234,567"},
		{thousands(123), "123"},
	} {
		if c.got != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}
