package paint

import (
	"image/color"
	"math"
)

// A dot is a point of a line, on the canvas, with its depth.
type dot struct {
	x, y, z float64
	color   color.NRGBA
}

// To extends the line that Stroke will draw.
func (c *Canvas) To(x, y float64, ink color.NRGBA) { c.extend(dot{x: x, y: y, color: ink}) }

func (c *Canvas) extend(d dot) {
	const finest = 2 // points; closer dots cost time and add nothing
	n := len(c.stroke)
	switch {
	case n > 0 && !(distance2(c.stroke[n-1], d) > 1e-6):
	case n > 1 && distance2(c.stroke[n-2], c.stroke[n-1]) < finest*finest && distance2(c.stroke[n-2], d) > 1e-6:
		c.stroke[n-1] = d
	default:
		c.stroke = append(c.stroke, d)
	}
}

func distance2(a, b dot) float64 { return (a.x-b.x)*(a.x-b.x) + (a.y-b.y)*(a.y-b.y) }

// Stroke draws the line through the points given to To, with smooth edges.
func (c *Canvas) Stroke(width float64) {
	dots := c.stroke
	c.stroke = c.stroke[:0]
	if len(dots) < 2 {
		return
	}
	first := len(c.Vertices)
	reach := width*c.scale/2 + 0.5 // pixels from the middle to where nothing is left
	rung := func(d dot, nx, ny float64) {
		for _, side := range [...]float64{-reach, reach} {
			c.flat(dot{d.x + nx*side/c.scale, d.y + ny*side/c.scale, d.z, d.color}, side, reach)
		}
	}
	nx, ny := normal(dots[0], dots[1])
	rung(dots[0], nx, ny)
	for i := 1; i < len(dots)-1; i++ {
		mx, my := normal(dots[i], dots[i+1])
		if bend := 1 + nx*mx + ny*my; bend > 0.9 {
			rung(dots[i], (nx+mx)/bend, (ny+my)/bend)
		} else { // too sharp for a mitre
			rung(dots[i], nx, ny)
			rung(dots[i], mx, my)
		}
		nx, ny = mx, my
	}
	rung(dots[len(dots)-1], nx, ny)
	c.weave(Plain, (len(c.Vertices)-first)/2, 2)
}

func normal(a, b dot) (x, y float64) {
	length := math.Sqrt(distance2(a, b))
	return (a.y - b.y) / length, (b.x - a.x) / length
}

// Line draws one straight line.
func (c *Canvas) Line(x0, y0, x1, y1, width float64, ink color.NRGBA) {
	c.To(x0, y0, ink)
	c.To(x1, y1, ink)
	c.Stroke(width)
}
