package field

import (
	"image"
	"image/color"
)

// A Ramp is a colour scale given by evenly spaced stops, each 0xRRGGBB.
type Ramp []uint32

var (
	// Rising goes from dark to light, and reads in grey and with any colour vision (viridis).
	Rising = Ramp{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}
	// Signed is blue below its middle and red above.
	Signed = Ramp{0x2166ac, 0x67a9cf, 0xd1e5f0, 0xffffff, 0xfddbc7, 0xef8a62, 0xb2182b}
)

// RGB returns the opaque colour 0xRRGGBB.
func RGB(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// At returns the colour at a share of the way along the ramp, clamped to its ends.
func (r Ramp) At(share float64) color.NRGBA {
	if !(share > 0) {
		return RGB(r[0])
	}
	position := min(share, 1) * float64(len(r)-1)
	i := min(int(position), len(r)-2)
	a, b, mix := RGB(r[i]), RGB(r[i+1]), position-float64(i)
	blend := func(from, to uint8) uint8 { return uint8(float64(from)*(1-mix) + float64(to)*mix + 0.5) }
	return color.NRGBA{R: blend(a.R, b.R), G: blend(a.G, b.G), B: blend(a.B, b.B), A: 255}
}

// Image paints one pixel a sample, with Y upward.
func (f *Field) Image(paint func(value float64) color.NRGBA) *image.NRGBA {
	img := image.NewNRGBA(image.Rect(0, 0, len(f.X), len(f.Y)))
	for j := range f.Y {
		for i := range f.X {
			img.SetNRGBA(i, len(f.Y)-1-j, paint(f.At(i, j)))
		}
	}
	return img
}
