// Package scene decides what the viewer shows and what the mouse and the keys
// do. It is plain Go: it takes frames and events, and paints on a canvas.
package scene

import (
	"fmt"
	"image"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/plan"
	"clvf/control/record"
	"clvf/sim/viewer/internal/paint"
	"clvf/solver/system"
	"clvf/solver/table"
)

// A Player is the simulation that the user steers. None of its methods may wait for it.
type Player interface {
	SetGoal(goal r3.Vec)
	Shove(delta []float64)
	Pause(paused bool)
	Paused() bool
	Step()
	Reset()
}

// A Setting is what is known of a run beside its frames. Any of it may be missing.
type Setting struct {
	Title    string
	States   []system.State
	Controls []record.Control
	Table    *table.Table
	Room     *plan.Room
	Seek     func(seconds float64) // set for a replay, which cannot be steered
}

// A view is one way to show a run in space.
type view interface {
	home(s *Scene) paint.Camera
	draw(s *Scene, stage *paint.Stage)
	// click acts on the point of the stage that the user chose.
	click(s *Scene, x, y float64)
	// shove pushes the system in a direction of the world.
	shove(s *Scene, direction r3.Vec)
	key(s *Scene, key rune)
	legend(s *Scene) []swatch
	help(s *Scene) []hint
}

// A Scene is the viewer's whole state.
type Scene struct {
	Setting
	player  Player
	history history
	view    view // nil until there is a frame
	camera  paint.Camera
	lens    paint.Lens // of the last picture
	stage   paint.Rect
	pointer pointer
	elapsed float64 // s between the last two pictures
	drawn   time.Time

	panned               bool // the user has chosen what the camera looks at
	hideHelp, hideValues bool
	toast                string
	toastLeft            float64 // s
}

// New returns a scene that waits for its first frame.
func New(player Player, setting Setting) *Scene { return &Scene{Setting: setting, player: player} }

// Set replaces the setting. The camera stays, unless the room or the number of states changes.
func (s *Scene) Set(setting Setting) {
	camera, keep := s.camera, s.view != nil && setting.Room == s.Room && len(setting.States) == len(s.States)
	s.Setting, s.view = setting, nil
	if len(s.history.frames) > 0 {
		s.chooseView()
	}
	if keep {
		s.camera = camera
	}
}

// Add takes the run's next frame, which the scene keeps.
func (s *Scene) Add(f record.Frame) {
	if len(s.history.frames) > 0 && !alike(&f, s.now()) {
		s.history.clear()
		s.view = nil
	}
	s.history.add(f)
	if s.view == nil {
		s.chooseView()
	}
}

func alike(a, b *record.Frame) bool {
	return len(a.State) == len(b.State) && len(a.Control) == len(b.Control) && (a.Flight == nil) == (b.Flight == nil)
}

func (s *Scene) now() *record.Frame { return &s.history.frames[len(s.history.frames)-1] }

func (s *Scene) chooseView() {
	switch n := len(s.now().State); {
	case s.now().Flight != nil:
		s.view = newFlightView(s.table())
	case n == 0:
		return
	case n <= 2:
		s.view = newLandscape(s)
	default:
		s.view = newCage(s, 0)
	}
	s.camera = s.view.home(s)
}

// table returns the table, or nil if the frames are of another system.
func (s *Scene) table() *table.Table {
	if s.Table == nil || len(s.Table.System.States) != len(s.now().State) {
		return nil
	}
	return s.Table
}

// state describes one element of the frames' State.
func (s *Scene) state(i int) system.State {
	if len(s.States) == len(s.now().State) {
		return s.States[i]
	}
	return system.State{
		Name:  fmt.Sprintf("x%d", i+1),
		Range: system.Interval{Min: -2, Max: 2}, Limits: system.Interval{Min: math.Inf(-1), Max: math.Inf(1)},
	}
}

// control describes one element of the frames' Control.
func (s *Scene) control(i int) record.Control {
	if len(s.Controls) == len(s.now().Control) {
		return s.Controls[i]
	}
	return record.Control{Name: fmt.Sprintf("u%d", i+1), Min: math.Inf(-1), Max: math.Inf(1)}
}

// Tell shows a message for a few seconds.
func (s *Scene) Tell(format string, args ...any) {
	s.toast, s.toastLeft = fmt.Sprintf(format, args...), 4
}

// Draw paints the scene as it is at the wall time now.
func (s *Scene) Draw(c *paint.Canvas, size image.Point, scale float64, now time.Time) {
	s.elapsed, s.drawn = min(now.Sub(s.drawn).Seconds(), 0.25), now
	s.toastLeft -= s.elapsed
	c.Begin(size, scale, night)
	s.stage = paint.Rect{W: c.Width - sidebarWidth, H: c.Height}
	if s.view == nil {
		const waiting = "Waiting for the first state…"
		c.Text(paint.Title, (c.Width-c.TextWidth(paint.Title, waiting))/2, c.Height/2, dim, waiting)
		return
	}
	s.lens = s.camera.Lens(s.stage)
	s.view.draw(s, &paint.Stage{Canvas: c, Lens: s.lens})
	c.SetDepth(paint.Over)
	s.drawStatus(c)
	s.drawHelp(c)
	s.drawSidebar(c)
}
