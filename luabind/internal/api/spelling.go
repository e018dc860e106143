package api

import "strings"

// spelling turns the Go names in the engine's errors and warnings into what a script writes.
var spelling = strings.NewReplacer(
	"Options.MaxShocks", "max_shocks",
	"Options.RestrictZ", "restrict_z",
	"Prices.Rule", "costs.preventive",
	"Prices.Inspection", "costs.inspection",
	"Prices.Repair", "costs.repair",
	"Repairs.Preventive", "repairs = {preventive = share}",
	"Downtime.Cost", "downtime.cost",
	"model.Simulate", `method = "simulate"`,
	"model.Direct", `method = "direct"`,
	"DistFit.Given", "fit:given{...}",
	"dist.Truncated{Min: 0}", "dmg.dist.truncated{dist = ..., min = 0}",
	"dist.Truncated", "dmg.dist.truncated",
)

// A respelled is an error as a script's author reads it.
type respelled struct{ error }

func (e respelled) Error() string { return spelling.Replace(e.error.Error()) }
func (e respelled) Unwrap() error { return e.error }
