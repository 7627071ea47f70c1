package control

import (
	"errors"
	"fmt"
	"math"

	"clvf/solver/system"
	"clvf/solver/table"
)

// Options adjust a Controller. The zero value is ready to use.
type Options struct {
	// Period is the time for which each command is held, s. Zero means 0.01.
	Period float64
}

// Controller computes commands from a table. It holds scratch space, so each
// goroutine needs its own; they may share the table.
type Controller struct {
	table  *table.Table
	groups []*group
	proved bool // the table is converged, and was not merely imported

	offset, wanted, values []float64
}

// New returns a controller for the table.
func New(t *table.Table, o Options) (*Controller, error) {
	if t == nil || t.System == nil || len(t.Parts) == 0 {
		return nil, errors.New("control: the table is empty; solve or load one first")
	}
	if o.Period == 0 {
		o.Period = 0.01
	}
	if !(o.Period > 0) || !isFinite(o.Period) {
		return nil, fmt.Errorf("control: the period must be a positive number of seconds, not %g", o.Period)
	}
	c := &Controller{
		table: t, proved: t.Guarantee != table.Unchecked,
		offset: make([]float64, len(t.System.States)),
		wanted: make([]float64, len(t.System.Controls)),
		values: make([]float64, len(t.Parts)),
	}
	for _, members := range coupledParts(t) {
		g, err := newGroup(t, members, o.Period)
		if err != nil {
			return nil, fmt.Errorf("control: %w", err)
		}
		c.groups = append(c.groups, g)
	}
	for i := range t.Parts {
		c.proved = c.proved && t.Parts[i].Converged
	}
	return c, nil
}

// Step writes the command for the state x to u. The command is the nearest to
// the reference, in shares of each control's range, under which the value
// decays. A nil reference stands for the local law; u may be the reference.
//
// Even with an error, u is finite and within its ranges. Step allocates only
// for an error, and panics unless u has an entry for each control.
func (c *Controller) Step(u, x, reference []float64) (Status, error) {
	status := Status{Values: c.values, Guaranteed: c.proved}
	if err := c.checkState(x); err != nil {
		c.rest(u)
		for i := range c.values {
			c.values[i] = math.Inf(1)
		}
		return Status{Mode: Invalid, Value: math.Inf(1), Values: c.values}, err
	}
	err := c.checkReference(reference)
	filtering := reference != nil && err == nil
	if filtering {
		for j, control := range c.table.System.Controls {
			c.wanted[j] = control.Range.Clamp(reference[j])
		}
	} else {
		c.LocalLaw(c.wanted, x)
	}
	copy(u[:len(c.wanted)], c.wanted)
	for _, g := range c.groups {
		result := g.step(u, c.values, x, filtering)
		status.Mode = max(status.Mode, result.mode)
		status.Slack = max(status.Slack, result.slack)
		status.Guaranteed = status.Guaranteed && result.sound
	}
	for _, value := range c.values {
		status.Value = c.table.Combine(status.Value, value)
	}
	status.Guaranteed = status.Guaranteed && status.Value < c.table.Level
	if status.Mode == OutsideROES {
		if outside := c.checkRanges(x); outside != nil {
			status.Mode, err = OutsideTable, errors.Join(err, outside)
		}
	}
	return status, err
}

// LocalLaw writes to u the table's linear law at x, saturated. For a state that
// is not finite it writes the controls' equilibrium.
func (c *Controller) LocalLaw(u, x []float64) {
	c.table.System.Offset(c.offset, x)
	saturatedLaw(u, c.table.System.Controls, c.table.Gain, c.offset)
}

// Bounds writes to dst how far each state can stray from its equilibrium on a
// run that starts at x: its subsystem's value over its weight, or a little more
// where the local law has a say. It returns false, and the bounds promise
// nothing, where the value is not below the table's Level or jumps within a cell.
func (c *Controller) Bounds(dst, x []float64) bool {
	for i := range c.table.System.States {
		dst[i] = math.Inf(1)
	}
	value, smooth := 0.0, true
	for _, g := range c.groups {
		value = c.table.Combine(value, g.observe(c.values, x))
		smooth = smooth && !g.surface.isOnCliff(g.x, g.value)
		level := g.peak()
		for i, state := range g.States {
			dst[state] = min(dst[state], level/g.System.States[i].Weight)
		}
	}
	return smooth && value < c.table.Level
}

// Extremes writes to u the control that lowers the value fastest at x, and to d
// the disturbance that raises it fastest. An input with no effect on the value
// stays at its equilibrium. Either slice may be nil.
func (c *Controller) Extremes(u, d, x []float64) {
	if u != nil {
		c.rest(u)
	}
	for j := range d {
		d[j] = c.table.System.Disturbances[j].Equilibrium
	}
	if c.checkState(x) != nil {
		return
	}
	for _, g := range c.groups {
		g.observe(c.values, x)
		g.extremes(u, d)
	}
}

func (c *Controller) rest(u []float64) { saturatedLaw(u, c.table.System.Controls, nil, nil) }

func (c *Controller) checkState(x []float64) error {
	states := c.table.System.States
	if len(x) != len(states) {
		return fmt.Errorf("%w: it has %d values, but the table's system has %d states", ErrBadState, len(x), len(states))
	}
	for i, v := range x {
		if !isFinite(v) {
			return fmt.Errorf("%w: %s is %g, not a number in its range [%g, %g]", ErrBadState, states[i].Name, v, states[i].Range.Min, states[i].Range.Max)
		}
	}
	return nil
}

func (c *Controller) checkReference(reference []float64) error {
	controls := c.table.System.Controls
	if reference != nil && len(reference) != len(controls) {
		return fmt.Errorf("%w: it has %d values, but the table's system has %d controls", ErrBadReference, len(reference), len(controls))
	}
	for j, v := range reference {
		if !isFinite(v) {
			return fmt.Errorf("%w: %s is %g; the local law stands in for it", ErrBadReference, controls[j].Name, v)
		}
	}
	return nil
}

func (c *Controller) checkRanges(x []float64) error {
	for i, v := range x {
		if state := &c.table.System.States[i]; !state.Periodic && !state.Range.Contains(v) {
			return rangeError{state, v}
		}
	}
	return nil
}

// saturatedLaw writes each control's equilibrium less gain × offset, within its range.
func saturatedLaw(u []float64, controls []system.Input, gain [][]float64, offset []float64) {
	for j := range controls {
		u[j] = controls[j].Equilibrium
		if j < len(gain) {
			if push := dot(gain[j], offset); !math.IsNaN(push) {
				u[j] -= push
			}
		}
		u[j] = controls[j].Range.Clamp(u[j])
	}
}

func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
