package luabind

import (
	"sync"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/fit"
	"dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/bind/plot"
	"dmgsh/luabind/internal/bind/study"
	"dmgsh/luabind/internal/bind/sweep"
)

// declareModules lists all that scripts can call.
var declareModules = sync.OnceFunc(func() {
	api.Declare(basics, parts.Module, model.Module, data.Module, study.Module, fit.Module, plot.Module, sweep.Module)
})

var basics = api.Module{
	Groups: []api.Group{{
		Name: "dmg", Summary: "The one global, which `require \"dmg\"` also gives.",
		Constants: []api.Param{{Name: "version", Kind: api.String, Default: lua.LString(Version), Doc: "the release of dmgsh"}},
	}},
	Funcs: append([]api.Func{helpFunc()}, warningFuncs...),
	Kit:   api.Kit,
}
