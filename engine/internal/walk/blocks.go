package walk

import (
	"context"
	"errors"
	"math"
	"sync"
	"sync/atomic"

	"dmgsh/engine/internal/guard"
)

// Blocks describes work on the units from First up to Last. The units are cut
// into blocks that do not depend on the workers, and the blocks' tallies are
// merged in order, so the sums have the same bits on any number of workers.
type Blocks[T any] struct {
	First, Last int
	// Size is the number of units in a block.
	Size int
	// MaxWorkers, if set, bounds the memory that tallies take.
	MaxWorkers int
	// NewFiller is called once for each worker. What it returns tallies the
	// units from lo up to hi; the tally is new, or as Merge left it.
	NewFiller func(w *Walker) func(tally *T, lo, hi int)
	// Merge takes in a tally, and is told how far the units are now done.
	// Its calls do not overlap.
	Merge func(tally *T, done int)
}

// BlockSize returns a size that gives workers enough blocks to share n units
// evenly, and at most the given size.
func BlockSize(n, most int) int { return min(max(n/64, 1), most) }

// errAbandoned ends the work on a unit that is no longer wanted.
var errAbandoned = errors.New("abandoned")

// A job lets workers see cheaply that a run has been cancelled or has failed.
type job struct {
	wanted atomic.Int64 // units from this one on are not
	close  func() bool
}

func (p *Plan) newJob() *job {
	j := new(job)
	j.wanted.Store(math.MaxInt64)
	j.close = context.AfterFunc(p.ctx, func() { j.wanted.Store(-1) })
	return j
}

func (j *job) poll(unit int) {
	if int64(unit) >= j.wanted.Load() {
		panic(errAbandoned)
	}
}

// Run does the work. Of several errors it returns the one of the lowest unit.
func (b Blocks[T]) Run(p *Plan) error {
	if err := p.ctx.Err(); err != nil {
		return err
	}
	workers := min(p.workers, (b.Last-b.First+b.Size-1)/b.Size)
	if b.MaxWorkers > 0 {
		workers = min(workers, b.MaxWorkers)
	}
	q := &queue[T]{Blocks: b, job: p.newJob(), next: b.First, merged: b.First, slots: 2 * workers, ready: map[int]*T{}}
	defer q.job.close()
	q.moved.L = &q.mu
	var others sync.WaitGroup
	for range workers - 1 {
		others.Go(func() { q.work(p) })
	}
	q.work(p)
	others.Wait()
	if q.bug != nil {
		panic(q.bug)
	}
	return p.unlessCancelled(q.err)
}

// unlessCancelled returns err, or the context's error if it has one. A part that
// was caught running has the better account of the cancellation, so that stays.
func (p *Plan) unlessCancelled(err error) error {
	if cancelled := p.ctx.Err(); cancelled != nil && !errors.Is(err, cancelled) {
		return cancelled
	}
	return err
}

type queue[T any] struct {
	Blocks[T]
	job *job

	mu           sync.Mutex
	moved        sync.Cond
	next, merged int
	slots        int // how many blocks may be taken and not yet merged
	ready        map[int]*T
	spare        []*T
	stopped      bool
	err          error
	errAt        int
	bug          any // a panic, carried to the caller's goroutine
}

func (q *queue[T]) work(p *Plan) {
	var w *Walker
	lo := q.First
	defer func() {
		if bug := recover(); bug != nil {
			q.stop(q.First, nil, bug)
		}
	}()
	err := guard.Try(func() {
		w = p.newWalker(q.job)
		fill := q.NewFiller(w)
		for tally := q.take(&lo); tally != nil; tally = q.take(&lo) {
			fill(tally, lo, min(lo+q.Size, q.Last))
			q.give(lo, tally)
		}
	})
	switch {
	case errors.Is(err, errAbandoned):
		q.stop(lo, nil, nil)
	case err != nil && w != nil:
		q.stop(lo, w.locate(err), nil)
	case err != nil:
		q.stop(lo, err, nil)
	}
}

// take sets lo to the next block, and returns its tally; nil when none is left.
func (q *queue[T]) take(lo *int) *T {
	q.mu.Lock()
	defer q.mu.Unlock()
	for !q.stopped && q.next < q.Last && q.next-q.merged >= q.slots*q.Size {
		q.moved.Wait()
	}
	if q.stopped || q.next >= q.Last {
		return nil
	}
	*lo = q.next
	q.next += q.Size
	if last := len(q.spare) - 1; last >= 0 {
		tally := q.spare[last]
		q.spare = q.spare[:last]
		return tally
	}
	return new(T)
}

func (q *queue[T]) give(lo int, tally *T) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.ready[lo] = tally; q.ready[q.merged] != nil; q.merged += q.Size {
		tally = q.ready[q.merged]
		delete(q.ready, q.merged)
		q.Merge(tally, min(q.merged+q.Size, q.Last))
		q.spare = append(q.spare, tally)
	}
	q.moved.Broadcast()
}

// stop gives up the block at lo and all after it. Earlier blocks go on, as one
// of them may fail too.
func (q *queue[T]) stop(lo int, err error, bug any) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if err != nil && (q.err == nil || lo < q.errAt) {
		q.err, q.errAt = err, lo
	}
	if bug != nil {
		q.bug = bug
	}
	if wanted := q.job.wanted.Load(); int64(lo) < wanted {
		q.job.wanted.CompareAndSwap(wanted, int64(lo)) // loses only to a cancellation
	}
	q.stopped = true
	q.moved.Broadcast()
}

// Alone does work with one Walker, on the calling goroutine.
func (p *Plan) Alone(work func(*Walker)) error {
	return Blocks[struct{}]{
		Last: 1, Size: 1,
		NewFiller: func(w *Walker) func(*struct{}, int, int) { return func(*struct{}, int, int) { work(w) } },
		Merge:     func(*struct{}, int) {},
	}.Run(p)
}
