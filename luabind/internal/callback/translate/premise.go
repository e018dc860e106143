package translate

import (
	"math"

	lua "github.com/yuin/gopher-lua"
)

// A premise is a value from before the run that the code has built in.
type premise struct {
	read  func() lua.LValue
	value lua.LValue
}

// premises are all that a Program has built in, unless untracked is set.
type premises struct {
	list      []premise
	untracked bool
}

// assume returns what read gives now, and notes that the code counts on it.
func (t *translator) assume(read func() lua.LValue) lua.LValue {
	value := read()
	t.premises.list = append(t.premises.list, premise{read, value})
	return value
}

// Current reports whether p is sure still to mean what its function does, though
// Lua code may have changed variables and tables since it was translated.
func (p *Program) Current() bool {
	if p.premises.untracked {
		return false
	}
	for _, premise := range p.premises.list {
		if !identical(premise.read(), premise.value) {
			return false
		}
	}
	return true
}

func identical(a, b lua.LValue) bool {
	x, aIsNumber := a.(lua.LNumber)
	if y, ok := b.(lua.LNumber); ok && aIsNumber {
		return math.Float64bits(float64(x)) == math.Float64bits(float64(y))
	}
	return a == b
}
