package walk

import (
	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// HasShocks is false for a lifetime, and for a unit that only wears.
func HasShocks(m *model.Model) bool { return m.Arrivals != nil || len(m.Sources) > 0 }

// Independent returns the distributions of m's gaps and damages. Each is nil unless its draws are independent.
func Independent(m *model.Model) (gaps, sizes dist.Dist) {
	switch p := m.Arrivals.(type) {
	case arrivals.Renewal:
		gaps = p.Gaps
	case tabledGaps:
		gaps = p.Gaps
	}
	switch p := m.Damage.(type) {
	case damage.IID:
		sizes = p.Dist
	case tabledDamage:
		sizes = p.Dist
	}
	return gaps, sizes
}

// Certain reports whether m leaves nothing to chance, as far as its types show.
func Certain(m *model.Model) bool {
	constant := func(d dist.Dist) bool {
		_, ok := d.(dist.Constant)
		return ok
	}
	for _, d := range []dist.Dist{m.Downtime.Preventive, m.Downtime.Failure, m.Inspection.Error} {
		if d != nil && !constant(d) {
			return false
		}
	}
	gaps, sizes := Independent(m)
	_, shared := m.Strength.(strength.Curve)
	_, steady := m.Wear.(model.Fixed)

	return constant(m.Lifetime) || shared && m.Fails == nil && (steady || m.Wear == nil) &&
		(!HasShocks(m) || constant(gaps) && constant(sizes))
}

// Unpriced names a feature of m by which a cycle's cost depends on more than its
// ending and its length, or is "" if there is none.
func Unpriced(m *model.Model) string {
	switch p := &m.Prices; {
	case m.Inspection.Hidden:
		return "hidden failures"
	case m.Repairs.Failure != nil:
		return "repairs at failure"
	case p.Running != nil:
		return "a running cost"
	case p.T != nil || p.N != nil || p.Z != nil || p.Failure != nil:
		return "a cost that is a function"
	}
	return ""
}

// Unsummed names a feature of m by which failure depends on more than the sum of
// the shocks, or is "" if there is none.
func Unsummed(m *model.Model) string {
	switch {
	case m.Fails != nil:
		return "fails"
	case m.Wear != nil:
		return "wear"
	case m.Healing != 0:
		return "healing"
	}
	return ""
}

// Acting names a key of p that acts within a cycle, or is "" if p only ends cycles.
func Acting(p model.Policy) string {
	if p.Rule != nil {
		return "rule"
	}
	for _, t := range model.Triggers() {
		if t.Info().Plans != model.Keep && t.Fires(p) {
			return string(t)
		}
	}
	return ""
}
