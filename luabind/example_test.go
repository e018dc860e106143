package luabind_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"dmgsh/engine/damage"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/luabind"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleRuntime_Set() {
	rt := luabind.New(luabind.Config{})
	defer func() { check(rt.Close()) }()

	prices := map[string]float64{"pump": 120}
	check(rt.Set("price", func(part string) (float64, error) {
		if price, ok := prices[part]; ok {
			return price, nil
		}
		return 0, fmt.Errorf("no price for a %s", part)
	}))
	fmt.Println(rt.RunString(context.Background(), "plan.lua", "print(price 'pump')\nprint(price 'valve')"))
	// Output:
	// 120
	// plan.lua:2: price: no price for a valve
}

// cracking is a damage process in which each shock adds a share of the total so far.
type cracking struct{ First, Growth float64 }

func (c cracking) Validate() error {
	if !(c.First > 0 && c.Growth >= 0) {
		return errors.New("a crack must start above 0, and not shrink")
	}
	return nil
}

func (c cracking) NewSampler() damage.Sampler { return c }
func (cracking) Reset(*rng.Stream)            {}

func (c cracking) Damage(_ *rng.Stream, _ int, _, total float64) float64 {
	return max(c.First, c.Growth*total)
}

func ExampleRuntime_Set_process() {
	rt := luabind.New(luabind.Config{})
	defer func() { check(rt.Close()) }()

	check(rt.Set("crack", cracking{First: 1, Growth: 1}))
	check(rt.RunString(context.Background(), "crack.lua", `
		local m = dmg.model{
			arrivals = dmg.dist.constant{value = 10}, damage = crack, strength = 16,
			costs = {preventive = 1, failure = 5},
		}
		print(crack.growth, m:evaluate{}.mean_time)`))
	// Output: 1	50
}

func ExampleRuntime_Get() {
	ctx := context.Background()
	rt := luabind.New(luabind.Config{})
	defer func() { check(rt.Close()) }()
	check(rt.RunString(ctx, "unit.lua", `
		m = dmg.model{
			arrivals = dmg.dist.constant{value = 1}, damage = dmg.dist.constant{value = 2}, strength = 20,
			costs = {preventive = 1, failure = 5},
		}
		rough = m:with{damage = function(rng, i) return i end}`))

	// A model goes straight to the engine.
	var m model.Model
	check(rt.Get(ctx, "m", &m))
	result, err := sim.Evaluate(ctx, m, model.Policy{N: 8}, sim.Options{Cycles: 100})
	check(err)
	fmt.Println(result.Rate)

	// One with a Lua function stays in the runtime, and its results come out.
	fmt.Println(errors.Is(rt.Get(ctx, "rough", &m), luabind.ErrScripted))
	check(rt.Get(ctx, "rough:evaluate{N = 5}", &result))
	fmt.Println(result.Policy, result.Rate)
	// Output:
	// 0.125
	// true
	// N = 5 0.2
}
