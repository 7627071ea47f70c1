package sweep

import "slices"

// Infinity cannot be interpolated, so a node outside the region holds a finite
// ceiling, and a value from the cap up is reported as infinite. A high ceiling
// inflates the values near the region's edge; a low cap loses true values. Both
// therefore follow the values that a coarser field has found.
const (
	firstCap  = 6 // in units of the largest loss, as are the next two
	leastCap  = 2.5
	robustCap = 4
	// capOverTypical is the cap in units of the upper quartile of the values.
	capOverTypical = 3
	// ceilingOverCap makes a node infinite if a third of its step's weight is on infinite nodes.
	ceilingOverCap = 3
	// farAbove is the multiple of the ceiling that stopLeaks is given.
	farAbove = 1e4
)

func (m *model) setValueCap(valueCap float64) {
	m.valueCap, m.ceiling = valueCap, ceilingOverCap*valueCap
}

// nextModel returns the model with the cap that suits the field's values.
func (f *field) nextModel() *model {
	var finite []float32
	values := f.values()
	for node := range f.someNodes(4000) {
		if float64(values[node]) < f.valueCap {
			finite = append(finite, values[node])
		}
	}
	next := *f.model
	if len(finite) > 0 {
		slices.Sort(finite)
		next.setValueCap(max(capOverTypical*float64(finite[len(finite)*3/4]), leastCap*f.maxLoss))
	}
	return &next
}

// stopLeaks raises the infinite ones among the field's values, or a copy of them, to the given value.
// If that is far above the ceiling, any weight on such a node makes an interpolated value infinite.
func (f *field) stopLeaks(values []float32, infinite float64) {
	for node, v := range values {
		if float64(v) >= f.valueCap {
			values[node] = float32(infinite)
		}
	}
}
