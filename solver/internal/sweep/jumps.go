package sweep

// widenJumps raises each node at the foot of a jump in before to the value at its top.
// A state between the two may lie on either side, so only the higher value is safe for it.
func (f *field) widenJumps(before []float32) {
	values := f.values()
	for i, nodes := range f.nodes {
		stride := f.grid.Stride(i)
		for block := 0; block < len(values); block += stride * len(nodes) {
			for node := block + stride; node < block+stride*(len(nodes)-1); node++ {
				a, b := before[node-stride], before[node+stride]
				if high := max(a, b); f.isJump(min(a, b), before[node], high) {
					values[node] = max(values[node], high)
				}
			}
		}
	}
}

// isJump reports whether three values in a row end in a sudden rise to a finite one.
// Values near zero are left out, as the value's tip rises by a large ratio too.
func (m *model) isJump(low, here, high float32) bool {
	const ratio, steepening, tip = 1.5, 5, 0.05
	return high > ratio*here && high-here > steepening*(here-low) && float64(high) < m.cut && float64(min(low, here)) > tip*m.reach
}
