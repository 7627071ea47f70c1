package scene

import (
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/sim/internal/field"
	"clvf/sim/viewer/internal/paint"
	"clvf/solver/table"
)

// A carpet is the slice of the value over the horizontal position, through the
// present state, laid on the ground. It leans as the vehicle gathers speed.
type carpet struct {
	table  *table.Table
	x, y   int     // the states that are the position
	top    float64 // the value at which it has faded away
	levels []float64
}

const carpetNodes = 33

var glow = field.Ramp{0x2b2266, 0x3448b4, 0x2f8ad2, 0x8fe6ee}

func newCarpet(t *table.Table, x, y int) *carpet {
	rest, _ := t.System.Equilibrium()
	top := field.SpreadOf(field.Cut(t.System, x, y, rest, carpetNodes, t.Value).Values).Top
	return &carpet{table: t, x: x, y: y, top: top, levels: field.Levels(t.Floor(), top, 11)}
}

func (c *carpet) draw(stage *paint.Stage, s *Scene) {
	now, ground := s.now(), s.ground()
	values := field.Cut(c.table.System, c.x, c.y, now.State, carpetNodes, c.table.Value)
	states, reference := c.table.System.States, now.Flight.Reference
	place := func(x, y float64) r3.Vec {
		return r3.Vec{X: reference.X + x - states[c.x].Equilibrium, Y: reference.Y + y - states[c.y].Equilibrium, Z: ground}
	}
	for i := range values.Values {
		if s.Room != nil && !s.Room.Bounds.Contains(place(values.X[i%carpetNodes], values.Y[i/carpetNodes])) {
			values.Values[i] = math.Inf(1)
		}
	}
	stage.Sheet(paint.Plain, carpetNodes, carpetNodes, func(j, i int) paint.Knot {
		return paint.Knot{At: place(values.X[i], values.Y[j]), Color: c.shade(values.At(i, j))}
	})
	for _, level := range c.levels {
		drawContour(stage, values.Contour(level), 1, paint.Fade(glow.At(1), 0.6*(1-level/c.top)), place)
	}
	if field.Finite(now.Value) {
		// A shade above the value, which is flat wherever another axis sets it.
		drawContour(stage, values.Contour(1.001*now.Value), 1.8, paint.Fade(bright, 0.8), place)
	}
}

// shade is light at the goal, and fades away as the value rises.
func (c *carpet) shade(value float64) color.NRGBA {
	share := value / c.top
	if !(share < 1) {
		return paint.Fade(glow.At(0), 0)
	}
	return paint.Fade(glow.At(1-share), 0.7*math.Sqrt(1-share))
}

func drawContour(stage *paint.Stage, curves []field.Curve, width float64, ink color.NRGBA, place func(a, b float64) r3.Vec) {
	for _, curve := range curves {
		stage.Curve(width, len(curve), func(i int) (r3.Vec, color.NRGBA) { return place(curve[i][0], curve[i][1]), ink })
	}
}
