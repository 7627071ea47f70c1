//go:build ros

package rcl

// #include "bridge.h"
import "C"

import (
	"fmt"
	"unsafe"

	"clvf/msgs/cdr"
)

const (
	// serviceDepth bounds the requests, and the replies, that wait at a service.
	serviceDepth = 64
	// replyAttempts is how often a reply is tried. DDS waits 0.1 s each time for a new client to be discovered.
	replyAttempts = 30
)

// Serve has Wait call handle for each request, and sends the response that it fills in.
func Serve[Q, R any, PQ Pointer[Q], PR Pointer[R]](n *Node, name string, handle func(PQ, PR)) error {
	return ServeLater(n, name, func(request PQ, reply func(cdr.Message)) {
		response := PR(new(R))
		handle(request, response)
		reply(response)
	})
}

// ServeLater is like Serve, for an answer that takes time: reply may be called later, once, from any goroutine.
func ServeLater[Q any, PQ Pointer[Q]](n *Node, name string, handle func(request PQ, reply func(cdr.Message))) error {
	types, err := loadServiceType(PQ(new(Q)))
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	s := &service{entity: entity{node: n}, types: types, replying: make(chan struct{}, serviceDepth)}
	s.take = func() {
		var id C.rmw_request_id_t
		if !s.receive(func() C.rcl_ret_t {
			return types.request.take(n.inbox, func(m unsafe.Pointer) C.rcl_ret_t { return C.rcl_take_request(s.object(), &id, m) })
		}) {
			return
		}
		request := PQ(new(Q))
		if err := n.decodeInbox(request); err != nil {
			s.drop(err)
			return
		}
		handle(request, func(response cdr.Message) { s.reply(id, response) })
	}
	options := C.rcl_service_get_default_options()
	options.qos.depth = serviceDepth
	_, err = open(&s.entity, name,
		func(object *C.rcl_service_t, name *C.char) C.rcl_ret_t {
			return C.rcl_service_init(object, n.node, types.support, name, &options)
		},
		func(object *C.rcl_service_t) C.rcl_ret_t { return C.rcl_service_fini(object, n.node) })
	return err
}

type service struct {
	entity
	types    serviceType
	replying chan struct{} // a slot for each reply on its way
}

func (s *service) object() *C.rcl_service_t { return s.handle.(*C.rcl_service_t) }

// reply sends from a goroutine of its own, because a reply to a new client can block, and Wait must not.
func (s *service) reply(id C.rmw_request_id_t, response cdr.Message) {
	select {
	case s.replying <- struct{}{}:
	default:
		s.node.Warnf("%s: dropping a reply, as %d others still wait for their clients", s.name, serviceDepth)
		return
	}
	send := func(m unsafe.Pointer) C.rcl_ret_t { return C.rcl_send_response(s.object(), &id, m) }
	go func() {
		defer func() { <-s.replying }()
		var err error
		for range replyAttempts {
			if err = s.use(func() C.rcl_ret_t { return s.types.response.send(response, send) }); !failedWith(err, C.RCL_RET_TIMEOUT) {
				break
			}
		}
		if err != nil {
			s.node.Warnf("%s: a reply was lost: %v", s.name, err)
		}
	}()
}
