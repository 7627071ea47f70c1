package promise

import (
	"slices"
	"sync"

	"clvf/solver/system"
)

// IsDisturbed reports whether some disturbance of the system can vary.
func IsDisturbed(sys *system.System) bool {
	return slices.ContainsFunc(sys.Disturbances, func(d system.Input) bool { return d.Range.Width() > 0 })
}

// Robust returns the certificate of a disturbed system. It holds for every disturbance signal
// within the bounds, however fast it switches, and it owes nothing to a table.
// The delay only makes the law gentler: the promise assumes that there is none.
func Robust(sys *system.System, period, delay float64) Certificate {
	return forked(sharedRobust(sys, period, delay))
}

// forked returns a certificate with scratch space of its own.
func forked(shared Certificate) Certificate {
	switch c := shared.(type) {
	case convex:
		return c.forked()
	case *cells:
		return c.forked()
	case narrowed:
		return narrowed{forked(c.Certificate), c.controls}
	}
	return shared
}

// recent holds the last few certificates. One takes tenths of a second to find, and
// a program makes many controllers of one table, whose subsystems are often alike.
var recent struct {
	sync.Mutex
	entries []recentEntry
}

type recentEntry struct {
	sys           *system.System
	period, delay float64
	certificate   func() Certificate
}

// sharedRobust returns a certificate that others may hold too, so its scratch space must not be used.
func sharedRobust(sys *system.System, period, delay float64) Certificate {
	const kept = 16
	recent.Lock()
	entry := recentEntry{sys, period, delay, sync.OnceValue(func() Certificate { return newRobust(sys, period, delay) })}
	if i := slices.IndexFunc(recent.entries, func(e recentEntry) bool { return e.period == period && e.delay == delay && e.sys.Equivalent(sys) }); i >= 0 {
		entry = recent.entries[i]
		recent.entries = slices.Delete(recent.entries, i, i+1)
	}
	recent.entries = slices.Insert(recent.entries[:min(len(recent.entries), kept-1)], 0, entry)
	recent.Unlock()
	return entry.certificate()
}

func newRobust(sys *system.System, period, delay float64) Certificate {
	l, ok := linearize(sys, period)
	if !ok {
		return Nothing("A promise under disturbances needs smooth rates about a point of rest, with room in every range and limit. " +
			"Move the equilibrium away from the ends of the ranges, or widen them.")
	}
	whole := l.certify(delay)
	if whole.Terms().Basis != None {
		return whole
	}
	useful := *sys
	useful.Controls = l.usefulControls()
	if slices.Equal(useful.Controls, sys.Controls) {
		return whole
	}
	if l, ok = linearize(&useful, period); ok {
		if c := l.certify(delay); c.Terms().Basis != None {
			return narrowed{c, useful.Controls}
		}
	}
	return whole
}

func (l *linearized) certify(delay float64) Certificate {
	t, reason := newTube(l, delay)
	switch p := newPolygons(l, t); {
	case p != nil && p.coversMost():
		return p
	case p != nil:
		return newCells(l, p, p.levels[0].radii)
	case t != nil:
		return newCells(l, t, t.radii)
	}
	return Nothing(reason)
}
