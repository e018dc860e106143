// Package data binds tables, and reading and saving them.
package data

import (
	"slices"

	"dmgsh/luabind/internal/api"
)

// Module is what the package gives to scripts.
var Module = api.Module{
	Types: []*api.Type{Table.Type, rowType.Type},
	Funcs: slices.Concat(mkdirFuncs, readFuncs, saveFuncs, tableFuncs),
}
