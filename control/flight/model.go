package flight

import (
	"fmt"
	"math"
	"slices"

	"clvf/solver/system"

	"gonum.org/v1/gonum/mat"
)

// Model is a system seen as a near-hover quadrotor. X is the horizontal axis
// whose control comes first in the file.
type Model struct {
	System *system.System
	X, Y   Lateral
	Z      Vertical
}

// Translation is what every axis has: indices into the system's states and
// controls, and a linear drag in 1/s, which may be zero.
type Translation struct {
	Position, Velocity, Control int
	Drag                        float64
}

// Vertical is the axis with velocity' = Gain (control - its equilibrium).
type Vertical struct {
	Translation
	Gain float64
}

// Lateral is an axis with velocity' = Gravity tan(tilt), and
// tilt″ = -D1 tilt′ - D0 tilt + N0 control.
type Lateral struct {
	Translation
	Tilt, Spin          int // indices of the tilt loop's two states
	Gravity, D0, D1, N0 float64

	fromTilt, fromSpin float64 // tilt' = fromTilt tilt + fromSpin spin
}

// SpinAt returns the tilt loop's second state at a tilt and its rate. In the
// paper's model that is rate + D1 tilt, which no gyroscope measures.
func (l *Lateral) SpinAt(tilt, rate float64) float64 {
	return (rate - l.fromTilt*tilt) / l.fromSpin
}

// Recognize finds a quadrotor in a system by the form of its rates, whatever
// their names, order, constants and disturbances. The error says what differs.
func Recognize(sys *system.System) (*Model, error) {
	m := &Model{System: sys}
	err := m.trace()
	if err == nil {
		err = m.verify()
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not a quadrotor: %w", sys.Name, err)
	}
	return m, nil
}

// trace follows each control through the linearized rates to a position.
func (m *Model) trace() error {
	sys := m.System
	if len(sys.States) != 10 || len(sys.Controls) != 3 {
		return fmt.Errorf("it has %d states and %d controls, and a quadrotor has 10 and 3", len(sys.States), len(sys.Controls))
	}
	if !sys.HasEquilibrium() {
		return fmt.Errorf("it has no equilibrium to hover at")
	}
	a, b := sys.Linearize()
	var laterals []Lateral
	var seen []int
	for control, input := range sys.Controls {
		chain := chainFrom(a, mat.Col(nil, control, b))
		switch len(chain) {
		case 2:
			velocity := chain[0]
			m.Z = Vertical{Translation{chain[1], velocity, control, -a.At(velocity, velocity)}, b.At(velocity, control)}
		case 4:
			laterals = append(laterals, lateralAlong(chain, control, a, b))
		default:
			return fmt.Errorf("%s must reach a position through a velocity, or through a tilt loop of two states and a velocity", input.Name)
		}
		seen = append(seen, chain...)
	}
	slices.Sort(seen)
	if len(laterals) != 2 || len(slices.Compact(seen)) != 10 {
		return fmt.Errorf("it needs two horizontal axes and a vertical one that share no state")
	}
	m.X, m.Y = laterals[0], laterals[1]
	return nil
}

// chainFrom lists the states that an input drives, each through the one before.
// It returns nil where the chain branches.
func chainFrom(a *mat.Dense, drive []float64) []int {
	var chain []int
	for {
		next := -1
		for state, gain := range drive {
			if math.Abs(gain) < 1e-7 || slices.Contains(chain, state) {
				continue
			}
			if next >= 0 {
				return nil
			}
			next = state
		}
		if next < 0 {
			return chain
		}
		chain = append(chain, next)
		mat.Col(drive, next, a)
	}
}

