package lua51

import (
	"fmt"
	"iter"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/lua51/codegen"
)

// A frame is a call in progress. The zero frame is one that a tail call replaced.
type frame struct {
	L         *lua.LState
	debug     *lua.Debug
	fn        *lua.LFunction
	pc        int // of the instruction under way
	tailCalls int // how many frames this one has replaced
}

// frames walks from the running call outwards, through protected calls and
// coroutines. It passes over this package's hidden functions.
func frames(L *lua.LState) iter.Seq[frame] {
	return func(yield func(frame) bool) {
		for t := Of(L).running; t != nil; t = t.caller {
			for f, level := frameOf(t.L, 0), 0; f.fn != nil && f.fn != t.entry; f = frameOf(t.L, level) {
				if !hidden[f.fn] && !yield(f) {
					return
				}
				level += 1 + f.tailCalls
			}
		}
	}
}

func frameOf(L *lua.LState, level int) frame {
	debug, ok := L.GetStack(level)
	if !ok {
		return frame{}
	}
	fn, _ := L.GetInfo("f", debug, lua.LNil)
	pc, tailCalls := pcField.of(debug).Int(), tailCallsField.of(debug).Int()
	return frame{L, debug, fn.(*lua.LFunction), max(int(pc)-1, 0), int(tailCalls)}
}

// frameAt counts levels as Lua does: 0 is the running function, 1 its caller.
func frameAt(L *lua.LState, level int) (frame, bool) {
	for f := range frames(L) {
		if level == 0 {
			return f, true
		}
		level -= 1 + f.tailCalls
		if level < 0 {
			return frame{}, true
		}
	}
	return frame{}, false
}

func (f frame) isLua() bool { return f.fn != nil && !f.fn.IsG }

func (f frame) line() int {
	if !f.isLua() {
		return -1
	}
	return f.fn.Proto.DbgSourcePositions[f.pc]
}

// where is "" outside Lua code.
func (f frame) where() string {
	if !f.isLua() {
		return ""
	}
	return fmt.Sprintf("%s:%d", f.fn.Proto.SourceName, f.line())
}

// operand names the ith value that the instruction under way works on.
func (f frame) operand(i int) codegen.Name {
	if !f.isLua() {
		return codegen.Name{}
	}
	if info := codegen.InfoOf(f.fn.Proto); info != nil && i < len(info.Operands[f.pc]) {
		return info.Operands[f.pc][i]
	}
	return codegen.Name{}
}

func (f frame) opcode() int { return codegen.Opcode(f.fn.Proto.Code[f.pc]) }

// calledAs returns the name by which the function at level was called.
func calledAs(L *lua.LState, level int) codegen.Name {
	caller, _ := frameAt(L, level+1)
	if !caller.isLua() || caller.opcode() != lua.OP_CALL && caller.opcode() != lua.OP_TAILCALL {
		return codegen.Name{}
	}
	return caller.operand(0)
}

// Where returns the "file:line" that the script has reached, or "". Inside an
// embedded module that is the line that called the module, if there is one.
func Where(L *lua.LState) string {
	inModule := ""
	for f := range frames(L) {
		switch where := f.where(); {
		case where == "":
		case !strings.HasPrefix(where, EmbeddedPrefix):
			return where
		case inModule == "":
			inModule = where
		}
	}
	return inModule
}

// whereAt is "" unless level is a Lua function.
func whereAt(L *lua.LState, level int) string {
	f, _ := frameAt(L, level)
	return f.where()
}

// traceback lists the innermost calls from level outwards.
func traceback(L *lua.LState, level int) string {
	const enough = 20
	lines := []string{"stack traceback:"}
	for ; len(lines) <= enough; level++ {
		f, ok := frameAt(L, level)
		if !ok {
			return strings.Join(lines, "\n\t")
		}
		lines = append(lines, f.summary(calledAs(L, level).Text))
	}
	return strings.Join(append(lines, "..."), "\n\t")
}

func (f frame) summary(name string) string {
	switch {
	case f.fn == nil:
		return "(tail call): ?"
	case f.fn.IsG && name == "":
		return "[C]: ?"
	case f.fn.IsG:
		return fmt.Sprintf("[C]: in function '%s'", name)
	case name != "":
		return fmt.Sprintf("%s: in function '%s'", f.where(), name)
	case f.fn.Proto.LineDefined == 0:
		return f.where() + ": in main chunk"
	}
	return fmt.Sprintf("%s: in function <%s:%d>", f.where(), f.fn.Proto.SourceName, f.fn.Proto.LineDefined)
}
