package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"dmgsh/luabind/internal/table"
)

// Merge returns all the rows that the checkpoint at path and its shards hold, and
// the sweep's seed. It fails if any point is missing. warn hears of files that a
// release other than version wrote.
func Merge(path, version string, warn func(string)) (rows []table.Record, seed uint64, err error) {
	all := newMerger(nil)
	if err := all.gather(path); err != nil {
		return nil, 0, err
	}
	if all.sources == nil {
		return nil, 0, fmt.Errorf("found neither %s nor a shard of it, such as %s", path, path+Shard{1, 4}.Suffix())
	}
	if err := all.checkComplete(path); err != nil {
		return nil, 0, err
	}
	for _, s := range all.sources {
		if s.version() != version {
			warn(s.releaseWarning(version, "it could not be checked that the code of run and its variables give the same rows in both"))
		}
	}
	for point := range all.sources[0].Points {
		rows = append(rows, all.rows[point])
	}
	return rows, all.sources[0].Seed, nil
}

// A source is a sweep's identity in one release, with the first file that has it.
type source struct {
	Identity
	path string
}

func (s source) releaseWarning(version, doubts string) string {
	return fmt.Sprintf("the checkpoint %s has rows from dmgsh %s, and this is dmgsh %s: %s; the rows are kept, so delete it to compute them afresh",
		s.path, s.version(), version, doubts)
}

// A merger joins the checkpoints of one sweep.
type merger struct {
	// running is nil for a merge without a script. Otherwise it is the first of sources.
	running *Sweep
	sources []source
	rows    map[int]table.Record
	shards  []Shard
	// unsigned lists the files that lack the running sweep's identity.
	unsigned []string
}

func newMerger(running *Sweep) *merger {
	m := &merger{running: running, rows: map[int]table.Record{}}
	if running != nil {
		m.sources = []source{{running.Identity, "this one"}}
	}
	return m
}

// add takes in the file at path, if there is one.
func (m *merger) add(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !info.Mode().IsRegular() || info.Size() > maxBytes:
		return fmt.Errorf("%s is not a checkpoint; name another file", path)
	}
	data, err := os.ReadFile(path)
	if err != nil || len(data) == 0 {
		return err
	}
	c, err := decode(string(data))
	if err != nil {
		return fmt.Errorf("%s %w", path, err)
	}
	for _, id := range c.identities {
		if err := m.admit(source{id, path}, c.rows); err != nil {
			return err
		}
	}
	if m.running != nil && !slices.ContainsFunc(c.identities, m.running.sameRelease) {
		m.unsigned = append(m.unsigned, path)
	}
	maps.Copy(m.rows, c.rows)
	return nil
}

// admit holds a file's identity against those of all releases met so far.
func (m *merger) admit(s source, rows map[int]table.Record) error {
	if m.running != nil && s.isLaterThan(m.running.Identity) && s.trait(IDTrait) == "" {
		return fmt.Errorf("the checkpoint %s was written by dmgsh %s, and this is dmgsh %s; update dmgsh, or name another checkpoint",
			s.path, s.version(), m.running.version())
	}
	for k, known := range m.sources {
		what := known.difference(s.Identity)
		if what == "" && k == 0 && m.running != nil && !known.surelyAgrees(s.Identity, GridTrait) && !m.running.hasParameters(rows) {
			what = GridTrait
		}
		if what != "" {
			return fmt.Errorf("the checkpoint %s is of another sweep than %s: they differ in %s; delete it, or name another checkpoint", s.path, known.path, what)
		}
	}
	if !slices.ContainsFunc(m.sources, func(known source) bool { return known.sameRelease(s.Identity) }) {
		m.sources = append(m.sources, s)
	}
	return nil
}

// maxBytes is far above what MaxPoints rows of results take.
const maxBytes = 2 << 30

// gather takes in the checkpoint at path and those of its shards.
func (m *merger) gather(path string) error {
	folder, name := filepath.Split(path)
	entries, err := os.ReadDir(cmp.Or(folder, "."))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		suffix, _ := strings.CutPrefix(entry.Name(), name)
		var s Shard
		if _, err := fmt.Sscanf(suffix, ".%d-of-%d", &s.Number, &s.Count); err == nil &&
			entry.Name() == name+s.Suffix() && 1 <= s.Number && s.Number <= s.Count {
			m.shards = append(m.shards, s)
		}
	}
	for _, s := range append([]Shard{{}}, m.shards...) {
		if err := m.add(path + s.Suffix()); err != nil {
			return err
		}
	}
	return nil
}

// checkComplete names the shards and points that are missing.
func (m *merger) checkComplete(path string) error {
	points := m.sources[0].Points
	var missing []int
	for point := range points {
		if m.rows[point] == nil {
			missing = append(missing, point)
		}
	}
	if missing == nil {
		return nil
	}
	if m.shards == nil {
		return fmt.Errorf("%s lacks %s of %d; run the sweep again to finish it", path, listPoints(missing), points)
	}
	count := slices.MaxFunc(m.shards, func(a, b Shard) int { return a.Count - b.Count }).Count
	lacking := map[int][]int{}
	for _, point := range missing {
		lacking[point%count+1] = append(lacking[point%count+1], point)
	}
	numbers := slices.Sorted(maps.Keys(lacking))
	var faults []string
	for _, number := range numbers[:min(len(numbers), mostListed)] {
		fault := "is missing"
		if slices.Contains(m.shards, Shard{number, count}) {
			fault = "lacks " + listPoints(lacking[number])
		}
		faults = append(faults, fmt.Sprintf("shard %d/%d %s", number, count, fault))
	}
	if len(numbers) > mostListed {
		faults = append(faults, "and so on")
	}
	return fmt.Errorf("cannot merge %s: %s; run again with --shard I/%d for I = %s", path, strings.Join(faults, "; "), count, ranges(numbers))
}

const mostListed = 8

// listPoints counts from 1, like the rows of the sweep's table.
func listPoints(points []int) string {
	var words []string
	for _, point := range points[:min(len(points), mostListed)] {
		words = append(words, strconv.Itoa(point+1))
	}
	if len(points) == 1 {
		return "point " + words[0]
	}
	text := "points " + strings.Join(words, ", ")
	if len(points) > mostListed {
		text += fmt.Sprintf(" and %d more", len(points)-mostListed)
	}
	return text
}

// ranges writes rising numbers as sbatch --array takes them: 2,5-9.
func ranges(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		part := strconv.Itoa(numbers[0])
		if n > 1 {
			part += "-" + strconv.Itoa(numbers[n-1])
		}
		parts, numbers = append(parts, part), numbers[n:]
	}
	return strings.Join(parts, ",")
}
