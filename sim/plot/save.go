package plot

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"clvf/internal/atomicfile"
)

var formats = map[string]func(io.Writer, page) error{".png": writePNG, ".svg": writeSVG, ".pdf": writePDF}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// CheckPath tells whether path names a known format and can be written.
// Call it before long work whose result is to be drawn.
func CheckPath(path string) error {
	if formats[extension(path)] == nil {
		return fmt.Errorf("%s: unknown picture format; end the name with .png, .svg or .pdf", path)
	}
	return atomicfile.Check(path)
}

// Save writes the figure in the format that path ends with. A failure leaves an older file whole.
func (f Figure) Save(path string) error {
	if err := CheckPath(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return formats[extension(path)](w, f.layOut()) })
}

func writePNG(w io.Writer, p page) error {
	c := vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(p.size.X, p.size.Y), vgimg.UseDPI(120))}
	p.draw(draw.New(c))
	_, err := c.WriteTo(w)
	return err
}

func writeSVG(w io.Writer, p page) error {
	c := vgsvg.New(p.size.X, p.size.Y)
	p.draw(draw.New(c))
	var svg bytes.Buffer
	if _, err := c.WriteTo(&svg); err != nil {
		return err
	}
	// vgsvg calls its PNG images JPEG, lets them shrink to their own aspect, and names a font that few machines have.
	_, err := strings.NewReplacer(
		`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`,
		`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	).WriteString(w, svg.String())
	return err
}

func writePDF(w io.Writer, p page) error {
	c := unicodePDF{vgpdf.New(p.size.X, p.size.Y)}
	p.draw(draw.New(c))
	_, err := c.WriteTo(w)
	return err
}

// unicodePDF draws text beyond ASCII as outlines, because vgpdf garbles it.
type unicodePDF struct{ *vgpdf.Canvas }

func (c unicodePDF) FillString(face font.Face, at vg.Point, s string) {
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
