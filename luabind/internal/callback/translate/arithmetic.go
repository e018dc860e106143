package translate

import "dmgsh/luabind/internal/lua51"

// Each closure here does one operation, so that no processor fuses two into one
// that rounds otherwise than the VM. A variable on the right is read last, as the
// left operand may assign to it.

func arithmetic(operator string, a, b expr) expr {
	var c code
	switch operator {
	case "+":
		c = add(a, b)
	case "-":
		c = subtract(a, b)
	case "*":
		c = multiply(a, b)
	case "/":
		c = divide(a, b)
	case "%":
		c = binary(lua51.Mod, a, b)
	default:
		c = binary(lua51.Pow, a, b)
	}
	return fold(c, a, b)
}

// fold computes c at once if it depends on nothing but constant operands.
func fold(c code, operands ...expr) expr {
	for _, e := range operands {
		if e.form != isConstant {
			return numeric(c)
		}
	}
	return constant(c(nil))
}

func (e expr) inSlot() bool { return e.form == isVariable || e.form == isArgument }

func add(a, b expr) code {
	if a.form == isConstant {
		a, b = b, a
	}
	f, g, i, j, k := a.code, b.code, a.slot, b.slot, b.value
	switch {
	case a.inSlot() && b.form == isConstant:
		return func(m *Machine) float64 { return m.slots[i] + k }
	case b.form == isConstant:
		return func(m *Machine) float64 { return f(m) + k }
	case a.inSlot() && b.inSlot():
		return func(m *Machine) float64 { return m.slots[i] + m.slots[j] }
	case a.inSlot():
		return func(m *Machine) float64 { return m.slots[i] + g(m) }
	case b.inSlot():
		return func(m *Machine) float64 { x := f(m); return x + m.slots[j] }
	}
	return func(m *Machine) float64 { return f(m) + g(m) }
}

func multiply(a, b expr) code {
	if a.form == isConstant {
		a, b = b, a
	}
	f, g, i, j, k := a.code, b.code, a.slot, b.slot, b.value
	switch {
	case a.inSlot() && b.form == isConstant:
		return func(m *Machine) float64 { return m.slots[i] * k }
	case b.form == isConstant:
		return func(m *Machine) float64 { return f(m) * k }
	case a.inSlot() && b.inSlot():
		return func(m *Machine) float64 { return m.slots[i] * m.slots[j] }
	case a.inSlot():
		return func(m *Machine) float64 { return m.slots[i] * g(m) }
	case b.inSlot():
		return func(m *Machine) float64 { x := f(m); return x * m.slots[j] }
	}
	return func(m *Machine) float64 { return f(m) * g(m) }
}

func subtract(a, b expr) code {
	f, g, j, k := a.code, b.code, b.slot, a.value
	switch {
	case b.form == isConstant:
		return add(a, constant(-b.value))
	case a.form == isConstant && b.inSlot():
		return func(m *Machine) float64 { return k - m.slots[j] }
	case a.form == isConstant:
		return func(m *Machine) float64 { return k - g(m) }
	case b.inSlot():
		return func(m *Machine) float64 { x := f(m); return x - m.slots[j] }
	}
	return func(m *Machine) float64 { return f(m) - g(m) }
}

func divide(a, b expr) code {
	f, g, i, j, k := a.code, b.code, a.slot, b.slot, b.value
	switch {
	case a.inSlot() && b.form == isConstant:
		return func(m *Machine) float64 { return m.slots[i] / k }
	case b.form == isConstant:
		return func(m *Machine) float64 { return f(m) / k }
	case b.inSlot():
		return func(m *Machine) float64 { x := f(m); return x / m.slots[j] }
	}
	return func(m *Machine) float64 { return f(m) / g(m) }
}

func negative(a expr) expr {
	f := a.code
	return fold(func(m *Machine) float64 { return -f(m) }, a)
}

func unary(op func(float64) float64, a expr) code {
	f, i := a.code, a.slot
	if a.inSlot() {
		return func(m *Machine) float64 { return op(m.slots[i]) }
	}
	return func(m *Machine) float64 { return op(f(m)) }
}

func binary(op func(x, y float64) float64, a, b expr) code {
	f, g, k := a.code, b.code, b.value
	if b.form == isConstant {
		return func(m *Machine) float64 { return op(f(m), k) }
	}
	return func(m *Machine) float64 { return op(f(m), g(m)) }
}
