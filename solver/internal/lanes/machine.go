package lanes

import (
	"unsafe"

	"clvf/solver/internal/simd"
)

// Machine is the registers on which one goroutine runs programs.
type Machine struct{ registers []Lanes }

// NewMachine returns a machine that can run any of the given programs.
func NewMachine(programs ...*Program) *Machine {
	count := 1
	for _, p := range programs {
		count = max(count, p.registers)
	}
	memory := simd.Aligned(count * Width)
	return &Machine{unsafe.Slice((*Lanes)(memory), count)}
}

// Register returns a named register, to be filled before a run or read after it.
func (m *Machine) Register(r Register) *Lanes { return &m.registers[r] }

// Run runs a program, whose interpolations read the table.
func (m *Machine) Run(p *Program, table []float32) {
	if len(table) < p.tableSize || len(m.registers) < p.registers {
		panic("lanes: the table or the machine is too small for the program")
	}
	for i := range p.segments {
		s := &p.segments[i]
		if p.set == simd.Plain {
			runPlain(s.code, m.registers, table)
		} else {
			for lane := 0; lane < Width; lane += lanesAtOnce(p.set) {
				run(&s.code[0], &m.registers[0][lane], unsafe.SliceData(table))
			}
		}
		if s.call != nil {
			to, of, by := &m.registers[s.to], &m.registers[s.of], &m.registers[s.by]
			for lane := range to {
				to[lane] = float32(s.call(float64(of[lane]), float64(by[lane])))
			}
		}
	}
}
