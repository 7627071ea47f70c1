package scene

import (
	"image"
	"image/color"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/record"
	"clvf/sim/internal/formula"
	"clvf/sim/viewer/internal/paint"
	"clvf/sim/viewer/internal/window"
)

// orders is a Player that keeps what it is told.
type orders struct {
	goals         []r3.Vec
	shoves        [][]float64
	paused        bool
	steps, resets int
}

func (o *orders) SetGoal(goal r3.Vec)   { o.goals = append(o.goals, goal) }
func (o *orders) Shove(delta []float64) { o.shoves = append(o.shoves, delta) }
func (o *orders) Pause(paused bool)     { o.paused = paused }
func (o *orders) Paused() bool          { return o.paused }
func (o *orders) Step()                 { o.steps++ }
func (o *orders) Reset()                { o.resets++ }

// A rig is a scene with a canvas and no window.
type rig struct {
	*Scene
	t      *testing.T
	orders *orders
	canvas paint.Canvas
	size   image.Point
	clock  time.Time
}

// newRig shows a system whose value is the distance from the origin, up to 1.9.
func newRig(t *testing.T, system string, frames ...record.Frame) *rig {
	table := formula.Table(t, system, formula.Cone(1.9))
	r := &rig{t: t, orders: &orders{}, size: image.Pt(1280, 720)}
	r.Scene = New(r.orders, Setting{Title: table.System.Name, Table: table, States: table.System.States, Controls: record.NewRun(table.System).Controls})
	r.show(frames...)
	return r
}

func (r *rig) show(frames ...record.Frame) {
	for _, f := range frames {
		r.Add(f)
	}
	r.clock = r.clock.Add(time.Second / 30)
	r.Draw(&r.canvas, r.size, 1, r.clock)
}

func (r *rig) press(keys ...rune) {
	for _, key := range keys {
		r.Handle(window.Event{Kind: window.Typed, Key: key})
	}
	r.show()
}

// drag with the same start and end is a click.
func (r *rig) drag(x, y, toX, toY float64) {
	r.Handle(window.Event{Kind: window.Pressed, X: x, Y: y})
	r.Handle(window.Event{Kind: window.Moved, X: toX, Y: toY})
	r.Handle(window.Event{Kind: window.Released, X: toX, Y: toY})
	r.show()
}

func (r *rig) clickOn(p r3.Vec) {
	x, y, _ := r.lens.Project(p)
	r.drag(x, y, x, y)
}

func (r *rig) text() string { return strings.Join(r.canvas.Labels, "|") }

func (r *rig) requireText(texts ...string) {
	r.t.Helper()
	for _, text := range texts {
		if !strings.Contains(r.text(), text) {
			r.t.Errorf("%q is not in the picture, which says: %s", text, r.text())
		}
	}
}

// drawnAt reports whether a shape of that colour, at any opacity, has a corner where p appears.
func (r *rig) drawnAt(ink color.NRGBA, p r3.Vec) bool {
	x, y, _ := r.lens.Project(p)
	for _, batch := range r.canvas.Batches {
		for _, index := range r.canvas.Indices[batch.First:][:batch.Count] {
			v := r.canvas.Vertices[index]
			atX, atY := float64(v.X/v.W+1)*r.canvas.Width/2, float64(1-v.Y/v.W)*r.canvas.Height/2
			if v.Color.A = 255; batch.Slot == paint.Plain && v.Color == ink && math.Hypot(atX-x, atY-y) < 4 {
				return true
			}
		}
	}
	return false
}

func (r *rig) requireDrawn(what string, ink color.NRGBA, p r3.Vec) {
	r.t.Helper()
	if !r.drawnAt(ink, p) {
		r.t.Errorf("%s is not drawn at %v", what, p)
	}
}

var hover = r3.Vec{Z: 1}

func flying(time float64, at r3.Vec) record.Frame {
	return record.Frame{
		Time: time, State: make([]float64, 10), Control: []float64{0.1, -0.2, 1}, Value: 0.5, Envelope: 0.75, Mode: "qp", Guaranteed: true,
		Flight: &record.Flight{Position: at, Attitude: quat.Number{Real: 1}, Reference: hover, Goal: hover, Box: r3.Vec{X: 0.5, Y: 0.4, Z: 0.3}},
	}
}

func moving(time float64, state ...float64) record.Frame {
	return record.Frame{Time: time, State: state, Control: []float64{0}, Value: formula.Cone(1.9)(state)}
}
