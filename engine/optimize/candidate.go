package optimize

import (
	"cmp"

	"dmgsh/engine/model"
)

// A candidate is a policy with its rate on the search's histories, and the
// number of searched triggers that it uses short of their latest value.
type candidate struct {
	policy   model.Policy
	rate     float64
	triggers int
}

func cheaper(a, b candidate) int { return cmp.Compare(a.rate, b.rate) }

// simpler puts fewer triggers first, and then the lower rate.
func simpler(a, b candidate) int { return cmp.Or(cmp.Compare(a.triggers, b.triggers), cheaper(a, b)) }
