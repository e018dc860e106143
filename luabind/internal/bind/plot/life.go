package plot

import (
	"cmp"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	luastudy "dmgsh/luabind/internal/bind/study"
	"dmgsh/luabind/internal/chart"
)

func plotLifeFuncs() []api.Func {
	return []api.Func{
		{
			Name:    "model:plot_histories",
			Summary: "Plots the damage of a few units under their strength, and how each life ends.",
			Keys:    withFigureKeys(luastudy.HistoriesKeys()...),
			Example: parts.ExampleModel + "m:plot_histories{T = 24, Z = 22}",
			Run:     plotHistories,
		},
		{
			Name:    "model:plot_survival",
			Summary: "Plots the share of units that outlive each age, with no preventive replacement.",
			Keys:    withFigureKeys(luastudy.LifetimeKeys()...),
			Example: parts.ExampleModel + "m:plot_survival{cycles = 1000}",
			Run:     plotSurvival,
		},
	}
}

func plotHistories(c *api.Call) lua.LValue {
	if luastudy.IsLifetimeModel(c) {
		c.Failf("a lifetime model has no damage or strength to show; use plot_survival")
	}
	histories := luastudy.HistoriesOf(c)
	damage, failed, replaced := damagePaths(histories)
	strengths := strengthPaths(histories, luamodel.Class.Self(c).Build(c).Strength)
	f := chart.Figure{
		Title: "Damage histories", X: chart.Axis{Label: "age", Min: new(0.0)}, Y: chart.Axis{Label: "damage", Min: new(0.0)},
		Series: []chart.Series{damage, strengths},
	}
	if top := 1.15 * highest(strengths.Y); top > 0 && highest(damage.Y) > top && !c.Bool("ylog") {
		f.Y.Max = &top // one huge last shock would flatten the rest
	}
	for _, ends := range []chart.Series{replaced, failed} {
		if ends.X != nil {
			f.Series = append(f.Series, ends)
		}
	}
	f.Series = append(f.Series, triggerLines(luamodel.ToPolicy(luamodel.GivenPolicy(c)), strengths)...)
	for _, s := range f.Series {
		hideZeros(c, s)
	}
	return showFigure(c, f)
}

// triggerLines draws the triggers that lie within reach of the strength curves.
func triggerLines(policy model.Policy, strengths chart.Series) (lines []chart.Series) {
	oldest := highest(strengths.X)
	if luamodel.Fires(policy.T) && policy.T <= 2*oldest {
		lines = append(lines, chart.Series{Label: "T = " + format.Parameter(policy.T), Style: chart.Vertical, X: []float64{policy.T}})
	}
	if luamodel.Fires(policy.Z) && policy.Z <= highest(strengths.Y) {
		lines = append(lines, chart.Series{Label: "Z = " + format.Parameter(policy.Z), Style: chart.Horizontal, Y: []float64{policy.Z}})
	}
	if policy.MovingZ != nil {
		s := chart.Series{Label: "Z(t)"}
		for _, age := range luastudy.Spaced(0, oldest, curvePoints, false) {
			addPoint(&s, age, policy.MovingZ(age))
		}
		lines = append(lines, s)
	}
	if luamodel.Fires(policy.Margin) && !strengths.Faint {
		s := chart.Series{Label: "strength − " + format.Parameter(policy.Margin)}
		for k, age := range strengths.X {
			addPoint(&s, age, strengths.Y[k]-policy.Margin)
		}
		lines = append(lines, s)
	}
	return lines
}

func addPoint(s *chart.Series, x, y float64) { s.X, s.Y = append(s.X, x), append(s.Y, y) }

// highest returns the greatest finite value, or 0 if that is greater.
func highest(values []float64) (top float64) {
	for _, x := range values {
		if x > top && !math.IsInf(x, 1) {
			top = x
		}
	}
	return top
}

