package scene

import (
	"slices"

	"clvf/control/record"
)

const (
	historyStep   = 0.02 // s between the frames that are kept
	historyFrames = 2000
)

// A history is the recent past, thinned and bounded, and ends with the newest frame.
type history struct{ frames []record.Frame }

func (h *history) clear() { h.frames = slices.Delete(h.frames, 0, len(h.frames)) }

func (h *history) add(f record.Frame) {
	n := len(h.frames)
	switch {
	case n > 0 && f.Time < h.frames[n-1].Time: // a reset
		h.clear()
	case n > 0 && f.Time == h.frames[n-1].Time, n > 1 && h.frames[n-1].Time-h.frames[n-2].Time < 0.99*historyStep:
		h.frames = h.frames[:n-1]
	case n == historyFrames:
		h.frames = slices.Delete(h.frames, 0, historyFrames/20)
	}
	h.frames = append(h.frames, f)
}

// since returns the frames from a time on.
func (h *history) since(time float64) []record.Frame {
	first := len(h.frames)
	for first > 0 && h.frames[first-1].Time >= time {
		first--
	}
	return h.frames[first:]
}
