package sweep

import "slices"

// Infinity cannot be interpolated, so a node outside the region holds a finite
// ceiling, and a value from the cut up is reported as infinite. A high ceiling
// inflates the values near the region's edge; a low cut loses true values. Both
// therefore follow the values that a coarser field has found.
const (
	firstCut  = 6 // in units of the largest loss, as are the next two
	leastCut  = 2.5
	robustCut = 4
	// cutOverTypical is the cut in units of the upper quartile of the values.
	cutOverTypical = 3
	// ceilingOverCut makes a node infinite if a third of its step's weight is on infinite nodes.
	ceilingOverCut = 3
)

func (m *model) setCut(cut float64) { m.cut, m.ceiling = cut, ceilingOverCut*cut }

// nextModel returns the model with the cut that suits the field's values.
func (f *field) nextModel() *model {
	var finite []float32
	values := f.values()
	for node := range f.someNodes() {
		if float64(values[node]) < f.cut {
			finite = append(finite, values[node])
		}
	}
	next := *f.model
	if len(finite) > 0 {
		slices.Sort(finite)
		next.setCut(max(cutOverTypical*float64(finite[len(finite)*3/4]), leastCut*f.reach))
	}
	return &next
}
