package paint

import (
	"image"
	"image/color"
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

var white = color.NRGBA{R: 255, G: 255, B: 255, A: 255}

// fromTheSouth looks along +y at the origin.
func fromTheSouth(scale float64) *Stage {
	c := &Canvas{}
	c.Begin(image.Pt(800, 600), scale, color.NRGBA{})
	return &Stage{c, Camera{Distance: 5, Yaw: -math.Pi / 2, Pitch: 0.3}.Lens(Rect{W: c.Width, H: c.Height})}
}

func TestWorldIsNotMirroredAndAClickUndoesTheProjection(t *testing.T) {
	s := fromTheSouth(1)
	p := r3.Vec{X: 1, Y: 0.5, Z: 0.7}
	x, y, ok := s.Project(p)
	if !ok || x <= 400 || y >= 300 {
		t.Errorf("%v is at %g, %g; want right of the middle and above it", p, x, y)
	}
	if back, ok := s.OnLevel(x, y, p.Z); !ok || r3.Norm(r3.Sub(back, p)) > 1e-9 {
		t.Errorf("the point under %g, %g is %v, want %v", x, y, back, p)
	}
	if _, ok := s.OnLevel(400, 0, 0); ok {
		t.Error("the sky has a point on the ground")
	}
}

func TestSheetsAndLinesAgreeOnWhereAPointIs(t *testing.T) {
	s, p := fromTheSouth(2), r3.Vec{X: 1, Y: 0.5, Z: 0.7}
	s.Sheet(Plain, 1, 1, func(int, int) Knot { return Knot{At: p} })
	s.Path(1, white, p, r3.Vec{})
	knot, left, right := s.Vertices[0], s.Vertices[1], s.Vertices[2]
	miss := math.Hypot(float64(knot.X/knot.W-(left.X+right.X)/2), float64(knot.Y/knot.W-(left.Y+right.Y)/2))
	if miss > 1e-6 || left.Z >= knot.Z/knot.W {
		t.Errorf("the line starts %g from the sheet, at depth %g against %g", miss, left.Z, knot.Z/knot.W)
	}
}

func TestLineThatPassesBehindTheEyeIsCutNotMirrored(t *testing.T) {
	s := fromTheSouth(1)
	s.Path(1, white, r3.Vec{X: 1}, r3.Vec{X: 1, Y: -50}, r3.Vec{X: 2})
	if len(s.Indices) != 12 {
		t.Errorf("%d indices, want two separate quads", len(s.Indices))
	}
	for _, v := range s.Vertices {
		if v.X <= 0 {
			t.Errorf("a line on the right has a corner at %v", v)
		}
	}
}

func TestTextIsAntiAliasedAndAsWideAtAnyScale(t *testing.T) {
	const text = "V(0) exp(−γt) ≤ ∞"
	normal, fine := fromTheSouth(1), fromTheSouth(2)
	if a, b := normal.Text(Body, 0, 20, white, text), fine.TextWidth(Body, text); a < 80 || math.Abs(a-b) > 0.05*a {
		t.Errorf("the widths are %g and %g", a, b)
	}
	shades := map[uint8]bool{}
	for pixels, i := normal.Textures[Glyphs].Image.Pix, 3; i < len(pixels); i += 4 {
		shades[pixels[i]] = true
	}
	if len(shades) < 50 {
		t.Errorf("the glyphs have %d shades", len(shades))
	}
	if short := normal.Shorten(Body, text, 50); normal.TextWidth(Body, short) > 50 || short[:3] != "V(0" {
		t.Errorf("shortened to %q", short)
	}
}

func TestSurfacesThatFaceTheSunAreBrighter(t *testing.T) {
	s := fromTheSouth(1)
	if top, under := s.Lit(white, 0, r3.Vec{}, r3.Vec{Z: 1}), s.Lit(white, 0, r3.Vec{}, r3.Vec{Z: -1}); top.R < 3*under.R {
		t.Errorf("the top is %v and the underside %v", top, under)
	}
}
