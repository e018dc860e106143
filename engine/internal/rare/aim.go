package rare

import "dmgsh/engine/model"

// Aimed returns g with the triggers that it was trained for moved to their values in policy, so that it
// tilts a unit at the same distance from each, and at the same phase between inspections. That keeps the
// weights light under a distant policy. A trigger that only one of the two policies has changes no draw.
func (g *Guide) Aimed(policy model.Policy) *Guide {
	if g == nil {
		return nil
	}
	aimed, to, frames := *g, frameOf(policy), map[*frame]*frame{}
	aimed.components = nil
	for _, c := range g.components {
		if frames[c.frame] == nil {
			frames[c.frame] = c.frame.movedTo(to)
		}
		moved := *c.proposal
		moved.frame = frames[c.frame]
		aimed.components = append(aimed.components, component{&moved, c.share})
	}
	return &aimed
}

func (f frame) movedTo(to *frame) *frame {
	move := func(own *float64, other float64) {
		if *own > 0 && other > 0 {
			*own = other
		}
	}
	move(&f.perAge, to.perAge)
	move(&f.perShock, to.perShock)
	move(&f.perTotal, to.perTotal)
	move(&f.perInspection, to.perInspection)
	move(&f.margin, to.margin)
	return &f
}
