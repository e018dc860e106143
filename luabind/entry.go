package luabind

import (
	"context"
	"errors"
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/complete"
	"dmgsh/luabind/internal/lua51"
	"dmgsh/luabind/internal/pretty"
)

// ErrIncomplete is wrapped by the error for an entry that more lines could finish.
var ErrIncomplete = errors.New("the entry is not finished")

// Eval runs what was typed at a prompt. It prints the values of an expression
// and keeps the first in _. A top-level local lasts to later entries. It also
// takes the commands "help", "help TOPIC", "exit" and "quit". Its
// errors are those of RunFile, and ErrIncomplete.
func (rt *Runtime) Eval(ctx context.Context, entry string) error {
	fn, err := rt.state.LoadEntry([]byte(rt.asLua(entry)), "stdin")
	if lua51.Incomplete(err) {
		return fmt.Errorf("%w (%w)", err, ErrIncomplete)
	}
	if err != nil {
		return err
	}
	rt.warnOfUnsetValues(entry)
	path := pathEntry.FindString(strings.TrimSpace(entry))
	rt.session.StartEntry(path != "")
	defer rt.session.StartEntry(false)
	values, err := rt.state.Call(ctx, fn)
	if err != nil || len(values) == 0 {
		return rt.exported(err)
	}
	if values[0] == lua.LNil && path != "" {
		rt.warnOfUnset(path)
	}
	rt.state.L.G.Global.RawSetString("_", values[0])
	return rt.exported(rt.state.Protect(ctx, func(L *lua.LState) { rt.show(L, values) }))
}

func (rt *Runtime) show(L *lua.LState, values []lua.LValue) {
	texts, separator := make([]string, len(values)), "\t"
	for k, v := range values {
		texts[k] = pretty.Format(L, rt.session, v)
		if strings.Contains(texts[k], "\n") {
			separator = "\n"
		}
	}
	fmt.Fprintln(rt.session.Stdout, strings.Join(texts, separator))
}

// Complete suggests how to finish the word that ends text, which is the entry
// up to the cursor. Each suggestion is head followed by a candidate.
func (rt *Runtime) Complete(text string) (head string, candidates []string) {
	return complete.Scope{L: rt.state.L, Session: rt.session, Locals: rt.state.Locals()}.Complete(text)
}
