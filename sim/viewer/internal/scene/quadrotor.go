package scene

import (
	"image/color"
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/record"
	"clvf/sim/internal/field"
	"clvf/sim/viewer/internal/paint"
)

// The drawn vehicle is a typical lab quadrotor. Lengths are in metres.
const (
	armLength   = 0.18
	rotorRadius = 0.1
	rotorHeight = 0.034
)

var (
	shellInk  = field.RGB(0xf2f5fa)
	carbonInk = field.RGB(0x8792a6)
	metalInk  = field.RGB(0xc3cad6)
	frontInk  = field.RGB(0xff8a2b)

	shell = paint.Profile{{0, -0.03}, {0.03, -0.028}, {0.047, -0.016}, {0.053, 0}, {0.05, 0.012}, {0.04, 0.025}, {0.022, 0.034}, {0, 0.037}}
	motor = paint.Profile{{0, -0.012}, {0.014, -0.012}, {0.017, -0.008}, {0.017, 0.018}, {0.013, 0.023}, {0.005, 0.024}, {0.005, 0.038}, {0, 0.042}}
	nose  = paint.Profile{{0, -0.016}, {0.011, -0.011}, {0.016, 0}, {0.011, 0.011}, {0, 0.016}}
)

// bodyPose returns the vehicle's frame: x forward, y left, z up. A log with no attitude is drawn level.
func bodyPose(f *record.Flight) paint.Pose {
	size := quat.Abs(f.Attitude)
	if !field.Finite(size) || size == 0 {
		return paint.Level(f.Position)
	}
	turn := r3.Rotation(quat.Scale(1/size, f.Attitude))
	return paint.Pose{Origin: f.Position, X: turn.Rotate(r3.Vec{X: 1}), Y: turn.Rotate(r3.Vec{Y: 1}), Z: turn.Rotate(r3.Vec{Z: 1})}
}

// armAngle returns the bearing of an arm. Arms 0 and 3 are in front.
func armAngle(arm int) float64 { return (float64(arm) + 0.5) * math.Pi / 2 }

func hub(body paint.Pose, arm int) paint.Pose {
	body.Origin = body.Polar(armLength, armAngle(arm))
	return body
}

func drawQuadrotor(stage *paint.Stage, body paint.Pose, time float64) {
	hull := body
	hull.X = r3.Scale(1.5, body.X)
	stage.Lathe(hull, shell, 20, shellInk)
	stage.Lathe(body.Moved(0.072, 0, -0.002), nose, 10, frontInk)
	for arm := range 4 {
		stage.Rod(body.Origin, hub(body, arm).Origin, 0.009, carbonInk)
		stage.Lathe(hub(body, arm), motor, 12, metalInk)
		stage.Rod(body.Polar(0.1, armAngle(arm)), body.Moved(0, 0, -0.07).Polar(0.125, armAngle(arm)), 0.004, carbonInk)
	}
	stage.SetDepth(paint.Glassy)
	for arm, ink := range [...]color.NRGBA{frontInk, shellInk, shellInk, frontInk} {
		// Far slower than a real rotor, which would only flicker.
		spin := float64(1-arm%2*2) * (31*time + float64(arm))
		drawRotor(stage, hub(body, arm).Moved(0, 0, rotorHeight), spin, ink)
	}
}

func drawRotor(stage *paint.Stage, disc paint.Pose, spin float64, ink color.NRGBA) {
	const steps = 6
	stage.Blot(disc, rotorRadius, rotorRadius, paint.Fade(ink, 0.16))
	stage.Ring(disc, rotorRadius, 1.3, paint.Fade(ink, 0.9))
	for _, blade := range [...]float64{0, math.Pi} {
		// Each blade is smeared out behind its leading edge.
		stage.Sheet(paint.Plain, steps+1, 2, func(i, j int) paint.Knot {
			lag := float64(i) / steps
			angle := spin + blade - math.Copysign(1.3*lag, spin)
			return paint.Knot{At: disc.Polar(0.95*rotorRadius*float64(j), angle), Color: paint.Fade(ink, 0.8*(1-lag)*(1-lag))}
		})
	}
}

// drawShadow casts the vehicle straight down, so that the shadow marks its place. It softens with height.
func drawShadow(stage *paint.Stage, body paint.Pose, ground float64) {
	height := max(body.Origin.Z-ground, 0)
	flat := paint.Pose{Origin: grounded(body.Origin, ground), X: grounded(body.X, 0), Y: grounded(body.Y, 0)}
	blur, dark := min(0.005+0.018*height, 0.05), 1/(1+0.25*height)
	for arm := range 4 {
		stage.Blot(hub(flat, arm), rotorRadius-blur, rotorRadius+blur, paint.Fade(black, 0.5*dark))
		stage.Path(stage.Size(flat.Origin, 0.014), paint.Fade(black, 0.45*dark), flat.Origin, hub(flat, arm).Origin)
	}
	flat.X = r3.Scale(1.5, flat.X)
	stage.Blot(flat, 0.053-blur, 0.053+blur, paint.Fade(black, 0.8*dark))
}
