package help

import (
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
)

// A section is a group with its functions, or a type with its methods.
type section struct {
	name, summary, doc string
	isType             bool
	fields             []api.Param
	funcs              []*api.Func
}

// globals names the section of the functions outside dmg.
const globals = "globals"

// sections lists the groups, then the types.
func sections() []section {
	all := []section{{name: globals, summary: "Functions outside dmg."}}
	for _, g := range api.Groups() {
		all = append(all, section{name: g.Name, summary: g.Summary, fields: g.Constants})
	}
	for _, f := range api.Funcs() {
		if f.Owner() != nil {
			continue
		}
		name := globals
		if dot := strings.LastIndexByte(f.Name, '.'); dot >= 0 {
			name = f.Name[:dot]
		}
		k := slices.IndexFunc(all, func(s section) bool { return s.name == name })
		if k < 0 {
			k, all = len(all), append(all, section{name: name})
		}
		all[k].funcs = append(all[k].funcs, f)
	}
	slices.SortFunc(all, func(a, b section) int { return strings.Compare(a.name, b.name) })
	for _, t := range api.Types() {
		all = append(all, section{name: t.Name, summary: t.Summary, doc: t.Doc, isType: true, fields: t.Fields, funcs: t.Methods()})
	}
	return all
}

// prefix is what comes before the short names of its functions.
func (s section) prefix() string {
	switch {
	case s.isType:
		return s.name + ":"
	case s.name == globals:
		return s.name
	}
	return s.name + "."
}

func (s section) shortName() string { return s.name[strings.LastIndexByte(s.name, '.')+1:] }

func shortNames(funcs []*api.Func) []string { return lists.Map(funcs, (*api.Func).ShortName) }

func allParams(f *api.Func) []api.Param {
	params := slices.Clone(f.Args)
	if f.Items != nil {
		item := *f.Items
		item.Name += ", ..."
		params = append(params, item)
	}
	return append(params, f.Keys...)
}

// requirement says "required", gives the default, or is empty.
func requirement(p api.Param) string {
	switch v := p.Default.(type) {
	case nil:
		if p.Required && p.Unless == nil {
			return "required"
		}
		return ""
	case lua.LString:
		return "default " + strconv.Quote(string(v))
	default:
		return "default " + api.Describe(v)
	}
}
