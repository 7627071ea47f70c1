// Package window is the thin layer over GLFW and OpenGL: it fills a canvas's
// triangles and reports the mouse and the keys. Without the build tag gl, Open fails.
package window

import "errors"

// ErrUnavailable is wrapped by every error of Open.
var ErrUnavailable = errors.New("no viewer")

// Kind tells events apart.
type Kind int

// The kinds of event.
const (
	Moved Kind = iota
	Pressed
	Released
	Scrolled
	Typed
	Closed
)

// The keys that type no character.
const (
	KeyLeft rune = -1 - iota
	KeyRight
	KeyUp
	KeyDown
	KeyPageUp
	KeyPageDown
	KeyEscape
)

// An Event is one thing that the user did.
type Event struct {
	Kind      Kind
	X, Y      float64 // the pointer, in points from the top left corner
	Secondary bool    // the button is not the left one
	Amount    float64 // notches of the wheel, away from the user
	Key       rune
}
