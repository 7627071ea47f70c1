package sweep

import (
	"context"
	"encoding/binary"
	"slices"

	"clvf/solver/internal/lanes"
)

// cutBy returns the states at the end of whose range the value is still finite, so that the
// region would go on. A limit is meant to cut, and a periodic range has no end.
func (f *field) cutBy() []int {
	var states []int
	for i, state := range f.sys.States {
		stride, last := f.grid.Stride(i), len(f.nodes[i])-1
		if state.Periodic {
			continue
		}
		if state.Range.Min > state.Limits.Min && f.reaches(i, 0, stride) || state.Range.Max < state.Limits.Max && f.reaches(i, last, stride) {
			states = append(states, i)
		}
	}
	return states
}

// reaches reports whether some node with the given index along an axis has a value.
func (f *field) reaches(axis, index, stride int) bool {
	for block := range slices.Chunk(f.values(), stride*len(f.nodes[axis])) {
		if float64(slices.Min(block[index*stride:][:stride])) < f.valueCap {
			return true
		}
	}
	return false
}

// extend gives values to the infinite nodes around the region, if their runs arrive with a small push back into the ranges.
// A state has a value only if all corners of its cell have, so without this the region would lose the cells that its edge crosses.
// Limits stay as hard as they were.
func (f *field) extend(ctx context.Context) error {
	// The charge for straying reaches the cap at a push of so many cells, or of that share of a range if it is less.
	const pushInCells, mostPush = 4, 0.2
	// The rollouts are several usual spans long, since they must end in a cell with no infinite corner.
	const spans = 3
	rim := f.rim()
	lenient, m := *f, *f.model
	lenient.model = &m
	m.rangeSeverity = edgeRamp / ceilingOverCap / min(pushInCells/f.meanAxisNodes(), mostPush)
	start := lenient.start()
	steps := f.steps()
	lenient.trace(start, lenient.follow(start, start.cell(f.grid)), slices.Repeat(steps, spans))
	program, values := f.compile(start.Builder), f.values()
	f.stopLeaks(values, farAbove*f.ceiling)
	costs := make([]float32, len(rim))
	err := newWorkerPool(f.workers, program).each(ctx, len(rim), func(m *lanes.Machine, first, end int) {
		f.load(m, rim[first:end])
		m.Run(program, f.data)
		copy(costs[first:end], m.Register(costRegister)[:])
	})
	if err != nil {
		return err
	}
	for k, node := range rim {
		f.put(values, int(node), costs[k], 1)
	}
	return nil
}

// rim returns the field's own infinite nodes that share a cell with a finite one.
func (f *field) rim() []int32 {
	values, valueCap := f.values(), float32(f.valueCap)
	near, before := make([]uint8, len(values)), make([]uint8, len(values))
	for node, v := range values {
		if v < valueCap {
			near[node] = 1
		}
	}
	for i, nodes := range f.nodes {
		copy(before, near)
		stride := f.grid.Stride(i)
		for block := 0; block < len(near); block += stride * len(nodes) {
			end := block + stride*len(nodes)
			orInto(near[block:end-stride], before[block+stride:end])
			orInto(near[block+stride:end], before[block:end-stride])
		}
	}
	var rim []int32
	for node, v := range values[:f.own] {
		if v >= valueCap && near[node] == 1 {
			rim = append(rim, int32(node))
		}
	}
	return rim
}

// orInto sets in dst the bits of src, which has the same length.
func orInto(dst, src []uint8) {
	for ; len(dst) >= 8; dst, src = dst[8:], src[8:] {
		binary.NativeEndian.PutUint64(dst, binary.NativeEndian.Uint64(dst)|binary.NativeEndian.Uint64(src))
	}
	for i := range dst {
		dst[i] |= src[i]
	}
}
