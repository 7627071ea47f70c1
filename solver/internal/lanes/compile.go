package lanes

import "clvf/solver/internal/simd"

// Program is a compiled computation. Many machines may run it at once.
type Program struct {
	set       simd.Set
	segments  []segment
	registers int
	tableSize int
}

// segment is a run of instructions, followed by a Go function if call is set.
type segment struct {
	code       []instruction
	call       func(a, b float64) float64
	to, of, by int // the call's registers
}

// compiler turns nodes into instructions, in the order in which they were made.
type compiler struct {
	*Builder
	program   *Program
	handlers  *[opcodes]uintptr
	code      []instruction
	open      bool  // the last instruction can still take a load
	uses      []int // for each node, the readers that are still to come
	register  []int
	free      []int
	inAccum   int
	unwritten bool // the accumulator's node is in no register yet
}

// Compile returns the program. The first named registers are the caller's, and the program uses those after them for its own ends.
func (b *Builder) Compile(named int) *Program {
	c := compiler{
		Builder: b, handlers: handlersFor(b.set), code: make([]instruction, 0, len(b.nodes)),
		program: &Program{set: b.set, registers: named, tableSize: b.tableSize},
		uses:    make([]int, len(b.nodes)), register: make([]int, len(b.nodes)),
	}
	c.countUses()
	for index, n := range b.nodes {
		switch {
		case index == 0 || c.uses[index] == 0:
		case n.op == opRead:
			c.register[index] = int(n.literal)
		case n.op == opCall:
			c.call(index, n)
		case n.op == opCell:
			c.interpolate(index, n)
		default:
			c.compute(index, c.commuted(n))
		}
	}
	c.spill()
	for _, w := range b.writes {
		c.load(c.offset(w.node))
		c.store(int32(w.to) * registerBytes)
	}
	c.endSegment(segment{})
	return c.program
}

func (c *compiler) countUses() {
	for _, w := range c.writes {
		c.uses[w.node]++
	}
	for index := len(c.nodes) - 1; index > 0; index-- {
		if n := c.nodes[index]; c.uses[index] > 0 {
			c.uses[n.a]++
			c.uses[n.r]++
			c.uses[n.s]++
			for _, fraction := range c.fractions(n) {
				c.uses[fraction]++
			}
		}
	}
}

// commuted returns n in the form that takes what the accumulator already holds, if there is one.
func (c *compiler) commuted(n node) node {
	if c.inAccum == 0 || n.a == c.inAccum {
		return n
	}
	switch {
	case n.r == c.inAccum && n.op == opAddScaled:
		n.op, n.a, n.r = opScaleAdd, n.r, n.a
	case n.r == c.inAccum && (n.op == opMul || n.op == opHorner || n.op == opMulAdd || n.op == opMin || n.op == opMax):
		n.a, n.r = n.r, n.a
	case n.s == c.inAccum && n.op == opMulAdd:
		n.op, n.a, n.s = opAddProduct, n.s, n.a
	}
	return n
}

func (c *compiler) compute(index int, n node) {
	held := n.a != 0 && n.a == c.inAccum
	if !held || c.uses[n.a] > 1 {
		c.spill()
	}
	if !held && n.a != 0 {
		c.load(c.offset(n.a))
	}
	in := instruction{r: c.offset(n.r), s: c.offset(n.s), k: n.k, c: n.c}
	if n.op == opIndex || n.op == opLerp {
		in.s = n.literal
	}
	c.emit(n.op, in)
	c.release(n.a, n.r, n.s)
	c.inAccum, c.unwritten = index, true
}

func (c *compiler) call(index int, n node) {
	c.spill()
	c.allocate(index)
	c.endSegment(segment{call: c.functions[n.literal], to: c.register[index], of: c.register[n.r], by: c.register[n.s]})
	c.release(n.r, n.s)
	c.inAccum = 0
}

// fractions returns the operands that an opCell has beside its index: those of its cell's last K axes.
func (c *compiler) fractions(n node) []int {
	if n.op != opCell {
		return nil
	}
	all := c.cells[n.r].fractions
	return all[len(all)-int(n.k):]
}

// interpolate emits an opCell, in the form that cell_amd64.s describes.
func (c *compiler) interpolate(index int, n node) {
	c.spill()
	c.allocate(index)
	fractions, shape := c.fractions(n), c.cells[n.r].shape
	c.code = append(c.code, instruction{handler: cellHandler(c.set, len(fractions)), r: c.offset(n.r), s: n.literal})
	stride := 4
	for back := 1; back <= len(fractions); back++ {
		c.code = append(c.code, instruction{handler: uintptr(stride), r: c.offset(fractions[len(fractions)-back]), s: c.offset(index)})
		stride *= shape[len(shape)-back]
	}
	c.release(n.r)
	c.release(fractions...)
	c.inAccum, c.open = 0, false
}

// spill gives the accumulator's node a register.
func (c *compiler) spill() {
	if c.unwritten {
		c.allocate(c.inAccum)
		c.store(c.offset(c.inAccum))
		c.unwritten = false
	}
}

// allocate takes the register that was freed last, as it is the likeliest to be in the cache.
func (c *compiler) allocate(index int) {
	if last := len(c.free) - 1; last >= 0 {
		c.register[index], c.free = c.free[last], c.free[:last]
		return
	}
	c.register[index] = c.program.registers
	c.program.registers++
}

func (c *compiler) release(operands ...int) {
	for _, index := range operands {
		c.uses[index]--
		hasRegister := index != 0 && (index != c.inAccum || !c.unwritten)
		if c.uses[index] == 0 && hasRegister && c.nodes[index].op != opRead {
			c.free = append(c.free, c.register[index])
		}
	}
}

func (c *compiler) offset(index int) int32 { return int32(c.register[index]) * registerBytes }

func (c *compiler) emit(op opcode, in instruction) {
	if in.handler = uintptr(op); c.handlers != nil {
		in.handler = c.handlers[op]
	}
	in.store, in.load = none, none
	c.code, c.open = append(c.code, in), op != opReturn
}

// store stores the accumulator, as a part of the last instruction if it can be.
func (c *compiler) store(offset int32) {
	if !c.open || c.code[len(c.code)-1].store != none {
		c.emit(opMove, instruction{})
	}
	c.code[len(c.code)-1].store = offset
}

// load loads the accumulator, likewise.
func (c *compiler) load(offset int32) {
	if !c.open {
		c.emit(opMove, instruction{})
	}
	c.code[len(c.code)-1].load, c.open = offset, false
}

func (c *compiler) endSegment(s segment) {
	c.emit(opReturn, instruction{})
	s.code, c.code = c.code, nil
	c.program.segments = append(c.program.segments, s)
}
