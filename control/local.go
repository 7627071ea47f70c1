package control

import (
	"math"
	"slices"

	"clvf/solver/system"
	"clvf/solver/table"
)

// localLaw is a group's linear law, with its own value: the peak of
// e^(gamma t) times the loss as the law steers the linearized system. That
// value needs no grid, and decays at rate gamma under the law, so the sets
// below its levels are where the law can take over for good.
type localLaw struct {
	sys  *system.System
	gain [][]float64
	// The value is the largest abs(face·offset). There are no faces if the law
	// does not reach the rate.
	faces [][]float64
	// trusted is false where a run of the law on the undisturbed model proves nothing.
	trusted bool
	// The law rules below the level inner, and the table above outer.
	inner, outer float64

	offset []float64
}

func newLocalLaw(t *table.Table, group system.Subsystem, s *surface, horizon float64) *localLaw {
	sys := group.System
	l := &localLaw{sys: sys, gain: newMatrix(len(group.Controls), len(group.States)), offset: make([]float64, len(group.States))}
	for j, control := range group.Controls {
		if control < len(t.Gain) {
			gather(l.gain[j], t.Gain[control], group.States)
		}
	}
	disturbed := slices.ContainsFunc(sys.Disturbances, func(d system.Input) bool { return d.Range.Width() > 0 })
	if s.floor > 0 || disturbed || !sys.HasEquilibrium() {
		return l
	}
	l.trusted = true
	// A CLF promises nothing under its residual, so there any law that steadies what it can will do.
	if l.faces = l.findFaces(); l.faces != nil || s.residual > 0 {
		l.outer = l.handOverLevel(s.cell, horizon/2)
		l.inner = l.outer / 2
	}
	return l
}

func (l *localLaw) command(u, x []float64) {
	l.sys.Offset(l.offset, x)
	saturatedLaw(u, l.sys.Controls, l.gain, l.offset)
}

func (l *localLaw) rows() int { return 1 }

func (l *localLaw) base() float64 { return 0 }

func (l *localLaw) ripple() float64 { return 0 }

func (l *localLaw) limit(row int, x []float64) float64 { return l.height(row, x) }

func (l *localLaw) height(_ int, x []float64) float64 {
	height := l.sys.Loss(x)
	l.sys.Offset(l.offset, x)
	for _, face := range l.faces {
		if h := math.Abs(dot(face, l.offset)); h > height {
			height = h
		}
	}
	return height
}

// tableShare returns the table's share of the command at x, which rises smoothly from 0 to 1.
func (l *localLaw) tableShare(x []float64) float64 {
	if l.sys.Loss(x) >= l.outer {
		return 1
	}
	s := min(max((l.height(0, x)-l.inner)/(l.outer-l.inner), 0), 1)
	return s * s * (3 - 2*s)
}

// peak returns the most that the loss can reach, from x on, while the law has a share.
func (l *localLaw) peak(x []float64) float64 {
	if l.sys.Loss(x) >= l.outer {
		return l.outer
	}
	return min(l.height(0, x), l.outer)
}
