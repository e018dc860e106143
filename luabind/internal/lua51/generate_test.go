package lua51

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A writer makes a random program that ends, and whose output Lua 5.1 defines.
// Variables keep to the kind that their first letter gives, so that most of the
// program runs: n for numbers, s strings, t tables, f functions and v anything.
type writer struct {
	*rand.Rand
	scope          []string
	names          int
	inLoop, inDots bool
	inCoroutine    bool
}

const prelude = `local function text(v)
  if v ~= v then return "nan" elseif type(v) == "table" or type(v) == "function" then return type(v) end
  return tostring(v)
end
local function show(...) local t = {...} for i = 1, select("#", ...) do t[i] = text(t[i]) end print(table.concat(t, " ")) end
local function dump(t) show(t.x, t.y, t.k, t[0], t[1], t[2], t[3], t[4], t[50], t[51], t[52], t[53]) end
local function real(n) return n == n and n or 1 end
local function new(t) t.x, t.y = t.x or 1, t.y or -2 return t end
local fuel = 60
nG, sG, tG, vG = 3, "g", new{}, nil
function fG(...) return 2, ... end
local object = setmetatable({}, {
  __add = function(a, b) show("add", a, b) return 4 end, __mul = function(a, b) show("mul") return 0 end,
  __concat = function(a, b) show("concat", a, b) return "c" end, __unm = function() return 6 end,
  __index = function(_, k) show("index", k) return 5 end, __newindex = function(_, k, v) show("newindex", k, v) end,
  __call = function(_, ...) return 8, ... end,
})
function tG:method(...) return self.x, ... end
local tM = tG
`

func randomProgram(seed uint64) string {
	w := &writer{Rand: rand.New(rand.NewPCG(seed, 51)), scope: []string{"nG", "sG", "tG", "vG", "fG"}, inDots: true}
	return prelude + w.block(3, 6+w.IntN(10))
}

func (w *writer) one(choices ...string) string { return choices[w.IntN(len(choices))] }

// fill picks a template and fills its holes: a lower-case kind after $ is a
// variable, an upper-case one an expression, C a call and L a list.
func (w *writer) fill(depth int, templates ...string) string {
	parts := strings.Split(w.one(templates...), "$")
	for i, part := range parts[1:] {
		var filled string
		switch hole := part[0]; {
		case hole == 'C':
			filled = w.fill(depth-1, "$f($L)", "$f($L)", "tM:method($L)", "object($L)", "fG($L)")
		case hole == 'L':
			filled = w.list(depth - 1)
		case hole >= 'a':
			filled = w.variable(hole)
		default:
			filled = w.expression(hole|0x20, depth-1)
		}
		parts[i+1] = filled + part[1:]
	}
	return strings.Join(parts, "")
}

func (w *writer) variable(kind byte) string {
	for {
		if name := w.scope[w.IntN(len(w.scope))]; name[0] == kind {
			return name
		}
	}
}

