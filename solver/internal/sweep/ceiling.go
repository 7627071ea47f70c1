package sweep

import (
	"context"
	"slices"

	"clvf/internal/lqr"
	"clvf/solver/grid"
)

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

// refined returns a field on a finer grid, started by rays through this one, which it spoils.
//
// Values only ever fall, so those rays must err upward. So the values at their stops are inflated, and any
// weight on an infinite node makes a stop infinite. Without a local law not even
// the cells at the equilibrium can be trusted, and only the policy is handed on.
func (f *field) refined(ctx context.Context, g *grid.Grid, law lqr.Law) (*field, error) {
	const caution, farAbove = 1.1, 1e4
	finer := f.nextModel().newField(g, len(f.sys.Controls))
	for node, v := range f.values() {
		if float64(v) >= f.cut {
			f.data[node] = float32(farAbove * finer.ceiling)
		}
	}
	f.model = finer.model
	err := finer.fill(ctx, f.followingRay(caution), f.data)
	for node := 0; !law.Decays && node < g.Len(); node++ {
		finer.data[node] = float32(finer.ceiling)
	}
	return finer, err
}
