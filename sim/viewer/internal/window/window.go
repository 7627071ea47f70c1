//go:build gl

package window

import (
	"errors"
	"fmt"
	"image"
	"os"
	"strings"

	"github.com/go-gl/gl/v3.3-core/gl"
	"github.com/go-gl/glfw/v3.3/glfw"

	"clvf/sim/viewer/internal/paint"
)

// A Window shows canvases. Only the thread that opened it may use it, and only one may be open.
type Window struct {
	native   *glfw.Window
	renderer *renderer
	events   []Event
}

// Open opens a window of the given size in points.
func Open(title string, size image.Point) (*Window, error) {
	if os.Getenv("DISPLAY") == "" {
		return nil, fmt.Errorf("%w: there is no display (DISPLAY is not set)", ErrUnavailable)
	}
	w := &Window{}
	if err := w.open(title, size); err != nil {
		return nil, fmt.Errorf("%w: cannot open an OpenGL 3.3 window on display %s: %w", ErrUnavailable, os.Getenv("DISPLAY"), err)
	}
	return w, nil
}

func (w *Window) open(title string, size image.Point) (err error) {
	// The binding only logs a display that does not answer, and panics at the next call.
	defer func() {
		failure := recover()
		if _, ok := failure.(*glfw.Error); ok {
			err = errors.New("it does not answer; check DISPLAY")
		} else if failure != nil {
			panic(failure)
		}
	}()
	if err := glfw.Init(); err != nil {
		return err
	}
	glfw.WindowHint(glfw.ContextVersionMajor, 3)
	glfw.WindowHint(glfw.ContextVersionMinor, 3)
	glfw.WindowHint(glfw.OpenGLProfile, glfw.OpenGLCoreProfile)
	glfw.WindowHint(glfw.ScaleToMonitor, glfw.True)
	if w.native, err = glfw.CreateWindow(size.X, size.Y, title, nil, nil); err == nil {
		err = w.start()
	}
	if err != nil {
		glfw.Terminate()
	}
	return err
}

func (w *Window) start() (err error) {
	if w.native == nil {
		return errors.New("the display refused")
	}
	w.native.SetSizeLimits(640, 400, glfw.DontCare, glfw.DontCare)
	w.native.MakeContextCurrent()
	glfw.SwapInterval(0) // the caller sets the pace; waiting here would stall a hidden window
	if err := gl.Init(); err != nil {
		return err
	}
	w.listen()
	w.renderer, err = newRenderer()
	return err
}

// Software reports whether the processor, not a graphics card, does the drawing.
func (w *Window) Software() bool {
	name := gl.GoStr(gl.GetString(gl.RENDERER))
	return strings.Contains(name, "llvmpipe") || strings.Contains(name, "softpipe")
}

// Close closes the window.
func (w *Window) Close() { glfw.Terminate() }

// Size returns the window's size in pixels, and the pixels to a point.
func (w *Window) Size() (pixels image.Point, scale float64) {
	pixels.X, pixels.Y = w.native.GetFramebufferSize()
	across, _ := w.native.GetContentScale()
	return image.Pt(max(pixels.X, 1), max(pixels.Y, 1)), min(max(float64(across), 1), 4)
}

// Draw fills the window's hidden buffer from c.
func (w *Window) Draw(c *paint.Canvas) {
	size, _ := w.Size()
	w.renderer.draw(c, size)
}

// Capture returns what Draw has just drawn.
func (w *Window) Capture() image.Image {
	size, _ := w.Size()
	return capture(size)
}

// Show puts what Draw has drawn on the screen.
func (w *Window) Show() { w.native.SwapBuffers() }

// Events returns what the user has done since the last call. It is valid until the next.
func (w *Window) Events() []Event {
	w.events = w.events[:0]
	glfw.PollEvents()
	if w.native.ShouldClose() {
		w.events = append(w.events, Event{Kind: Closed})
	}
	return w.events
}

var namedKeys = map[glfw.Key]rune{
	glfw.KeyLeft: KeyLeft, glfw.KeyRight: KeyRight, glfw.KeyUp: KeyUp, glfw.KeyDown: KeyDown,
	glfw.KeyPageUp: KeyPageUp, glfw.KeyPageDown: KeyPageDown, glfw.KeyTab: '\t', glfw.KeyEscape: KeyEscape,
}

func (w *Window) listen() {
	var x, y float64
	add := func(e Event) {
		_, scale := w.Size()
		e.X, e.Y = x/scale, y/scale
		w.events = append(w.events, e)
	}
	w.native.SetCursorPosCallback(func(_ *glfw.Window, toX, toY float64) {
		x, y = toX, toY
		add(Event{Kind: Moved})
	})
	w.native.SetMouseButtonCallback(func(_ *glfw.Window, button glfw.MouseButton, action glfw.Action, _ glfw.ModifierKey) {
		kind := Released
		if action == glfw.Press {
			kind = Pressed
		}
		add(Event{Kind: kind, Secondary: button != glfw.MouseButtonLeft})
	})
	w.native.SetScrollCallback(func(_ *glfw.Window, _, amount float64) { add(Event{Kind: Scrolled, Amount: amount}) })
	// Letters come as characters, so that they follow the keyboard's layout.
	w.native.SetCharCallback(func(_ *glfw.Window, r rune) { add(Event{Kind: Typed, Key: r}) })
	w.native.SetKeyCallback(func(_ *glfw.Window, key glfw.Key, _ int, action glfw.Action, _ glfw.ModifierKey) {
		if r, ok := namedKeys[key]; ok && action == glfw.Press {
			add(Event{Kind: Typed, Key: r})
		}
	})
}
