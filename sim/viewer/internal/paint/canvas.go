// Package paint turns shapes, lines and text, flat or in space, into lists of
// triangles that are already projected and lit. It needs no display, and leaves
// OpenGL nothing to do but fill them.
package paint

import (
	"image"
	"image/color"
	"math"
)

// A Vertex is a corner of a triangle, in clip space.
//
// With a texture, U and V address it. Without one, the colour's opacity is
// scaled by V - |U|, clamped to [0, 1], which gives a line its smooth edges.
type Vertex struct {
	X, Y, Z, W float32
	U, V       float32
	Color      color.NRGBA
}

// Depth says how triangles use the depth buffer.
type Depth int

// The uses of the depth buffer.
const (
	Over   Depth = iota // drawn over all that came before
	Glassy              // hidden by what is solid, and hides nothing
	Solid               // hidden by what is solid, and hides what is behind it
)

// A Slot names one of a canvas's textures.
type Slot int

// The slots.
const (
	Plain Slot = iota // no texture
	Glyphs
	Map
	Slots // how many there are
)

// A Texture is an image, and a count of its changes.
type Texture struct {
	Image   *image.NRGBA
	Version int
}

// A Batch is a run of indices that are drawn alike.
type Batch struct {
	First, Count int
	Slot         Slot
	Depth        Depth
}

// A Canvas collects one picture. Positions on it are in points from the top
// left corner. It reuses its memory from one picture to the next.
type Canvas struct {
	Width, Height float64
	Background    color.NRGBA
	Vertices      []Vertex
	Indices       []uint32
	Batches       []Batch
	Textures      [Slots]Texture
	Labels        []string // each text that was drawn

	scale  float64 // pixels a point
	depth  Depth
	stroke []dot
	knots  []Knot
	fonts  *atlas
}

// Begin starts a new picture of the given size in pixels, with scale pixels to a point.
func (c *Canvas) Begin(size image.Point, scale float64, background color.NRGBA) {
	if c.fonts == nil || scale != c.scale {
		c.fonts = newAtlas(&c.Textures[Glyphs], scale)
	}
	c.Width, c.Height, c.scale = float64(size.X)/scale, float64(size.Y)/scale, scale
	c.Background, c.depth = background, Over
	c.Vertices, c.Indices, c.Batches, c.Labels = c.Vertices[:0], c.Indices[:0], c.Batches[:0], c.Labels[:0]
}

// SetDepth chooses how what follows uses the depth buffer.
func (c *Canvas) SetDepth(d Depth) { c.depth = d }

// SetMap puts img in the Map slot.
func (c *Canvas) SetMap(img *image.NRGBA) {
	if t := &c.Textures[Map]; t.Image != img {
		t.Image, t.Version = img, t.Version+1
	}
}

// weave joins the last rows × columns vertices into a sheet of triangles.
func (c *Canvas) weave(slot Slot, rows, columns int) {
	if n := len(c.Batches); n == 0 || c.Batches[n-1].Slot != slot || c.Batches[n-1].Depth != c.depth {
		c.Batches = append(c.Batches, Batch{First: len(c.Indices), Slot: slot, Depth: c.depth})
	}
	first := len(c.Vertices) - rows*columns
	for i := range rows - 1 {
		for j := range columns - 1 {
			a := uint32(first + i*columns + j)
			b := a + uint32(columns)
			c.Indices = append(c.Indices, a, a+1, b, b, a+1, b+1)
		}
	}
	batch := &c.Batches[len(c.Batches)-1]
	batch.Count = len(c.Indices) - batch.First
}

func (c *Canvas) flat(d dot, u, v float64) {
	c.Vertices = append(c.Vertices, Vertex{
		X: float32(2*d.x/c.Width - 1), Y: float32(1 - 2*d.y/c.Height), Z: float32(d.z), W: 1,
		U: float32(u), V: float32(v), Color: d.color,
	})
}

// A Rect is an upright rectangle by its top left corner and its size.
type Rect struct{ X, Y, W, H float64 }

// Fill paints a rectangle.
func (c *Canvas) Fill(r Rect, fill color.NRGBA) {
	for _, y := range [...]float64{r.Y, r.Y + r.H} {
		c.flat(dot{x: r.X, y: y, color: fill}, 0, 1)
		c.flat(dot{x: r.X + r.W, y: y, color: fill}, 0, 1)
	}
	c.weave(Plain, 2, 2)
}

// Round paints a rectangle with smooth round corners.
func (c *Canvas) Round(r Rect, radius float64, fill color.NRGBA) {
	const steps = 6 // to a corner
	feather := 0.5 / c.scale
	for i := range 4*steps + 1 {
		corner, step := i/steps%4, i%steps
		sin, cos := math.Sincos((float64(corner) + float64(step)/(steps-1)) * math.Pi / 2)
		x, y := r.X+radius, r.Y+radius
		if corner == 0 || corner == 3 {
			x = r.X + r.W - radius
		}
		if corner < 2 {
			y = r.Y + r.H - radius
		}
		c.flat(dot{x: r.X + r.W/2, y: r.Y + r.H/2, color: fill}, 0, 1)
		c.flat(dot{x: x + (radius-feather)*cos, y: y + (radius-feather)*sin, color: fill}, 0, 1)
		c.flat(dot{x: x + (radius+feather)*cos, y: y + (radius+feather)*sin, color: fill}, 0, 0)
	}
	c.weave(Plain, 4*steps+1, 3)
}

// Disc paints a circle.
func (c *Canvas) Disc(x, y, radius float64, fill color.NRGBA) {
	c.Round(Rect{x - radius, y - radius, 2 * radius, 2 * radius}, radius, fill)
}

// Fade scales a colour's opacity by share, clamped to [0, 1].
func Fade(c color.NRGBA, share float64) color.NRGBA {
	c.A = uint8(float64(c.A) * min(max(share, 0), 1))
	return c
}
