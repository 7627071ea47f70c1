package scene

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/record"
	"clvf/sim/internal/field"
	"clvf/sim/viewer/internal/paint"
	"clvf/solver/system"
)

// A space lays up to three states along the world's x, y and z, each range from -1 to 1.
type space []axis

type axis struct {
	system.State
	index int
	unit  r3.Vec
}

func newSpace(s *Scene, states ...int) space {
	units := [...]r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}
	var axes space
	for i, index := range states {
		axes = append(axes, axis{s.state(index), index, units[i]})
	}
	return axes
}

// world returns where a value of the state lies along the axis. A run that blows up stays near the picture.
func (a axis) world(v float64) float64 {
	return min(max(2*(v-a.Range.Min)/a.Range.Width()-1, -3), 3)
}

func (a axis) ticks() []float64 {
	slack := 1e-4 * a.Range.Width()
	return field.Levels(a.Range.Min-slack, a.Range.Max+slack, 7)
}

func (a axis) gridLines() []float64 {
	lines := a.ticks()
	for i, v := range lines {
		lines[i] = a.world(v)
	}
	return lines
}

func (sp space) place(state []float64) (p r3.Vec) {
	for _, a := range sp {
		p = r3.Add(p, r3.Scale(a.world(state[a.index]), a.unit))
	}
	return p
}

// push moves the state by a step in the world.
func (sp space) push(s *Scene, step r3.Vec) {
	delta := make([]float64, len(s.now().State))
	for _, a := range sp {
		delta[a.index] = r3.Dot(step, a.unit) * a.Range.Width() / 2
	}
	if finite(step) {
		s.player.Shove(delta)
	}
}

func (sp space) shove(s *Scene, direction r3.Vec) { sp.push(s, r3.Scale(0.25, direction)) }

// moveTo puts the state at a point, if that is within the ranges.
func (sp space) moveTo(s *Scene, p r3.Vec) {
	if max(math.Abs(p.X), math.Abs(p.Y)) > 1 {
		s.Tell("That is outside the ranges.")
		return
	}
	sp.push(s, r3.Sub(p, sp.place(s.now().State)))
}

// drawTrail draws the run, lifted into the world by place, and a ball where it is now.
func (sp space) drawTrail(s *Scene, stage *paint.Stage, place func(*record.Frame) r3.Vec) {
	frames, first := s.history.frames, 0
	for end := 1; end <= len(frames); end++ {
		if end == len(frames) || sp.wraps(frames[end-1].State, frames[end].State) {
			stage.Curve(4.5, end-first, func(i int) (r3.Vec, color.NRGBA) {
				return place(&frames[first+i]), paint.Fade(night, float64(s.aged(first+i).A)/400)
			})
			stage.Curve(2.4, end-first, func(i int) (r3.Vec, color.NRGBA) { return place(&frames[first+i]), s.aged(first + i) })
			first = end
		}
	}
	stage.Marker(place(s.now()), 6, bright)
}

func (sp space) wraps(from, to []float64) bool {
	for _, a := range sp {
		if field.Wraps(a.State, from[a.index], to[a.index]) {
			return true
		}
	}
	return false
}

// drawRuler numbers an axis along the edge through the point edge, with the numbers set off toward out.
func (a axis) drawRuler(stage *paint.Stage, edge, out r3.Vec) {
	at := func(along, off float64) r3.Vec {
		return r3.Add(edge, r3.Add(r3.Scale(along, a.unit), r3.Scale(off, out)))
	}
	stage.Path(1.2, gridInk, at(-1, 0), at(1, 0))
	for _, v := range a.ticks() {
		stage.Path(1.2, gridInk, at(a.world(v), 0), at(a.world(v), 0.03))
		if a.unit.Z == 0 || a.world(v) > -0.95 { // the foot of the upright ruler is the end of another
			stage.Label(paint.Small, at(a.world(v), 0.1), -4, dim, fmt.Sprintf("%.6g", v))
		}
	}
	name := field.Label(a.Name, a.Unit)
	if a.Periodic {
		name += ", periodic"
	}
	place := at(0, 0.3)
	if a.unit.Z != 0 {
		place = at(1.13, 0.1)
	}
	stage.Label(paint.Body, place, -5, bright, stage.Shorten(paint.Body, name, 200))
}

// drawRulers numbers the first two axes along the edges, at a height, that are nearest the eye.
func (sp space) drawRulers(stage *paint.Stage, height float64) {
	for i, a := range sp[:2] {
		across := sp[1-i].unit
		out := r3.Scale(math.Copysign(1, r3.Dot(stage.Eye, across)-1e-6), across)
		a.drawRuler(stage, grounded(out, height), out)
	}
}

// limits returns the world coordinates of the limits that lie inside the range.
func (a axis) limits() (inside []float64) {
	for _, limit := range [...]float64{a.Limits.Min, a.Limits.Max} {
		if a.Range.Min < limit && limit < a.Range.Max {
			inside = append(inside, a.world(limit))
		}
	}
	return inside
}

// legend explains what both views of a state space draw.
func (sp space) legend(s *Scene) []swatch {
	legend := []swatch{{trailInk, "trail"}}
	if t := s.table(); t != nil && !s.hideValues {
		legend = append(legend, swatch{bright, "level set of V now"}, swatch{safeInk, field.LevelName(t)})
		if t.Floor() > 0 {
			legend = append(legend, swatch{promiseInk, fmt.Sprintf("smallest invariant set, V = %.3g", t.Floor())})
		}
	}
	for _, a := range sp {
		if len(a.limits()) > 0 {
			return append(legend, swatch{alarmInk, "limit"})
		}
	}
	return legend
}

func (sp space) help(s *Scene) []hint {
	if s.Seek != nil {
		return nil
	}
	return []hint{{"click", "move the state"}, {[...]string{"← →", "← ↑ → ↓", "← ↑ → ↓ PgUp PgDn"}[len(sp)-1], "shove"}}
}
