package plan

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Room is the space that a vehicle may use, in metres, with z up. Do not
// change one that a Governor has been given.
type Room struct {
	Name      string
	Bounds    r3.Box // the floor, the ceiling and the outer walls
	Obstacles []Obstacle
}

// Obstacle is an upright box. A wall is a thin one.
type Obstacle struct {
	Name   string
	Centre r3.Vec
	Half   r3.Vec  // half its size along its own axes
	Yaw    float64 // of its x axis from the room's, rad
}

// Corners returns the obstacle's corners. Bits 0, 1 and 2 of the index choose
// the upper side of its own x, y and z.
func (o Obstacle) Corners() (corners [8]r3.Vec) {
	sin, cos := math.Sincos(o.Yaw)
	for i := range corners {
		side := func(bit int) float64 { return float64(i>>bit&1)*2 - 1 }
		x, y := side(0)*o.Half.X, side(1)*o.Half.Y
		corners[i] = r3.Add(o.Centre, r3.Vec{X: cos*x - sin*y, Y: sin*x + cos*y, Z: side(2) * o.Half.Z})
	}
	return corners
}

// Clearance returns by how much the box about p with the given half-widths can
// grow on every side before it touches an obstacle or the bounds. It is
// negative when the box overlaps one.
func (r *Room) Clearance(p, half r3.Vec) float64 {
	least := inset(r.Bounds, p, half)
	for _, o := range r.Obstacles {
		s := newSolid(o)
		least = min(least, s.gap(p, half))
	}
	return least
}

// inset returns how far the box about p lies inside the bounds.
func inset(bounds r3.Box, p, half r3.Vec) float64 {
	below, above := r3.Sub(r3.Sub(p, half), bounds.Min), r3.Sub(bounds.Max, r3.Add(p, half))
	return min(below.X, below.Y, below.Z, above.X, above.Y, above.Z)
}

// A solid is an obstacle prepared for collision tests. An axis-aligned box
// misses it exactly when one of five directions separates them: the room's
// three axes, and the obstacle's two level ones.
type solid struct {
	centre     r3.Vec
	extent     r3.Vec // half-widths of the axis-aligned box around it
	oblique    bool
	cos, sin   float64 // of the yaw, scaled so that abs(cos) + abs(sin) = 1
	long, wide float64 // half-widths along its own axes, scaled alike
}

func newSolid(o Obstacle) solid {
	sin, cos := math.Sincos(o.Yaw)
	s, c := math.Abs(sin), math.Abs(cos)
	return solid{
		centre:  o.Centre,
		extent:  r3.Vec{X: c*o.Half.X + s*o.Half.Y, Y: s*o.Half.X + c*o.Half.Y, Z: o.Half.Z},
		oblique: min(s, c) > 1e-9,
		cos:     cos / (s + c), sin: sin / (s + c),
		long: o.Half.X / (s + c), wide: o.Half.Y / (s + c),
	}
}

// along returns v's coordinates in the five directions.
func (s *solid) along(v r3.Vec) [5]float64 {
	return [5]float64{v.X, v.Y, v.Z, s.cos*v.X + s.sin*v.Y, s.cos*v.Y - s.sin*v.X}
}

// widths returns the half-widths, in the five directions, of the solid grown by a box.
func (s *solid) widths(half r3.Vec) [5]float64 {
	sin, cos := math.Abs(s.sin), math.Abs(s.cos)
	return [5]float64{
		s.extent.X + half.X, s.extent.Y + half.Y, s.extent.Z + half.Z,
		s.long + cos*half.X + sin*half.Y, s.wide + sin*half.X + cos*half.Y,
	}
}

// gap returns by how much the box about p can grow before it touches the solid.
func (s *solid) gap(p, half r3.Vec) float64 {
	at, widths := s.along(r3.Sub(p, s.centre)), s.widths(half)
	gap := math.Inf(-1)
	for k := range at {
		if side := math.Abs(at[k]) - widths[k]; side > gap {
			gap = side
		}
	}
	return gap
}

// blocks reports whether a box that moves from a to b overlaps the solid.
func (s *solid) blocks(a, b, half r3.Vec) bool {
	from, move, widths := s.along(r3.Sub(a, s.centre)), s.along(r3.Sub(b, a)), s.widths(half)
	enter, leave := 0.0, 1.0
	for k, width := range widths {
		if to := from[k] + move[k]; from[k] >= width && to >= width || from[k] <= -width && to <= -width {
			return false
		}
		if move[k] != 0 {
			t0, t1 := (-width-from[k])/move[k], (width-from[k])/move[k]
			enter, leave = max(enter, min(t0, t1)), min(leave, max(t0, t1))
		}
	}
	return enter < leave
}

// space is a room prepared for many collision tests.
type space struct {
	room   *Room
	solids []solid
}

func newSpace(r *Room) *space {
	s := &space{room: r, solids: make([]solid, len(r.Obstacles))}
	for i, o := range r.Obstacles {
		s.solids[i] = newSolid(o)
	}
	return s
}

// clearance is Room.Clearance, and also returns the nearest obstacle, or -1 for the bounds.
func (s *space) clearance(p, half r3.Vec) (least float64, nearest int) {
	least, nearest = inset(s.room.Bounds, p, half), -1
	for i := range s.solids {
		o := &s.solids[i]
		if math.Abs(p.X-o.centre.X)-o.extent.X-half.X > least || math.Abs(p.Y-o.centre.Y)-o.extent.Y-half.Y > least {
			continue // most are far away
		}
		if gap := o.gap(p, half); gap < least {
			least, nearest = gap, i
		}
	}
	return least, nearest
}

// passable reports whether a box can move from a to b without touching an obstacle.
func (s *space) passable(a, b, half r3.Vec) bool {
	for i := range s.solids {
		if s.solids[i].blocks(a, b, half) {
			return false
		}
	}
	return true
}

func cube(half float64) r3.Vec { return r3.Vec{X: half, Y: half, Z: half} }

func between(a, b r3.Vec, t float64) r3.Vec { return r3.Add(a, r3.Scale(t, r3.Sub(b, a))) }

func distance(a, b r3.Vec) float64 { return math.Sqrt(r3.Norm2(r3.Sub(a, b))) }

func components(v r3.Vec) [3]float64 { return [3]float64{v.X, v.Y, v.Z} }

func vector(c [3]float64) r3.Vec { return r3.Vec{X: c[0], Y: c[1], Z: c[2]} }
