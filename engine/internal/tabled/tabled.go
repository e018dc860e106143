// Package tabled gives independent draws a table to draw from, and sees through
// that to their distribution, so that a table never changes what a model is.
package tabled

import (
	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/mathx/strips"
)

// Renewal is a renewal process with a table of its gaps.
type Renewal struct {
	arrivals.Renewal
	Table *strips.Table
}

// IID is independent damage with a table of its sizes.
type IID struct {
	damage.IID
	Table *strips.Table
}

// Arrivals returns p with a table, if it can have one.
func Arrivals(p arrivals.Process) arrivals.Process {
	if p, ok := p.(arrivals.Renewal); ok {
		if table := tableOf(p.Gaps); table != nil {
			return Renewal{p, table}
		}
	}
	return p
}

// Damages returns p with a table, if it can have one.
func Damages(p damage.Process) damage.Process {
	if p, ok := p.(damage.IID); ok {
		if table := tableOf(p.Dist); table != nil {
			return IID{p, table}
		}
	}
	return p
}

// GapsOf returns the distribution of p's gaps, or nil unless they are independent.
func GapsOf(p arrivals.Process) dist.Dist {
	switch p := p.(type) {
	case arrivals.Renewal:
		return p.Gaps
	case Renewal:
		return p.Gaps
	}
	return nil
}

// SizesOf returns the distribution of p's damages, or nil unless they are independent.
func SizesOf(p damage.Process) dist.Dist {
	switch p := p.(type) {
	case damage.IID:
		return p.Dist
	case IID:
		return p.Dist
	}
	return nil
}

// tableOf returns nil for a distribution that must draw for itself.
func tableOf(d dist.Dist) *strips.Table {
	if c, ok := d.(dist.Constant); ok {
		return strips.Constant(max(c.Value, 0))
	}
	u, ok := dist.AsUnimodal(d)
	if !ok {
		return nil
	}
	quantile := func(p float64) float64 { return max(u.Quantile(p), 0) }
	return strips.New(strips.Density{PDF: u.PDF, Quantile: quantile, Mode: u.Mode()}, u.CDF(-0x1p-1074))
}
