package paint

import (
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A Stage draws things in space on a canvas.
type Stage struct {
	*Canvas
	Lens
}

// A Knot is a point of a Sheet.
type Knot struct {
	At    r3.Vec
	Color color.NRGBA
	U, V  float64 // in the texture, if the sheet has one
}

// Sheet draws the surface through rows × columns knots.
func (s *Stage) Sheet(slot Slot, rows, columns int, knot func(row, column int) Knot) {
	for i := range rows {
		for j := range columns {
			k := knot(i, j)
			if slot == Plain {
				k.U, k.V = 0, 1
			}
			p := s.seen(k.At)
			s.Vertices = append(s.Vertices, Vertex{
				X: float32(2*(s.x*p.Z+s.focal*p.X)/s.Width - p.Z), Y: float32(p.Z - 2*(s.y*p.Z-s.focal*p.Y)/s.Height),
				Z: float32(p.Z - 2*s.near), W: float32(p.Z),
				U: float32(k.U), V: float32(k.V), Color: k.Color,
			})
		}
	}
	s.weave(slot, rows, columns)
}

// Curve draws a line, width points wide, through n points.
func (s *Stage) Curve(width float64, n int, point func(i int) (r3.Vec, color.NRGBA)) {
	const lift = 0.995 // toward the eye, so that a line on a surface is not lost in it
	var last r3.Vec
	add := func(p r3.Vec, ink color.NRGBA) {
		d := s.dot(r3.Scale(lift, p))
		d.color = ink
		s.extend(d)
	}
	for i := range n {
		at, ink := point(i)
		p := s.seen(at)
		if ahead := p.Z >= s.near; i > 0 && ahead != (last.Z >= s.near) {
			add(r3.Add(last, r3.Scale((s.near-last.Z)/(p.Z-last.Z), r3.Sub(p, last))), ink)
			if !ahead {
				s.Stroke(width)
			}
		}
		if last = p; p.Z >= s.near {
			add(p, ink)
		}
	}
	s.Stroke(width)
}

// Path draws a line of one colour through the points.
func (s *Stage) Path(width float64, ink color.NRGBA, points ...r3.Vec) {
	s.Curve(width, len(points), func(i int) (r3.Vec, color.NRGBA) { return points[i], ink })
}

// Dashes draws a dashed line from a to b.
func (s *Stage) Dashes(width float64, ink color.NRGBA, a, b r3.Vec) {
	span := r3.Sub(b, a)
	count := min(math.Ceil(s.Size(a, r3.Norm(span))/12), 100)
	for i := 0.0; i < count; i++ {
		s.Path(width, ink, r3.Add(a, r3.Scale(i/count, span)), r3.Add(a, r3.Scale((i+0.55)/count, span)))
	}
}

// Sun is the direction toward the main light.
var Sun = r3.Unit(r3.Vec{X: 0.25, Y: -0.3, Z: 1})

// Lit returns the colour of a surface at p under the sun, the sky and a lamp at
// the eye. Gloss, from 0 to 1, is the strength of the sun's highlight.
func (s *Stage) Lit(base color.NRGBA, gloss float64, p, normal r3.Vec) color.NRGBA {
	toEye := r3.Unit(r3.Sub(s.Eye, p))
	light := 0.3 + 0.08*normal.Z + 0.5*max(r3.Dot(normal, Sun), 0) + 0.25*max(r3.Dot(normal, toEye), 0)
	shine := max(r3.Dot(normal, r3.Unit(r3.Add(toEye, Sun))), 0)
	for range 4 {
		shine *= shine
	}
	channel := func(c uint8) uint8 { return uint8(min(float64(c)*light+160*gloss*shine, 255)) }
	return color.NRGBA{R: channel(base.R), G: channel(base.G), B: channel(base.B), A: base.A}
}

// Label writes text centred above p.
func (s *Stage) Label(f Font, p r3.Vec, rise float64, ink color.NRGBA, text string) {
	if x, y, ok := s.Project(p); ok {
		s.Text(f, x-s.TextWidth(f, text)/2, y-rise, ink, text)
	}
}

// Marker draws a disc of a fixed size, with a halo, at p.
func (s *Stage) Marker(p r3.Vec, radius float64, fill color.NRGBA) {
	if x, y, ok := s.Project(p); ok {
		s.Disc(x, y, 2*radius, Fade(fill, 0.25))
		s.Disc(x, y, radius, fill)
	}
}
