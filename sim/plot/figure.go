// Package plot draws value tables and runs, as PNG, SVG or PDF.
//
// Functions such as [Values], [Region] and [Run.Decay] each return a [Panel].
// A [Figure] lays panels out on one page and saves it.
package plot

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Figure is a page of panels.
type Figure struct {
	Title   string
	Notes   []string // paragraphs under the title
	Columns int      // 0 picks a number that suits the panels
	Panels  []*Panel // row by row; nil leaves a gap
}

const (
	margin      vg.Length = 14
	titleHeight vg.Length = 24
	noteLine    vg.Length = 14
)

// A page is a figure with its sizes worked out.
type page struct {
	title string
	notes []string
	rows  []row
	width vg.Length // of one panel
	size  vg.Point
}

type row struct {
	panels       []*Panel
	axes, footer vg.Length // heights
}

func (f Figure) columns() int {
	switch n := len(f.Panels); {
	case f.Columns > 0:
		return f.Columns
	case n == 4:
		return 2
	default:
		return min(max(n, 1), 3)
	}
}

func (f Figure) layOut() page {
	columns := f.columns()
	p := page{title: printable(f.Title), width: 330}
	if columns == 1 {
		p.width = 450
	}
	p.size = vg.Point{X: margin + vg.Length(columns)*(p.width+margin), Y: margin}
	p.notes = wrapped(f.Notes, lettering(10), p.size.X-2*margin)
	p.size.Y += p.headHeight()
	for panels := range slices.Chunk(f.Panels, columns) {
		r := row{panels: panels, axes: 0.6 * p.width}
		for _, panel := range panels {
			if panel == nil {
				continue
			}
			r.footer = max(r.footer, panel.footer(p.width).height())
			if panel.tall {
				r.axes = 0.86 * p.width
			}
		}
		p.rows = append(p.rows, r)
		p.size.Y += r.axes + r.footer + margin
	}
	return p
}

func (p page) headHeight() vg.Length {
	height := noteLine * vg.Length(len(p.notes))
	if height > 0 {
		height += margin
	}
	if p.title != "" {
		height += titleHeight
	}
	return height
}

func (p page) draw(c draw.Canvas) {
	fillRectangle(c, c.Rectangle, white)
	p.drawHead(c)
	top := p.size.Y - margin - p.headHeight()
	for _, r := range p.rows {
		for i, panel := range r.panels {
			if panel == nil {
				continue
			}
			corner := vg.Point{X: margin + vg.Length(i)*(p.width+margin), Y: top - r.axes}
			panel.draw(draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: corner, Max: vg.Point{X: corner.X + p.width, Y: top}}})
			panel.footer(p.width).draw(c, corner)
		}
		top -= r.axes + r.footer + margin
	}
}

func (p page) drawHead(c draw.Canvas) {
	at := vg.Point{X: margin, Y: p.size.Y - margin}
	letters := lettering(14)
	letters.YAlign = draw.YTop
	if p.title != "" {
		letters.Font.Size *= min(1, (p.size.X-2*margin)/letters.Width(p.title))
		c.FillText(letters, at.Add(vg.Point{Y: 3}), p.title)
		at.Y -= titleHeight
	}
	letters.Font.Size = 10
	for _, line := range p.notes {
		c.FillText(letters, at, line)
		at.Y -= noteLine
	}
}
