package sweep

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
)

// The ways in which the search for the smallest invariant set fails.
var (
	ErrCannotHold = errors.New("no set inside the ranges can be held")
	ErrTooCoarse  = errors.New("no node lies in the smallest invariant set: use more nodes")
)

const (
	// levelMargin widens the smallest set, which may be a single orbit, to one that a grid can hold.
	levelMargin = 0.02
	// settledRise is the relative rise over one slow time scale at which the smallest level counts as found.
	settledRise = 0.015
	// minWindows and maxWindows bound how many slow time scales that takes.
	minWindows, maxWindows = 6, 30
	// steadyDrift is the growth over the second half of that time which shows that the level has no limit.
	steadyDrift = 1.4
	// boxMargin is how much wider than the last set the next box is.
	boxMargin = 1.2
)

// invariantValue is the value at gamma = 0 in some box: the least peak of the loss.
type invariantValue struct {
	*field
	outcome
	level float64 // the lowest that can be held
	step  float64 // the time for which the march held each control
}

// invariantValues are the values at gamma = 0 in ever smaller boxes. Each bounds the true one from above.
type invariantValues []invariantValue

func (all invariantValues) at(z []float64) float64 {
	least := all[0].at(z)
	for _, h := range all[1:] {
		if v := h.at(z); v < h.valueCap {
			least = min(least, v)
		}
	}
	return least
}

// findInvariantValues closes in on the smallest set. Interpolation acts as one more
// disturbance, as strong as a cell is wide, so each round gives its nodes to a
// box around the set that the last one found. A box can be too tight, so the last round is not always the best.
func (m *model) findInvariantValues(ctx context.Context, size float64, progress func(float64)) (invariantValues, error) {
	n := float64(len(m.axes))
	coarse := max(size/math.Pow(1.6, n), math.Pow(9, n))
	sizes := []float64{coarse, coarse, coarse, max(size, coarse)}
	shares := []float64{0, 0.1, 0.2, 0.3, 1}
	var all invariantValues
	box := m.axes
	for round, size := range sizes {
		h, err := m.invariantValueIn(ctx, box, size, func(done float64) { progress(shares[round] + done*(shares[round+1]-shares[round])) })
		if err != nil {
			return nil, err
		}
		all = append(all, h)
		if h.level < h.maxLoss {
			box = h.extent()
		}
	}
	return all, nil
}

// lowest returns the round that held the lowest level.
func (all invariantValues) lowest() (invariantValue, error) {
	held := slices.DeleteFunc(slices.Clone(all), func(h invariantValue) bool { return h.level >= h.maxLoss })
	if len(held) == 0 {
		return invariantValue{}, ErrCannotHold
	}
	return slices.MinFunc(held, func(a, b invariantValue) int { return cmp.Compare(a.level, b.level) }), nil
}

// invariantValueIn marches the value at gamma = 0 until its minimum stops rising.
func (m *model) invariantValueIn(ctx context.Context, box []span, size float64, progress func(float64)) (invariantValue, error) {
	inner := *m
	inner.axes, inner.gamma, inner.maxLoss = box, 0, m.largestLoss(box)
	// No loss in the box is above its maxLoss, so a low ceiling serves, and it smears less.
	inner.valueCap, inner.ceiling = inner.maxLoss, 1.5*inner.maxLoss
	shape := evenShape(make([]int, len(box)), size)
	h := invariantValue{field: inner.newField(inner.gridOf(shape, 1), 0)}

	// Long steps interpolate less often, but react later. The best length shrinks with the root of the spacing.
	window := math.Ceil(5 * math.Sqrt(float64(shape[0])))
	h.step = min(1/m.slowest/window, maxSteps*m.scales.LongestStep)
	if h.step > m.longestHold {
		window, h.step = math.Ceil(window*h.step/m.longestHold), m.longestHold
	}
	march := h.newMarch(h.step)
	march.begin()
	lowest := []float64{0} // after each window
	for windows := 1; windows <= maxWindows && !h.converged && lowest[windows-1] < h.maxLoss; windows++ {
		for range int(window) {
			if err := march.step(ctx); err != nil {
				return h, err
			}
		}
		now := float64(slices.Min(h.values()))
		lowest = append(lowest, now)
		// The minimum may near its limit as slowly as 1/t, and a level under the limit cannot be held.
		h.level = (2*now - lowest[(windows+1)/2]) * (1 + levelMargin)
		h.converged = windows >= minWindows && now-lowest[windows-1] <= settledRise*now
		if windows == maxWindows && now > steadyDrift*lowest[windows/2] {
			h.level = math.Inf(1)
		}
		progress(1 - math.Exp(-float64(windows)/4))
	}
	return h, nil
}

// extent returns a box with some room around the set that is held.
func (h invariantValue) extent() []span {
	box := make([]span, len(h.axes))
	z := make([]float64, len(h.axes))
	for node, v := range h.values() {
		if float64(v) <= h.level {
			h.grid.Point(z, node)
			for i := range z {
				box[i].low, box[i].high = min(box[i].low, z[i]), max(box[i].high, z[i])
			}
		}
	}
	for i, whole := range h.axes {
		axis := &h.grid.Axes[i]
		low := min(boxMargin*box[i].low, box[i].low-axis.Spacing(box[i].low))
		high := max(boxMargin*box[i].high, box[i].high+axis.Spacing(box[i].high))
		if whole.low == -whole.high {
			low, high = min(low, -high), max(high, -low)
		}
		box[i] = whole
		if !whole.periodic {
			box[i].low, box[i].high = max(low, whole.low), min(high, whole.high)
		}
	}
	return box
}
