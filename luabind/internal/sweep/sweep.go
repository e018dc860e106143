// Package sweep computes one row for each point of a grid. With a checkpoint it
// outlasts a killed process, and can be shared out among many.
package sweep

import (
	"context"
	"errors"
	"fmt"

	"dmgsh/luabind/internal/table"
)

// MaxPoints bounds the size of a sweep.
const MaxPoints = 1_000_000

// An Identity tells one sweep from another.
type Identity struct {
	Points int
	Seed   uint64
	// Traits are all else that the rows depend on, as strings. Each name must fit
	// the sentence "they differ in ...".
	Traits table.Record
}

// A Shard is one of Count equal parts of a sweep, numbered from 1. The zero
// Shard is the whole.
type Shard struct{ Number, Count int }

// owns deals the points out in turn, as neighbours tend to take equally long.
func (s Shard) owns(point int) bool { return s.Count == 0 || point%s.Count == s.Number-1 }

// Suffix marks the files of a shard.
func (s Shard) Suffix() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf(".%d-of-%d", s.Number, s.Count)
}

// A Sweep is a job to run.
type Sweep struct {
	Identity
	// Checkpoint is a file's name, or "" to keep none.
	Checkpoint string
	Shard      Shard
	// Compute gives the flat row of a point, counted from 0.
	Compute func(point int) (table.Record, error)
	// Progress gets the fraction done of the points that were left.
	Progress func(done float64)
}

// Run returns the rows of the shard in order, and computes those that no
// checkpoint holds. A whole sweep that finds the checkpoints of shards merges
// them, and fails if they are incomplete.
func (s Sweep) Run(ctx context.Context) (rows []table.Record, err error) {
	saved, err := s.restore()
	if err != nil {
		return nil, err
	}
	var mine, left []int
	for point := range s.Points {
		if s.Shard.owns(point) {
			if mine = append(mine, point); saved[point] == nil {
				left = append(left, point)
			}
		}
	}
	if err := s.compute(ctx, left, saved); err != nil {
		return nil, err
	}
	for _, point := range mine {
		rows = append(rows, saved[point])
	}
	return rows, nil
}

// restore returns the finished rows by point.
func (s Sweep) restore() (map[int]table.Record, error) {
	all := newMerger(&s.Identity)
	var err error
	switch {
	case s.Checkpoint == "":
	case s.Shard.Count > 0:
		err = all.add(s.Checkpoint + s.Shard.Suffix())
	default:
		if err = all.gather(s.Checkpoint); err == nil && len(all.shards) > 0 {
			err = all.checkComplete(s.Checkpoint)
		}
	}
	return all.rows, err
}

func (s Sweep) compute(ctx context.Context, points []int, rows map[int]table.Record) (err error) {
	var log *journal
	if s.Checkpoint != "" && (len(points) > 0 || s.Shard.Count > 0) {
		if log, err = openJournal(s.Checkpoint+s.Shard.Suffix(), s.Identity); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, log.close()) }()
	}
	for k, point := range points {
		if err := ctx.Err(); err != nil {
			return err
		}
		if rows[point], err = s.Compute(point); err == nil && log != nil {
			err = log.append(point, rows[point])
		}
		if err != nil {
			return err
		}
		s.Progress(float64(k+1) / float64(len(points)))
	}
	return nil
}
