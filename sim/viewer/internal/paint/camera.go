package paint

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A Camera orbits a target in a world whose z is up.
type Camera struct {
	Target   r3.Vec
	Distance float64
	Yaw      float64 // rad; the direction from the target to the eye, from +x toward +y
	Pitch    float64 // rad; the eye's height above the target
}

// Axes returns the directions in which the camera looks, and that it sees as right and up.
func (c Camera) Axes() (forward, right, up r3.Vec) {
	sinYaw, cosYaw := math.Sincos(c.Yaw)
	sinPitch, cosPitch := math.Sincos(c.Pitch)
	forward = r3.Vec{X: -cosYaw * cosPitch, Y: -sinYaw * cosPitch, Z: -sinPitch}
	right = r3.Vec{X: -sinYaw, Y: cosYaw}
	return forward, right, r3.Cross(right, forward)
}

// A Lens is a camera's view into a part of the canvas.
type Lens struct {
	Eye                r3.Vec
	forward, right, up r3.Vec
	x, y               float64 // where the target appears
	focal              float64 // points
	near               float64
}

// Lens returns the view that puts the camera's target in the middle of area.
func (c Camera) Lens(area Rect) Lens {
	l := Lens{x: area.X + area.W/2, y: area.Y + area.H/2, focal: 1.45 * min(area.W, area.H), near: c.Distance / 50}
	l.forward, l.right, l.up = c.Axes()
	l.Eye = r3.Sub(c.Target, r3.Scale(c.Distance, l.forward))
	return l
}

// seen returns p as the eye has it: X to the right, Y up, Z ahead.
func (l *Lens) seen(p r3.Vec) r3.Vec {
	p = r3.Sub(p, l.Eye)
	return r3.Vec{X: r3.Dot(p, l.right), Y: r3.Dot(p, l.up), Z: r3.Dot(p, l.forward)}
}

// Project returns where p appears on the canvas, and false if it is behind the eye.
func (l *Lens) Project(p r3.Vec) (x, y float64, ok bool) {
	s := l.seen(p)
	d := l.dot(s)
	return d.x, d.y, s.Z >= l.near
}

// dot projects a point that the eye sees. The far plane is at infinity.
func (l *Lens) dot(s r3.Vec) dot {
	return dot{x: l.x + l.focal*s.X/s.Z, y: l.y - l.focal*s.Y/s.Z, z: 1 - 2*l.near/s.Z}
}

// Size returns how many points a length at p takes up.
func (l *Lens) Size(p r3.Vec, length float64) float64 {
	return length * l.focal / max(l.seen(p).Z, l.near)
}

// Ray returns the direction from the eye through a point of the canvas.
func (l *Lens) Ray(x, y float64) r3.Vec {
	across := r3.Add(r3.Scale((x-l.x)/l.focal, l.right), r3.Scale((l.y-y)/l.focal, l.up))
	return r3.Unit(r3.Add(l.forward, across))
}

// OnLevel returns the point at height z that appears at x, y, and false if there is none.
func (l *Lens) OnLevel(x, y, z float64) (r3.Vec, bool) {
	ray := l.Ray(x, y)
	reach := (z - l.Eye.Z) / ray.Z
	p := r3.Add(l.Eye, r3.Scale(reach, ray))
	p.Z = z
	return p, reach > 0 && !math.IsInf(reach, 0)
}