func (w *writer) expression(kind byte, depth int) string {
	if depth <= 0 || w.IntN(5) == 0 {
		return w.leaf(kind)
	}
	switch kind {
	case 'n': // every product has a variable in it, as Lua 5.1 confuses the constants 0 and −0
		return w.fill(depth, "($N + $N)", "($N - $N)", "($n * $N)", "($N * $n)", "($N / $n)", "($n / $N)", "$n + $n * $N", "($N % 7)",
			"($n % $N)", "(- $n)", "($n ^ 2)", "#$s", "$t.x", "$T.y", "($C)", "($V and $N or $N)", "math.floor($N)", "math.max($N, $N)",
			"select('#', $V, $L)", "(object + $V)", "($n * object)", "object[$S]", "-object", "('010' + $N)", "(tonumber($S) or $N)")
	case 's':
		return w.fill(depth, "($S .. $S):sub(-12)", "($s .. real($N) .. $S):sub(1, 20)", "text($V)", "($S):upper()", "($V and $S or $S)",
			"($S .. object)", "('%5.2f|%g'):format(real($N), real($N)):sub(1, 30)", "(($S):gsub('%d', '#'))", "type($V)", "(($S):match('%a+') or $S)")
	case 't':
		return w.fill(depth, "new{$L}", "new{$V, $V, k = $C}", "new{x = $N, $V, [0] = $V, y = $N; $L}", "($V and $T or $T)",
			"new{"+strings.Repeat("1, ", 47+w.IntN(4))+"$V, k = $V, $L}")
	case 'f':
		return w.function(depth - 1)
	}
	return w.fill(depth, "$N", "$S", "$T", "($V and $V)", "($V or $V)", "($V and $V or $V)", "($V or $V and $V)", "not $V", "($N < $N)", "($N >= $N)", "($S <= $S)",
		"($V == $V)", "($V ~= $V)", "$t[1]", "$t.k", "$T[$S]", "(select(2, 0, $C))", "not ($V or $V)")
}

func (w *writer) leaf(kind byte) string {
	switch kind {
	case 'n':
		return w.fill(0, "$n", "$n", "$n", w.one("0", "1", "2", "3", "(-1)", "0.5", "0.1", "10", "1e15", "(-2.5)"))
	case 's':
		return w.fill(0, "$s", "$s", w.one("''", "'a'", "'12'", "'1e2'", "'Bc'"))
	case 'v':
		if w.inDots && w.IntN(8) == 0 {
			return "(...)"
		}
		return w.fill(0, "$v", "$v", "$n", "$s", "nil", "false", "true", "0")
	}
	return w.variable(kind)
}

func (w *writer) list(depth int) string {
	var items []string
	for range w.IntN(3) {
		items = append(items, w.expression('v', depth))
	}
	switch last := w.IntN(5); {
	case last == 0 && w.inDots:
		items = append(items, "...")
	case last == 1 && depth > 0:
		items = append(items, w.fill(depth, "$C"))
	case len(items) == 0:
		items = append(items, w.leaf('v'))
	}
	return strings.Join(items, ", ")
}

// fresh returns a name of the kind, which now and then shadows another.
func (w *writer) fresh(kind byte) string {
	if w.IntN(5) == 0 {
		return w.variable(kind)
	}
	w.names++
	return fmt.Sprintf("%c%d", kind, w.names)
}

// inside writes with more variables in scope, then restores the writer.
func (w *writer) inside(names []string, write func() string) string {
	saved := *w
	w.scope = append(slices.Clip(w.scope), names...)
	text := write()
	saved.names = w.names
	*w = saved
	return text
}

// function returns a number first. Fuel ends its recursion.
func (w *writer) function(depth int) string {
	parameters := []string{w.fresh('v'), w.fresh('v')}[:w.IntN(3)]
	return w.inside(parameters, func() string {
		w.inLoop, w.inCoroutine, w.inDots = false, false, w.IntN(2) == 0
		if w.inDots {
			parameters = append(parameters, "...")
		}
		return fmt.Sprintf("function(%s)\nfuel = fuel - 1 if fuel < 0 then return 0 end\n%sreturn %s\nend",
			strings.Join(parameters, ", "), w.statements(depth, w.IntN(3)), w.fill(2, "$N", "$N, $L", "$C", "$n"))
	})
}

func (w *writer) statements(depth, count int) string {
	var text strings.Builder
	for range count {
		text.WriteString(w.statement(depth) + ";\n")
	}
	return text.String()
}

func (w *writer) block(depth, count int) string {
	return w.inside(nil, func() string {
		return w.statements(depth, count) + w.fill(1, "show($n, $n, $s, $v, $v)\n", "dump($t)\n", "show($C)\n")
	})
}

func (w *writer) loopBody(depth int, names ...string) string {
	return w.inside(names, func() string {
		w.inLoop = true
		return w.block(depth-1, 1+w.IntN(3))
	})
}

