// Package sweep computes one row for each point of a grid. With a checkpoint it
// outlasts a killed process, and can be shared out among many.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"dmgsh/luabind/internal/table"
)

// MaxPoints bounds the size of a sweep.
const MaxPoints = 1_000_000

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
	// Parameters gives those cells of a point's row that show its place in the grid
	// alike in every release. It serves where the grid's trait is Unportable.
	Parameters func(point int) table.Record
	// Warn hears of rows that another release computed.
	Warn func(message string)
	// Progress gets the fraction done of the points that were left.
	Progress func(done float64)
}

// Run returns the rows of the shard in order, and computes those that no
// checkpoint holds. A whole sweep that finds the checkpoints of shards merges
// them, and fails if they are incomplete.
func (s Sweep) Run(ctx context.Context) (rows []table.Record, err error) {
	saved, log, err := s.open()
	if err != nil {
		return nil, err
	}
	if log != nil {
		defer func() { err = errors.Join(err, log.close()) }()
	}
	for _, other := range saved.sources[1:] {
		s.Warn(other.releaseWarning(s.version(), s.doubts(other.Identity)))
	}
	if err := s.compute(ctx, saved.rows, log); err != nil {
		return nil, err
	}
	for point := range s.Points {
		if s.Shard.owns(point) {
			rows = append(rows, saved.rows[point])
		}
	}
	return rows, nil
}

// open returns what is finished, and a journal if there is anything to write.
// It reads before it locks, so that a merge, a finished sweep and a file of
// something else need no right to write.
func (s Sweep) open() (*merger, *journal, error) {
	saved, err := s.restore()
	if err != nil || s.Checkpoint == "" {
		return saved, nil, err
	}
	path := s.Checkpoint + s.Shard.Suffix()
	finished := s.Shard.Count == 0 && len(s.left(saved.rows)) == 0
	if finished && !slices.Contains(saved.unsigned, path) {
		return saved, nil, nil
	}
	log, err := openJournal(path, s.Identity)
	if err != nil && finished {
		return saved, nil, nil
	}
	if err != nil {
		return nil, nil, err
	}
	saved, err = s.restore() // another sweep may have written before the lock was ours
	if err == nil && slices.Contains(saved.unsigned, path) {
		err = log.append(encodeIdentity(s.Identity))
	}
	if err != nil {
		return nil, nil, errors.Join(err, log.close())
	}
	return saved, log, nil
}

func (s Sweep) restore() (*merger, error) {
	all := newMerger(&s)
	var err error
	switch {
	case s.Checkpoint == "":
	case s.Shard.Count > 0:
		err = all.add(s.Checkpoint + s.Shard.Suffix())
	default:
		err = all.gather(s.Checkpoint)
		if err == nil && len(all.shards) > 0 {
			err = all.checkComplete(s.Checkpoint)
		}
	}
	return all, err
}

// hasParameters reports whether stored rows lie at the points of this grid.
func (s Sweep) hasParameters(rows map[int]table.Record) bool {
	for point, row := range rows {
		if slices.ContainsFunc(s.Parameters(point), func(f table.Field) bool { return row.Get(f.Name) != f.Value }) {
			return false
		}
	}
	return true
}

// left lists the shard's points that have no row.
func (s Sweep) left(rows map[int]table.Record) (points []int) {
	for point := range s.Points {
		if s.Shard.owns(point) && rows[point] == nil {
			points = append(points, point)
		}
	}
	return points
}

func (s Sweep) compute(ctx context.Context, rows map[int]table.Record, log *journal) error {
	points := s.left(rows)
	for k, point := range points {
		if err := ctx.Err(); err != nil {
			return err
		}
		row, err := s.Compute(point)
		if err == nil && log != nil {
			err = log.append(encodeLine(point, row))
		}
		if err != nil {
			return err
		}
		rows[point] = row
		s.Progress(float64(k+1) / float64(len(points)))
	}
	return nil
}
