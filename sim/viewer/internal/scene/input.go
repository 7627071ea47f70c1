package scene

import (
	"math"
	"unicode"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/sim/viewer/internal/window"
)

// An Order is what an event asks of the window.
type Order int

// The orders.
const (
	Continue Order = iota
	Screenshot
	Quit
)

const (
	clickSlack = 4 // points that the pointer may move in a click
	seekStep   = 2 // s
)

type pointer struct {
	x, y      float64
	down      bool
	secondary bool
	travelled float64 // since the button went down
}

// Handle acts on one event.
func (s *Scene) Handle(e window.Event) Order {
	key := unicode.ToLower(e.Key)
	switch {
	case e.Kind == window.Closed, key == 'q', key == window.KeyEscape:
		return Quit
	case key == 's':
		return Screenshot
	case e.Kind == window.Typed:
		s.typed(key)
	case s.view != nil:
		s.pointed(e)
	}
	return Continue
}

func (s *Scene) pointed(e window.Event) {
	p := &s.pointer
	dx, dy := e.X-p.x, e.Y-p.y
	p.x, p.y = e.X, e.Y
	switch e.Kind {
	case window.Scrolled:
		home := s.view.home(s).Distance
		s.camera.Distance = min(max(s.camera.Distance*math.Pow(0.88, e.Amount), min(home/5, 0.8)), 8*home)
	case window.Pressed:
		p.down, p.secondary, p.travelled = e.X < s.stage.W, e.Secondary, 0
	case window.Released:
		if p.down && !p.secondary && p.travelled <= clickSlack && s.Seek == nil {
			s.view.click(s, e.X, e.Y)
		}
		p.down = false
	case window.Moved:
		if p.travelled += math.Hypot(dx, dy); p.down && p.travelled > clickSlack {
			s.drag(dx, dy)
		}
	}
}

func (s *Scene) drag(dx, dy float64) {
	if !s.pointer.secondary {
		s.camera.Yaw -= 0.007 * dx
		s.camera.Pitch = min(max(s.camera.Pitch+0.007*dy, 0.02), math.Pi/2)
		return
	}
	s.panned = true
	_, right, up := s.camera.Axes()
	step := 1 / s.lens.Size(s.camera.Target, 1)
	s.camera.Target = r3.Add(s.camera.Target, r3.Add(r3.Scale(-dx*step, right), r3.Scale(dy*step, up)))
}

func (s *Scene) typed(key rune) {
	switch key {
	case ' ':
		s.player.Pause(!s.player.Paused())
	case '.':
		s.player.Step()
	case 'r':
		s.player.Reset()
	case 'h', '?':
		s.hideHelp = !s.hideHelp
	case 'v':
		s.hideValues = !s.hideValues
	}
	if s.view == nil {
		return
	}
	switch key {
	case 'c':
		s.camera, s.panned = s.view.home(s), false
	case 't':
		s.camera.Yaw, s.camera.Pitch = -math.Pi/2, math.Pi/2
	default:
		s.arrow(key)
		s.view.key(s, key)
	}
}

// arrow shoves the way that the key points on the screen, or moves a replay in time.
func (s *Scene) arrow(key rune) {
	_, right, _ := s.camera.Axes()
	away := r3.Vec{X: -right.Y, Y: right.X}
	direction, ok := map[rune]r3.Vec{
		window.KeyRight: right, window.KeyLeft: r3.Scale(-1, right),
		window.KeyUp: away, window.KeyDown: r3.Scale(-1, away),
		window.KeyPageUp: {Z: 1}, window.KeyPageDown: {Z: -1},
	}[key]
	switch {
	case !ok:
	case s.Seek == nil:
		s.view.shove(s, direction)
	case key == window.KeyRight:
		s.Seek(seekStep)
	case key == window.KeyLeft:
		s.Seek(-seekStep)
	}
}
