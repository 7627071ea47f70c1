package solver

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"clvf/internal/numeric/lqr"
	"clvf/solver/grid"
	"clvf/solver/internal/sweep"
	"clvf/solver/system"
	"clvf/solver/table"
)

const (
	defaultMaxBytes = 8 << 30
	// finestTolerance is where refining stops under a time limit alone.
	finestTolerance = 0.001
	// usualTolerance is about the error of a default solve. A looser one is first tried on looseShare of the usual nodes.
	usualTolerance, looseShare = 0.02, 0.6
	// narrowedShare is the share of the usual nodes that a system gets whose controls were narrowed. Its rollouts
	// still have about three times the usual steps, and the narrowing leaves more error than a finer grid would remove.
	narrowedShare = 1.0 / 3
	minAxisNodes  = 3
	maxAxisNodes  = 1 << 16
	// maxDisturbances bounds the work, which doubles with each one.
	maxDisturbances = 6
)

// usualNodes is, by dimension, the least and the most nodes along an average axis that the solver picks unasked.
var usualNodes = [grid.MaxAxes + 1][2]float64{1: {801, 3201}, 2: {241, 361}, 3: {45, 81}, 4: {21, 35}, 5: {13, 16}, 6: {9, 10}}

func (s Settings) check(sys *system.System) error {
	switch {
	case len(s.Nodes) > 1 && len(s.Nodes) != len(sys.States):
		return fmt.Errorf("%d node counts for %d states: give one for all, or one for each of %s",
			len(s.Nodes), len(sys.States), names(sys))
	case len(s.Nodes) > 0 && slices.Min(s.Nodes) < minAxisNodes:
		return fmt.Errorf("an axis needs at least %d nodes, not %d", minAxisNodes, slices.Min(s.Nodes))
	case !(s.Tolerance >= 0 && s.Tolerance < 1):
		return fmt.Errorf("the tolerance must lie between 0 and 100 %%, not %g %%", 100*s.Tolerance)
	case s.Workers < 0 || s.MaxBytes < 0 || s.TimeLimit < 0:
		return errors.New("the number of threads, the memory limit and the time limit cannot be negative")
	case !slices.Contains([]table.Guarantee{"", table.Exact, table.ExactBelowLevel, table.CLF, table.Local}, s.Guarantee):
		return fmt.Errorf("unknown guarantee %q: use %s, %s, %s or %s", s.Guarantee, table.Exact, table.ExactBelowLevel, table.CLF, table.Local)
	}
	return nil
}

// plan returns the job of each part. It refuses, before any work, what cannot fit in memory.
func (s Settings) plan(parts []system.Subsystem) ([]*job, error) {
	jobs := make([]*job, len(parts))
	budget := float64(s.MaxBytes)
	if budget == 0 {
		budget = defaultMaxBytes
	}
	// Every finished part stays in memory.
	budget /= 1 + 0.4*float64(len(parts)-1)
	for i, part := range parts {
		if !s.needsGrid(part.System) {
			jobs[i] = &job{sys: part.System, law: lqr.Design(part.System.Linearization()), result: &sweep.Result{Converged: true}}
			if err := checkLocalLaw(part.System, jobs[i].law); err != nil {
				return nil, err
			}
			continue
		}
		nodes := s.nodesOf(part)
		same := slices.IndexFunc(jobs[:i], func(j *job) bool {
			return j.sys.Equivalent(part.System) && slices.Equal(j.options.Nodes, nodes)
		})
		if same >= 0 {
			jobs[i] = jobs[same]
			continue
		}
		narrowed := sweep.Narrowed(part.System, s.generosity())
		options, err := s.options(narrowed, nodes, budget, narrowed != part.System)
		if err != nil {
			return nil, err
		}
		jobs[i] = &job{sys: part.System, narrowed: narrowed, options: options}
	}
	return jobs, nil
}

func (s Settings) nodesOf(part system.Subsystem) []int {
	nodes := make([]int, len(part.States))
	for i, state := range part.States {
		nodes[i] = part.System.States[i].Nodes
		if len(s.Nodes) > 0 {
			nodes[i] = s.Nodes[min(state, len(s.Nodes)-1)]
		}
	}
	return nodes
}

