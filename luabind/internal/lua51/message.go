package lua51

import (
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/lua51/codegen"
)

var stackOverflow = fmt.Sprintf("stack overflow (the limits are %d calls deep and %d values)", maxCallDepth, maxStackSlots)

// An operandError is thrown when an operator meets a value of the wrong type.
type operandError struct {
	verb     string
	operand  int
	typeName string
}

const arithmeticVerb = "perform arithmetic on"

// explain names the variable that held the value, as Lua 5.1 does.
func (e operandError) explain(L *lua.LState) *Error {
	f, _ := frameAt(L, 0)
	switch name := f.operand(e.operand); name.Kind {
	case "":
		return newError(f.where(), fmt.Sprintf("attempt to %s a %s value", e.verb, e.typeName))
	case "for":
		return newError(f.where(), fmt.Sprintf("'for' %s must be a number", name.Text))
	default:
		return newError(f.where(), fmt.Sprintf("attempt to %s %s '%s' (a %s value)", e.verb, name.Kind, name.Text, e.typeName))
	}
}

// reword puts an error of the virtual machine in Lua 5.1's words. It returns nil
// for any other message.
func reword(L *lua.LState, message string) *Error {
	if strings.HasSuffix(message, " registry overflow") {
		return newError(Where(L), stackOverflow)
	}
	f, _ := frameAt(L, 0)
	message, ok := strings.CutPrefix(message, f.where()+": ")
	if !f.isLua() || !ok {
		return nil
	}
	var left, right, event string
	matches := func(format string, parts ...any) bool {
		n, _ := fmt.Sscanf(message, format, parts...)
		return n == len(parts)
	}
	register := func(index int) string { return L.Get(index + 1).Type().String() }
	switch instruction := f.fn.Proto.Code[f.pc]; {
	case matches("cannot perform %s operation between %s and %s", &event, &left, &right):
		if left == "number" {
			return operandError{arithmeticVerb, 1, right}.explain(L)
		}
		return operandError{arithmeticVerb, 0, left}.explain(L)
	case matches("attempt to index a non-table object(%s", &left):
		return operandError{"index", 0, strings.TrimSuffix(left, ")")}.explain(L)
	case matches("attempt to compare %s with %s", &left, &right) && left == right:
		return newError(f.where(), fmt.Sprintf("attempt to compare two %s values", left))
	case frameOf(L, 0).fn != f.fn: // its registers are out of sight
	case message == "attempt to call a non-function object":
		return operandError{"call", 0, register(codegen.RegisterA(instruction))}.explain(L)
	case message == "__unm undefined":
		return operandError{arithmeticVerb, 0, register(codegen.RegisterB(instruction))}.explain(L)
	}
	return nil
}
