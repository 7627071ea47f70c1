package check

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"strconv"

	"clvf/sim"
)

// scenarioOf returns the scenario of one run, which is all that a replay needs.
func (c *checker) scenarioOf(run int) (s sim.Scenario, err error) {
	s = c.Scenario
	s.Seed += uint64(run)
	if known := len(c.table.System.Disturbances); s.Disturbance == "" && known > 0 && len(cmp.Or(s.Plant, c.table.System).Disturbances) == known {
		s.Disturbance = []string{sim.WorstDisturbance, sim.RandomDisturbance}[run/2%2]
	}
	s.Start, err = c.drawStart(rand.New(rand.NewPCG(c.Scenario.Seed, ^uint64(run))), run%2 == 1)
	return s, err
}

// drawStart picks a state evenly from the guaranteed set. In many dimensions
// nearly all of those lie near its edge, so an inner start is then moved inward.
func (c *checker) drawStart(random *rand.Rand, inner bool) ([]float64, error) {
	const tries, halvings = 20000, 20 // a set too small to hit is looked for nearer the equilibrium
	states := c.table.System.States
	x := make([]float64, len(states))
	for try := range tries * halvings {
		for i, state := range states {
			x[i] = state.Range.Min + random.Float64()*state.Range.Width()
		}
		if c.pull(x, math.Ldexp(1, -try/tries)); !c.guaranteed(x) {
			continue
		}
		if inner {
			c.pull(x, 0.1+0.9*random.Float64())
		}
		if c.shorten(x); c.guaranteed(x) {
			return x, nil
		}
	}
	return nil, errors.New("the table's guaranteed set is empty, or next to it, so there is nothing to check; solve with a lower gamma")
}

func (c *checker) guaranteed(x []float64) bool { return c.table.Value(x) < c.table.Level }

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
