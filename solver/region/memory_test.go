package region

import (
	"testing"

	"clvf/solver/table"
)

func TestHistoryStaysBoundedAndEvenlySpacedOverAnyHorizon(t *testing.T) {
	h := &history{interval: 1}
	for step := range 100_000 {
		if step == len(h.slices)*int(h.interval) {
			h.keep(table.Part{Sweeps: step})
		}
	}
	if len(h.slices) > maxSlices || h.horizon() < 95_000 {
		t.Fatalf("%d slices reach to %g", len(h.slices), h.horizon())
	}
	for k, slice := range h.slices {
		if slice.Sweeps != k*int(h.interval) {
			t.Errorf("slice %d is of step %d, with an interval of %g", k, slice.Sweeps, h.interval)
		}
	}
}
