package codegen

import (
	"math"
	"strconv"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// An instruction has its opcode in bits 26-31, A in 18-25, C in 9-17 and B in
// 0-8, or else one wide argument in 0-17.
const (
	maxNarrow   = 1<<9 - 1
	maxWide     = 1<<18 - 1
	jumpBias    = maxWide >> 1
	constantBit = 1 << 8 // in B or C: a constant, not a register
)

// Opcode returns the operation of an instruction.
func Opcode(instruction uint32) int { return int(instruction >> 26) }

// RegisterA returns the first argument of an instruction.
func RegisterA(instruction uint32) int { return int(instruction >> 18 & 0xff) }

// RegisterB returns the second argument of an instruction.
func RegisterB(instruction uint32) int { return int(instruction & maxNarrow) }

// code is the instructions and constants of one function.
type code struct {
	words    []uint32
	lines    []int
	operands map[int][]Name

	// Near constants are the first few, which fit in B or C, and the names of
	// globals. The rest go behind them once the function is complete.
	near, far pool
	farLoads  []int
}

type pool struct {
	values []lua.LValue
	places map[any]int
}

// poolKey keeps 0 and −0 apart, and finds NaN again.
func poolKey(value lua.LValue) any {
	if x, ok := value.(lua.LNumber); ok {
		return math.Float64bits(float64(x))
	}
	return value
}

func (p *pool) add(value lua.LValue) int {
	place, ok := p.places[poolKey(value)]
	if !ok {
		if p.places == nil {
			p.places = map[any]int{}
		}
		place = len(p.values)
		p.places[poolKey(value)] = place
		p.values = append(p.values, value)
	}
	return place
}

func (c *code) here() int { return len(c.words) }

func (c *code) word(line int, word uint32) int {
	c.words, c.lines = append(c.words, word), append(c.lines, line)
	return len(c.words) - 1
}

func (c *code) emit(line, op, a, b, cc int) int { return c.emitWide(line, op, a, cc<<9|b) }

func (c *code) emitWide(line, op, a, wide int) int {
	if wide > maxWide {
		fail(line, "function has more than %d constants or inner functions", maxWide)
	}
	return c.word(line, uint32(op)<<26|uint32(a)<<18|uint32(wide))
}

func (c *code) move(line, to, from int) {
	if to != from {
		c.emit(line, lua.OP_MOVE, to, from, 0)
	}
}

// jump emits a jump that has yet to get its target.
func (c *code) jump(line int) int { return c.emitWide(line, lua.OP_JMP, 0, 0) }

func (c *code) patch(target int, jumps ...int) {
	for _, pc := range jumps {
		offset := target - (pc + 1)
		if max(offset, -offset) > jumpBias {
			fail(c.lines[pc], "control structure too long")
		}
		c.words[pc] |= uint32(offset + jumpBias)
	}
}

func (c *code) patchToHere(jumps ...int) { c.patch(c.here(), jumps...) }

// nearConstant returns value as a B or C argument, if there is room.
func (c *code) nearConstant(value lua.LValue) (int, bool) {
	if _, known := c.near.places[poolKey(value)]; !known && len(c.near.values) >= constantBit {
		return 0, false
	}
	place := c.near.add(value)
	return place | constantBit, place < constantBit
}

func (c *code) load(line, register int, value lua.LValue) {
	if argument, ok := c.nearConstant(value); ok {
		c.emitWide(line, lua.OP_LOADK, register, argument&^constantBit)
		return
	}
	c.farLoads = append(c.farLoads, c.emitWide(line, lua.OP_LOADK, register, c.far.add(value)))
}

// assemble returns a prototype with the code and constants filled in.
func (c *code) assemble(info *Info) *lua.FunctionProto {
	if len(c.near.values)+len(c.far.values) > maxWide {
		fail(c.lines[len(c.lines)-1], "function has more than %d constants", maxWide)
	}
	for _, pc := range c.farLoads {
		c.words[pc] += uint32(len(c.near.values))
	}
	proto := protoWithStrings(c.near.values)
	proto.Code, proto.DbgSourcePositions = c.words, c.lines
	proto.Constants = append(append(c.near.values, c.far.values...), &lua.LUserData{Value: info, Metatable: lua.LNil})
	return proto
}

// protoWithStrings returns a prototype whose private copy of the string
// constants matches constants. Only lua.Compile can fill that copy, so it is
// given a list of the strings, with distinct numbers in the other places.
func protoWithStrings(constants []lua.LValue) *lua.FunctionProto {
	list, hasStrings := &ast.TableExpr{}, false
	for i, constant := range constants {
		var item ast.Expr = &ast.NumberExpr{Value: strconv.Itoa(i)}
		if text, ok := constant.(lua.LString); ok {
			item, hasStrings = &ast.StringExpr{Value: string(text)}, true
		}
		list.Fields = append(list.Fields, &ast.Field{Value: item})
	}
	if !hasStrings {
		return &lua.FunctionProto{}
	}
	proto, err := lua.Compile([]ast.Stmt{&ast.ReturnStmt{Exprs: []ast.Expr{list}}}, "")
	if err != nil {
		fail(0, "%v", err)
	}
	return proto
}
