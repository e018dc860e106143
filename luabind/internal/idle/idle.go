// Package idle finds the parameters that make no difference to a function, as when
// it misspells their names. It only watches the calls that are made anyway.
package idle

import "strings"

// mostKept bounds the calls that are remembered for one parameter.
const mostKept = 20_000

// A Watch compares calls that differ in one parameter alone. The zero value is ready to use.
type Watch struct {
	names      []string
	parameters map[string]*parameter
}

type parameter struct {
	// first holds the first call at each setting of the other parameters. It is nil once this one has mattered.
	first    map[string]call
	compared bool
}

type call struct{ value, outcome string }

// Add notes a call, with the values of its parameters and its outcome in any form that is equal when they are.
func (w *Watch) Add(names, values []string, outcome string) {
	if w.parameters == nil {
		w.parameters = map[string]*parameter{}
	}
	for k, name := range names {
		p := w.parameters[name]
		if p == nil {
			p = &parameter{first: map[string]call{}}
			w.names, w.parameters[name] = append(w.names, name), p
		}
		if p.first == nil {
			continue
		}
		others := strings.Join(names, "\x00") + "\x00" + strings.Join(values[:k], "\x00") + "\x00" + strings.Join(values[k+1:], "\x00")
		switch earlier, seen := p.first[others]; {
		case !seen && len(p.first) < mostKept:
			p.first[others] = call{values[k], outcome}
		case !seen || earlier.value == values[k]:
		case earlier.outcome == outcome:
			p.compared = true
		default:
			p.first = nil
		}
	}
}

// Idle lists the parameters that were varied alone, and never changed the outcome.
func (w *Watch) Idle() (names []string) {
	for _, name := range w.names {
		if p := w.parameters[name]; p.compared && p.first != nil {
			names = append(names, name)
		}
	}
	return names
}
