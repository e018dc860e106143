package sweep

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"

	"dmgsh/luabind/internal/table"
)

func exampleRow(point int) table.Record {
	return table.Record{
		{Name: "x", Value: float64(point) / 10}, {Name: "rate", Value: math.Inf(1)},
		{Name: "note", Value: "a \"b\"\n"}, {Name: "ok", Value: true}, {Name: "none"},
	}
}

// example counts the points that it computes.
func example(path string, points int, computed *int) Sweep {
	return Sweep{
		Identity:   Identity{Points: points, Seed: 7, Traits: table.Record{{Name: "the grid", Value: "abc"}}},
		Checkpoint: path,
		Compute:    func(point int) (table.Record, error) { *computed++; return exampleRow(point), nil },
		Progress:   func(float64) {},
	}
}

func read(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func fileWith(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.sweep")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func expectRun(t *testing.T, path string, wantComputed int) {
	t.Helper()
	computed := 0
	rows, err := example(path, 3, &computed).Run(t.Context())
	if err != nil || computed != wantComputed || !reflect.DeepEqual(rows, []table.Record{exampleRow(0), exampleRow(1), exampleRow(2)}) {
		t.Fatalf("computed %d, want %d; got %v, %v from\n%s", computed, wantComputed, rows, err, read(t, path))
	}
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

// The fixture stands for checkpoints that users have. It must always resume.
const fixture = "testdata/format1.sweep"

func TestStoredFormat(t *testing.T) {
	expectRun(t, fileWith(t, read(t, fixture)), 0)
	path := fileWith(t, "")
	expectRun(t, path, 3)
	if got := read(t, path); got != read(t, fixture) {
		t.Errorf("wrote\n%s", got)
	}
}

func TestTornOrDamagedLineIsComputedAgain(t *testing.T) {
	whole := read(t, fixture)
	last := strings.LastIndex(whole[:len(whole)-1], "\n") + 1
	for _, text := range []string{
		whole[:last+1], whole[:last+11], whole[:len(whole)-2], whole[:last] + "\x00\x00\x00", strings.Replace(whole, "0.1", "0.7", 1),
	} {
		path := fileWith(t, text)
		expectRun(t, path, 1)
		expectRun(t, path, 0)
	}
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	whole := read(t, fixture)
	for want, text := range map[string]string{
		"is not in UTF-8":         "\xff\xfed\x00",
		"is not a checkpoint":     "x,y\n1,2\n",
		`has format "2"`:          strings.Replace(whole, "checkpoint 1", "checkpoint 2", 1),
		"is damaged at its start": strings.Replace(whole, "abc", "abd", 1),
		"(3 and 4 points)":        whole,
	} {
		path := fileWith(t, text)
		_, err := example(path, 4, new(int)).Run(t.Context())
		expectError(t, err, want)
		if read(t, path) != text {
			t.Errorf("%s: the file changed", want)
		}
	}
}

func TestMergeNamesWhatIsMissing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.sweep")
	run := func(s Sweep, number int) {
		s.Shard = Shard{number, 5}
		_, _ = s.Run(t.Context())
	}
	whole, broken := example(path, 12, new(int)), example(path, 12, new(int))
	broken.Compute = func(point int) (table.Record, error) {
		if point > 0 {
			return nil, os.ErrClosed
		}
		return exampleRow(point), nil
	}
	run(broken, 1)
	run(whole, 2)
	run(whole, 5)
	_, _, err := Merge(path, "0.1.0", nil)
	expectError(t, err, "shard 1/5 lacks points 6, 11; shard 3/5 is missing; shard 4/5 is missing; run again with --shard I/5 for I = 1,3-4")

	run(whole, 1)
	run(whole, 3)
	run(whole, 4)
	if rows, seed, err := Merge(path, "0.1.0", nil); err != nil || seed != 7 || len(rows) != 12 || !reflect.DeepEqual(rows[11], exampleRow(11)) {
		t.Errorf("got %v, %d, %v", rows, seed, err)
	}

	whole.Seed, whole.Shard = 8, Shard{1, 2}
	_, _ = whole.Run(t.Context())
	_, _, err = Merge(path, "0.1.0", nil)
	expectError(t, err, "they differ in the seed")
}

func TestResavedCheckpointResumes(t *testing.T) {
	whole := read(t, fixture)
	for _, text := range []string{"\ufeff" + whole, strings.ReplaceAll(whole, "\n", " \r\n\r\n"), strings.ReplaceAll(whole, "\n", "\r")} {
		expectRun(t, fileWith(t, text), 0)
	}
}

func TestLaterReleaseIsRefused(t *testing.T) {
	path := fileWith(t, "")
	run := func(version string) error {
		s := example(path, 3, new(int))
		s.Traits = append(s.Traits, table.Field{Name: VersionTrait, Value: version})
		_, err := s.Run(t.Context())
		return err
	}
	expectError(t, run("0.10.0"), "<nil>")
	expectError(t, run("0.9.0"), "written by dmgsh 0.10.0, and this is dmgsh 0.9.0")
}

func TestOneOfTwoSweepsIsRefused(t *testing.T) {
	for range 20 {
		path := filepath.Join(t.TempDir(), "a.sweep")
		var errs [2]error
		var both sync.WaitGroup
		for k := range errs {
			both.Go(func() {
				s := example(path, 3, new(int))
				s.Seed = uint64(k)
				s.Compute = func(int) (table.Record, error) { return table.Record{{Name: "by", Value: float64(k)}}, nil }
				_, errs[k] = s.Run(t.Context())
			})
		}
		both.Wait()
		_, seed, err := Merge(path, "0.1.0", nil)
		if err != nil || errs[seed] != nil || errs[1-seed] == nil || strings.Contains(read(t, path), fmt.Sprintf(`"by"=%d`, 1-seed)) {
			t.Fatalf("got %v and %v from\n%s", errs, err, read(t, path))
		}
	}
}

func TestLockBarsOnlyItsOwnShard(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.sweep")
	shard := func(number int) Sweep {
		s := example(path, 2, new(int))
		s.Shard = Shard{number, 2}
		return s
	}
	first := shard(1)
	first.Progress = func(float64) {
		_, err := shard(1).Run(t.Context())
		expectError(t, err, "is in use")
		_, err = shard(2).Run(t.Context())
		expectError(t, err, "<nil>")
		_, _, err = Merge(path, "0.1.0", nil)
		expectError(t, err, "<nil>")
	}
	_, err := first.Run(t.Context())
	expectError(t, err, "<nil>")
}

// FuzzCheckpoint gives each line a right checksum too, to get past that guard.
func FuzzCheckpoint(f *testing.F) {
	f.Add(read(f, fixture), `1 "x"=NaN "y"="\xff"`)
	f.Fuzz(func(t *testing.T, text, body string) {
		c, err := decode(text + checksum(body) + " " + body + "\n")
		if err != nil {
			return
		}
		for point, row := range c.rows {
			line := encodeLine(point, row)
			number, again, ok := decodeLine(strings.TrimSuffix(line, "\n"))
			if point < 0 || point >= c.identities[0].Points || !ok || encodeLine(number, again) != line {
				t.Fatalf("%q does not read back", line)
			}
		}
	})
}
