package plot

import (
	"image/color"
	"slices"

	"clvf/sim/internal/field"
	"clvf/solver/region"
	"clvf/solver/table"
)

var guaranteedFill = field.RGB(0x9fdcb8)

// Region shows the set on which a table's guarantee holds, and marks the states
// at which the parts' admissible control sets (ACS) have no control in common.
func Region(t *table.Table, s Slice) *Panel {
	c := s.of(t.System)
	p := c.panel("Guarantee: "+string(t.Guarantee), "value V")
	values := c.sample(t.Value)
	name := field.LevelName(t)
	guaranteed := func(v float64) bool { return v <= t.Level }
	if c.isLine() {
		p.showCurve(values, field.SpreadOf(values.Values).Top)
		shade(p, name, guaranteedFill, values, guaranteed)
	} else {
		p.keys = append(p.keys, key{name, guaranteedFill})
		p.paint(values, outsideName, func(v float64) color.NRGBA {
			if guaranteed(v) {
				return guaranteedFill
			}
			return white
		})
	}
	if !c.outline(p, Series{Color: green}, values, t.Level, t.Level) {
		p.note("The %s, is empty here.", name)
	}
	c.markFloor(p, t)
	c.markEmptyACS(p, t)
	if t.Tolerance > 0 {
		p.note("With a tolerance of %s, V is only sure to end below %s.", number(t.Tolerance), number(t.Floor()+t.Tolerance/t.System.Gamma))
	}
	if t.Sampled {
		p.note("The level was found by sampling.")
	}
	return p
}

func (c cut) markEmptyACS(p *Panel, t *table.Table) {
	const markers = 41 // along an axis
	sets, x := region.NewAdmissible(t), slices.Clone(c.At)
	across, up := c.Axes[0], c.Axes[len(c.Axes)-1]
	heights := field.Across(c.sys.States[up], markers)
	if c.isLine() {
		heights = heights[:1]
	}
	empty := Series{Name: "empty ACS", Style: stars, Color: ink}
	for _, b := range heights {
		for _, a := range field.Across(c.sys.States[across], markers) {
			x[up] = b
			x[across] = a
			if !sets.At(x) || !sets.Empty() {
				continue
			}
			if c.isLine() {
				b = t.Value(x)
			}
			empty.X, empty.Y = append(empty.X, a), append(empty.Y, b)
		}
	}
	if len(empty.X) == 0 {
		p.note("Every state tried here has an admissible control.")
		return
	}
	p.Add(empty)
	if t.Guarantee == table.CLF {
		p.note("The sum of the values needs no control that suits every subsystem.")
	}
}
