package check

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"strconv"

	"clvf/control"
	"clvf/sim"
)

// scenarioOf returns the scenario of one run, which is all that a replay needs,
// and the number of starts before its own that the controller doubted.
func (c *checker) scenarioOf(run int) (s sim.Scenario, doubted int, err error) {
	s = c.Scenario
	s.Seed += uint64(run)
	if known := len(c.table.System.Disturbances); s.Disturbance == "" && known > 0 && len(cmp.Or(s.Plant, c.table.System).Disturbances) == known {
		s.Disturbance = []string{sim.WorstDisturbance, sim.RandomDisturbance}[run/2%2]
	}
	s.Start, doubted, err = c.drawStart(rand.New(rand.NewPCG(c.Scenario.Seed, ^uint64(run))), run%2 == 1)
	return s, doubted, err
}

// drawStart picks a state evenly from the guaranteed set. In many dimensions
// nearly all of those lie near its edge, so an inner start is then moved inward.
// Where the value jumps within a cell the controller promises nothing, so such a start is drawn again.
func (c *checker) drawStart(random *rand.Rand, inner bool) (x []float64, doubted int, err error) {
	const tries, halvings = 20000, 20 // a set too small to hit is looked for nearer the equilibrium
	states := c.table.System.States
	controller, err := control.New(c.table, control.Options{})
	if err != nil {
		return nil, 0, err
	}
	x, bounds := make([]float64, len(states)), make([]float64, len(states))
	for try := range tries * halvings {
		for i, state := range states {
			x[i] = state.Range.Min + random.Float64()*state.Range.Width()
		}
		if c.pull(x, math.Ldexp(1, -try/tries)); !c.belowLevel(x) {
			continue
		}
		if inner {
			c.pull(x, 0.1+0.9*random.Float64())
		}
		if c.shorten(x); controller.Bounds(bounds, x) {
			return x, doubted, nil
		} else if c.belowLevel(x) {
			doubted++
		}
	}
	return nil, 0, errors.New("the table's guaranteed set is empty, or next to it, so there is nothing to check; solve with a lower gamma")
}

func (c *checker) belowLevel(x []float64) bool { return c.table.Value(x) < c.table.Level }

// pull scales x about the equilibrium.
func (c *checker) pull(x []float64, scale float64) {
	for i, state := range c.table.System.States {
		x[i] = state.Equilibrium + scale*(x[i]-state.Equilibrium)
	}
}

// shorten rounds x to a ten-thousandth of each range, so that it reads well in a command.
func (c *checker) shorten(x []float64) {
	for i, state := range c.table.System.States {
		decimals := max(0, 4-int(math.Floor(math.Log10(state.Range.Width()))))
		x[i], _ = strconv.ParseFloat(strconv.FormatFloat(x[i], 'f', decimals, 64), 64)
	}
}
