package identify

import (
	"fmt"
	"math"

	"clvf/control/flight"
)

// Report describes the fit in a few lines, and what to set because of it.
func (r Result) Report() string {
	frequency := math.Sqrt(r.D0)
	return fmt.Sprintf(`flight:       %.0f s, of which %.0f s excited
tilt loop:    d0 %.4g, d1 %.4g, n0 %.4g (%.1f rad/s, damping %.2f, gain %.2f, lag %.3f s)
fit:          explains %.1f %% of the tilt, and leaves %.2f degrees
delay:        %.3f s; set the controller's delay to it
hover thrust: %.2f m/s^2; multiply the controller's mass or hover_thrust by %.3f
`, r.Flown, r.Excited, r.D0, r.D1, r.N0, frequency, r.D1/(2*frequency), r.N0/r.D0, r.D1/r.D0,
		100*r.Explained, r.Residual*180/math.Pi, r.Delay, r.HoverThrust, r.HoverThrust/flight.Gravity)
}

// System returns the text of the vehicle's system file.
func (r Result) System() string {
	const (
		tiltRange = 0.3 // rad
		steady    = 0.2 // rad; the tilt that the largest control settles at
	)
	// A loop swings at about this rate, per radian, when its set-point steps.
	quickness := math.Min(math.Sqrt(r.D0), r.D0/r.D1)
	text := fmt.Sprintf(`# A quadrotor with the tilt loop that a flight log showed.
# The fit explains %.1f %% of the tilt. Delay: %.3f s. Hover thrust: %.2f m/s^2.
name: identified_quadrotor
gamma: 0.3
parameters:
  g: %g
  d0: %.4g # stiffness of the tilt loop
  d1: %.4g # damping of the tilt loop
  n0: %.4g # gain from the tilt set-point
states:
`, 100*r.Explained, r.Delay, r.HoverThrust, flight.Gravity, r.D0, r.D1, r.N0)
	for _, axis := range []string{"x", "y"} {
		text += fmt.Sprintf(`  %[1]s: {range: [-2, 2], unit: m, rate: v%[1]s}
  v%[1]s: {range: [-2, 2], unit: m/s, rate: g*tan(tilt_%[1]s)}
  tilt_%[1]s: {range: [-%[2]g, %[2]g], unit: rad, weight: 2, rate: tilt_rate_%[1]s}
  tilt_rate_%[1]s: {range: [-%.2[3]g, %.2[3]g], unit: rad/s, weight: %.2[4]g, rate: -d1*tilt_rate_%[1]s - d0*tilt_%[1]s + n0*u%[1]s}
`, axis, tiltRange, 2*steady*quickness, 1/quickness)
	}
	return text + fmt.Sprintf(`  z: {range: [-2, 2], unit: m, rate: vz}
  vz: {range: [-2, 2], unit: m/s, rate: uz}
controls:
  ux: {range: [-%.2[1]g, %.2[1]g], unit: rad} # tilt set-point toward +x
  uy: {range: [-%.2[1]g, %.2[1]g], unit: rad} # tilt set-point toward +y
  uz: {range: [-1, 1], unit: m/s^2} # upward acceleration
`, steady*r.D0/r.N0)
}
