package expr

var zero = Number(0)

// Walk calls visit on n and on everything below it, operands first.
func (n *Node) Walk(visit func(*Node)) {
	if n == nil {
		return
	}
	n.A.Walk(visit)
	n.B.Walk(visit)
	visit(n)
}

// Uses reports whether a variable appears in n.
func (n *Node) Uses(kind Op, index int) bool {
	return n != nil && (n.Op == kind && n.Index == index || n.A.Uses(kind, index) || n.B.Uses(kind, index))
}

// Replace returns n with each leaf exchanged for what with returns, and folded again.
func (n *Node) Replace(with func(leaf *Node) *Node) *Node {
	switch {
	case n == nil:
		return nil
	case n.A == nil:
		return with(n)
	}
	return New(n.Op, n.A.Replace(with), n.B.Replace(with))
}

// Equal reports whether two trees are the same, but for the order of the operands of a sum or a product.
func (n *Node) Equal(m *Node) bool {
	if n == nil || m == nil {
		return n == m
	}
	if n.Op != m.Op || n.Value != m.Value || n.Index != m.Index {
		return false
	}
	return n.A.Equal(m.A) && n.B.Equal(m.B) || (n.Op == Add || n.Op == Mul) && n.A.Equal(m.B) && n.B.Equal(m.A)
}

// NonAffine returns a control or disturbance that n is not affine in, or nil if it is affine in all of them together.
func (n *Node) NonAffine() *Node {
	_, culprit := n.inputs()
	return culprit
}

// inputs returns some input that n holds, and one that it holds in a way that is not affine.
func (n *Node) inputs() (held, culprit *Node) {
	switch {
	case n == nil:
		return nil, nil
	case n.IsInput():
		return n, nil
	}
	a, culprit := n.A.inputs()
	if culprit != nil {
		return nil, culprit
	}
	b, culprit := n.B.inputs()
	if culprit != nil {
		return nil, culprit
	}
	if held = b; b == nil {
		held = a
	}
	if n.Op == Neg || n.Op == Add || n.Op == Sub || n.Op == Mul && (a == nil || b == nil) || n.Op == Div && b == nil {
		return held, nil
	}
	return nil, held
}

// Drift returns n with every control and disturbance at zero.
func (n *Node) Drift() *Node {
	return n.Replace(func(leaf *Node) *Node {
		if leaf.IsInput() {
			return Number(0)
		}
		return leaf
	})
}

// Coefficient returns what multiplies a control or disturbance in n, which must be affine in them.
func (n *Node) Coefficient(kind Op, index int) *Node {
	if n == nil {
		return zero
	}
	if n.Op == kind && n.Index == index {
		return Number(1)
	}
	a, b := n.A.Coefficient(kind, index), n.B.Coefficient(kind, index)
	switch {
	case a.Is(0) && b.Is(0):
		return zero
	case n.Op == Neg:
		return New(Neg, a, nil)
	case n.Op == Add, n.Op == Sub:
		return New(n.Op, a, b)
	case b.Is(0): // the input is in the first factor, or in the numerator
		return New(n.Op, a, n.B)
	}
	return New(Mul, n.A, b)
}
