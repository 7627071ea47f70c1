//go:build ros

package rcl

// #include "bridge.h"
import "C"

import (
	"time"
	"unsafe"

	"clvf/msgs/cdr"
)

// Post has f called by Wait, in the order of posting.
func (n *Node) Post(f func()) {
	n.mu.Lock()
	n.posted = append(n.posted, f)
	n.mu.Unlock()
	n.wake()
}

func (n *Node) wake() {
	// This fails only when the node is closed, and then there is nobody to wake.
	_ = n.self.use(func() C.rcl_ret_t { return C.rcl_trigger_guard_condition(n.guard) })
}

// Wait blocks until something arrives or is posted, or for the time-out, and then runs the callbacks that are due.
func (n *Node) Wait(timeout time.Duration) error {
	entities := n.snapshot()
	err := n.self.use(func() C.rcl_ret_t {
		if code := n.fillWaitSet(entities); code != C.RCL_RET_OK {
			return code
		}
		if code := C.rcl_wait(n.waitSet, C.int64_t(max(timeout, 0))); code != C.RCL_RET_TIMEOUT {
			return code
		}
		return C.RCL_RET_OK
	})
	if err != nil {
		return err
	}
	n.takeArrivals(entities)

	n.mu.Lock()
	posted := n.posted
	n.posted = nil
	n.mu.Unlock()
	for _, f := range posted {
		f()
	}
	return nil
}

func (n *Node) fillWaitSet(entities []*entity) C.rcl_ret_t {
	set := n.waitSet
	var code C.rcl_ret_t
	if size := C.size_t(len(entities)); size > set.size_of_subscriptions {
		code = C.rcl_wait_set_resize(set, size, 1, 0, size, size, 0)
	} else {
		code = C.rcl_wait_set_clear(set)
	}
	for _, e := range entities {
		if code != C.RCL_RET_OK {
			return code
		}
		switch handle := e.handle.(type) {
		case *C.rcl_subscription_t:
			code = C.rcl_wait_set_add_subscription(set, handle, nil)
		case *C.rcl_service_t:
			code = C.rcl_wait_set_add_service(set, handle, nil)
		case *C.rcl_client_t:
			code = C.rcl_wait_set_add_client(set, handle, nil)
		}
	}
	if code != C.RCL_RET_OK {
		return code
	}
	return C.rcl_wait_set_add_guard_condition(set, n.guard, nil)
}

// takeArrivals takes one arrival from each entity that rcl_wait left in the set, so that none starves another.
func (n *Node) takeArrivals(entities []*entity) {
	set := n.waitSet
	subscriptions := unsafe.Slice(set.subscriptions, set.size_of_subscriptions)
	services := unsafe.Slice(set.services, set.size_of_services)
	clients := unsafe.Slice(set.clients, set.size_of_clients)
	for _, e := range entities {
		ready := false
		switch e.handle.(type) {
		case *C.rcl_subscription_t:
			ready, subscriptions = subscriptions[0] != nil, subscriptions[1:]
		case *C.rcl_service_t:
			ready, services = services[0] != nil, services[1:]
		case *C.rcl_client_t:
			ready, clients = clients[0] != nil, clients[1:]
		}
		if ready {
			e.take()
		}
	}
}

// receive has an rcl function put an arrival in the node's inbox, and reports whether there was one.
func (e *entity) receive(take func() C.rcl_ret_t) bool {
	err := e.use(take)
	if f, ok := err.(failure); ok { //nolint:errorlint // use does not wrap
		switch f.code {
		case C.RCL_RET_SUBSCRIPTION_TAKE_FAILED, C.RCL_RET_SERVICE_TAKE_FAILED, C.RCL_RET_CLIENT_TAKE_FAILED:
		default:
			e.drop(err)
		}
	}
	return err == nil
}

// decodeInbox fills m from the arrival last received.
func (n *Node) decodeInbox(m cdr.Message) error {
	return cdr.Decode(m, unsafe.Slice((*byte)(n.inbox.buffer), n.inbox.buffer_length))
}

// drop reports an arrival that could not be read, at most once in a while as they tend to come in streams.
func (e *entity) drop(err error) {
	const quiet = 5 * time.Second
	if time.Since(e.lastDrop) > quiet {
		e.lastDrop = time.Now()
		e.node.Warnf("dropping a message on %s: %v; do both sides have the same release of its package?", e.name, err)
	}
}
