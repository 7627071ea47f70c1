package viewer_test

import (
	"context"
	"errors"
	"fmt"

	"clvf/control/record"
	"clvf/sim/viewer"
)

func Example() {
	run := &record.Run{States: []string{"x"}, Frames: []record.Frame{
		{Time: 0, State: []float64{1}, Value: 1, Envelope: 1},
		{Time: 1, State: []float64{0.5}, Value: 0.5, Envelope: 0.9},
	}}
	ctx, closeWindow := context.WithCancel(context.Background())
	closeWindow() // a real program leaves that to the user

	err := viewer.Replay(ctx, run, 1, viewer.Options{Title: "a short run"})
	fmt.Println("running on:", err == nil || errors.Is(err, viewer.ErrUnavailable))
	// Output: running on: true
}
