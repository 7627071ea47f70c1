package region

import (
	"context"
	"math"
	"slices"

	"clvf/solver/table"
)

const (
	// Each round of refinement follows this many runs down toward the equilibrium, in legs.
	runsInRound, maxLegs = 128, 60
	// Refinement ends with a round that lowers the level by less than this share, which is then taken off as a margin.
	levelMargin = 0.01
)

// finding is the level below which a property was found to hold.
type finding struct {
	level   float64
	sampled bool
	failure []float64 // the lowest state at which it does not; nil if there is none
}

// exactSearch looks for the lowest state that is not in T_gamma. Its value is the level of S_gamma.
type exactSearch struct {
	finding
	table    *table.Table
	floor    float64 // below this, the grid is too coarse to steer by or to judge by, and the local law rules
	workers  []*scout
	round    int
	fraction float64 // the progress shown, which does not go back when a visit starts again
}

// scout is one thread's tracer, with the lowest failure that it has seen.
type scout struct {
	*Tracer
	finding
	start []float64
}

func findExactLevel(ctx context.Context, t *table.Table, o Options) (finding, error) {
	varying, err := NewTimeVarying(ctx, t, o.Horizon)
	if err != nil {
		return finding{}, err
	}
	s := &exactSearch{finding: finding{level: math.Nextafter(highest(t), math.Inf(1))}, table: t, floor: resolution(t)}
	for range o.Workers {
		s.workers = append(s.workers, &scout{Tracer: NewTracer(t, varying), finding: s.finding, start: zeros(len(t.System.States))})
	}
	for done := false; !done && err == nil; {
		if err = s.refine(ctx); err == nil {
			done, err = s.visitNodes(ctx, o.Progress)
		}
	}
	if s.reachesFloor() {
		s.level = 0
	} else if s.failure != nil {
		s.level *= 1 - levelMargin
	}
	return s.finding, err
}

// reachesFloor reports whether states fail about as low as can be seen, so that they may go on to the equilibrium.
func (s *exactSearch) reachesFloor() bool { return s.failure != nil && s.level < margin*s.floor }

// visitNodes moves every node whose value is below the level, or a sample of them. It stops short if that lowers the
// level by more than the margin, since refinement then gets on faster, and the next sample is drawn from a smaller set.
func (s *exactSearch) visitNodes(ctx context.Context, progress func(float64)) (done bool, err error) {
	before, nodes := s.level, newLattice(s.table, s.level)
	s.sampled = nodes.sampled
	for first := 0; first < nodes.size && !s.reachesFloor(); first += batchSize {
		s.fraction = max(s.fraction, float64(first)/float64(nodes.size))
		progress(s.fraction)
		err := s.batch(ctx, first, min(first+batchSize, nodes.size), func(w *scout, number int) {
			nodes.point(w.start, nodes.scatter(number))
			if nodes.sampled {
				s.pullBelowLevel(w)
			}
			if value := w.value(w.start); s.floor <= value && value < s.level && value <= w.level {
				w.try(value)
			}
		})
		if err != nil || s.level < (1-levelMargin)*before {
			return false, err
		}
	}
	return true, nil
}

// refine looks between the nodes. The states that fail may form a ridge thinner than a cell, but runs are drawn into
// it, since it is where progress is slowest. So each run is followed down, and judged afresh from the end of each leg.
func (s *exactSearch) refine(ctx context.Context) error {
	for {
		s.round++
		before, nodes := s.level, newLattice(s.table, s.level)
		err := s.batch(ctx, 0, runsInRound, func(w *scout, number int) {
			s.pickStart(w, nodes, number)
			s.follow(w)
		})
		if err != nil || s.level > (1-levelMargin)*before || s.reachesFloor() {
			return err
		}
	}
}

// pickStart puts a run's start below the level: every other one near the lowest failure, the rest anywhere.
func (s *exactSearch) pickStart(w *scout, nodes *lattice, number int) {
	random := seeded(s.round, number)
	nodes.draw(w.start, random)
	if s.failure != nil && number%2 == 0 {
		blend := 0.3 * math.Pow(random.Float64(), 3)
		for i := range w.start {
			w.start[i] = blend*w.start[i] + (1-blend)*s.failure[i]
		}
		s.shrink(w.start, 1-0.9*math.Pow(random.Float64(), 3))
	}
	s.pullBelowLevel(w)
}

// pullBelowLevel moves a start that is too high to just under the level, where a failure is likeliest.
func (s *exactSearch) pullBelowLevel(w *scout) {
	value := w.value(w.start)
	for tries := 0; value >= s.level && tries < 100; tries++ {
		s.shrink(w.start, max(0.9, (1-levelMargin)*s.level/value))
		value = w.value(w.start)
	}
}

func (s *exactSearch) shrink(x []float64, factor float64) {
	s.table.System.Offset(x, x)
	for i, state := range s.table.System.States {
		x[i] = state.Equilibrium + factor*x[i]
	}
}

func (s *exactSearch) follow(w *scout) {
	for range maxLegs {
		if value := w.value(w.start); value < s.floor || value >= s.level || !w.try(value) {
			return
		}
		copy(w.start, w.x)
	}
}

// try moves the scout's start, and notes it if it fails.
func (w *scout) try(value float64) bool {
	if w.descend(w.start, value, allowance) {
		return true
	}
	if !w.blameGrid(w.start, value) {
		w.lower(finding{level: value, failure: slices.Clone(w.start)})
	}
	return false
}

// batch runs the visits on all threads, and only then takes in what they found.
func (s *exactSearch) batch(ctx context.Context, first, end int, visit func(*scout, int)) error {
	err := share(ctx, s.workers, first, end, visit)
	for _, w := range s.workers {
		s.lower(w.finding)
	}
	return err
}

// lower keeps the lower failure, and of two equal ones the same whichever came first.
func (f *finding) lower(other finding) {
	if other.level < f.level || other.level == f.level && slices.Compare(other.failure, f.failure) < 0 {
		f.level, f.failure = other.level, other.failure
	}
}
