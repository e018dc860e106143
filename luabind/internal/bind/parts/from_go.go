package parts

import (
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/strength"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
)

// Parameterized is any Part.
type Parameterized interface{ Parameters() []field.Field }

// Parameters are what p was made from.
func (p *Part[T]) Parameters() []field.Field { return p.Params }

// IsPart reports whether value is a distribution or a process.
func IsPart(value any) bool {
	switch value.(type) {
	case dist.Dist, arrivals.Process, damage.Process, strength.Process:
		return true
	}
	return false
}

// FromGo gives scripts a Go program's distribution or process, named after its type.
func FromGo(s *api.Session, value api.Validator, params []field.Field) lua.LValue {
	name := strings.TrimPrefix(fmt.Sprintf("%T", value), "*")
	switch value := value.(type) {
	case dist.Dist:
		return Dist.New(s, &Part[dist.Dist]{Value: value, Name: name, Params: params})
	case arrivals.Process:
		return Arrivals.New(s, &Part[arrivals.Process]{Value: value, Name: name, Params: params})
	case damage.Process:
		return damageClass.New(s, &Part[damage.Process]{Value: value, Name: name, Params: params})
	}
	return Strength.New(s, &Part[strength.Process]{Value: value.(strength.Process), Name: name, Params: params})
}
