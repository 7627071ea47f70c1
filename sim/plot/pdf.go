package plot

import (
	"image"
	"image/color"
	"io"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
)

func writePDF(w io.Writer, p page) error {
	c := pdfCanvas{vgpdf.New(p.size.X, p.size.Y)}
	p.draw(draw.New(c))
	_, err := c.WriteTo(w)
	return err
}

// pdfCanvas mends three faults of vgpdf.
type pdfCanvas struct{ *vgpdf.Canvas }

// DrawImage turns the image over, because vgpdf draws it upside down.
func (c pdfCanvas) DrawImage(r vg.Rectangle, img image.Image) {
	c.Push()
	defer c.Pop()
	c.Translate(vg.Point{Y: r.Min.Y + r.Max.Y})
	c.Scale(1, -1)
	c.Canvas.DrawImage(r, img)
}

// SetColor passes the channels as they are, because vgpdf would apply the opacity twice.
func (c pdfCanvas) SetColor(ink color.Color) {
	if straight, ok := ink.(color.NRGBA); ok {
		ink = color.RGBA(straight)
	}
	c.Canvas.SetColor(ink)
}

// FillString draws text beyond ASCII as outlines, because vgpdf garbles it.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	if !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII }) {
		c.Canvas.FillString(face, at, s)
		return
	}
	const em = 1024
	var buffer sfnt.Buffer
	for _, r := range s {
		// A missing glyph has index 0, which draws the font's own sign for that.
		index, _ := face.Face.GlyphIndex(&buffer, r)
		if segments, err := face.Face.LoadGlyph(&buffer, index, fixed.I(em), nil); err == nil && len(segments) > 0 {
			c.Fill(outline(segments, at, face.Font.Size/(em*64)))
		}
		at.X += face.Width(string(r))
	}
}

func outline(segments sfnt.Segments, origin vg.Point, scale vg.Length) vg.Path {
	var path vg.Path
	var pen vg.Point
	for _, s := range segments {
		var p [3]vg.Point
		for i, arg := range s.Args {
			p[i] = origin.Add(vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}.Scale(scale))
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(p[0])
			pen = p[0]
		case sfnt.SegmentOpLineTo:
			path.Line(p[0])
			pen = p[0]
		case sfnt.SegmentOpQuadTo: // PDF has cubic curves only
			path.CubeTo(pen.Add(p[0].Sub(pen).Scale(2.0/3)), p[1].Add(p[0].Sub(p[1]).Scale(2.0/3)), p[1])
			pen = p[1]
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
			pen = p[2]
		}
	}
	return path
}
