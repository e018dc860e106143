package search

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"dmgsh/engine/rng"
	"dmgsh/internal/lists"
)

// A Sampled objective is known only by estimates. It returns one from the first
// size items of a sample that all points share, with its standard error. In the
// rest it is like an Objective.
type Sampled func(x []float64, size int) (value, se float64, err error)

// Race minimises an estimate from a sample of the given size, for the price of a
// few dozen such estimates. It tries many points all over the range on a small part of
// the sample. The better ones go on, with new points among and around them, and the
// part grows whenever its noise hides their order. So several dips stay in the race
// until one is seen to be deepest. Of the options it reads Seed and Progress.
func Race(ctx context.Context, f Sampled, variables []Variable, size int, o Options) (Result, error) {
	if f == nil || size < 1 {
		return Result{}, errors.New("a race needs an objective and a sample")
	}
	if err := o.validate(variables); err != nil {
		return Result{}, err
	}
	r := race{ctx: ctx, objective: f, variables: variables, random: rng.New(o.Seed)}
	sizes := sampleSizes(size)
	var smooth []float64
	for stage, n := range sizes {
		points := r.fieldSize(size, n)
		if n == size && smooth != nil {
			points = points/2 + 1 // they only have to check it
		}
		if err := r.runStage(n, points, mostRounds(stage, len(sizes))); err != nil {
			return Result{}, err
		}
		if stage >= len(sizes)-2 && smooth == nil {
			smooth = r.smoothBest()
		}
		if o.Progress != nil {
			o.Progress(float64(stage+1) / float64(len(sizes)))
		}
	}
	best, err := r.winner(smooth, size)
	if err == nil {
		best, err = r.settleEnds(best, size)
	}
	return Result{X: best.x, Value: best.value, Evaluations: r.evaluations, Stopped: Noisy}, err
}

// sampleSizes returns rising sizes that end in the whole.
func sampleSizes(whole int) []int {
	const growth, least, mostStages = 4, 400, 5
	sizes := []int{whole}
	for sizes[0]/growth >= least && len(sizes) < mostStages {
		sizes = slices.Insert(sizes, 0, sizes[0]/growth)
	}
	return sizes
}

// mostRounds lets the cheap first stage do the travelling.
func mostRounds(stage, stages int) int {
	switch stage {
	case 0:
		return 16
	case stages - 1:
		return 2
	}
	return 4
}

type race struct {
	ctx       context.Context
	objective Sampled
	variables []Variable
	random    *rng.Stream
	// field holds the points that are left, best first. No two have the same value.
	field       []entry
	evaluations int
}

type entry struct {
	x         []float64
	value, se float64
}

// fieldSize gives a smaller sample more points, for a little less work in all.
func (r *race) fieldSize(whole, n int) int {
	const leastAtFirst, most = 24, 1000
	d := float64(free(r.variables))
	points := (4 + 3*d) * math.Pow(float64(whole)/float64(n), 0.8)
	if r.field == nil {
		points = max(points, leastAtFirst*(1+d))
	}
	return int(min(points, most))
}

// runStage breeds the field on a sample of size n, until noise hides the order of its better third.
func (r *race) runStage(n, points, rounds int) error {
	r.thin(points * 2 / 3)
	fresh := r.offspring(points - len(r.field))
	for _, e := range r.field {
		fresh = append(fresh, e.x)
	}
	r.field = nil
	for range rounds {
		if err := r.enter(fresh, n); err != nil {
			return err
		}
		third := max(points/3, 3)
		if r.tied(4) >= third {
			break
		}
		r.field = r.field[:min(len(r.field), third)]
		fresh = r.offspring(points - points/3)
	}
	if len(r.field) == 0 {
		return ErrNoValue
	}
	return nil
}

// thin keeps at most count points. Neighbours share their luck, so the very best
// would all lie in one lucky place: of those that are tied, it keeps ones far apart.
func (r *race) thin(count int) {
	if len(r.field) <= count {
		return
	}
	pool := r.field[:max(r.tied(2), count)]
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(pool)) // to the nearest that is kept
	kept := make([]entry, count)
	for n := range kept {
		next := slices.Index(gaps, slices.Max(gaps))
		kept[n], gaps[next] = pool[next], -1
		for i, e := range pool {
			gaps[i] = min(gaps[i], r.distance(e.x, kept[n].x))
		}
	}
	slices.SortStableFunc(kept, byValue)
	r.field = kept
}

func byValue(a, b entry) int { return cmp.Compare(a.value, b.value) }

// tied counts the points within so many standard errors of the leader.
func (r *race) tied(errors float64) (count int) {
	for count < len(r.field) && r.field[count].value <= r.field[0].value+errors*r.field[0].se {
		count++
	}
	return count
}

func (r *race) distance(x, y []float64) (sum float64) {
	for k, v := range r.variables {
		sum += math.Abs(v.fraction(x[k]) - v.fraction(y[k]))
	}
	return sum
}

