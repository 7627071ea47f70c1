package expr

// Poles returns expressions at whose zeros n is infinite: the factors of its divisors, and the cosines under its tangents.
func (n *Node) Poles() []*Node {
	var poles []*Node
	n.Walk(func(m *Node) {
		switch {
		case m.Op == Div:
			poles = m.B.factors(poles)
		case m.Op == Log, m.Op == Pow && m.B.Op == Const && m.B.Value < 0:
			poles = m.A.factors(poles)
		case m.Op == Tan:
			poles = append(poles, New(Cos, m.A, nil))
		}
	})
	return poles
}

// factors looks through squares and magnitudes, which touch zero without the change of sign that gives a zero away.
func (n *Node) factors(dst []*Node) []*Node {
	switch {
	case n.Op == Const:
		return dst
	case n.Op == Mul:
		return n.B.factors(n.A.factors(dst))
	case n.Op == Neg, n.Op == Abs, n.Op == Sqrt, n.Op == Div, n.Op == Pow && n.B.Op == Const && n.B.Value > 0:
		return n.A.factors(dst)
	}
	return append(dst, n)
}
