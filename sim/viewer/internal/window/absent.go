//go:build !gl

package window

import (
	"fmt"
	"image"

	"clvf/sim/viewer/internal/paint"
)

// A Window cannot be had in this build.
type Window interface {
	Software() bool
	Close()
	Size() (pixels image.Point, scale float64)
	Draw(*paint.Canvas)
	Capture() image.Image
	Show()
	Events() []Event
}

// Open says how to get a program that has the viewer.
func Open(string, image.Point) (Window, error) {
	return nil, fmt.Errorf("%w: this program was built without OpenGL; build it with `make build`, or `go build -tags gl`", ErrUnavailable)
}