func (w *writer) statement(depth int) string {
	switch choice := w.IntN(10); {
	case choice < 2:
		return w.declaration(depth)
	case choice < 5 && depth > 0:
		return w.compound(depth)
	case choice == 5 && w.inLoop:
		return w.fill(2, "if $V then break end", "do local v = $V; fG = function() return 1, v end; if $V then break end end")
	case choice == 6 && w.inCoroutine:
		return w.fill(2, "$v, $v = coroutine.yield($L)", "show(coroutine.yield())")
	}
	return w.fill(3, "$n = $N", "$n = $N", "$s = $S", "$v = $V", "$v = $V", "$t = $T", "$t.x = $N", "$t[1] = $V", "$t[2] = nil", "$v, $t[1] = $t[1], nil", "$t.k = $V",
		"$n, $n = $n, $n", "$n, $n = $N, $N", "$v, $t.k, $v = $L", "$t.x, $t, $n = $N, $T, $N", "$n, $v, $v = $C", "$v = $V, $L",
		"object.k, object[$S], $v = $L", "$C", "show($L)", "show($N, 1 / $N)", "show((pcall(function() return $v + $v, $v .. $v, $v.k end)))")
}

func (w *writer) declaration(depth int) string {
	kind := "nnnsvvtff"[w.IntN(9)]
	names := []string{w.fresh(kind)}
	if kind == 'f' && w.IntN(2) == 0 {
		w.scope = append(w.scope, names[0])
		return "local function " + names[0] + strings.TrimPrefix(w.function(depth-1), "function")
	}
	values := w.expression(kind, min(depth+1, 3))
	if w.IntN(3) == 0 {
		names, values = append(names, w.fresh('v'), w.fresh('v')), values+w.fill(2, "", ", $L")
	}
	w.scope = append(w.scope, names...)
	return "local " + strings.Join(names, ", ") + " = " + values
}

func (w *writer) compound(depth int) string {
	block := func() string { return w.block(depth-1, w.IntN(3)) }
	switch w.IntN(9) {
	case 0:
		return w.fill(3, "if $V then\n", "if false then\n") + block() + "end"
	case 1:
		return w.fill(3, "if $V then\n") + block() + w.fill(2, "elseif $V then\n") + block() + "else\n" + block() + "end"
	case 2:
		name := w.fresh('n')
		return "for " + name + w.one(" = 1, 3", " = 2, -1, -1.5", " = 1, 0", " = '0', 1") + " do\n" + w.loopBody(depth, name) + "end"
	case 3:
		key, value := w.fresh('n'), w.fresh('v')
		return "for " + key + ", " + value + w.fill(2, " in ipairs{$V, $V} do\n") + w.loopBody(depth, key, value) + "end"
	case 4:
		return w.fill(2, "do local i = 0 while i < 3 and ($V or i < 1) do i = i + 1\n") + w.loopBody(depth) + "end end"
	case 5:
		return w.inside(nil, func() string {
			w.inLoop = true
			return "do local i = 0 repeat i = i + 1\n" + w.statements(depth-1, 1+w.IntN(3)) + w.fill(2, "until i > 2 or $V end")
		})
	case 6:
		return w.inside(nil, func() string {
			w.inLoop, w.inDots, w.inCoroutine = false, false, true
			return "do local co = coroutine.create(function()\n" + w.block(depth-1, 4) +
				"end) for i = 1, 3 do show(coroutine.resume(co, i)) end end"
		})
	}
	return w.inside(nil, func() string {
		w.inLoop, w.inDots, w.inCoroutine = false, false, false
		body := "function()\n" + w.statements(depth-1, 1+w.IntN(3)) + w.fill(2, "return $L", "error($V)", "local _ = missing.x", "missing($L)") + " end"
		return "show(" + fmt.Sprintf(w.one("pcall(%s)", "xpcall(%s, text)"), body) + ")"
	})
}
