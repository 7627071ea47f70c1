package control

import (
	"math"
	"slices"

	"clvf/solver/system"
	"clvf/solver/table"
)

// A group is a set of parts that shares no control with any other, and so has
// a QP and a hand-over of its own. Its slices are in its subsystem's order.
type group struct {
	system.Subsystem
	surface *surface
	local   *localLaw
	filter  *filter

	x, trial []float64
	value    float64 // the table's, at x

	wanted, law, far, near []float64 // the reference, and the commands of the QP and the local law
	scratch                extremeScratch
}

// outcome is a group's share of a Status.
type outcome struct {
	mode  Mode
	slack float64
	sound bool // the value can be trusted, and grid error explains the slack
}

// coupledParts returns the indices of the parts in each group.
func coupledParts(t *table.Table) (groups [][]int) {
	for i := range t.Parts {
		joined := []int{i}
		groups = slices.DeleteFunc(groups, func(members []int) bool {
			coupled := t.Guarantee == table.CLF || slices.ContainsFunc(members, func(k int) bool {
				return slices.ContainsFunc(t.Parts[k].Controls, func(j int) bool { return slices.Contains(t.Parts[i].Controls, j) })
			})
			if coupled {
				joined = append(joined, members...)
			}
			return coupled
		})
		groups = append(groups, joined)
	}
	return groups
}

func newGroup(t *table.Table, members []int, period float64) (*group, error) {
	whole := t.Parts[members[0]].Subsystem
	if len(members) > 1 {
		var states []int
		for _, i := range members {
			states = append(states, t.Parts[i].States...)
		}
		slices.Sort(states)
		var err error
		if whole, err = t.System.Subsystem(slices.Compact(states)); err != nil {
			return nil, err
		}
	}
	n, m := len(whole.States), len(whole.Controls)
	g := &group{
		Subsystem: whole,
		surface:   newSurface(t, members, whole.States),
		x:         make([]float64, n),
		trial:     make([]float64, n),
		wanted:    make([]float64, m), law: make([]float64, m), far: make([]float64, m), near: make([]float64, m),
		scratch: newExtremeScratch(whole.System),
	}
	horizon := max(period, lookAhead(whole.System, g.surface))
	g.filter = newFilter(whole.System, g.surface.rows(), horizon, easeFor(t, horizon))
	g.local = newLocalLaw(t, whole, g.surface, horizon)
	return g, nil
}

// observe takes the group's states from the whole state x, writes its parts'
// entries of values, and returns their combined value.
func (g *group) observe(values, x []float64) float64 {
	gather(g.x, x, g.States)
	g.value = g.surface.read(values, g.x)
	return g.value
}

// step replaces the group's entries of u, which hold the reference, by its command.
func (g *group) step(u, values, x []float64, filtering bool) (result outcome) {
	gather(g.wanted, u, g.Controls)
	if math.IsInf(g.observe(values, x), 1) {
		g.steerBack()
		scatter(u, g.far, g.Controls)
		return outcome{mode: OutsideROES}
	}
	g.local.command(g.law, g.x)
	share := g.local.tableShare(g.x)
	result = outcome{mode: Blending, sound: true}
	switch {
	case share == 0:
		result.mode = Local
	case g.surface.isHeld(g.value):
		result.mode = Holding
	case share == 1:
		result.mode = QP
	}
	if share > 0 {
		miss := g.filter.apply(g.far, g.wanted, g.law, g.x, g.surface)
		if miss > doubtful*g.value {
			miss = g.rescue(miss, filtering)
		}
		miss *= share
		horizon := g.filter.far.horizon
		result.slack = miss / horizon
		result.sound = miss <= g.surface.excusable(g.value, horizon) && !g.surface.isOnCliff(g.x, g.value)
	}
	if share < 1 {
		if copy(g.near, g.wanted); filtering {
			g.filter.apply(g.near, g.wanted, g.law, g.x, g.local)
		}
		for j, near := range g.near {
			g.far[j] = g.System.Controls[j].Range.Clamp(near + share*(g.far[j]-near))
		}
	}
	scatter(u, g.far, g.Controls)
	return result
}

// peak returns the most that the loss can reach from the observed state.
func (g *group) peak() float64 {
	if math.IsInf(g.value, 1) {
		return g.value
	}
	return max(g.value, g.surface.residual, g.local.peak(g.x))
}

func gather(dst, src []float64, indices []int) {
	for i, index := range indices {
		dst[i] = src[index]
	}
}

func scatter(dst, src []float64, indices []int) {
	for i, index := range indices {
		dst[index] = src[i]
	}
}
