package flight_test

import (
	"math"
	"testing"

	"clvf/control/flight"
	"clvf/internal/testkit"
)

// bench closes the loop between a Regulator and a double integrator.
type bench struct {
	*flight.Regulator
	now    float64
	x, u   []float64
	sent   bool
	silent bool
}

func newBench(t *testing.T, changes ...func(*flight.Settings)) *bench {
	settings := flight.DefaultSettings()
	for _, change := range changes {
		change(&settings)
	}
	r, err := flight.NewRegulator(testkit.Solve(t, "double_integrator", 0.7), settings)
	must(t, err)
	r.SetLink(flight.DirectLink())
	return &bench{Regulator: r, now: 50, x: []float64{1, 0}}
}

func (b *bench) run(t *testing.T, seconds float64) {
	for range int(math.Round(seconds / period)) {
		if b.now += period; !b.silent {
			must(t, b.Observe(b.now, b.x))
		}
		if b.u, b.sent = b.Step(b.now); b.sent {
			b.x[1] += period * b.u[0]
		}
		b.x[0] += period * b.x[1]
	}
}

func (b *bench) is(t *testing.T, mode flight.Mode, sent bool) {
	t.Helper()
	if s := b.Status(); s.Mode != mode || b.sent != sent || mode != flight.Flying && (b.u[0] != 0 || s.Guaranteed) {
		t.Fatalf("%s (%s), sent %t, u %v; want %s, %t", s.Mode, s.Reason, b.sent, b.u, mode, sent)
	}
}

func TestARegulatorEngagesOnAGoodStateAndStabilizes(t *testing.T) {
	b := newBench(t)
	refuses(t, b.Observe(b.now, []float64{1}), "1 numbers")
	refuses(t, b.Observe(b.now, []float64{1, math.NaN()}), "x2")
	refuses(t, b.Engage(b.now), "no fresh state", "x2")
	b.run(t, 0.1)
	b.is(t, flight.Disengaged, false)
	must(t, b.Engage(b.now))
	b.run(t, 1)
	refuses(t, b.SetTable(paperTable(t)), "other states")
	must(t, b.SetTable(testkit.Solve(t, "double_integrator", 0.1)))
	b.run(t, 15)
	near(t, "x1", b.x[0], 0, 0.001)
	if d := b.Diagnose(b.now); d.Level != flight.OK || !b.Status().Guaranteed {
		t.Errorf("%+v", d)
	}
	b.Disengage()
	b.run(t, period)
	b.is(t, flight.Disengaged, true)
	b.run(t, period)
	b.is(t, flight.Disengaged, false)
	b.Stop()
	b.run(t, 1)
	b.is(t, flight.Stopped, true)
}

func TestARegulatorRestsWhileTheStateIsStaleAndSurvivesAClockJump(t *testing.T) {
	b := newBench(t, autoEngage)
	b.run(t, 0.2)
	b.silent = true
	b.run(t, 0.1)
	b.is(t, flight.Failsafe, true)
	b.run(t, 0.6)
	b.is(t, flight.Disengaged, false)
	b.silent = false
	b.run(t, period)
	b.is(t, flight.Flying, true)
	b.now = 0
	b.run(t, period)
	b.is(t, flight.Flying, true)
}

func TestARegulatorFiltersAReferenceUntilItFallsSilent(t *testing.T) {
	b := newBench(t, autoEngage)
	for range 500 {
		must(t, b.SetReference(b.now, []float64{1}))
		b.run(t, period)
	}
	if !b.Status().Filtering || math.Abs(b.x[0]) > 0.5 {
		t.Errorf("filtering %t at %v", b.Status().Filtering, b.x)
	}
	b.run(t, 10)
	near(t, "x1", b.x[0], 0, 0.001)
}
