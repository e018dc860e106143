package survey

import (
	"cmp"
	"math"
	"slices"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/walk"
	"dmgsh/internal/lists"
)

// findCheapAges returns an age in each brief window, such as a yearly shutdown, in which a replacement by
// age costs clearly less than just before and after. A grid would pass over those.
func findCheapAges(w *walk.Walker, latest walk.Policy, units int) (ages []float64) {
	// So many looks meet a window of a thousandth of a life. Each is held against the median of its neighbours.
	const looks, neighbours, cheap = 32, 100, 0.9
	type look struct{ age, price float64 }
	var all []look
	for unit := range units {
		w.Start(unit)
		w.Walk(&latest)
		end, early := w.Age, latest
		_, offset := math.Modf(float64(unit+1) * math.Phi)
		w.Start(unit)
		for k := range looks {
			early.T = end * (float64(k) + offset) / looks
			if w.Walk(&early) != walk.ByT {
				break
			}
			all = append(all, look{w.Age, costOf(w, cost.AtT)})
		}
	}
	slices.SortFunc(all, func(a, b look) int { return cmp.Compare(a.age, b.age) })
	for near := range slices.Chunk(all, 2*neighbours) {
		prices := lists.Map(near, func(l look) float64 { return l.price })
		slices.Sort(prices)
		// Of equal prices the latest is best, and one age for so many looks keeps a noisy price from giving hundreds.
		slices.Reverse(near)
		if least := slices.MinFunc(near, func(a, b look) int { return cmp.Compare(a.price, b.price) }); least.price < cheap*prices[len(prices)/2] {
			ages = append(ages, least.age)
		}
	}
	return ages
}
