package scene

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/plan"
	"clvf/sim/internal/field"
	"clvf/sim/viewer/internal/paint"
)

// drawGround draws an endless grid that fades into the night about the camera's target.
func drawGround(stage *paint.Stage, camera paint.Camera) {
	const pieces = 8
	centre := grounded(camera.Target, 0)
	radius := max(1.3*camera.Distance, 3)
	stage.Blot(paint.Level(centre), 0.1*radius, radius, floor)
	step := field.Step(radius, 14)
	for _, axes := range [...][2]r3.Vec{{{X: 1}, {Y: 1}}, {{Y: 1}, {X: 1}}} {
		middle := r3.Dot(centre, axes[0])
		for _, at := range field.Levels(middle-radius, middle+radius, int(2*radius/step)+1) {
			half := math.Sqrt(radius*radius - (at-middle)*(at-middle))
			stage.Curve(1, pieces+1, func(i int) (r3.Vec, color.NRGBA) {
				off := r3.Add(r3.Scale(at-middle, axes[0]), r3.Scale(half*(2*float64(i)/pieces-1), axes[1]))
				return r3.Add(centre, off), paint.Fade(gridInk, 0.45*(1-r3.Norm(off)/radius))
			})
		}
	}
	drawCompass(stage, r3.Vec{})
}

// drawCompass marks the world's origin and the directions of x and y.
func drawCompass(stage *paint.Stage, origin r3.Vec) {
	for i, along := range [...]r3.Vec{{X: 0.5}, {Y: 0.5}} {
		stage.Path(1.6, paint.Fade(bright, 0.6), origin, r3.Add(origin, along))
		stage.Label(paint.Small, r3.Add(origin, r3.Scale(1.18, along)), -4, bright, "xy"[i:i+1])
	}
}

// drawPlate draws a level rectangle with a grid at the given xs and ys.
func drawPlate(stage *paint.Stage, lo, hi r3.Vec, xs, ys []float64) {
	corners := paint.Upright(lo, hi)
	stage.Sheet(paint.Plain, 2, 2, func(i, j int) paint.Knot { return paint.Knot{At: corners[2*i+j], Color: paint.Fade(floor, 0.65)} })
	ink := paint.Fade(gridInk, 0.25)
	for _, x := range xs {
		stage.Path(1, ink, r3.Vec{X: x, Y: lo.Y, Z: lo.Z}, r3.Vec{X: x, Y: hi.Y, Z: lo.Z})
	}
	for _, y := range ys {
		stage.Path(1, ink, r3.Vec{X: lo.X, Y: y, Z: lo.Z}, r3.Vec{X: hi.X, Y: y, Z: lo.Z})
	}
}

func drawRoomFloor(stage *paint.Stage, room *plan.Room) {
	lo, hi, size := room.Bounds.Min, room.Bounds.Max, room.Bounds.Size()
	step := field.Step(max(size.X, size.Y), 24)
	drawPlate(stage, lo, hi, field.Levels(lo.X, hi.X, int(size.X/step)+1), field.Levels(lo.Y, hi.Y, int(size.Y/step)+1))
	stage.Edges(paint.Upright(lo, hi), 1.2, paint.Fade(gridInk, 0.45))
	drawCompass(stage, r3.Vec{Z: lo.Z})
	for _, o := range room.Obstacles {
		corners := o.Corners()
		stage.Sheet(paint.Plain, 2, 2, func(i, j int) paint.Knot {
			return paint.Knot{At: grounded(corners[2*i+j], lo.Z), Color: paint.Fade(black, 0.35)}
		})
	}
}

// drawObstacles draws the obstacles as smoked glass, from far to near, so that none hides the vehicle.
func drawObstacles(stage *paint.Stage, room *plan.Room) {
	distance := func(o plan.Obstacle) float64 { return r3.Norm2(r3.Sub(o.Centre, stage.Eye)) }
	obstacles := slices.SortedFunc(slices.Values(room.Obstacles), func(a, b plan.Obstacle) int { return cmp.Compare(distance(b), distance(a)) })
	stage.SetDepth(paint.Solid)
	for _, o := range obstacles {
		stage.Faces(o.Corners(), paint.Fade(obstacleInk, 0.55))
	}
	stage.SetDepth(paint.Glassy)
	for _, o := range obstacles {
		stage.Edges(o.Corners(), 1.2, paint.Fade(bright, 0.55))
	}
}
