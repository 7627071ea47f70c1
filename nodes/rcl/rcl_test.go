//go:build ros

package rcl

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"clvf/internal/foreign/stdsrvs"
	"clvf/msgs"
)

// These tests keep to this machine and to a domain that the other tests leave alone.
func TestMain(m *testing.M) {
	for _, name := range []string{"ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "FASTRTPS_DEFAULT_PROFILES_FILE", "CYCLONEDDS_URI"} {
		os.Unsetenv(name)
	}
	if os.Getenv("ROS_DISTRO") == "humble" {
		os.Setenv("ROS_LOCALHOST_ONLY", "1")
	}
	os.Setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
	os.Setenv("ROS_DOMAIN_ID", "100")
	os.Exit(m.Run())
}

// spin starts a node, in a namespace of this test's own, and runs its loop until the test ends.
func spin(t *testing.T, name string) *Node {
	t.Helper()
	namespace := fmt.Sprintf("__ns:=/%s_%d", t.Name(), os.Getpid())
	n := must(NewNode(name, []string{"test", "--ros-args", "--disable-external-lib-logs", "-r", namespace}))
	var loop sync.WaitGroup
	running := true
	loop.Go(func() {
		for running {
			if err := n.Wait(time.Hour); err != nil {
				t.Error(err)
				return
			}
		}
	})
	t.Cleanup(func() {
		n.Post(func() { running = false })
		loop.Wait()
		n.Close()
	})
	return n
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("timed out waiting for %s", what)
		}
	}
}

// renamed is a message under another type's name.
type renamed struct {
	msgs.Time
	name string
}

func (r *renamed) TypeName() string { return r.name }

func TestMissingPackageOrTypeIsNamed(t *testing.T) {
	n := spin(t, "node")
	_, err := NewPublisher(n, "topic", &renamed{name: "absent_msgs/msg/Thing"}, Reliable)
	if !errors.Is(err, ErrMissingPackage) || !strings.Contains(err.Error(), "absent_msgs is not installed") {
		t.Errorf("got %v", err)
	}
	_, err = NewClient(n, "service", &renamed{name: "std_srvs/srv/Thing_Request"})
	if err == nil || !strings.Contains(err.Error(), "no type std_srvs/srv/Thing") {
		t.Errorf("got %v", err)
	}
}

func TestMisuseIsAnOrdinaryError(t *testing.T) {
	if _, err := NewNode("not a name", []string{"test", "--ros-args", "--disable-external-lib-logs"}); err == nil {
		t.Error("a node's name with spaces was accepted")
	}
	p := must(NewPublisher(spin(t, "node"), "topic", &msgs.State{}, Reliable))
	if err := p.Publish(&msgs.Control{}); err == nil {
		t.Error("a message of another type was published")
	}
	p.Close()
	p.Close()
	if err := p.Publish(&msgs.State{}); !errors.Is(err, errClosed) {
		t.Errorf("publishing after Close gave %v", err)
	}
}

func TestMessageOfAnotherLayoutIsDroppedAndTheNextArrives(t *testing.T) {
	n := spin(t, "node")
	heard := make(chan int32, 2)
	s := must(Subscribe(n, "topic", Reliable, func(m *msgs.State) { heard <- m.Header.Stamp.Sec }))
	p := must(NewPublisher(n, "topic", &msgs.State{}, Reliable))
	eventually(t, "the match", func() bool { return p.Subscribers() == 1 })
	if err := errors.Join(
		p.Publish(&renamed{msgs.Time{Sec: 1}, "clvf_msgs/msg/State"}),
		p.Publish(&msgs.State{Header: msgs.Header{Stamp: msgs.Time{Sec: 2}}}),
	); err != nil {
		t.Fatal(err)
	}
	if got := <-heard; got != 2 {
		t.Errorf("heard message %d", got)
	}
	s.Close()
	eventually(t, "the subscription's end", func() bool { return p.Subscribers() == 0 })
}

func TestCallEndsWithItsContextWhenNobodyServes(t *testing.T) {
	c := must(NewClient(spin(t, "node"), "absent", &stdsrvs.EmptyRequest{}))
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
	defer cancel()
	if err := c.Call(ctx, &stdsrvs.EmptyRequest{}, &stdsrvs.EmptyResponse{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestHeadingsOfAParameterFileMatchAsInRclcpp(t *testing.T) {
	for pattern, want := range map[string]bool{
		"/**": true, "**": true, "/a/b/c": true, "a/b/c": true, "/**/c": true, "/a/*/c": true, "/a/**/b/c": true,
		"c": false, "/*": false, "/*/c": false, "/a/b": false, "/a/b/c/*": false, "/a/./c": false,
	} {
		if got := matches(pattern, "/a/b/c"); got != want {
			t.Errorf("%s: got %v", pattern, got)
		}
	}
}
