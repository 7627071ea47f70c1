package paint

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"unicode"

	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font/liberation"
)

// A Font is a size and weight of lettering.
type Font int

// The fonts.
const (
	Small Font = iota
	Body
	Strong
	Title
	fontCount
)

// An atlas holds each glyph that has been asked for, drawn at the screen's own resolution.
type atlas struct {
	texture *Texture
	faces   [fontCount]font.Face
	glyphs  map[glyphKey]glyph
	pen     image.Point // where the next glyph goes
	bottom  int         // of the glyphs so far
}

type glyphKey struct {
	font Font
	r    rune
}

type glyph struct {
	cell    image.Rectangle // in the texture
	offset  image.Point     // of the cell from the pen
	advance float64
}

func newAtlas(texture *Texture, scale float64) *atlas {
	side := int(math.Ceil(scale)) * 512
	texture.Image = image.NewNRGBA(image.Rect(0, 0, side, side))
	a := &atlas{texture: texture, glyphs: map[glyphKey]glyph{}}
	sans := map[font.Weight]*opentype.Font{}
	for _, face := range liberation.Collection() {
		if face.Font.Variant == "Sans" && face.Font.Style == font.StyleNormal {
			sans[face.Font.Weight] = face.Face
		}
	}
	for f, look := range [fontCount]struct {
		size   float64
		weight font.Weight
	}{Small: {12, font.WeightNormal}, Body: {14, font.WeightNormal}, Strong: {14, font.WeightBold}, Title: {22, font.WeightBold}} {
		// NewFace only stores its arguments, and has no error to give.
		a.faces[f], _ = opentype.NewFace(sans[look.weight], &opentype.FaceOptions{Size: look.size, DPI: 72 * scale, Hinting: font.HintingFull})
	}
	return a
}

func (a *atlas) glyph(f Font, r rune) glyph {
	if !unicode.IsGraphic(r) {
		r = ' '
	}
	if g, ok := a.glyphs[glyphKey{f, r}]; ok {
		return g
	}
	bounds, mask, origin, advance, _ := a.faces[f].Glyph(fixed.Point26_6{}, r)
	img := a.texture.Image
	if a.pen.X+bounds.Dx() > img.Rect.Dx() {
		a.pen = image.Pt(0, a.bottom+1)
	}
	g := glyph{offset: bounds.Min, advance: float64(advance) / 64}
	if cell := bounds.Sub(bounds.Min).Add(a.pen); mask != nil && cell.In(img.Rect) {
		g.cell = cell
		draw.DrawMask(img, cell, image.White, image.Point{}, mask, origin, draw.Src)
		a.pen.X, a.bottom = cell.Max.X+1, max(a.bottom, cell.Max.Y)
		a.texture.Version++
	}
	a.glyphs[glyphKey{f, r}] = g
	return g
}

// TextWidth returns the width that Text would give s.
func (c *Canvas) TextWidth(f Font, s string) float64 {
	width := 0.0
	for _, r := range s {
		width += c.fonts.glyph(f, r).advance
	}
	return width / c.scale
}

// Shorten cuts s to at most width, and marks the cut.
func (c *Canvas) Shorten(f Font, s string, width float64) string {
	if c.TextWidth(f, s) <= width {
		return s
	}
	width -= c.TextWidth(f, "…")
	for i, r := range s {
		if width -= c.fonts.glyph(f, r).advance / c.scale; width < 0 {
			return s[:i] + "…"
		}
	}
	return s
}

// Text writes s with its baseline starting at x, y, and returns the x at which it ends.
func (c *Canvas) Text(f Font, x, y float64, ink color.NRGBA, s string) float64 {
	c.Labels = append(c.Labels, s)
	// Glyphs stay sharp only on whole pixels.
	left, baseline := math.Round(x*c.scale), math.Round(y*c.scale)
	side := float64(c.Textures[Glyphs].Image.Rect.Dx())
	for _, r := range s {
		g := c.fonts.glyph(f, r)
		shift := g.offset.Sub(g.cell.Min)
		for _, v := range [...]int{g.cell.Min.Y, g.cell.Max.Y} {
			for _, u := range [...]int{g.cell.Min.X, g.cell.Max.X} {
				at := dot{x: (left + float64(u+shift.X)) / c.scale, y: (baseline + float64(v+shift.Y)) / c.scale, color: ink}
				c.flat(at, float64(u)/side, float64(v)/side)
			}
		}
		c.weave(Glyphs, 2, 2)
		left += g.advance
	}
	return left / c.scale
}

// TextLeftOf writes s so that it ends at x.
func (c *Canvas) TextLeftOf(f Font, x, y float64, ink color.NRGBA, s string) {
	c.Text(f, x-c.TextWidth(f, s), y, ink, s)
}
