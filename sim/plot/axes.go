package plot

import (
	"image/color"
	"math"
	"strconv"

	gplot "gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"clvf/sim/internal/field"
)

// largest bounds what an axis shows, so that its width cannot overflow.
const largest = 1e100

func lettering(size vg.Length) text.Style {
	return text.Style{
		Color:   ink,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: gplot.DefaultTextHandler,
	}
}

func number(v float64) string { return strconv.FormatFloat(v+0, 'g', 3, 64) }

// widened gives a span of no width some.
func (s span) widened() span {
	if s.hi-s.lo > 1e-9*math.Abs(s.hi)+1/largest {
		return s
	}
	pad := max(0.1*math.Abs(s.hi), 1e-3)
	return span{s.lo - pad, s.hi + pad}
}

func (s span) grown(share float64) span {
	pad := share * (s.hi - s.lo)
	return span{s.lo - pad, s.hi + pad}
}

func drawable(v float64, log bool) bool {
	return math.Abs(v) < largest && (!log || v > 1/largest)
}

// fit returns a span that holds one coordinate of every series, with a margin.
func fit(series []Series, coordinate func(Series) []float64, log bool) span {
	s := span{math.Inf(1), math.Inf(-1)}
	for _, one := range series {
		for _, v := range coordinate(one) {
			if drawable(v, log) {
				s = span{min(s.lo, v), max(s.hi, v)}
			}
		}
	}
	switch {
	case s.lo > s.hi:
		return span{0.1, 1}
	case log:
		return span{s.lo / 1.5, s.hi * 1.5}
	}
	return s.widened().grown(0.04)
}

func (p *Panel) view() (x, y span) {
	x = fit(p.series, func(s Series) []float64 { return s.X }, p.LogX)
	y = fit(p.series, func(s Series) []float64 { return s.Y }, p.LogY)
	if p.xView != nil && (!p.LogX || p.xView.lo > 0) {
		x = *p.xView
	}
	if p.yView != nil && (!p.LogY || p.yView.lo > 0) {
		y = *p.yView
	}
	return x, y
}

// axes returns the panel's empty frame.
func (p *Panel) axes() *gplot.Plot {
	frame := gplot.New()
	frame.BackgroundColor = nil
	frame.Title.Text, frame.Title.Padding = printable(p.Title), 6
	frame.Title.TextStyle.Font, frame.Title.TextStyle.Color = lettering(11).Font, ink
	x, y := p.view()
	setAxis(&frame.X, p.xLabel, x, p.LogX)
	// The blank keeps room for drawYLabel. On a log axis gonum would misplace a label, and shrink the axes for it.
	setAxis(&frame.Y, " ", y, p.LogY)
	return frame
}

func (p *Panel) drawYLabel(c draw.Canvas, data vg.Rectangle) {
	drawUpright(c, vg.Point{X: c.Min.X - 2, Y: (data.Min.Y + data.Max.Y) / 2}, p.yLabel)
}

// drawUpright writes an axis's label upward, to the right of a point.
func drawUpright(c draw.Canvas, at vg.Point, label string) {
	letters := lettering(10)
	letters.Rotation, letters.XAlign, letters.YAlign = math.Pi/2, draw.XCenter, draw.YTop
	c.FillText(letters, at, printable(label))
}

func setAxis(axis *gplot.Axis, label string, view span, log bool) {
	axis.Min, axis.Max, axis.Padding = view.lo, view.hi, 0
	axis.Label.Text, axis.Label.Padding = printable(label), 3
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = lettering(10).Font, ink
	axis.Tick.Label.Font, axis.Tick.Label.Color = lettering(8.5).Font, muted
	axis.LineStyle = draw.LineStyle{Color: muted, Width: 0.6}
	axis.Tick.LineStyle, axis.Tick.Length = axis.LineStyle, 3
	axis.Width = 0 // the contents draw a whole frame
	axis.Tick.Marker = gplot.TickerFunc(linearTicks)
	if log {
		axis.Scale, axis.Tick.Marker = gplot.LogScale{}, gplot.TickerFunc(logTicks)
	}
}

func linearTicks(lo, hi float64) []gplot.Tick {
	var ticks []gplot.Tick
	view := span{lo, hi}.grown(1e-5)
	for _, v := range field.Levels(view.lo, view.hi, 9) {
		ticks = append(ticks, tick(v))
	}
	return ticks
}

func tick(v float64) gplot.Tick {
	return gplot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 10, 64)}
}

// logTicks labels 1, 2 and 5 over a short span, and at most eight decades over a long one.
func logTicks(lo, hi float64) []gplot.Tick {
	first, last := int(math.Floor(math.Log10(lo))), int(math.Ceil(math.Log10(hi)))
	factors := []float64{1}
	if hi/lo < 200 {
		factors = []float64{1, 2, 5}
	}
	var ticks []gplot.Tick
	for power := last; power >= first; power -= (last-first)/9 + 1 {
		for _, factor := range factors {
			if v := factor * math.Pow10(power); lo <= v && v <= hi {
				ticks = append(ticks, tick(v))
			}
		}
	}
	return ticks
}

// A colorBar is the scale of a backdrop.
type colorBar struct {
	label string
	ramp  field.Ramp
	scale span
}

const colorBarWidth = 56

func (b *colorBar) color(v float64) color.NRGBA {
	return b.ramp.At((v - b.scale.lo) / (b.scale.hi - b.scale.lo))
}

// draw puts the bar to the right of the data.
func (b *colorBar) draw(c draw.Canvas, data vg.Rectangle) {
	strip := vg.Rectangle{Min: vg.Point{X: data.Max.X + 9, Y: data.Min.Y}, Max: vg.Point{X: data.Max.X + 19, Y: data.Max.Y}}
	shares := field.Sample(make([]float64, 32), field.Span(0, 1, 256), func(_, y float64) float64 { return y })
	c.DrawImage(strip, shares.Image(b.ramp.At))
	letters := lettering(8.5)
	letters.Color, letters.YAlign = muted, draw.YCenter
	var widest vg.Length
	for _, t := range linearTicks(b.scale.lo, b.scale.hi) {
		y := strip.Min.Y + strip.Size().Y*vg.Length((t.Value-b.scale.lo)/(b.scale.hi-b.scale.lo))
		c.StrokeLine2(draw.LineStyle{Color: muted, Width: 0.6}, strip.Max.X, y, strip.Max.X+2, y)
		c.FillText(letters, vg.Point{X: strip.Max.X + 4, Y: y}, t.Label)
		widest = max(widest, letters.Width(t.Label))
	}
	drawUpright(c, vg.Point{X: strip.Max.X + widest + 6, Y: (strip.Min.Y + strip.Max.Y) / 2}, b.label)
}
