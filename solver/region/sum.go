package region

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"clvf/solver/table"
)

const (
	// levels is how many sublevel sets of the sum are compared.
	levels = 200
	// toleranceMargin covers the states between the nodes.
	toleranceMargin = 1.1
	// creep is the share by which the slack may pass gamma V on a set that is only held, for the gradient's error.
	creep = 0.05
)

// sumFinding is S-bar: below the level, the sum V of the values can obey dV/dt <= -gamma V + tolerance.
type sumFinding struct {
	finding
	tolerance float64
}

// gauge is one thread's record of the largest slack that the sum needs, in each band of levels.
type gauge struct {
	sets  *Admissible
	x     []float64
	worst [levels]float64
}

// findSumLevel measures the slack on each sublevel set of the sum that lies inside the table, and picks one.
func findSumLevel(ctx context.Context, t *table.Table, o Options) (sumFinding, error) {
	top := closedLevel(t)
	nodes := newLattice(t, top)
	var gauges []*gauge
	for range o.Workers {
		gauges = append(gauges, &gauge{sets: NewAdmissible(t), x: zeros(len(t.System.States))})
	}
	err := share(ctx, gauges, 0, nodes.size, func(g *gauge, number int) {
		nodes.point(g.x, number)
		g.measure(top)
	})
	var slack [levels]float64 // over all bands up to each
	for band := range slack {
		slack[band] = slack[max(band-1, 0)]
		for _, g := range gauges {
			slack[band] = max(slack[band], g.worst[band])
		}
	}
	found := pickSumLevel(slack[:], top, resolution(t), t.System.Gamma)
	found.sampled = nodes.sampled
	return found, err
}

func (g *gauge) measure(top float64) {
	sum := 0.0
	for i := range g.sets.table.Parts {
		if sum += g.sets.table.Parts[i].Value(g.x); sum >= top {
			return
		}
	}
	g.sets.At(g.x)
	band := min(int(sum/top*levels), levels-1)
	g.worst[band] = max(g.worst[band], g.sets.sumShortfall())
}

// pickSumLevel prefers the set on which the sum must fall farthest, from its level to its residual tolerance/gamma.
// If it need not fall to half on any, as when the system conserves something, it settles for a set that can be held.
func pickSumLevel(slack []float64, top, resolution, gamma float64) (best sumFinding) {
	var held sumFinding
	longest := 0.0
	for band, needed := range slack {
		level := top * float64(band+1) / levels
		residual := max(toleranceMargin*needed/gamma, resolution)
		if fall := level - residual; fall >= residual && fall > longest {
			longest, best = fall, sumFinding{finding{level: level}, gamma * residual}
		}
		// Any level would do, and the residual grows with it. Half of the table leaves room on both counts.
		if level > resolution && level <= top/2 && needed <= (1+creep)*gamma*level {
			held = sumFinding{finding{level: level / toleranceMargin}, math.Max(needed, gamma*level)}
		}
	}
	if longest == 0 {
		return held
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
