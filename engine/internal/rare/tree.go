package rare

import (
	"math"

	"dmgsh/engine/internal/tilt"
)

// A tree gives the density of one row's draws in each state. It is a regression tree (Breiman
// and others, 1984) that splits only where the draws differ significantly, as every needless
// difference between densities adds noise to the weights, once for each draw of a life.
type tree struct {
	nodes []node
	// wild is the share of the draws in each cell that are sent anywhere.
	wild [cells]float64
}

// A node is a leaf if it has a density. Otherwise a state whose feature is below cut goes on to
// the node numbered low, and any other to the one after that.
type node struct {
	density      *tilt.Density
	feature, cut uint8
	low          int32
}

func (t *tree) density(s *state) *tilt.Density {
	n := &t.nodes[0]
	for n.density == nil {
		next := n.low
		if s[n.feature%features] >= n.cut {
			next++
		}
		n = &t.nodes[next]
	}
	return n.density
}

// An example is a draw of the elite, with its weight.
type example struct {
	state     state
	bin, half uint8
	weight    float32
}

const (
	// deepest bounds the time of a draw.
	deepest = 7
	// significant is the square of the standard score from which a split is made.
	// Lower follows finer detail, and more noise.
	significant = 7
	// fewestInLeaf is the least effective number of draws on each side of a split.
	fewestInLeaf = 10
)

// grow fits node number at to the examples, starting from its parent's density.
func (t *tree) grow(at int32, examples []example, density threefold, depth int) {
	var h histogram
	for _, e := range examples {
		h.add(int(e.half), int(e.bin), float64(e.weight))
	}
	density = h.refine(density)
	feature, cut := uint8(0), uint8(0)
	if depth < deepest && h.effective() >= 2*fewestInLeaf {
		feature, cut = bestSplit(examples, &h)
	}
	if cut == 0 {
		chances := tapered(density[whole])
		t.nodes[at].density = tilt.NewDensity(&chances)
		return
	}
	below := 0
	for k, e := range examples {
		if e.state[feature] < cut {
			examples[k], examples[below] = examples[below], e
			below++
		}
	}
	low := int32(len(t.nodes))
	t.nodes[at] = node{feature: feature, cut: cut, low: low}
	t.nodes = append(t.nodes, node{}, node{})
	t.grow(low, examples[:below], density, depth+1)
	t.grow(low+1, examples[below:], density, depth+1)
}

// A contrast sums up examples: their weights, the squares of those, and their weighted marks.
type contrast struct{ weight, squares, rank, low, high float64 }

func (c *contrast) add(o *contrast) {
	c.weight, c.squares, c.rank, c.low, c.high = c.weight+o.weight, c.squares+o.squares, c.rank+o.rank, c.low+o.low, c.high+o.high
}

// marks returns three standardised scores of each bin. Its rank shows a shift in the bulk,
// as in Wilcoxon's test, and its depths show a change in either tail.
func marks(h *histogram) (rank, low, high tilt.Masses) {
	shares, below := normalised(h.weights[whole]), 0.0
	for bin, share := range &shares {
		rank[bin], below = below+share/2, below+share
	}
	low, high = lowDepths, highDepths
	for _, m := range []*tilt.Masses{&rank, &low, &high} {
		centre, variance := mean(&shares, m), 1e-9
		for bin, share := range &shares {
			variance += share * (m[bin] - centre) * (m[bin] - centre)
		}
		scale := 1 / math.Sqrt(variance)
		for bin := range m {
			m[bin] = (m[bin] - centre) * scale
		}
	}
	return rank, low, high
}

// bestSplit returns the significant split that explains most of the examples' marks, or a cut of 0.
func bestSplit(examples []example, h *histogram) (feature, cut uint8) {
	rank, low, high := marks(h)
	var sums [features][grades]contrast
	var varied state
	for k := range examples {
		for f, grade := range &examples[k].state {
			varied[f] |= grade ^ examples[0].state[f]
		}
	}
	used := make([]int, 0, features)
	for f, differs := range varied {
		if differs != 0 {
			used = append(used, f)
		}
	}
	for k := range examples {
		e := &examples[k]
		w, bin := float64(e.weight), e.bin%tilt.Bins
		one := contrast{w, w * w, w * rank[bin], w * low[bin], w * high[bin]}
		for _, f := range used {
			sums[f][e.state[f]%grades].add(&one)
		}
	}
	weight, best := total(&h.weights[whole]), 0.0
	for _, f := range used {
		var c contrast
		for grade := range grades - 1 {
			if sums[f][grade].weight == 0 {
				continue
			}
			c.add(&sums[f][grade])
			rest, restSquares, share := weight-c.weight, h.squares-c.squares, c.weight/weight
			if c.weight*c.weight < fewestInLeaf*c.squares || rest*rest < fewestInLeaf*restSquares || rest < 1e-6*weight {
				continue
			}
			excess := max(c.rank*c.rank, c.low*c.low, c.high*c.high)
			variance := c.squares*(1-share)*(1-share) + restSquares*share*share
			if gain := excess / (share * (1 - share)); excess > significant*variance && gain > best {
				best, feature, cut = gain, uint8(f), uint8(grade+1)
			}
		}
	}
	return feature, cut
}
