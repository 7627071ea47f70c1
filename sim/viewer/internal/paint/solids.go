package paint

import (
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A Pose is an origin and three axes, which need not be of unit length.
type Pose struct{ Origin, X, Y, Z r3.Vec }

// Level returns the pose at origin with the world's axes.
func Level(origin r3.Vec) Pose { return Pose{origin, r3.Vec{X: 1}, r3.Vec{Y: 1}, r3.Vec{Z: 1}} }

// Point returns the point with the given coordinates in the pose.
func (p Pose) Point(x, y, z float64) r3.Vec { return r3.Add(p.Origin, p.direction(x, y, z)) }

func (p Pose) direction(x, y, z float64) r3.Vec {
	return r3.Add(r3.Add(r3.Scale(x, p.X), r3.Scale(y, p.Y)), r3.Scale(z, p.Z))
}

// Moved returns the pose with its origin at the given coordinates.
func (p Pose) Moved(x, y, z float64) Pose {
	p.Origin = p.Point(x, y, z)
	return p
}

// Polar returns the point at a radius and an angle in the pose's XY plane.
func (p Pose) Polar(radius, angle float64) r3.Vec {
	sin, cos := math.Sincos(angle)
	return p.Point(radius*cos, radius*sin, 0)
}

const turnSteps = 40

func turn(step, steps int) float64 { return 2 * math.Pi * float64(step) / float64(steps) }

// Ring draws a circle in the pose's XY plane.
func (s *Stage) Ring(p Pose, radius, width float64, ink color.NRGBA) {
	s.Curve(width, turnSteps+1, func(i int) (r3.Vec, color.NRGBA) { return p.Polar(radius, turn(i, turnSteps)), ink })
}

// Blot fills a circle in the pose's XY plane. It fades away between the radii inner and outer.
func (s *Stage) Blot(p Pose, inner, outer float64, fill color.NRGBA) {
	const steps = 24
	radii := [...]float64{0, inner, outer}
	colors := [...]color.NRGBA{fill, fill, Fade(fill, 0)}
	s.Sheet(Plain, steps+1, 3, func(i, j int) Knot { return Knot{At: p.Polar(radii[j], turn(i, steps)), Color: colors[j]} })
}

// A Profile is the outline of a turned shape: (radius, height) from bottom to top.
type Profile [][2]float64

// Lathe draws the lit solid that a profile sweeps about the pose's Z.
func (s *Stage) Lathe(p Pose, profile Profile, sides int, base color.NRGBA) {
	s.knots = s.knots[:0]
	for i := range sides + 1 {
		sin, cos := math.Sincos(turn(i, sides))
		for j, point := range profile {
			below, above := profile[max(j-1, 0)], profile[min(j+1, len(profile)-1)]
			out, up := above[1]-below[1], below[0]-above[0]
			at := p.Point(point[0]*cos, point[0]*sin, point[1])
			s.knots = append(s.knots, Knot{At: at, Color: s.Lit(base, 0.6, at, r3.Unit(p.direction(out*cos, out*sin, up)))})
		}
	}
	knot := func(i, j int) Knot { return s.knots[i*len(profile)+j] }
	// The mesh's lines lie under the solid and show only at its outline, which they
	// smooth. Multisampling would do that too, at several times the cost in software.
	s.SetDepth(Glassy)
	for i := range sides {
		s.Curve(1, len(profile), func(j int) (r3.Vec, color.NRGBA) { return knot(i, j).At, knot(i, j).Color })
	}
	for j := range profile {
		s.Curve(1, sides+1, func(i int) (r3.Vec, color.NRGBA) { return knot(i, j).At, knot(i, j).Color })
	}
	s.SetDepth(Solid)
	s.Sheet(Plain, sides+1, len(profile), knot)
}

// Rod draws a lit round bar from a to b.
func (s *Stage) Rod(a, b r3.Vec, radius float64, base color.NRGBA) {
	along := r3.Unit(r3.Sub(b, a))
	across := r3.Unit(r3.Cross(along, r3.Vec{X: 0.31, Y: 0.17, Z: 0.93}))
	pose := Pose{a, across, r3.Cross(along, across), along}
	s.Lathe(pose, Profile{{radius, 0}, {radius, r3.Norm(r3.Sub(b, a))}}, 8, base)
}

// A Box is eight corners. Bits 0, 1 and 2 of the index choose the upper side along each of its own axes.
type Box [8]r3.Vec

// Upright returns the box from lo to hi along the world's axes.
func Upright(lo, hi r3.Vec) (b Box) {
	ends := [...]r3.Vec{lo, hi}
	for i := range b {
		b[i] = r3.Vec{X: ends[i&1].X, Y: ends[i>>1&1].Y, Z: ends[i>>2].Z}
	}
	return b
}

// Edges draws the twelve edges of a box.
func (s *Stage) Edges(b Box, width float64, ink color.NRGBA) {
	for index := range b {
		for _, bit := range [...]int{1, 2, 4} {
			if index&bit == 0 {
				s.Path(width, ink, b[index], b[index|bit])
			}
		}
	}
}

// Faces draws the lit faces of a box that are turned toward the eye.
func (s *Stage) Faces(b Box, base color.NRGBA) {
	for axis := range 3 {
		for side := range 2 {
			origin := b[side<<axis]
			outward := r3.Sub(origin, b[(1-side)<<axis])
			if r3.Dot(outward, r3.Sub(s.Eye, origin)) <= 0 {
				continue
			}
			s.Sheet(Plain, 2, 2, func(i, j int) Knot {
				at := b[side<<axis|i<<((axis+1)%3)|j<<((axis+2)%3)]
				return Knot{At: at, Color: s.Lit(base, 0, at, r3.Unit(outward))}
			})
		}
	}
}
