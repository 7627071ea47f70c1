package region

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// need is the slack that the sum needs at a state.
type need struct {
	slack float64
	state []float64
}

// raise keeps the larger need, and of two equal ones the same whichever came first.
func (n *need) raise(slack float64, state []float64) {
	if slack > n.slack || slack == n.slack && slices.Compare(state, n.state) < 0 {
		n.slack, n.state = slack, append(n.state[:0], state...)
	}
}

// gauge is one thread's record of the largest need in each band of levels.
type gauge struct {
	*Tracer
	start []float64
	worst [levels]need
	swell float64 // the largest factor by which a run had to let the sum rise
}

// sum returns the sum of the parts' values, or as much of it as reaches the limit.
func (g *gauge) sum(x []float64, limit float64) (sum float64) {
	for i := 0; i < len(g.table.Parts) && sum < limit; i++ {
		sum += g.table.Parts[i].Value(x)
	}
	return sum
}

// A measure returns the least slack with which the sum can obey the decay inequality at the gauge's start.
type measure func(g *gauge, sum float64) float64

func (g *gauge) slackByGradient(float64) float64 {
	g.sets.At(g.start)
	all := HalfSpace{Normal: g.u}
	clear(all.Normal)
	for _, set := range g.sets.Parts {
		floats.Add(all.Normal, set.Normal)
		all.Bound += set.Bound
	}
	return g.sets.shortfall(all)
}

// slackByStep takes the best short step, and so sees both sides of a kink, where a gradient shows only their mean.
func (g *gauge) slackByStep(sum float64) float64 {
	copy(g.x, g.start)
	dt, ok := g.searchControls(0, 0.02*sum)
	if !ok || sum == 0 {
		return 0
	}
	return (g.outlook(g.u, 0, dt)-sum)/dt + g.table.System.Gamma*sum
}
