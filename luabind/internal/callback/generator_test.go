package callback_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A generator writes random callbacks that end, in the surroundings of a sandbox.
type generator struct {
	*rand.Rand
	// The names in scope: numbers, values that may be nil, functions, tables with a
	// count, lists of numbers, tables of numbers under any keys, and objects of Base.
	numbers, maybes, functions, records, lists, maps, objects []string
	inFunction                                                bool
	inLoop                                                    bool
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// fill picks a template and replaces its capitals: N by a number, C by a
// condition, V by a variable, M by a value that may be nil, L by a list, H by a
// table under any keys, K by such a key and O by an object.
func (g *generator) fill(depth int, templates ...string) string {
	var b strings.Builder
	for _, c := range g.pick(templates...) {
		switch c {
		case 'N':
			b.WriteString(g.number(depth - 1))
		case 'C':
			b.WriteString(g.condition(depth - 1))
		case 'V':
			b.WriteString(g.pick(g.numbers...))
		case 'M':
			b.WriteString(g.pick(g.maybes...))
		case 'L':
			b.WriteString(g.pick(g.lists...))
		case 'H':
			b.WriteString(g.pick(g.maps...))
		case 'O':
			b.WriteString(g.pick(g.objects...))
		case 'K':
			b.WriteString(g.fill(0, `"calm"`, `"a"`, `"k" .. math.random(3)`, "math.random(-2, 6)", "math.random(4) / 2", "V > 1", "L"))
		default:
			b.WriteRune(c)
		}
	}
	return b.String()
}

func (g *generator) number(depth int) string {
	switch n := g.IntN(12); {
	case depth <= 0 || n < 2:
		return g.fill(0, "V", "V", "V", "V", "0", "1", "2", "0.1", "(-2.5)", "half", "level", "list[2]", "#list", "math.pi",
			"rng:uniform()", "rng:normal()", "rng:exponential()", "math.random()", "math.random(3)", "dists[1]:sample(rng)")
	case n == 2 && len(g.functions) > 0:
		return g.fill(depth, g.pick(g.functions...)+"(N)")
	case n == 3 && len(g.records) > 0:
		return g.fill(depth, g.pick(g.records...)+".count", "bump("+g.pick(g.records...)+")")
	case n == 4 || n == 5:
		return g.fill(depth, "#L", "(L[#L] or N)", "(L[math.random(4)] or N)", "(table.remove(L) or N)", "(table.remove(L, 1) or N)",
			"sum(unpack(L))", "sum(N, N, both(N))", "(select(2, both(N)))", "select('#', unpack(L))", "#{N, both(N)}",
			"(H[K] or N)", "#H", "(select(2, next(H, nil)) or N)", "O:times(N)", "O.k", "O:add(N).k",
			"(math.modf(N))", "(select(2, math.frexp(N)))", "require('laws').square(N)", "(select(2, pcall(clamp, N, 0, 1)))",
			"(vec(N) + 2 * vec(N)).x", "(vec(N)(N))", "#(K == 1 and 'one' or 'k' .. math.random(20))", "calls", "shared.count",
			"(function(...) local _, b = ... return b or 1 end)(both(N))", "dmg.dist.uniform{min = 0, max = 1 + #L}:sample(rng)")
	}
	return g.fill(depth, "(N + N)", "(N - N)", "(N * N)", "(N / N)", "(N + N)", "(N - N)", "(N * N)", "(N % 3)", "(N ^ 2)",
		"(math.abs(N) ^ N)", "(-N)", "(C and N or N)", "(M or N)", "(list[math.floor(N)] or N)", "math.sin(N)",
		"math.exp(N)", "math.sqrt(math.abs(N))", "math.log(1 + math.abs(N))", "math.min(N, N)", "math.max(N, both(N))",
		"math.atan2(N, N)", "math.fmod(N, 2)", "clamp(N, -1, N)", "(both(N))", "derived:times(N)",
		"ops[math.random(3)](N)", "rows[math.random(3)].x", `rates[C and "calm" or "storm"]`, "math.random(-2, 2)")
}

func (g *generator) condition(depth int) string {
	if depth <= 0 {
		return g.fill(0, "flag", "M", "V > 1", "rng:uniform() < 0.4", "true", "M == nil")
	}
	return g.fill(depth, "N < N", "N <= N", "N > N", "N >= N", "N == N", "N ~= N", "M == N", "not (C)", "(C and C)", "(C or C)",
		"vec(N) <= vec(N)", "vec(N) == vec(N)", "L == L", "K == K", "H[K]")
}

// name reuses a few names, so that they shadow one another.
func (g *generator) name(prefix string) string { return fmt.Sprint(prefix, g.IntN(4)) }

// block ends with what last gives, in the scope of its statements.
func (g *generator) block(depth int, last func() string) string {
	defer func(outer generator) { *g = outer }(*g)
	var lines []string
	for range g.IntN(5) {
		lines = append(lines, g.statement(depth))
	}
	return strings.Join(append(lines, last()), "\n")
}

func (g *generator) body(depth int) string {
	return g.block(depth-1, func() string {
		switch n := g.IntN(10); {
		case n == 0 && g.inFunction:
			return g.fill(2, "return N")
		case n == 1 && g.inLoop:
			return "break"
		}
		return ""
	})
}

func (g *generator) function(depth int, parameters ...string) string {
	defer func(outer generator) { *g = outer }(*g)
	g.numbers, g.inLoop, g.inFunction = append(g.numbers[:len(g.numbers):len(g.numbers)], parameters...), false, true
	return g.block(depth-1, func() string { return g.fill(3, "return N", "return N", "return N, N") }) + "\nend"
}

func (g *generator) statement(depth int) string {
	declare := func(names *[]string, name, value string) string {
		*names = append((*names)[:len(*names):len(*names)], name)
		return "local " + name + value
	}
	switch n := g.IntN(100); {
	case n < 2:
		return g.fill(2, "calls = calls + 1", "bump(C and shared or {count = 0})", "table.insert(shared.list, N)", "level = N",
			"stash = {L, H, O}", "half = C and 0.5 or 0.25", "rows[math.random(3)].x = N", "list[math.random(5)] = N", "if C then print() end")
	case n < 4:
		return declare(&g.lists, g.name("l"), g.fill(2, " = {}", " = {N, N}", " = {both(N)}", " = {unpack(L)}", " = L"))
	case n < 6:
		return declare(&g.maps, g.name("h"), g.fill(2, " = {}", " = {N, a = N, [K] = N}", " = H"))
	case n < 8:
		return declare(&g.objects, g.name("o"), g.fill(2, " = setmetatable({k = N}, class)", " = setmetatable({}, {__index = O})"))
	case n < 15:
		return declare(&g.numbers, g.name("x"), g.fill(3, " = N"))
	case n < 20:
		return declare(&g.maybes, g.name("m"), g.fill(2, "", " = C and N or nil", " = list[math.random(6)]"))
	case n < 25:
		return declare(&g.records, g.name("r"), g.fill(2, " = {count = N}", " = {N, count = 0}"))
	case n < 38:
		return g.fill(2, "table.insert(L, N)", "table.insert(L, 1, N)", "do local l = L l[#l + 1] = N end", "do local l = L l[#l] = nil end",
			"table.sort(L)", "table.sort(L, function(a, b) return a > b end)", "H[K] = N", "H[K] = N", "H[K] = nil", "H[K] = M",
			"H[K], V, H.a = N, N", "O.k = N", "O:add(N)", "V, V = math.modf(N)", "assert(V or C)")
	case n < 55 || depth <= 0:
		return g.fill(3, "V = N", "V = N", "V, V = N, N", "V, V = V, V", "V, V = both(N)", "M = N", "M = nil", "V = N, N", "V, M = N")
	case n < 57:
		name := g.name("g")
		g.functions = slices.DeleteFunc(slices.Clone(g.functions), func(other string) bool { return other == name })
		body := g.function(depth, "x0")
		g.functions = append(g.functions, name)
		return fmt.Sprintf("local function %s(x0, depth)\nif not depth then x0 = %[1]s(x0 / 2, 1) end\n%s", name, body)
	case n < 65:
		return declare(&g.functions, g.name("f"), " = function(x0)\n"+g.function(depth, "x0"))
	case n < 85:
		return g.fill(2, "if C then\n") + g.body(depth) + g.fill(2, "\nelse\n", "\nelseif C then\n") + g.body(depth) + "\nend"
	}
	return g.loop(depth)
}

func (g *generator) loop(depth int) string {
	defer func(outer generator) { *g = outer }(*g)
	g.inLoop = true
	switch g.IntN(3) {
	case 0:
		return g.fill(2, "while rng:uniform() < 0.6 and (C) do\n") + g.body(depth) + "\nend"
	case 1:
		return "repeat\n" + g.block(depth-1, func() string { return g.fill(2, "until C or math.random() < half") })
	}
	head := g.fill(2, "for k = 1, 3", "for k = clamp(N, 0, 2), 0, -0.7", "for k = 0, math.random(3), half", "for _, k in ipairs(list)",
		"for _, k in ipairs{unpack(L)}", "for _, k in pairs(H)", "for _, k in next, rates")
	g.numbers = append(g.numbers[:len(g.numbers):len(g.numbers)], "k")
	return head + " do\n" + g.body(depth) + "\nend"
}

// perUnit is the body of a dmg.per_unit function that ends with what last gives.
func (g *generator) perUnit(last func() string) string {
	g.numbers, g.maybes = []string{"state"}, []string{"memo"}
	g.lists, g.maps, g.objects = []string{"past"}, []string{"seen"}, []string{"part"}
	if g.IntN(8) == 0 {
		g.lists, g.maps, g.objects = append(g.lists, "shared.list"), append(g.maps, "rates"), append(g.objects, "derived")
	}
	return "local class, state, memo = Base, rng:uniform()\nlocal past, seen, part = {}, {}, setmetatable({}, Base)\n" + g.block(2, last)
}

// factory is the body of one that returns a damage function.
func (g *generator) factory() string {
	return g.perUnit(func() string { return "return function(rng, i, t, total)\n" + g.function(4, "i", "t", "total") })
}

// rule is the body of one that returns a rule.
func (g *generator) rule() string {
	return g.perUnit(func() string {
		const ending = `if C then return C and "repair" or "inspect", C and u.age + math.abs(N) or nil end`
		g.maybes, g.inFunction = append(g.maybes, "event"), false
		g.numbers = append(g.numbers, "x", "y")
		return g.fill(1, `return function(rng, u) local x, y, event = u.total, peek(u, "gap"), u.event == "shock" and u.size or nil`,
			`return function(rng, u) if u.event == "shock" then return end local x, y, event = u.age, u.strength`) +
			"\n" + g.block(3, func() string { return g.fill(2, ending) }) + "\nend"
	})
}
