package sweep

import (
	"math"
	"slices"
	"time"
)

const (
	// coarsest is the fewest nodes along an average axis.
	coarsest = 6.5
	// errorOrder is the power of the spacing with which the error falls.
	errorOrder = 1.45
	// leastGrowth is how many times more nodes a level must have than the last to be worth solving.
	leastGrowth = 1.8
	// With no tolerance, the grid is refined until a level would lower the policy's peaks or widen its region
	// by no more than these shares, of which the next would gain under half, and leave no more than that error.
	notableLowering, notableWidening, notableError = 0.035, 0.06, 0.025
)

// schedule is the sequence of grid sizes, in nodes.
type schedule struct {
	Options
	sizes      []float64 // those done, the current one, and those foreseen
	level      int
	levelBegan time.Time
	lastError  float64 // that was estimated
	stopped    bool
	// shown is the progress that was last reported, and left the work that was then still to do, in nodes.
	shown, left float64
}

func newSchedule(o Options) *schedule {
	s := &schedule{Options: o, sizes: []float64{o.MinNodes}}
	// A coarser level is needed to judge the error, even of a very coarse grid.
	for len(s.sizes) < 2 || s.sizes[0]/s.growth() >= math.Pow(coarsest, float64(len(o.Nodes))) {
		s.sizes = slices.Insert(s.sizes, 0, s.sizes[0]/s.growth())
	}
	s.begin(0)
	return s
}

// growth is how many times more nodes a level has than the one before.
func (s *schedule) growth() float64 {
	return max(math.Pow(1.5, float64(len(s.Nodes))), 3)
}

// due reports whether the current level may be the last.
func (s *schedule) due() bool { return s.level == len(s.sizes)-1 }

// fixed returns the node counts that the current level must have.
func (s *schedule) fixed() []int {
	if s.due() && !s.stopped {
		return s.Nodes
	}
	return make([]int, len(s.Nodes))
}

func (s *schedule) size() float64 { return s.sizes[s.level] }

// strictness returns how much closer than usual the current level must come to its fixed point.
// Small levels are cheap, and what they settle saves sweeps of the large ones.
func (s *schedule) strictness() float64 {
	if len(s.Nodes) < 3 {
		return 1
	}
	if !s.due() {
		return 0.5
	}
	if s.Tolerance > 0 {
		return min(max(1.0/7, 0.0012/s.Tolerance), 1)
	}
	return 1.0 / 7
}

// advance moves on to the next level, unless the current one is good enough or there is no room or time for another.
func (s *schedule) advance(assess func() assessment) bool {
	if s.due() {
		next := min(s.size()*s.wantedGrowth(assess()), s.MaxNodes)
		if s.stopped || next < leastGrowth*s.size() {
			return false
		}
		s.sizes = append(s.sizes, next)
	}
	affordable := s.affordableSize()
	if affordable < s.sizes[s.level+1] {
		s.stopped = affordable < s.MinNodes
		if affordable < leastGrowth*s.size() {
			return false
		}
		s.sizes = append(s.sizes[:s.level+1], affordable)
	}
	s.begin(s.level + 1)
	return true
}

func (s *schedule) begin(level int) {
	s.level, s.levelBegan = level, time.Now()
	s.left = s.workLeft(0)
}

// wantedGrowth returns how many times more nodes the next level should have. It is at most 1 if none is needed.
func (s *schedule) wantedGrowth(a assessment) float64 {
	const aim, stalling = 0.93, 0.9
	most := 1.4 * s.growth()
	power := float64(len(s.Nodes)) / errorOrder
	if s.Tolerance == 0 {
		return min(math.Pow(max(a.lowering/notableLowering, a.widening/notableWidening, a.error/notableError), power), most)
	}
	// An error that no longer falls, such as that from a jump of the value, would take all the memory.
	stalled := s.lastError > 0 && a.error > stalling*s.lastError
	s.lastError = a.error
	if a.error <= s.Tolerance || stalled {
		return 1
	}
	wanted := math.Pow(a.error/(aim*s.Tolerance), power)
	return min(max(wanted, leastGrowth), max(most, math.Pow(2.1, float64(len(s.Nodes)))))
}

// affordableSize returns the size of the largest level that should end before the deadline, if there is one.
// A finer level's rollouts have more steps, so its time grows faster than its size.
func (s *schedule) affordableSize() float64 {
	if s.Deadline.IsZero() {
		return math.Inf(1)
	}
	const safety = 0.8
	times := safety * max(time.Until(s.Deadline).Seconds(), 0) / time.Since(s.levelBegan).Seconds()
	n := float64(len(s.Nodes))
	return s.size() * math.Pow(times, n/(n+0.5))
}

// workLeft returns the work to come, in nodes, when the current level has had that many sweeps.
// It counts the current level twice if another may be added.
func (s *schedule) workLeft(sweeps float64) float64 {
	const usualSweeps = 3
	left := s.size() / (1 + sweeps/usualSweeps + sweeps*sweeps/(usualSweeps*usualSweeps))
	for _, size := range s.sizes[s.level+1:] {
		left += size
	}
	if last := s.sizes[len(s.sizes)-1]; leastGrowth*last <= s.MaxNodes {
		left += last
	}
	return left
}

// report reports progress, which slows but never goes back when a level is added.
func (s *schedule) report(sweeps float64) {
	left := s.workLeft(sweeps)
	s.shown += (1 - s.shown) * max(1-left/s.left, 0)
	s.left = left
	s.Progress(s.shown)
}

// evenShape returns the fixed node counts, and for the other axes one odd count that gives about the size.
func evenShape(fixed []int, size float64) []int {
	open := 0.0
	for _, n := range fixed {
		size /= float64(max(n, 1))
		if n == 0 {
			open++
		}
	}
	shape := slices.Clone(fixed)
	for i, n := range shape {
		if n == 0 {
			shape[i] = max(int(math.Pow(size, 1/open)+0.01)|1, 5)
		}
	}
	return shape
}
