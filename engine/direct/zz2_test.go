package direct_test

import (
	"dmgsh/engine/direct"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/rng"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"syscall"
	"testing"
	"time"
)

func cpu2() time.Duration {
	var r syscall.Rusage
	syscall.Getrusage(0, &r)
	return time.Duration(r.Utime.Nano())
}
func TestZZOpt(t *testing.T) {
	a, _ := strconv.Atoi(os.Getenv("A"))
	b, _ := strconv.Atoi(os.Getenv("B"))
	for seed := a; seed < b; seed++ {
		r := maker{rand.New(rng.New(uint64(seed)))}
		m, _ := r.problem()
		if r.IntN(2) == 0 {
			m.Costs = model.Costs{T: 1, N: 1, Z: 1, Failure: math.Exp(r.between(.3, 7))}
		}
		over := [][]optimize.Trigger{{"T"}, {"Z"}, {"T", "N"}, {"T", "Z"}, {"T", "N", "Z"}, {"margin"}, {"N", "Z"}}[r.IntN(7)]
		rz := r.IntN(4) == 0
		if os.Getenv("V") != "" {
			fmt.Printf("%v %v %+v\n", over, rz, m)
		}
		t0 := cpu2()
		f, err := optimize.Best(t.Context(), m, optimize.Options{Over: over, Method: model.Direct, RestrictZ: rz})
		d := cpu2() - t0
		if err != nil {
			fmt.Println(seed, err)
			continue
		}
		best := math.Inf(1)
		var bp model.Policy
		for _, o := range []optimize.Options{{Over: over, RestrictZ: rz}, {Over: over, RestrictZ: rz, Method: model.Direct, Search: "grid"}} {
			g, err := optimize.Best(t.Context(), m, o)
			if err != nil {
				fmt.Println(err)
				continue
			}
			e, _ := direct.Evaluate(t.Context(), m, g.Policy)
			if e.Rate < best {
				best, bp = e.Rate, g.Policy
			}
		}
		flag := ""
		if f.Rate > best*(1+1e-6)+f.SE {
			flag = fmt.Sprintf("WORSE %.1e %v %+v", f.Rate/best-1, bp, m)
		}
		fmt.Println(seed, over, rz, f.Policy, d.Round(time.Millisecond), len(f.Warnings), flag)
	}
}
