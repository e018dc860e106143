// Package complete suggests how to finish a line of Lua. It reads variables but
// never runs the user's code.
package complete

import (
	"maps"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/help"
)

const keywords = "and break do else elseif end false for function if in local nil not or repeat return then true until while"

// A Scope is the variables that a line can see.
type Scope struct {
	L       *lua.LState
	Session *api.Session
	Locals  map[string]lua.LValue
}

// Complete returns the candidates for the word that ends text, and the text before that word.
func (s Scope) Complete(text string) (head string, candidates []string) {
	c := scan(text)
	candidates = slices.DeleteFunc(s.candidates(c), func(name string) bool {
		return !strings.HasPrefix(name, c.word) || strings.HasPrefix(name, "__") && c.word == ""
	})
	slices.Sort(candidates)
	return strings.TrimSuffix(text, c.word), slices.Compact(candidates)
}

func (s Scope) candidates(c cursor) []string {
	before := last(c.tokens, 1)
	switch {
	case c.inComment:
		return nil
	case c.inString:
		return s.choices(c.tokens)
	case before == "." || before == ":":
		return s.members(c.tokens[:len(c.tokens)-1], before == ":")
	case before == "{" || before == "," || before == ";":
		if keys := s.freeKeys(c); keys != nil {
			return keys
		}
	}
	if c.word == "" {
		return nil
	}
	return slices.Concat(names(s.L.G.Global, false), slices.Collect(maps.Keys(s.Locals)), strings.Fields(keywords))
}

// freeKeys lists the keys that fit the word and are not yet given.
func (s Scope) freeKeys(c cursor) (keys []string) {
	at, given := enclosing(c.tokens)
	for _, p := range s.keysOf(c.tokens, at) {
		if strings.HasPrefix(p.Name, c.word) && !slices.Contains(given, p.Name) {
			keys = append(keys, p.Name+" = ")
		}
	}
	return keys
}

// choices lists the strings that may follow tokens.
func (s Scope) choices(tokens []token) []string {
	if last(tokens, 1) == "help" || last(tokens, 1) == "(" && last(tokens, 2) == "help" {
		return help.Topics()
	}
	if at, _ := enclosing(tokens); at >= 0 && last(tokens, 1) != "=" {
		tokens = tokens[:at] // a list of choices
	}
	return slices.Clone(s.keyBefore(tokens).Kind.Choices)
}

// keyBefore returns the declaration of the key, if tokens end in "key =".
func (s Scope) keyBefore(tokens []token) api.Param {
	if last(tokens, 1) == "=" {
		at, _ := enclosing(tokens)
		for _, p := range s.keysOf(tokens, at) {
			if token(p.Name) == last(tokens, 2) {
				return p
			}
		}
	}
	return api.Param{}
}

// keysOf returns the keys of the table that opens at tokens[at].
func (s Scope) keysOf(tokens []token, at int) []api.Param {
	if at < 0 || tokens[at] != "{" {
		return nil
	}
	tokens = tokens[:at]
	switch last(tokens, 1) {
	case "=":
		return s.keyBefore(tokens).Keys
	case "(", ",", "{":
		outer, _ := enclosing(tokens)
		if outer < 0 || tokens[outer] != "(" {
			return s.keysOf(tokens, outer) // an item of a list
		}
		tokens = tokens[:outer]
	}
	if f := s.callee(tokens); f != nil {
		return f.Keys
	}
	return nil
}

func (s Scope) callee(tokens []token) *api.Func {
	if last(tokens, 2) != ":" {
		return s.Session.FuncOf(s.resolve(tokens))
	}
	// The object may be unknown, as in a chain of calls: then the name must do.
	owner := api.TypeOf(s.resolve(tokens[:len(tokens)-2]))
	for _, f := range api.Funcs() {
		if f.Owner() != nil && (owner == nil || f.Owner() == owner) && token(f.ShortName()) == last(tokens, 1) {
			return f
		}
	}
	return nil
}

// resolve finds the value of the path, such as a.b.c, that ends tokens.
func (s Scope) resolve(tokens []token) lua.LValue {
	name := last(tokens, 1)
	if !name.isName() {
		return lua.LNil
	}
	var holder lua.LValue = s.L.G.Global
	if last(tokens, 2) == "." {
		holder = s.resolve(tokens[:len(tokens)-2])
	} else if v, isLocal := s.Locals[string(name)]; isLocal {
		return v
	}
	if slices.Contains(api.FieldNames(holder), string(name)) {
		return s.Session.Field(s.L, holder, string(name))
	}
	for _, t := range s.tables(holder) {
		if v := t.RawGetString(string(name)); v != lua.LNil {
			return v
		}
	}
	return lua.LNil
}

// tables lists v, if it is a table, and the tables that it inherits from.
func (s Scope) tables(v lua.LValue) (chain []*lua.LTable) {
	const longest = 10
	for range longest {
		if t, ok := v.(*lua.LTable); ok {
			chain = append(chain, t)
		}
		v = s.L.GetMetaField(v, "__index")
		if v.Type() != lua.LTTable {
			break
		}
	}
	return chain
}

func (s Scope) members(path []token, methods bool) (list []string) {
	v := s.resolve(path)
	if t := api.TypeOf(v); t != nil && methods {
		for _, f := range t.Methods() {
			list = append(list, f.ShortName())
		}
		return list
	}
	for _, t := range s.tables(v) {
		list = append(list, names(t, methods)...)
	}
	return append(list, api.FieldNames(v)...)
}

func names(t *lua.LTable, onlyFunctions bool) (list []string) {
	t.ForEach(func(key, v lua.LValue) {
		name, ok := key.(lua.LString)
		if ok && name != "" && scan(string(name)).word == string(name) && (!onlyFunctions || v.Type() == lua.LTFunction) {
			list = append(list, string(name))
		}
	})
	return list
}
