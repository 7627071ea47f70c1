package scene

import (
	"image/color"

	"clvf/sim/internal/field"
)

var (
	night   = field.RGB(0x11151c)
	sidebar = field.RGB(0x191f29)
	well    = field.RGB(0x10141b)
	rule    = field.RGB(0x2e3848)
	floor   = field.RGB(0x3a4659)
	gridInk = field.RGB(0x93a4bd)
	dim     = field.RGB(0x8e9bb0)
	bright  = field.RGB(0xeef2f8)
	black   = field.RGB(0x000000)

	trailInk    = field.RGB(0x4cc9ff)
	goalInk     = field.RGB(0xff4fa3)
	safeInk     = field.RGB(0x46e08c)
	alarmInk    = field.RGB(0xff5a52)
	promiseInk  = field.RGB(0xffc247)
	controlInk  = field.RGB(0xb9a2ff)
	obstacleInk = field.RGB(0x9fb0c9)
)

// A swatch is one line of the legend.
type swatch struct {
	ink  color.NRGBA
	text string
}