func (s Settings) options(sys *system.System, nodes []int, budget float64, isNarrowed bool) (sweep.Options, error) {
	usual := usualNodes[min(len(nodes), grid.MaxAxes)]
	if isNarrowed {
		floats.Scale(math.Pow(narrowedShare, 1/float64(len(nodes))), usual[:])
	} else if s.Tolerance > usualTolerance {
		usual[0] *= math.Pow(looseShare, 1/float64(len(nodes)))
	}
	least, most := gridSize(nodes, usual[0]), gridSize(nodes, usual[1])
	perNode := sweep.BytesPerNode(sys)
	fits := min(budget/perNode, sweep.MaxNodes(sys))
	const cure = "split the system into self-contained subsystems (decomposition), or ask for the guarantee \"local\", which needs no grid"
	switch {
	case len(nodes) > grid.MaxAxes:
		return sweep.Options{}, fmt.Errorf("a grid over the %d states %s would have %.3g nodes and need %s, and at most %d states can be solved together: %s",
			len(nodes), names(sys), least, bytesText(least*perNode), grid.MaxAxes, cure)
	case least > fits:
		return sweep.Options{}, fmt.Errorf("a grid of %.3g nodes over %s would need %s, and the limit is %s: use fewer nodes, or %s",
			least, names(sys), bytesText(least*perNode), bytesText(fits*perNode), cure)
	case slices.Max(nodes) > maxAxisNodes:
		return sweep.Options{}, fmt.Errorf("an axis can have at most %d nodes, not %d", maxAxisNodes, slices.Max(nodes))
	case len(sys.Disturbances) > maxDisturbances:
		return sweep.Options{}, fmt.Errorf("%d disturbances act on %s, and at most %d can: merge those that enter the same rate",
			len(sys.Disturbances), names(sys), maxDisturbances)
	}
	o := sweep.Options{
		Nodes: nodes, Tolerance: s.Tolerance, Generosity: s.generosity(), MinNodes: least, MaxNodes: min(most, fits), Stop: s.Stop,
		Workers: s.Workers, Progress: s.report("solving "+names(sys), s.advice(sys, nodes, least)),
	}
	if s.TimeLimit > 0 && s.Tolerance == 0 {
		o.Tolerance = finestTolerance
	}
	if o.Tolerance > 0 {
		o.MaxNodes = min(gridSize(nodes, maxAxisNodes/8), fits)
	}
	return o, nil
}

// generosity returns by how much a low tolerance cuts the two errors that no grid removes: it multiplies what is
// used of a needlessly wide control range, and divides the secondary cost.
func (s Settings) generosity() float64 {
	if s.Tolerance > 0 {
		return max(usualTolerance/s.Tolerance, 1)
	}
	return 1
}

// deadlineOfFirst returns the deadline of the first job, which shares the time that is left with the others by their sizes.
func (s Settings) deadlineOfFirst(jobs []*job) time.Time {
	if s.deadline.IsZero() {
		return time.Time{}
	}
	total := 0.0
	for i, j := range jobs {
		if j.result == nil && !slices.Contains(jobs[:i], j) {
			total += j.options.MinNodes
		}
	}
	return time.Now().Add(time.Duration(float64(time.Until(s.deadline)) * jobs[0].options.MinNodes / total))
}

// gridSize returns the number of nodes of a grid that has open nodes along each axis that was left open.
func gridSize(nodes []int, open float64) float64 {
	size := 1.0
	for _, n := range nodes {
		if n == 0 {
			size *= open
		} else {
			size *= float64(n)
		}
	}
	return size
}

func names(sys *system.System) string { return strings.Join(sys.StateNames(), ", ") }

func bytesText(bytes float64) string {
	units := []string{"bytes", "kB", "MB", "GB", "TB", "PB", "EB"}
	power := min(max(int(math.Log10(bytes)/3), 0), len(units)-1)
	return fmt.Sprintf("%.3g %s", bytes/math.Pow(1000, float64(power)), units[power])
}
