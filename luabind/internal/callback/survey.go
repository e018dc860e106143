package callback

import (
	"context"
	"slices"

	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/callback/translate"
)

// A Survey says how a run would go.
type Survey struct {
	Route   Route
	Reports []Report
}

// A Report is about one function of a Survey.
type Report struct {
	Name string
	// Place is the file and line of the function.
	Place string
	// Obstacle is set if it is this function that keeps the run off a faster route.
	// Caveat is a line of it that would need the VM, but was not reached.
	Obstacle, Caveat *translate.Obstacle
}

// Survey is like Run, but leaves the Lua state as it was. So it stops short if
// body needs the Interpreted route.
func (h *Host) Survey(ctx context.Context, body Body) (Survey, error) {
	found := new(translate.Findings)
	for {
		r, err := h.attempt(ctx, found, func(r *run) error {
			if r.route == Interpreted {
				return nil
			}
			return body(r.ctx, r.route != Parallel)
		})
		switch {
		case h.route(found) == Interpreted:
			return Survey{Interpreted, r.reports(found.GaveUp, nil)}, nil
		case !r.again.Load():
			return Survey{r.route, r.reports(found.Shares, r.world.Caveat)}, err
		}
	}
}

func (r *run) reports(obstacle, caveat *translate.Obstacle) (reports []Report) {
	for _, f := range r.funcs {
		report := Report{Name: f.role.Name, Place: library.Place(library.Position(f.fn))}
		if obstacle != nil && obstacle.Callback == f.fn {
			report.Obstacle = obstacle
		}
		if caveat != nil && caveat.Callback == f.fn {
			report.Caveat = caveat
		}
		if !slices.Contains(reports, report) {
			reports = append(reports, report)
		}
	}
	return reports
}