// hideZeros turns into gaps the points that a log axis cannot show.
func hideZeros(c *api.Call, s chart.Series) {
	xlog, ylog := c.Bool("xlog"), c.Bool("ylog")
	for k := range min(len(s.X), len(s.Y)) {
		if xlog && s.X[k] <= 0 || ylog && s.Y[k] <= 0 {
			s.Y[k] = math.NaN()
		}
	}
}

// damagePaths marks a failure where the path meets the strength.
func damagePaths(histories []sim.History) (damage, failed, replaced chart.Series) {
	damage = chart.Series{Label: "damage", Style: chart.Steps, Faint: true}
	failed = chart.Series{Label: "failure", Style: chart.Mark, Faint: true}
	replaced = chart.Series{Label: "replaced", Style: chart.Points}
	for _, h := range histories {
		total := 0.0
		addPoint(&damage, 0, 0)
		for _, shock := range h.Shocks {
			total = shock.Value
			addPoint(&damage, shock.Age, total)
		}
		addPoint(&damage, h.End, total)
		addPoint(&damage, math.NaN(), math.NaN())
		if h.Cause == "failure" {
			addPoint(&failed, h.End, max(min(total, h.Strength[len(h.Strength)-1].Value), 0))
		} else {
			addPoint(&replaced, h.End, total)
		}
	}
	return damage, failed, replaced
}

// strengthPaths draws one curve if all units share it.
func strengthPaths(histories []sim.History, process strength.Process) chart.Series {
	_, shared := process.(strength.Curve)
	if shared {
		histories = []sim.History{slices.MaxFunc(histories, func(a, b sim.History) int { return cmp.Compare(a.End, b.End) })}
	}
	s := chart.Series{Label: "strength", Faint: !shared}
	for _, h := range histories {
		for _, reading := range h.Strength {
			addPoint(&s, reading.Age, reading.Value)
		}
		addPoint(&s, math.NaN(), math.NaN())
	}
	return s
}

func plotSurvival(c *api.Call) lua.LValue {
	life := luastudy.LivesOf(c)
	ages := survivalAges(c, life)
	s := chart.Series{Label: "survival", X: ages}
	for _, age := range ages {
		share := life.Curve.Survival(age)
		s.Y = append(s.Y, share)
		if life.Cycles > 0 {
			low, high := shareInterval(share, float64(life.Cycles))
			s.Label, s.Low, s.High = "simulated, 95% band", append(s.Low, low), append(s.High, high)
		}
	}
	hideZeros(c, s)
	f := chart.Figure{
		Title: "Survival with no preventive replacement", Series: []chart.Series{s},
		X: chart.Axis{Label: "age"}, Y: chart.Axis{Label: "share surviving", Min: new(0.0), Max: new(1.0)},
	}
	if life.Mean > ages[0] && life.Mean < ages[len(ages)-1] {
		label := "mean life " + format.ToError(life.Mean, max(life.Se, life.Mean/1e3))
		f.Series = append(f.Series, chart.Series{Label: label, Style: chart.Vertical, X: []float64{life.Mean}})
	}
	return showFigure(c, f)
}

// survivalAges run until nearly all units have failed, but not far into a heavy tail.
func survivalAges(c *api.Call, life *luastudy.Lives) []float64 {
	first, last := 0.0, 1.05*min(life.Curve.Quantile(0.999), 2*life.Curve.Quantile(0.95))
	if c.Bool("xlog") {
		first, last = life.Curve.Quantile(0.001), life.Curve.Quantile(0.999)
	}
	return luastudy.Spaced(cmp.Or(c.Number("xmin"), first), cmp.Or(c.Number("xmax"), last, 1), curvePoints, c.Bool("xlog"))
}

// shareInterval is Wilson's 95% interval for a share of n units.
func shareInterval(share, n float64) (low, high float64) {
	const zz = luamodel.Z95 * luamodel.Z95
	middle, half := share*n+zz/2, luamodel.Z95*math.Sqrt(share*(1-share)*n+zz/4)
	return max((middle-half)/(n+zz), 0), min((middle+half)/(n+zz), 1)
}