// enter adds points to the field. A whole plateau takes one place in it.
func (r *race) enter(points [][]float64, n int) error {
	slices.SortFunc(points, slices.Compare)
	for _, x := range slices.CompactFunc(points, slices.Equal) {
		e, err := r.estimate(x, n)
		if err != nil {
			return err
		}
		if e.value < math.Inf(1) {
			r.field = append(r.field, e)
		}
	}
	slices.SortStableFunc(r.field, byValue)
	r.field = slices.CompactFunc(r.field, func(a, b entry) bool { return a.value == b.value })
	return nil
}

func (r *race) estimate(x []float64, n int) (entry, error) {
	if err := r.ctx.Err(); err != nil {
		return entry{}, err
	}
	r.evaluations++
	value, se, err := r.objective(slices.Clone(x), n)
	return entry{x, value, se}, err
}

// offspring returns new points, which cover the range while the field is empty.
func (r *race) offspring(count int) [][]float64 {
	if len(r.field) == 0 {
		return r.cover(count)
	}
	points := make([][]float64, count)
	for i := range points {
		const leaps, means = 0.1, 0.4
		// The square favours the leaders.
		parent := r.field[int(math.Pow(r.random.Uniform(), 2)*float64(len(r.field)))%len(r.field)].x
		u := r.random.Uniform()
		switch {
		case i == 0 && len(r.field) > 2:
			points[i] = r.meanAround(r.field[0].x, (len(r.field)+1)/2)
		case u < leaps || len(r.field) == 1:
			points[i] = r.leap(parent)
		case u < leaps+means:
			points[i] = r.meanAround(parent, 2+r.pick(len(r.field)/2))
		default:
			points[i] = r.slide(parent)
		}
	}
	return points
}

// cover is a Latin hypercube, in which the ends of each range have their share.
func (r *race) cover(count int) [][]float64 {
	points := make([][]float64, count)
	for k, v := range r.variables {
		for i := range points {
			points[i] = append(points[i], v.at(withEnds((float64(i)+r.random.Uniform())/float64(count))))
			j := r.pick(i + 1)
			points[i][k], points[j][k] = points[j][k], points[i][k]
		}
	}
	return points
}

func withEnds(u float64) float64 { return 1.1*u - 0.05 }

// leap moves one variable anywhere: off a plateau, or to another dip.
func (r *race) leap(from []float64) []float64 {
	x, k := slices.Clone(from), r.pick(len(from))
	x[k] = r.variables[k].at(withEnds(r.random.Uniform()))
	return x
}

// slide moves by a multiple of the difference of two points, which has the size
// and the direction of the valley that the field is in.
func (r *race) slide(from []float64) []float64 {
	i := r.pick(len(r.field))
	a, b := r.field[i].x, r.field[(i+1+r.pick(len(r.field)-1))%len(r.field)].x
	x, factor := slices.Clone(from), 0.7*r.random.Normal()
	for k, v := range r.variables {
		x[k] = v.at(v.fraction(x[k]) + factor*(v.fraction(a[k])-v.fraction(b[k])))
		if v.Integer && r.pick(4) == 0 { // the whole field may have come to agree on it
			x[k] = v.moved(x[k], 1e-9*r.random.Normal())
		}
	}
	return x
}

// meanAround returns the mean of the points nearest to x. In a smooth dip it lies below them.
func (r *race) meanAround(x []float64, count int) []float64 {
	type neighbour struct {
		x        []float64
		distance float64
	}
	near := lists.Map(r.field, func(e entry) neighbour { return neighbour{e.x, r.distance(e.x, x)} })
	slices.SortStableFunc(near, func(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) })
	near = near[:min(count, len(near))]
	mean := make([]float64, len(x))
	for k, v := range r.variables {
		sum := 0.0
		for _, n := range near {
			sum += v.fraction(n.x[k])
		}
		mean[k] = v.at(sum / float64(len(near)))
	}
	return mean
}

func (r *race) pick(n int) int { return int(r.random.Uint64() % uint64(n)) }

// winner returns smooth or else the mean of the points that noise cannot tell from
// the leader, unless that is plainly worse. The leader owes some of its place to luck.
func (r *race) winner(smooth []float64, n int) (entry, error) {
	leader := r.field[0]
	for _, x := range [][]float64{smooth, r.meanAround(leader.x, r.tied(3))} {
		if x == nil {
			continue
		}
		e, err := r.estimate(x, n)
		if err != nil || e.value <= leader.value+1.5*leader.se {
			return e, err
		}
	}
	return leader, nil
}

// settleEnds leaves a variable at an end of its range only if the end holds it
// back, and not just short of one that does.
func (r *race) settleEnds(best entry, n int) (entry, error) {
	const near = 0.05
	for k, v := range r.variables {
		u, x := v.fraction(best.x[k]), slices.Clone(best.x)
		end, slack := math.Round(u), 0.0
		switch {
		case v.fixed() || math.Abs(u-end) > near:
			continue
		case u == end:
			x[k] = v.moved(x[k], math.Copysign(near, 0.5-end))
		default:
			x[k] = v.at(end)
			slack = best.se / 4
		}
		other, err := r.estimate(x, n)
		if err != nil {
			return entry{}, err
		}
		if other.value <= best.value+slack && (u == end || other.value != best.value) {
			best = other
		}
	}
	return best, nil
}