func lateralAlong(chain []int, control int, a, b *mat.Dense) Lateral {
	spin, tilt, velocity := chain[0], chain[1], chain[2]
	return Lateral{
		Translation: Translation{chain[3], velocity, control, -a.At(velocity, velocity)},
		Tilt:        tilt, Spin: spin,
		Gravity:  a.At(velocity, tilt),
		D0:       a.At(tilt, tilt)*a.At(spin, spin) - a.At(tilt, spin)*a.At(spin, tilt),
		D1:       -a.At(tilt, tilt) - a.At(spin, spin),
		N0:       a.At(tilt, spin) * b.At(spin, control),
		fromTilt: a.At(tilt, tilt), fromSpin: a.At(tilt, spin),
	}
}

// verify checks the signs, and compares the system's rates with a quadrotor's at scattered points.
func (m *Model) verify() error {
	sys := m.System
	for _, l := range m.laterals() {
		tilt := sys.States[l.Tilt]
		switch {
		case l.Gravity <= 0:
			return fmt.Errorf("a positive %s must raise %s", tilt.Name, sys.States[l.Velocity].Name)
		case l.D0 <= 0 || l.D1 <= 0 || l.N0 <= 0:
			return fmt.Errorf("%s must settle at a positive multiple of %s", tilt.Name, sys.Controls[l.Control].Name)
		case tilt.Equilibrium != 0 || sys.Controls[l.Control].Equilibrium != 0:
			return fmt.Errorf("%s and %s must be zero at the equilibrium", tilt.Name, sys.Controls[l.Control].Name)
		}
	}
	x, u := make([]float64, 10), make([]float64, 3)
	got, want := make([]float64, 10), make([]float64, 10)
	for probe := range 8 {
		for i, s := range sys.States {
			x[i] = s.Range.Min + scatter(13*probe+i)*s.Range.Width()
		}
		for i, c := range sys.Controls {
			u[i] = c.Range.Min + scatter(13*probe+10+i)*c.Range.Width()
		}
		sys.Rate(got, x, u, nil)
		m.rate(want, x, u)
		for i, s := range sys.States {
			if !(math.Abs(got[i]-want[i]) <= 1e-4*(1+math.Abs(want[i]))) {
				return fmt.Errorf("the rate of %s must be %s", s.Name, m.form(i))
			}
		}
	}
	return nil
}

// scatter is the golden-ratio sequence in (0, 1).
func scatter(n int) float64 { return math.Mod(float64(n+1)*math.Phi, 1) }

// rate writes what a quadrotor with the model's constants does.
func (m *Model) rate(dst, x, u []float64) {
	for _, t := range m.translations() {
		dst[t.Position] = x[t.Velocity]
		dst[t.Velocity] = -t.Drag * x[t.Velocity]
	}
	dst[m.Z.Velocity] += m.climb(u)
	for _, l := range m.laterals() {
		tilt := x[l.Tilt]
		rate := l.fromTilt*tilt + l.fromSpin*x[l.Spin]
		dst[l.Velocity] += l.Gravity * math.Tan(tilt)
		dst[l.Tilt] = rate
		dst[l.Spin] = l.SpinAt(rate, l.N0*u[l.Control]-l.D1*rate-l.D0*tilt)
	}
}

// form says in words what a state's rate is in a quadrotor.
func (m *Model) form(state int) string {
	states := m.System.States
	for _, t := range m.translations() {
		if state == t.Position {
			return states[t.Velocity].Name
		}
	}
	for _, l := range m.laterals() {
		if state == l.Velocity {
			return fmt.Sprintf("a constant times tan(%s), less any linear drag", states[l.Tilt].Name)
		}
	}
	return "linear, and depend on its own axis alone"
}

// climb returns the upward acceleration that the controls ask for.
func (m *Model) climb(u []float64) float64 {
	return m.Z.Gain * (u[m.Z.Control] - m.System.Controls[m.Z.Control].Equilibrium)
}

func (m *Model) laterals() [2]*Lateral { return [2]*Lateral{&m.X, &m.Y} }

func (m *Model) translations() [3]Translation {
	return [3]Translation{m.X.Translation, m.Y.Translation, m.Z.Translation}
}
