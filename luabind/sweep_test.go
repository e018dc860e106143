package luabind

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// sweepScript prints each point that it starts. Where STALL is set it stalls at the
// fourth. It uses libraries, a model and both kinds of randomness, so that all of
// them must look the same to the next process.
const sweepScript = `
local m = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5}, strength = 20, costs = {preventive = 1, failure = 6},
  damage = function(rng) return 2 * rng:exponential() end,
}
local t = dmg.sweep{grid = {T = {12, 14, 16, 18, 20, 22, 24}}, checkpoint = "s.sweep", run = function(p)
  print(string.format("%d", p.T))
  while p.T == 18 and os.getenv("STALL") do end
  return {rate = m:evaluate{T = p.T, cycles = 500}.rate, draw = math.random()}
end}
t:save("out.csv")`

// runSweepScript runs it in the current folder, and returns the points computed.
func runSweepScript(t *testing.T, config Config) (string, error) {
	var out strings.Builder
	config.Stdout, config.Warn = &out, func(string) {}
	rt := New(config)
	defer func() { _ = rt.Close() }()
	err := rt.RunString(t.Context(), "sweep.lua", sweepScript)
	return strings.Join(strings.Fields(out.String()), " "), err
}

func expectPoints(t *testing.T, config Config, want string) {
	t.Helper()
	if got, err := runSweepScript(t, config); got != want || err != nil {
		t.Fatalf("computed %q, %v; want %q", got, err, want)
	}
}

// expectUnbroken compares the saved table with that of one run in a new folder.
func expectUnbroken(t *testing.T) {
	t.Helper()
	got := readText(t, "out.csv")
	t.Chdir(t.TempDir())
	expectPoints(t, Config{}, "12 14 16 18 20 22 24")
	if want := readText(t, "out.csv"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestSweepResumesAfterKill(t *testing.T) {
	if os.Getenv("STALL") != "" {
		t.Fatal(New(Config{}).RunString(t.Context(), "moved.lua", "\n\n"+sweepScript))
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	child := exec.CommandContext(t.Context(), self, "-test.run=^"+t.Name()+"$", "-test.timeout=1m")
	child.Env = append(os.Environ(), "STALL=1")
	out, err := child.StdoutPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if lines.Text() == "18" {
			if _, err := runSweepScript(t, Config{}); !strings.Contains(fmt.Sprint(err), "s.sweep is in use") {
				t.Errorf("a second sweep got %v", err)
			}
			_ = child.Process.Kill()
		}
	}
	if child.Wait() == nil {
		t.Fatal("the sweep ended by itself")
	}
	expectPoints(t, Config{Workers: 3}, "18 20 22 24")
	expectUnbroken(t)
}

func TestShardsMerge(t *testing.T) {
	t.Chdir(t.TempDir())
	expectPoints(t, Config{Shard: 3, Shards: 3}, "16 22")
	expectPoints(t, Config{Shard: 1, Shards: 3}, "12 18 24")
	if _, err := runSweepScript(t, Config{}); !strings.Contains(fmt.Sprint(err), "shard 2/3 is missing") {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat("out.csv"); err == nil || strings.Count(readText(t, "out.3-of-3.csv"), "\n") != 3 {
		t.Error("a shard must save its own rows, under its own name")
	}
	expectPoints(t, Config{Shard: 2, Shards: 3}, "14 20")
	expectPoints(t, Config{}, "")
	expectUnbroken(t)
}

func TestShardNeedsCheckpoint(t *testing.T) {
	newHarness(t, Config{Shard: 1, Shards: 2}).run(t,
		`fails(function() dmg.sweep{grid = {x = {1}}, run = print} end, "--shard needs", "checkpoint =")`)
}
