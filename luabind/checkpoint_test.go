package luabind

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// inOldFolder moves to a copy of the files that a release wrote.
func inOldFolder(t *testing.T, release string) {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(filepath.Join(testdata, "release-"+release))); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
}

// expectStudy runs study.lua, and looks for each of wants in its output, warnings and error.
func expectStudy(t *testing.T, config Config, args string, wants ...string) {
	t.Helper()
	var out strings.Builder
	config.Stdout, config.Stderr = &out, &out
	rt := New(config)
	defer func() { _ = rt.Close() }()
	err := rt.RunFile(t.Context(), "study.lua", strings.Fields(args)...)
	got := fmt.Sprintln(out.String(), err)
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("study.lua %s: got %q, want %q in it", args, got, want)
		}
	}
}

const bothVersions = "dmgsh 0.1.0, and this is dmgsh " + Version

func TestEarlierCheckpointResumes(t *testing.T) {
	inOldFolder(t, "0.1.0")
	expectStudy(t, Config{Seed: 1}, "plain", "differ in the seed")
	expectStudy(t, Config{}, "objects 10 3", "differ in the grid")
	for _, name := range []string{"plain", "named", "objects"} {
		expectStudy(t, Config{}, name, bothVersions, "could not be checked", "\n3 4 gave 10 20 30 40")
		expectStudy(t, Config{}, name, bothVersions, "\ngave 10 20 30 40")
	}
	expectStudy(t, Config{}, "plain 7", "differ in the variable factor")
	expectStudy(t, Config{}, "named 7", "gave 10 20 30 40")
}

// A unit that is replaced for 12 at age T, before it can fail, costs 12/T.
func TestEarlierCheckpointOfResultsResumes(t *testing.T) {
	inOldFolder(t, "0.2.0")
	expectStudy(t, Config{Seed: 1}, "", "differ in the seed")
	expectStudy(t, Config{}, "", "dmgsh 0.2.0, and this is dmgsh "+Version, "\n3 4 gave 12 6 4 3")
	expectStudy(t, Config{}, "", "\ngave 12 6 4 3")
}

func TestEarlierCheckpointOfAnotherSweep(t *testing.T) {
	inOldFolder(t, "0.1.0")
	expectStudy(t, Config{}, "plain 7", "the variable factor has changed", "gave 10 20 21 28")
	if err := os.Rename("named.sweep", "other.sweep"); err != nil {
		t.Fatal(err)
	}
	expectStudy(t, Config{}, "other", "differ in the id")
	if err := os.Rename("objects.sweep", "other.sweep"); err != nil {
		t.Fatal(err)
	}
	expectStudy(t, Config{}, "other", "differ in the grid")
}

func TestShardsOfTwoReleasesMerge(t *testing.T) {
	inOldFolder(t, "0.1.0")
	expectStudy(t, Config{}, "shards", "shard 2/2 lacks point 4")
	expectStudy(t, Config{Shard: 2, Shards: 2}, "shards", bothVersions, "\n4 ", "gave 20 40")
	expectStudy(t, Config{}, "shards", bothVersions, "\ngave 10 20 30 40")
	expectStudy(t, Config{}, "shards 7", "differ in the variable factor")

	var warnings []string
	rt := New(Config{Warn: func(message string) { warnings = append(warnings, message) }})
	defer func() { _ = rt.Close() }()
	merge := func() error {
		return rt.RunString(t.Context(), "merge.lua", `assert(table.concat(dmg.merge("shards.sweep").value, " ") == "10 20 30 40")`)
	}
	if err := merge(); err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], bothVersions) {
		t.Errorf("got %v, with the warnings %q", err, warnings)
	}
	// A finished shard is checked in full too, once this release has resumed it.
	expectStudy(t, Config{Shard: 1, Shards: 2}, "shards 7", "gave 10 30")
	if err := merge(); !strings.Contains(fmt.Sprint(err), "differ in the variable factor") {
		t.Errorf("got %v", err)
	}
}

// Each script reaches the global k by another way, and must notice that it has changed.
func TestCheckpointSeesWhatRunReaches(t *testing.T) {
	for name, script := range map[string]string{
		"library":     `function math.scaled(x) return k * x end; f = function(x) return math.scaled(x) end`,
		"constant":    `math.k = k; f = function(x) return math.k * x end`,
		"replaced":    `math.abs = k == 1 and math.floor or math.ceil; f = function(x) return math.abs(x) end`,
		"dmg":         `function dmg.dist.scaled(x) return k * x end; f = function(x) return dmg.dist.scaled(x) end`,
		"method":      `function string.scaled() return k end; f = function() return ("a"):scaled() end`,
		"seeall":      `local G = _G; (function() module("m", package.seeall); function G.f(x) return k * x end end)()`,
		"environment": `local G = _G; f = setfenv(function() return k end, setmetatable({}, {__index = function(_, n) return G[n] end}))`,
		"loadstring":  `f = function() return loadstring("return k")() end`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			for _, step := range []struct{ k, want string }{{"1", "<nil>"}, {"1", "<nil>"}, {"2", "is of another sweep"}} {
				rt := New(Config{Warn: func(message string) { t.Error(message) }})
				err := rt.RunString(t.Context(), "s.lua", "k = "+step.k+"; "+script+
					`; dmg.sweep{grid = {x = {1}}, checkpoint = "s.sweep", run = function(p) return f(p.x) end}`)
				if !strings.Contains(fmt.Sprint(err), step.want) {
					t.Errorf("k = %s: got %v, want %s", step.k, err, step.want)
				}
				_ = rt.Close()
			}
		})
	}
}

// sbatch --parsable prints "id;cluster" where there are several clusters.
func TestSlurmRecipeCutsTheCluster(t *testing.T) {
	for _, name := range []string{"docs/sweeps.md", "scripts/slurm/sweep.sbatch"} {
		if !strings.Contains(readText(t, filepath.Join(root, name)), `"afterany:${job%%;*}"`) {
			t.Errorf("%s must pass the job's id alone", name)
		}
	}
}
