package expr

// Sum is an expression spread out as a constant plus weighted terms.
// Most terms of a model are plain variables, and those then cost one multiplication.
type Sum struct {
	constant float64
	terms    []term
}

type term struct {
	weight float64
	Node
}

// Spread compiles n for quick evaluation.
func Spread(n *Node) Sum {
	var s Sum
	s.add(1, n)
	return s
}

func (s *Sum) add(weight float64, n *Node) {
	switch {
	case n.Op == Const:
		s.constant += weight * n.Value
	case n.Op == Neg:
		s.add(-weight, n.A)
	case n.Op == Add:
		s.add(weight, n.A)
		s.add(weight, n.B)
	case n.Op == Sub:
		s.add(weight, n.A)
		s.add(-weight, n.B)
	case n.Op == Mul && n.A.Op == Const:
		s.add(weight*n.A.Value, n.B)
	case n.Op == Mul && n.B.Op == Const:
		s.add(weight*n.B.Value, n.A)
	case n.Op == Div && n.B.Op == Const:
		s.add(weight/n.B.Value, n.A)
	default:
		s.terms = append(s.terms, term{weight, *n})
	}
}

// EvalAll computes each sum at p into dst, without allocating.
func EvalAll(dst []float64, sums []Sum, p *Point) {
	for i := range sums {
		total, terms := sums[i].constant, sums[i].terms
		for j := range terms {
			switch t := &terms[j]; t.Op {
			case State:
				total += t.weight * p.States[t.Index]
			case Control:
				total += t.weight * p.Controls[t.Index]
			default:
				total += t.weight * t.Eval(p)
			}
		}
		dst[i] = total
	}
}
