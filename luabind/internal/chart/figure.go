// Package chart draws one description of a figure as a PNG, SVG or PDF file, or
// as text for a terminal. The same figure always gives the same bytes.
package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Figure is a set of series, and perhaps a heat map under them, on two axes.
type Figure struct {
	Title  string
	X, Y   Axis
	Series []Series
	Heat   *Heat
	// Width and Height are in inches. 0 means 6.4 by 4, or a height that suits sideways bars.
	Width, Height float64
	// DPI is the pixels to the inch of a PNG. 0 means 150.
	DPI int
}

// An Axis finds its own range and round ticks, unless told otherwise.
type Axis struct {
	Label string
	// Log makes a value of 0 or less an error, unless Min cuts it off.
	Log bool
	// Min and Max fix the ends: new(0.0) starts an axis at 0.
	Min, Max *float64
	// Names label the positions 1, 2, 3… in place of numbers.
	Names []string
	// Paper makes it a probability axis, in percent. It gives the position of a share.
	Paper func(share float64) float64
}

// A Series is a list of points. NaN or an infinity leaves a gap.
type Series struct {
	// Label is the entry in the legend, if any.
	Label string
	Style Style
	X, Y  []float64
	// Low and High, if given, bound Y: a band around a line or steps, and error
	// bars on points or bars.
	Low, High []float64
	// Notes, if given, follow each of the bars over names.
	Notes []string
	// Faint is for a series that stands for many: a line is thin, with gaps
	// between its paths, and marks are small crosses.
	Faint bool
}

// A Style is a way to draw a series.
type Style int

// The styles.
const (
	Line       Style = iota
	Steps            // each Y holds until the next X
	Points           // markers alone
	LinePoints       // a line with markers
	Mark             // points that stand out, such as an optimum
	Horizontal       // a rule across the figure at each Y; X is not used
	Vertical         // a rule up the figure at each X; Y is not used
	MidSteps         // each Y holds halfway to the X on either side
	Bars             // from 0 to each Y. Over names they turn the figure on its side
)

// Heat is a value at each point of a grid, shown as a colour.
type Heat struct {
	// X and Y are the centres of the cells, in rising order.
	X, Y []float64
	// Values[i][j] belongs to X[i] and Y[j]. NaN leaves the cell blank.
	Values [][]float64
	// Bar is the colour bar. Values past its ends take the colours of the ends.
	Bar Axis
}

const (
	minInches, maxInches = 2, 30
	maxSeries            = 1000
)

func (f Figure) validate() error {
	if len(f.Series) > maxSeries {
		return fmt.Errorf("a plot holds at most %d series, got %d", maxSeries, len(f.Series))
	}
	for k, s := range f.Series {
		if err := s.validate(); err != nil {
			return fmt.Errorf("%s: %w", s.name(k), err)
		}
		if s.Notes != nil && (s.Style != Bars || f.X.Names == nil) {
			return fmt.Errorf("%s: text goes only with bars whose x are names", s.name(k))
		}
		if s.Style == Bars && f.X.Log && f.X.Names == nil {
			return errors.New("bars need an x axis that is not logarithmic; give x as names, or use points")
		}
	}
	return cmp.Or(validateSize("width", f.Width), validateSize("height", f.Height), f.Heat.validate())
}

func validateSize(name string, inches float64) error {
	if inches != 0 && !(inches >= minInches && inches <= maxInches) {
		return fmt.Errorf("%s must be from %d to %d inches, got %g", name, minInches, maxInches, inches)
	}
	return nil
}

func (s Series) name(k int) string {
	if s.Label != "" {
		return fmt.Sprintf("series %q", s.Label)
	}
	return fmt.Sprintf("series %d", k+1)
}

func (s Series) validate() error {
	switch {
	case s.Style.isRule() && s.Low != nil:
		return errors.New("a rule takes no low or high")
	case !s.Style.isRule() && len(s.X) != len(s.Y):
		return fmt.Errorf("x has %d values but y has %d", len(s.X), len(s.Y))
	case (s.Low == nil) != (s.High == nil):
		return errors.New("low and high go together; give both")
	case s.Low != nil && (len(s.Low) != len(s.Y) || len(s.High) != len(s.Y)):
		return fmt.Errorf("y has %d values but low has %d and high has %d", len(s.Y), len(s.Low), len(s.High))
	case s.Notes != nil && len(s.Notes) != len(s.Y):
		return fmt.Errorf("y has %d values but text has %d", len(s.Y), len(s.Notes))
	}
	return nil
}

func (st Style) isRule() bool { return st == Horizontal || st == Vertical }

func (st Style) hasLine() bool { return st != Points && st != Mark && st != Bars }

func (st Style) hasMarkers() bool { return st == Points || st == LinePoints || st == Mark }

func (h *Heat) validate() error {
	if h == nil {
		return nil
	}
	if len(h.Values) != len(h.X) || slices.ContainsFunc(h.Values, func(column []float64) bool { return len(column) != len(h.Y) }) {
		return fmt.Errorf("the map needs %d by %d values", len(h.X), len(h.Y))
	}
	return cmp.Or(validateRising("x", h.X), validateRising("y", h.Y))
}

func validateRising(name string, centres []float64) error {
	for i, v := range centres {
		if !finite(v) || i > 0 && v <= centres[i-1] {
			return fmt.Errorf("%s of a map must be finite and rising, got %g as value %d", name, v, i+1)
		}
	}
	return nil
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
