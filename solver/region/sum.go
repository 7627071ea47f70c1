package region

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"clvf/solver/table"
)

const (
	// levels is how many sublevel sets of the sum are compared.
	levels = 200
	// The refinement of a sample takes this many rounds, each with this many tries in each band.
	climbs, triesInClimb = 16, 24
	// margin covers the states between the nodes.
	margin = 1.1
)

// sumFinding is S-bar: below the level, the sum V of the values can obey dV/dt <= -gamma V + tolerance.
type sumFinding struct {
	finding
	tolerance float64
}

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

// sumSearch looks at the sublevel sets of the sum, up to the highest that lies inside the table.
type sumSearch struct {
	top, resolution, gamma float64
	nodes                  *lattice
	gauges                 []*gauge
	worst                  [levels]need
}

// findSumLevel prefers a set on which the sum must fall. Failing that, as when the system conserves something, it
// settles for one on which the sum stays bounded. The level is zero if there is neither.
func findSumLevel(ctx context.Context, t *table.Table, o Options) (found sumFinding, err error) {
	s := &sumSearch{top: closedLevel(t), resolution: resolution(t), gamma: t.System.Gamma}
	s.nodes = newLattice(t, s.top)
	for range o.Workers {
		g := &gauge{Tracer: NewTracer(t, stationary(t)), start: zeros(len(t.System.States)), swell: 1}
		g.sumShare = 1
		s.gauges = append(s.gauges, g)
	}
	if err = s.survey(ctx, s.nodes.size, s.nodes.point); err == nil && s.nodes.sampled {
		err = s.climb(ctx)
	}
	if found = s.falling(); err == nil && found.level == 0 {
		found, err = s.bounded(ctx)
	}
	found.sampled = s.nodes.sampled
	return found, err
}

// survey measures the need at count states.
func (s *sumSearch) survey(ctx context.Context, count int, place func(x []float64, number int)) error {
	err := share(ctx, s.gauges, 0, count, func(g *gauge, number int) {
		place(g.start, number)
		if sum := g.sum(g.start, s.top); sum < s.top && g.sets.At(g.start) {
			g.worst[min(int(sum/s.top*levels), levels-1)].raise(g.sets.sumShortfall(), g.start)
		}
	})
	for _, g := range s.gauges {
		for band, n := range g.worst {
			s.worst[band].raise(n.slack, n.state)
		}
	}
	return err
}

// sum returns the sum of the parts' values, or as much of it as reaches the limit.
func (g *gauge) sum(x []float64, limit float64) (sum float64) {
	for i := 0; i < len(g.table.Parts) && sum < limit; i++ {
		sum += g.table.Parts[i].Value(x)
	}
	return sum
}

// climb moves from the worst node that a sample found in each band toward worse ones.
func (s *sumSearch) climb(ctx context.Context) error {
	for round := range climbs {
		err := s.survey(ctx, triesInClimb*levels, func(x []float64, number int) {
			s.drawNearWorst(x, number%levels, seeded(round+1, number))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *sumSearch) drawNearWorst(x []float64, band int, random *rand.Rand) {
	if from := s.worst[band].state; from != nil {
		s.nodes.drawNear(x, from, random)
	} else {
		s.nodes.draw(x, random)
	}
}

// falling returns the set on which the sum must fall farthest, from its level to its residual tolerance/gamma, if that
// is at least half of the way.
func (s *sumSearch) falling() (best sumFinding) {
	longest, needed := 0.0, 0.0
	for band, n := range s.worst {
		needed = max(needed, n.slack)
		level, residual := s.top*float64(band+1)/levels, max(margin*needed/s.gamma, s.resolution)
		if fall := level - residual; fall >= residual && fall > longest {
			longest, best = fall, sumFinding{finding{level: level}, s.gamma * residual}
		}
	}
	return best
}

// sumShortfall returns the least slack with which the sum of the values obeys the decay inequality.
func (a *Admissible) sumShortfall() float64 {
	sum := HalfSpace{Normal: a.u}
	clear(sum.Normal)
	for _, set := range a.Parts {
		floats.Add(sum.Normal, set.Normal)
		sum.Bound += set.Bound
	}
	return a.shortfall(sum)
}
