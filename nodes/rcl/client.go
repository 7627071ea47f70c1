//go:build ros

package rcl

// #include "bridge.h"
import "C"

import (
	"context"
	"fmt"
	"sync"
	"time"
	"unsafe"

	"clvf/msgs/cdr"
)

// A Client calls one service.
type Client struct {
	entity entity
	types  serviceType

	mu      sync.Mutex
	pending map[C.int64_t]call // by the request's sequence number
}

// A call is a request that waits for its response.
type call struct {
	response cdr.Message
	done     chan error
}

// NewClient makes a client of the service whose requests have the type of the example.
func NewClient(n *Node, name string, example cdr.Message) (*Client, error) {
	types, err := loadServiceType(example)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	c := &Client{entity: entity{node: n}, types: types, pending: map[C.int64_t]call{}}
	c.entity.take = c.take
	options := C.rcl_client_get_default_options()
	options.qos.depth = serviceDepth
	_, err = open(&c.entity, name,
		func(object *C.rcl_client_t, name *C.char) C.rcl_ret_t {
			return C.rcl_client_init(object, n.node, types.support, name, &options)
		},
		func(object *C.rcl_client_t) C.rcl_ret_t { return C.rcl_client_fini(object, n.node) })
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Client) object() *C.rcl_client_t { return c.entity.handle.(*C.rcl_client_t) }

// Service is the service's full name, after remapping.
func (c *Client) Service() string { return c.entity.name }

// Ready reports whether a server has been discovered. A request sent before then is lost.
func (c *Client) Ready() bool {
	var ready C.bool
	_ = c.entity.use(func() C.rcl_ret_t { return C.rcl_service_server_is_available(c.entity.node.node, c.object(), &ready) })
	return bool(ready)
}

// Send sends a request and ignores the response.
func (c *Client) Send(request cdr.Message) error {
	_, err := c.send(request)
	return err
}

func (c *Client) send(request cdr.Message) (sequence C.int64_t, err error) {
	err = c.entity.use(func() C.rcl_ret_t {
		return c.types.request.send(request, func(m unsafe.Pointer) C.rcl_ret_t { return C.rcl_send_request(c.object(), m, &sequence) })
	})
	if err != nil {
		return 0, fmt.Errorf("calling %s: %w", c.Service(), err)
	}
	return sequence, nil
}

// Call waits for a server, sends the request and fills in the response, unless ctx ends first.
// The response comes through Wait, so a callback must not call it.
func (c *Client) Call(ctx context.Context, request, response cdr.Message) error {
	for !c.Ready() {
		select {
		case <-ctx.Done():
			return fmt.Errorf("nobody serves %s: %w", c.Service(), context.Cause(ctx))
		case <-time.After(10 * time.Millisecond):
		}
	}
	done := make(chan error, 1)
	c.mu.Lock()
	sequence, err := c.send(request)
	if err == nil {
		c.pending[sequence] = call{response, done}
	}
	c.mu.Unlock()
	if err != nil {
		return err
	}
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.pending, sequence)
		return fmt.Errorf("%s did not answer: %w", c.Service(), context.Cause(ctx))
	}
}

func (c *Client) take() {
	n := c.entity.node
	var id C.rmw_request_id_t
	if !c.entity.receive(func() C.rcl_ret_t {
		return c.types.response.take(n.inbox, func(m unsafe.Pointer) C.rcl_ret_t { return C.rcl_take_response(c.object(), &id, m) })
	}) {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if waiting, ok := c.pending[id.sequence_number]; ok {
		delete(c.pending, id.sequence_number)
		waiting.done <- n.decodeInbox(waiting.response)
	}
}
