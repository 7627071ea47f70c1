package flight_test

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"clvf/control/flight"
	"clvf/control/identify"
	"clvf/control/record"
	"clvf/solver"
	"clvf/solver/system"

	"gonum.org/v1/gonum/spatial/r3"
)

// logged returns the log of whatever fly does.
func (r *rig) logged(fly func()) *record.Run {
	r.t.Helper()
	file, err := os.Create(filepath.Join(r.t.TempDir(), "flight.csv"))
	must(r.t, err)
	log := flight.NewLog(file, paperTable(r.t).System)
	var frame record.Frame
	r.each = func() {
		r.Frame(&frame)
		log.Add(frame)
	}
	fly()
	r.each = nil
	must(r.t, log.Close())
	must(r.t, file.Close())
	run, err := record.Read(file.Name())
	must(r.t, err)
	return run
}

func TestAnExcitationFlightGivesATableThatFliesTheVehicle(t *testing.T) {
	r := newRig(t, zAxis)
	r.roughen()
	r.engage()
	_, err := identify.Fit(r.logged(func() { r.run(15) }))
	refuses(t, err, "too little excitation")

	run := r.logged(func() {
		must(t, r.Excite())
		r.until(flight.Flying, 31)
	})
	for _, f := range run.Frames {
		near(t, "distance from the goal", apart(f.Flight.Position, zAxis), 0, 0.15)
		near(t, "tilt", r3.Rotation(f.Flight.Attitude).Rotate(zAxis).Z, 1, 0.03)
	}
	fit, err := identify.Fit(run)
	must(t, err)
	near(t, "d0", fit.D0, r.d0, 0.05*r.d0)
	near(t, "d1", fit.D1, r.d1, 0.05*r.d1)
	near(t, "n0", fit.N0, r.n0, 0.05*r.n0)
	near(t, "delay", fit.Delay, 0.03, 0.005)
	near(t, "hover thrust", fit.HoverThrust, flight.Gravity/r.efficiency, 0.03)

	sys, err := system.Parse("identified", []byte(fit.System()), system.Overrides{})
	must(t, err)
	table, err := solver.Solve(t.Context(), sys, solver.Settings{})
	must(t, err)
	for _, delay := range []float64{0, fit.Delay} {
		r := newRig(t, r3.Vec{}, func(s *flight.Settings) { s.Delay = delay })
		r.roughen()
		must(t, r.SetTable(table))
		r.engage()
		r.tour()
		contains(t, r.fact("tilt loop"), "vehicle")
		if r.warnings() != "" {
			t.Error(r.warnings())
		}
	}
}

func TestAStuckDiskCostsRowsAndNeverBlocks(t *testing.T) {
	r := hovering(t, zAxis)
	reader, writer := io.Pipe()
	log := flight.NewLog(writer, paperTable(t).System)
	var frame record.Frame
	r.Frame(&frame)
	for range 20000 {
		log.Add(frame)
	}
	refuses(t, log.Err(), "too slow")
	near(t, "allocations", testing.AllocsPerRun(10, func() { log.Add(frame) }), 0, 0)
	must(t, reader.Close())
	refuses(t, log.Close(), "cut short")
}
