package parts

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/arrivals"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback"
)

var processArrivalsFuncs = []api.Func{
	{
		Name:    "dmg.arrivals.power_law",
		Summary: "Poisson shocks that speed up or slow down as a power of age.",
		Formula: "expected shocks by age t = (t / scale)^shape",
		Keys: []api.Param{
			positive("shape", "above 1 if shocks speed up, below 1 if they slow down"),
			positive("scale", "the age by which one shock is expected"),
		},
		Returns: "dmg.arrivals",
		Example: `print(dmg.arrivals.power_law{shape = 2, scale = 6})`,
		Run: func(c *api.Call) lua.LValue {
			return newArrivals(c, arrivals.PowerLaw{Shape: c.Number("shape"), Scale: c.Number("scale")})
		},
	},
	{
		Name:    "dmg.arrivals.nonhomogeneous",
		Summary: "Poisson shocks whose rate is any function of age.",
		Doc: "The intensity may jump, die out, or be infinite at age 0. Its integral is tabulated to about 1e-6. " +
			"A lone peak narrower than 1/10,000 of its age can be missed, unless peaks or max is given.",
		Formula: "expected shocks by age t = the integral of intensity from 0 to t",
		Keys: []api.Param{
			{Name: "intensity", Required: true, Doc: "shocks per unit time at age t",
				Kind: api.Kind{Type: "fun(t: number): number", Want: "function(t)", Accepts: api.Function.Accepts}},
			{Name: "peaks", Kind: api.Numbers, Doc: "an age inside each very narrow peak"},
			{Name: "max", Kind: api.Positive, Doc: "a bound on the intensity, for exact thinning with no table"},
		},
		Returns: "dmg.arrivals",
		Example: `print(dmg.arrivals.nonhomogeneous{intensity = function(t) return 0.5 + 0.4 * math.sin(t) end})`,
		Run:     newNonhomogeneous,
	},
	{
		Name:    "dmg.arrivals.hawkes",
		Summary: "Shocks that cause shocks.",
		Doc:     "A shock has jump / decay direct aftershocks on average. From 1 up, the shocks come ever faster.",
		Formula: "intensity(t) = base + the sum of jump·exp(−decay·(t − s)) over earlier shocks s",
		Keys: []api.Param{
			positive("base", "shocks per unit time for a unit that has had none"),
			nonNegative("jump", "what each shock adds to that intensity"),
			positive("decay", "the rate at which the addition fades"),
		},
		Returns: "dmg.arrivals",
		Example: `print(dmg.arrivals.hawkes{base = 0.25, jump = 0.5, decay = 1})`,
		Run: func(c *api.Call) lua.LValue {
			return newArrivals(c, arrivals.Hawkes{Base: c.Number("base"), Jump: c.Number("jump"), Decay: c.Number("decay")})
		},
	},
	{
		Name:    "dmg.arrivals.markov",
		Summary: "Poisson shocks whose rate follows a hidden state, such as calm and storm.",
		Keys: []api.Param{
			{Name: "rates", Kind: api.Numbers, Required: true, Doc: "shocks per unit time in each state"},
			{Name: "switching", Kind: api.ListOf(api.Numbers, "a list of rows of numbers"), Required: true,
				Doc: "switching[i][j] is the rate of moving from state i to state j, with 0 on the diagonal"},
			{Name: "start", Kind: api.Either(api.Count, api.Numbers), Default: lua.LNumber(1),
				Doc: "the state of a new unit, or the probability of each"},
		},
		Returns: "dmg.arrivals",
		Example: `print(dmg.arrivals.markov{rates = {0.2, 3}, switching = {{0, 0.05}, {0.5, 0}}})`,
		Run:     newMarkov,
	},
}

// perRunArrivals is made anew for each run, as what its function reads may have changed.
type perRunArrivals func() arrivals.Process

func (p perRunArrivals) Poisson() bool                { return true }
func (p perRunArrivals) Validate() error              { return p().Validate() }
func (p perRunArrivals) NewSampler() arrivals.Sampler { return p().NewSampler() }

func newNonhomogeneous(c *api.Call) lua.LValue {
	host, peaks, bound := HostOf(c), c.Numbers("peaks"), c.Number("max")
	if host.Running() && bound == 0 {
		c.Failf("max is missing; inside dmg.per_unit give a bound on the intensity, as a table for each unit would take hours")
	}
	intensity := host.numberFunc("intensity", c.Function("intensity"), callback.NonNegative)
	return newArrivals(c, perRunArrivals(callback.PerRun(host.Host, func() arrivals.Process {
		return &arrivals.Nonhomogeneous{Intensity: intensity, Peaks: peaks, Max: bound}
	})))
}

func newMarkov(c *api.Call) lua.LValue {
	p := arrivals.Markov{Rates: c.Numbers("rates"), Switching: lists.Map(c.List("switching"), api.NumbersIn)}
	if list := c.Table("start"); list != nil {
		p.Start = append([]float64{}, api.NumbersIn(list)...) // not nil, which would mean the first state
	} else if c.Has("start") {
		if c.Int("start") > len(p.Rates) {
			c.Failf("start must be a state from 1 to %d, got %d", len(p.Rates), c.Int("start"))
		}
		p.Start = make([]float64, len(p.Rates))
		p.Start[c.Int("start")-1] = 1
	}
	return newArrivals(c, p)
}
