package exchange

import (
	"fmt"
	"math/rand/v2"

	"clvf/solver/region"
	"clvf/solver/table"
)

const (
	probes = 2000
	// A sound table shows a few such faults at its kinks.
	suspectShare = 0.02
)

// doubts looks for the signs of values that belong to other axes, weights or dynamics. Finding none proves nothing.
func doubts(t *table.Table) (warnings []string) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, part := range t.Parts {
		// Each part is tested alone, because random states of the whole seldom lie below the level of all.
		alone := part
		alone.Subsystem = whole(part.System)
		sets := region.NewAdmissible(&table.Table{System: part.System, Guarantee: table.Exact, Parts: []table.Part{alone}})
		x := make([]float64, len(part.States))
		var tried, low, rising float64
		for range probes {
			for i, state := range part.System.States {
				x[i] = state.Range.Min + random.Float64()*state.Range.Width()
			}
			value := alone.Value(x)
			if !(value < t.Level) || !sets.At(x) {
				continue
			}
			if tried++; value < 0.8*part.System.Loss(x) {
				low++
			}
			// No control is shared here, so the bound is what the best control has to spare.
			if sets.Shared(0).Bound < -2*t.System.Gamma*value-0.05*value {
				rising++
			}
		}
		for _, sign := range []struct {
			count float64
			what  string
		}{{low, "they are well below the loss"}, {rising, "they rise under every control"}} {
			if sign.count > suspectShare*tried {
				warnings = append(warnings, fmt.Sprintf("Values of %s: %s at %.0f %% of the states tried; check the order of the axes, the weights and the rates.",
					stateList(part.Subsystem), sign.what, 100*sign.count/tried))
			}
		}
	}
	return warnings
}
