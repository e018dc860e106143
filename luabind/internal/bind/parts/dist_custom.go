package parts

import (
	"context"
	"time"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback"
)

func distCustomFuncs() []api.Func {
	function := func(name, argument, kind, doc string) api.Param {
		return api.Param{Name: name, Doc: doc, Kind: api.Kind{
			Type: "fun(" + argument + ": " + kind + "): number", Want: "function(" + argument + ")", Accepts: api.Function.Accepts,
		}}
	}
	return []api.Func{{
		Name:    "dmg.dist.custom",
		Summary: "A distribution defined by Lua functions.",
		Doc: "A sampler is enough for simulation. The direct method, moments and probabilities need the cdf, " +
			"and so does a distribution with negative values. What is left out is derived numerically, which is slower. " +
			"A warning says if the other functions plainly disagree with the cdf.",
		Keys: []api.Param{
			function("sample", "rng", "dmg.rng", "gives one draw; by default the quantile of a uniform draw"),
			function("cdf", "x", "number", "gives the probability of x or less; if that is 0 at 0, it is not asked about negative x"),
			function("pdf", "x", "number", "gives the density"),
			function("quantile", "p", "number", "gives the inverse of the cdf"),
		},
		Returns: "dmg.dist",
		Example: `local rayleigh = dmg.dist.custom{
  sample = function(rng) return math.sqrt(2 * rng:exponential()) end,
  cdf = function(x) return 1 - math.exp(-x * x / 2) end,
}
print(rayleigh:mean(), rayleigh:quantile(0.5))`,
		Run: func(c *api.Call) lua.LValue {
			d := customDist(c)
			warnOfDisagreement(c, d)
			// Its mean is not printed, as that would take thousands of calls.
			return Dist.New(c.Session, newPart[dist.Dist](c, d))
		},
	}}
}

func customDist(c *api.Call) dist.Custom {
	host := HostOf(c)
	given := func(name string, result callback.Range) func(float64) float64 {
		if !c.Has(name) {
			return nil
		}
		return host.numberFunc(name, c.Function(name), result)
	}
	d := dist.Custom{
		Cumulative: given("cdf", callback.Probability),
		Density:    given("pdf", callback.Density),
		Inverse:    given("quantile", callback.Number),
	}
	var f *callback.Func
	draw := func(r *rng.Stream) float64 { return f.Call(r, 0, 0, 0) }
	switch {
	case c.Has("sample"):
		f = host.NewFunc(c.Function("sample"), callback.Role{Name: "sample", Shape: callback.Shape{Stream: true}, Result: callback.Finite})
	case c.Has("quantile"):
		f = host.NewFunc(c.Function("quantile"), callback.Role{Name: "quantile", Shape: ofNumber, Result: callback.Finite})
		draw = func(r *rng.Stream) float64 { return f.Call(nil, r.Uniform(), 0, 0) }
	case c.Has("cdf"):
		d.Sampler = func(r *rng.Stream) float64 { return d.Quantile(r.Uniform()) }
		return d
	default:
		c.Failf("sample is missing; give sample = function(rng), cdf = function(x), or both")
	}
	// Gaps and damages are cut at 0 once the cdf has shown that little is lost.
	d.Sampler = func(r *rng.Stream) float64 {
		x := draw(r)
		if x < 0 && (d.Cumulative == nil || d.CDF(x/2) == 0) {
			panic(f.Errorf("returned %s, but a negative draw needs a cdf that allows it", api.FormatNumber(x)))
		}
		return x
	}
	return d
}

// warnOfDisagreement changes nothing in the script, and leaves faults for a run to report.
func warnOfDisagreement(c *api.Call, d dist.Custom) {
	host := HostOf(c)
	if !c.Has("cdf") || len(c.Given()) == 1 || host.Running() {
		return
	}
	ctx, cancel := context.WithTimeout(c.Context(), time.Second)
	defer cancel()
	var found string
	_, _ = host.Survey(ctx, func(_ context.Context, serial bool) (err error) {
		found = ""
		if !serial { // draws that depend on one another need not match the cdf
			found, err = d.Disagreement()
		}
		return err
	})
	if found != "" {
		c.Warnf("%s; the functions must describe one distribution", found)
	}
}
