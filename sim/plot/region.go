package plot

import (
	"image/color"

	"clvf/sim/internal/field"
	"clvf/solver/table"
)

var (
	guaranteedFill = field.RGB(0x9fdcb8)
	finiteFill     = field.RGB(0xffffff)
)

// Region shows the set on which a table's guarantee holds.
func Region(t *table.Table, s Slice) *Panel {
	c := s.of(t.System)
	p := c.panel("Guaranteed set ("+string(t.Guarantee)+")", "value V")
	values := c.sample(t.Value)
	name := "guaranteed, V ≤ " + number(t.Level)
	guaranteed := func(v float64) bool { return v <= t.Level }
	if c.isLine() {
		p.yView = &span{0, 1.15 * span{0, field.SpreadOf(values.Values).Top}.widened().hi}
		shade(p, name, guaranteedFill, values, guaranteed)
		shade(p, outsideName, outside, values, infinite)
		p.Add(Series{X: values.X, Y: values.Values, Color: blue})
	} else {
		p.backdrop = values.Image(func(v float64) color.NRGBA {
			switch {
			case guaranteed(v):
				return guaranteedFill
			case infinite(v):
				return outside
			}
			return finiteFill
		})
		p.keys = append(p.keys, key{name, guaranteedFill})
		if field.SpreadOf(values.Values).Outside > 0 {
			p.keys = append(p.keys, key{outsideName, outside})
		}
	}
	if !c.outline(p, Series{Color: green}, values, t.Level, t.Level) {
		p.note("The guaranteed set is empty here.")
	}
	c.markFloor(p, t)
	if t.Tolerance > 0 {
		p.note("With a tolerance of %s, V ends below %s.", number(t.Tolerance), number(t.Tolerance/t.System.Gamma))
	}
	if t.Sampled {
		p.note("The level was found by sampling.")
	}
	return p
}
