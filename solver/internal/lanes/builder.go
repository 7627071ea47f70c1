package lanes

import "clvf/solver/internal/simd"

// Value is a quantity in a program under construction. Its scale and offset are
// carried along unapplied, so that constants fold into later instructions.
type Value struct {
	node          int // 0 for a constant
	scale, offset float64
}

// Register names a register that outlives a run: an input, an output or both.
type Register int

// node is one computed value. Operands are indices of earlier nodes, 0 for none.
type node struct {
	op      opcode
	a, r, s int // a is the operand that must be in the accumulator
	k, c    float32
	literal int32
}

// Builder collects the values that a program computes. A value that is asked
// for twice is computed once, and one that is never written is not computed.
type Builder struct {
	set       simd.Set
	nodes     []node
	links     []link       // for each node
	cells     map[int]Cell // by the node of their index
	functions []func(a, b float64) float64
	writes    []write
	tableSize int
}

// link chains the nodes whose newest operand is the same, among which add finds a duplicate far sooner than in a map.
type link struct{ lastReader, earlierSibling int32 }

type write struct {
	to   Register
	node int
}

// usualNodes is about the size of a rollout's program.
const usualNodes = 1536

// NewBuilder returns an empty program for an instruction set.
func NewBuilder(set simd.Set) *Builder {
	return &Builder{set: set, nodes: make([]node, 1, usualNodes), links: make([]link, 1, usualNodes), cells: map[int]Cell{}}
}

// Const returns the same number in every lane.
func Const(k float64) Value { return Value{offset: k} }

// Constant returns v's number, and whether it is the same in every lane of every run.
func (v Value) Constant() (float64, bool) { return v.offset, v.node == 0 }

// Times returns k v, at no cost.
func (v Value) Times(k float64) Value {
	if k == 0 {
		return Const(0)
	}
	return Value{v.node, v.scale * k, v.offset * k}
}

// Plus returns v + k, at no cost.
func (v Value) Plus(k float64) Value { return Value{v.node, v.scale, v.offset + k} }

// Read returns what a register holds when the run starts.
func (b *Builder) Read(r Register) Value { return b.add(node{op: opRead, literal: int32(r)}) }

// Write stores v in a register when the run ends.
func (b *Builder) Write(r Register, v Value) {
	n := b.plain(v)
	if b.nodes[n].op == opRead { // an earlier write may replace that register
		n = b.add(node{op: opAffine, a: n, k: 1}).node
	}
	b.writes = append(b.writes, write{r, n})
}

func (b *Builder) add(n node) Value {
	newest := max(n.a, n.r, n.s)
	first := b.links[newest].lastReader
	for other := first; other != 0; other = b.links[other].earlierSibling {
		if b.nodes[other] == n {
			return Value{node: int(other), scale: 1}
		}
	}
	index := len(b.nodes)
	b.nodes, b.links = append(b.nodes, n), append(b.links, link{earlierSibling: first})
	b.links[newest].lastReader = int32(index)
	return Value{node: index, scale: 1}
}

// plain returns the node that holds v with its scale and offset applied.
func (b *Builder) plain(v Value) int {
	switch {
	case v.node == 0:
		return b.add(node{op: opConst, k: float32(v.offset)}).node
	case v.scale == 1 && v.offset == 0:
		return v.node
	}
	return b.add(node{op: opAffine, a: v.node, k: float32(v.scale), c: float32(v.offset)}).node
}

// Settle applies v's scale and offset now, which pays when v is used many times.
func (b *Builder) Settle(v Value) Value {
	if v.node == 0 {
		return v
	}
	return Value{node: b.plain(v), scale: 1}
}
