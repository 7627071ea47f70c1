//go:build ros

package rcl

import (
	"context"
	"flag"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"clvf/internal/foreign/navmsgs"
	"clvf/internal/foreign/rclinterfaces"
	"clvf/msgs"
)

var soak = flag.Duration("soak", 0, "run the churn test this long, on a quiet machine, and judge its gaps and memory too")

// A node answers odometry at 500 Hz while eight goroutines set parameters, and open and close publishers on it.
// This is meant for the race detector, and for GOEXPERIMENT=cgocheck2 with GOGC=1.
func TestChurnDisturbsNoControlLoop(t *testing.T) {
	controller, vehicle := spin(t, "controller"), spin(t, "vehicle")
	commands := must(NewPublisher(controller, "command", &msgs.AttitudeThrust{}, Reliable))
	gain := 0.0 // only the loop touches it, so the race detector sees any callback that runs elsewhere
	must(Subscribe(controller, "odom", Sensor, func(m *navmsgs.Odometry) {
		if err := commands.Publish(&msgs.AttitudeThrust{Header: m.Header, Thrust: gain}); err != nil {
			t.Error(err)
		}
	}))
	if err := Serve(controller, "set", func(q *rclinterfaces.SetParametersRequest, r *rclinterfaces.SetParametersResponse) {
		gain = q.Parameters[0].Value.DoubleValue
		r.Results = []rclinterfaces.SetParametersResult{{Successful: true, Reason: q.Parameters[0].Name}}
	}); err != nil {
		t.Fatal(err)
	}

	var heard, rounds, longestGap atomic.Int64
	var last time.Time
	must(Subscribe(vehicle, "command", Reliable, func(*msgs.AttitudeThrust) {
		if heard.Add(1) > 1 {
			longestGap.Store(max(longestGap.Load(), int64(time.Since(last))))
		}
		last = time.Now()
	}))
	odometry := must(NewPublisher(vehicle, "odom", &navmsgs.Odometry{}, Sensor))
	client := must(NewClient(vehicle, "set", &rclinterfaces.SetParametersRequest{}))

	ctx, stop := context.WithCancel(t.Context())
	var workers sync.WaitGroup
	defer workers.Wait()
	defer stop()
	repeat := func(period time.Duration, f func() error) {
		workers.Go(func() {
			for ticks := time.Tick(period); ctx.Err() == nil; <-ticks {
				if err := f(); err != nil && ctx.Err() == nil {
					t.Error(err)
					return
				}
			}
		})
	}
	repeat(2*time.Millisecond, func() error { return odometry.Publish(&navmsgs.Odometry{ChildFrameID: "body"}) })
	for i := range 8 {
		repeat(40*time.Millisecond, func() error {
			defer rounds.Add(1)
			return churn(ctx, controller, client, fmt.Sprint("worker", i))
		})
	}

	eventually(t, "500 commands and 200 rounds", func() bool { return heard.Load() >= 500 && rounds.Load() >= 200 || t.Failed() })
	if *soak > 0 {
		time.Sleep(*soak / 2)
		before := residentMB(t)
		time.Sleep(*soak / 2)
		after, gap := residentMB(t), time.Duration(longestGap.Load())
		t.Logf("%d commands, %d rounds, longest gap %v, memory %.1f MB halfway and %.1f MB at the end", heard.Load(), rounds.Load(), gap, before, after)
		if gap > 50*time.Millisecond || after > 1.05*before {
			t.Error("want no gap over 50 ms, and flat memory")
		}
	}
}

func churn(ctx context.Context, n *Node, client *Client, name string) error {
	var response rclinterfaces.SetParametersResponse
	if err := client.Call(ctx, &rclinterfaces.SetParametersRequest{Parameters: []rclinterfaces.Parameter{{Name: name}}}, &response); err != nil {
		return err
	}
	if got := response.Results[0].Reason; got != name {
		return fmt.Errorf("%s got the answer for %s", name, got)
	}
	if _, err := NewPublisher(n, "not a name", &msgs.State{}, Reliable); err == nil {
		return fmt.Errorf("%s: a topic's name with spaces was accepted", name)
	}
	p, err := NewPublisher(n, name, &msgs.State{}, Reliable)
	if err != nil {
		return err
	}
	defer p.Close()
	return p.Publish(&msgs.State{Values: []float64{1}})
}

func residentMB(t *testing.T) float64 {
	var size, resident int
	if _, err := fmt.Sscan(string(must(os.ReadFile("/proc/self/statm"))), &size, &resident); err != nil {
		t.Fatal(err)
	}
	return float64(resident*os.Getpagesize()) / 1e6
}
